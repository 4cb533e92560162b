import { distinctBy } from '../../../core/groups.js';
import { escapeMarkup } from '../../../core/wording.js';
import type { Chart } from '../../charts/chart.js';
import type { Choice } from '../../charts/plot.js';
import { SAMPLE_WIDTH, sampleSvg } from '../../charts/svg.js';

/** Writes a menu for whatever the charts differ in, and a switch for each algorithm. They show only with the script. */
export function controlsHtml(charts: readonly Chart[]): string {
  const menu = (name: keyof Choice, label: string, first = ''): string => {
    const values = [...new Set(charts.flatMap((chart) => chart[name] || []))].map(escapeMarkup);
    const options = values.map((value) => `<option value="${value}">${value}</option>`);
    return values.length > 1
      ? `<label>${label} <select name="${name}">${first}${options.join('')}</select></label>`
      : '';
  };
  const every = '<option value="">all</option>';
  const traces = charts.flatMap(({ content }) => content.traces).filter(({ series }) => series !== undefined);
  const switches = distinctBy(traces, ({ series }) => series).map(({ series = '', ...look }) => {
    const sample = sampleSvg({ ...look, mark: look.mark === 'line' ? 'line' : 'markers' }, 0, 8);
    const name = escapeMarkup(series);
    return `<label><input type="checkbox" value="${name}" checked><svg width="${SAMPLE_WIDTH}" height="16" aria-hidden="true">${sample}</svg>${name}</label>`;
  });
  const controls = [
    menu('market', 'Market', every),
    menu('scenario', 'Scenario', every),
    menu('measure', 'Measure'),
    switches.length > 1
      ? `<div class="switches" role="group" aria-label="Shown">${switches.join('')}</div>`
      : '',
  ].join('');
  return controls && `<div class="controls">${controls}</div>`;
}
