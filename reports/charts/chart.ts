import { groupBy } from '../../core/groups.js';
import { joined, printable } from '../../core/wording.js';
import { scenariosIn, type MarketTags } from '../../study/instances/instance.js';
import type { Figures } from '../tables/model.js';
import { drawPlot } from './draw.js';
import { MAX_PANELS, type Choice, type Pair, type Plot } from './plot.js';

export interface Chart extends Choice {
  /** The name is safe as a file name. */
  readonly name: string;
  readonly content: Plot;
  /** What tables call its market and scenario, by which a page finds their rows. */
  readonly heading?: string;
  /** Only a page has it, and draws it when the reader asks. */
  readonly isExtra?: boolean;
}

export interface ChartSection extends Figures<Plot> {
  readonly charts: readonly Chart[];
  /** Says which panels are left out of print, and which the page lacks too. */
  readonly limits?: { readonly printed: string; readonly page: string };
  /** It has charts of all markets together, so a chart of one shows only when that one is chosen. */
  readonly isPooled?: boolean;
  /** It is made for a page's first screen, and appears nowhere else. */
  readonly isLead?: boolean;
}

/** The charts that can be read without a script, as SVG, with the data of these and of the extra ones. */
export interface DrawnSection extends Figures<string>, Omit<ChartSection, 'charts'> {
  readonly plots: readonly Chart[];
}

/** The name of the section that has the charts across scenarios. */
export const SCENARIO_CHARTS = 'across-scenarios';

const CHART_WIDTH = 460;
/** A page has the data of this many panels, and shows those of the market and scenario that the reader chooses. */
const MAX_CHOICES = 60;

/** Names what the panels of a section are, for a caption. */
export function panelWords(items: Parameters<typeof scenariosIn>[0]): string {
  return scenariosIn(items).length > 1 ? 'pairs of market and scenario' : 'markets';
}

export function choiceOf({ dataset, scenario }: MarketTags): Choice {
  return { market: dataset, scenario };
}

/** Cuts numbers to the digits that anyone reads, spells out control characters, and drops the names that no point has. */
function tidied(chart: Chart): Chart {
  const { x } = chart.content;
  const traces = chart.content.traces.filter(({ points }) => points.length > 0);
  const used = new Set(x.names && traces.flatMap(({ points }) => points.map(([value]) => value)));
  const names = x.names?.filter(([value]) => x.isCategory ?? used.has(value));
  const text = JSON.stringify(
    { ...chart, content: { ...chart.content, traces, x: { ...x, names } } },
    (_, value: unknown) =>
      typeof value === 'string'
        ? printable(value)
        : typeof value === 'number' && !Number.isInteger(value)
          ? Number(value.toPrecision(7))
          : value,
  );
  return JSON.parse(text) as Chart;
}

/** Draws each section's charts at one size, so that they make a figure of equal panels. */
export function drawSections(sections: readonly ChartSection[]): DrawnSection[] {
  return sections.flatMap((section) => {
    const plots = section.charts.map(tidied);
    const printed = plots.filter(({ isExtra }) => !isExtra);
    const drawings = printed.map(({ content }) => drawPlot(content, { width: CHART_WIDTH }));
    const height = Math.max(0, ...drawings.map((one) => one.height));
    const charts = printed.map(({ name, content }, k) => ({
      name,
      content: (drawings[k].height < height ? drawPlot(content, { width: CHART_WIDTH, height }) : drawings[k])
        .svg,
    }));
    return charts.length > 0 ? { ...section, charts, plots } : [];
  });
}

/** What one chart of a section shows. */
export interface Panel extends Choice, Pick<Chart, 'heading' | 'isExtra'> {
  readonly title: string;
}

interface FacetOptions extends Omit<ChartSection, 'charts' | 'limits'> {
  /** The names of the charts' files begin with this. */
  readonly prefix: string;
  /** What the panels are, in the plural. The default is markets, or pairs of market and scenario. */
  readonly noun?: string;
}

/**
 * Makes a section with a chart for each panel, and says so where there are too many to draw. A panel for which `draw`
 * returns nothing has no chart. The panels of each measure are counted apart.
 */
export function facet<Shown extends Panel>(
  panels: readonly Shown[],
  { prefix, noun = panelWords(panels), ...section }: FacetOptions,
  draw: (panel: Shown) => Plot | undefined,
): ChartSection {
  const byMeasure = [...groupBy(panels, ({ measure = '' }) => measure).values()];
  const charts = byMeasure.flatMap((own) =>
    (section.isPooled ? own : own.slice(0, MAX_CHOICES)).flatMap((panel) => {
      const index = own.filter(({ isExtra }) => isExtra === panel.isExtra).indexOf(panel);
      const { title, market, scenario, measure, heading } = panel;
      const plot = draw(panel);
      const name = `${prefix}-${index + 1}-${title.replace(/[^\w-]+/g, '_').slice(0, 40)}`;
      const isExtra = panel.isExtra === true || index >= MAX_PANELS;
      return plot ? { name, content: { title, ...plot }, market, scenario, measure, heading, isExtra } : [];
    }),
  );
  const count = panels.filter(({ isExtra }) => !isExtra).length;
  const limit = (most: number): string =>
    count > most ? `The charts show the first ${most} of ${count} ${noun}.` : '';
  return { ...section, charts, limits: { printed: limit(MAX_PANELS), page: limit(MAX_CHOICES) } };
}

/** The points of one series. */
export interface Line {
  readonly series: string;
  readonly points: readonly Pair[];
}

interface SeriesFacetOptions<Series, Shown> extends FacetOptions {
  readonly pointsOf: (series: Series, panel: Shown) => readonly Pair[];
  readonly draw: (lines: Line[], panel: Shown) => Plot;
  /** Why a series may have no points. It completes the words "Not drawn," in the caption. */
  readonly whyMissing?: string;
}

/** Returns a `facet` for panels that have a line for each series. Its caption names every series that has no points. */
export function seriesFacet<Shown extends Panel & { readonly series: readonly unknown[] }>(
  panels: readonly Shown[],
  nameOf: (series: Shown['series'][number]) => string,
): (options: SeriesFacetOptions<Shown['series'][number], Shown>) => ChartSection {
  return ({ pointsOf, draw, whyMissing = 'for want of results', ...options }) => {
    const asked: { name: string; title: string; isAbsent: boolean }[] = [];
    const section = facet(panels, options, (panel) => {
      const lines = panel.series.flatMap((one) => {
        const points = pointsOf(one, panel).filter(([x, y]) => Number.isFinite(x + y));
        if (!panel.isExtra)
          asked.push({ name: nameOf(one), title: panel.title, isAbsent: points.length === 0 });
        return points.length > 0 ? { series: nameOf(one), points } : [];
      });
      return lines.length > 0 ? draw(lines, panel) : undefined;
    });
    const missing = [...groupBy(asked, ({ name }) => name)].flatMap(([name, own]) => {
      const titles = own.filter(({ isAbsent }) => isAbsent).map(({ title }) => title);
      if (titles.length === 0) return [];
      return titles.length === own.length ? name : `${name} on ${joined(titles)}`;
    });
    const note = missing.length > 0 ? ` Not drawn, ${whyMissing}: ${missing.join('; ')}.` : '';
    return { ...section, caption: section.caption + note };
  };
}
