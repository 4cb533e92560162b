import type { Plot, Trace } from '../../../charts/plot.js';
import { numberText } from '../../../charts/scale.js';
import { element } from './elements.js';

/** Lists the holdings of one point beside those of the optimum that it is measured against. */
export function holdingsOf(plot: Plot, trace: Trace, index: number): HTMLElement[] {
  const own = trace.portfolios?.[index];
  if (!own) return [];
  const optimum = own.optimum === undefined ? undefined : plot.optima?.[own.optimum];
  const sides = [
    { ...own, name: trace.name ?? '', point: trace.points[index] },
    ...(optimum ? [optimum] : []),
  ];
  const weights = sides.map(({ holdings }) => new Map(holdings));
  const assets = [...new Set(weights.flatMap((one) => [...one.keys()]))];
  const largest = Math.max(...weights.flatMap((one) => [...one.values()]));
  const weightCell = (weight?: number): HTMLElement => {
    const cell = element('td', 'number bar', weight === undefined ? '–' : `${(100 * weight).toFixed(2)}%`);
    cell.style.setProperty('--share', `${(100 * (weight ?? 0)) / largest}%`);
    return cell;
  };
  const figures = [plot.x, plot.y].map(({ title }, side) =>
    element(
      'tr',
      '',
      element('td', '', title),
      ...sides.map(({ point }) => element('td', 'number', numberText(point[side]))),
    ),
  );
  const rows = assets.map((asset) =>
    element('tr', '', element('td', '', asset), ...weights.map((one) => weightCell(one.get(asset)))),
  );
  const shared = assets.filter((asset) => weights.every((one) => one.has(asset))).length;
  const nearest = optimum && optimum.goal.startsWith('portfolio') ? ', at the nearest return' : '';
  const summary =
    own.holdings.length === 0
      ? 'It came without weights.'
      : optimum
        ? `It holds ${shared} of the ${optimum.holdings.length} assets of the ${optimum.name}${nearest}.`
        : 'There is no reference to set it beside.';
  const header = element(
    'tr',
    '',
    element('th', '', 'asset'),
    ...sides.map(({ name }) => element('th', 'number', name)),
  );
  return [
    element('p', '', element('b', '', `${sides[0].name}, ${own.goal}. `), summary),
    element(
      'table',
      '',
      element('thead', '', header),
      element('tbody', '', ...rows),
      element('tfoot', '', ...figures),
    ),
  ];
}
