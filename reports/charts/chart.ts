import type { Config, TopLevelSpec } from 'vega-lite';
import { groupBy } from '../../core/groups.js';
import { joined } from '../../core/wording.js';
import { scenariosIn } from '../../study/instances/instance.js';
import type { Figures } from '../tables/model.js';
import { FONT_SIZE, labelLines, labelOf, textWidth } from './style.js';

export type ChartSection<Content = TopLevelSpec> = Figures<Content>;
type Chart<Content = TopLevelSpec> = Figures<Content>['charts'][number];

/** The name of the section that has the charts across scenarios. */
export const SCENARIO_CHARTS = 'across-scenarios';

export const CHART_WIDTH = 400;
export const CHART_HEIGHT = 250;
/** More markets than this would make the page slow, and the tables have them all. */
export const MAX_CHARTED_MARKETS = 12;

/** Names what the panels of a section are, for a caption. */
export function panelWords(items: Parameters<typeof scenariosIn>[0]): string {
  return scenariosIn(items).length > 1 ? 'pairs of market and scenario' : 'markets';
}

const CONFIG: Config = {
  aria: false,
  font: 'Helvetica, Arial, sans-serif',
  view: { stroke: null },
  title: { fontSize: FONT_SIZE + 2, subtitleFontSize: FONT_SIZE, anchor: 'start' },
  text: { fontSize: FONT_SIZE },
  axis: {
    labelFontSize: FONT_SIZE,
    titleFontSize: FONT_SIZE,
    titleFontWeight: 'normal',
    gridColor: '#ececec',
    labelLimit: 0,
    maxExtent: 1000,
  },
  legend: { disable: true },
  concat: { spacing: 8 },
};

interface TextMetrics {
  width: (item: { fontSize?: number }, text: unknown) => number;
}

/** Vega takes a while to load, so only a page that has charts pays for it. */
export async function drawSections(sections: readonly ChartSection[]): Promise<ChartSection<string>[]> {
  const [vega, { compile }] = await Promise.all([import('vega'), import('vega-lite')]);
  const { parse, View } = vega;
  const { textMetrics } = vega as unknown as { textMetrics: TextMetrics };
  // Without a canvas, Vega assumes that every letter is 0.8 em wide, and leaves a third of a label's room empty.
  textMetrics.width = ({ fontSize }, text) => textWidth(String(text), fontSize);
  const draw = async ({ name, content }: Chart): Promise<Chart<string>> => {
    const view = new View(parse(compile({ ...content, config: CONFIG }).spec), { renderer: 'none' });
    const svg = await view.toSVG();
    view.finalize();
    // Coordinates are cut to hundredths of a pixel, which halves the size of the file.
    return {
      name,
      content: svg.replace(/ (?:d|transform)="[^"<>]*"(?=[^<>]*>)/g, (path) =>
        path.replace(/(\.\d\d)\d+/g, '$1'),
      ),
    };
  };
  const drawn: ChartSection<string>[] = [];
  for (const section of sections.filter(({ charts }) => charts.length > 0)) {
    drawn.push({ ...section, charts: await Promise.all(section.charts.map(draw)) });
  }
  return drawn;
}

/** What one chart of a section shows. */
interface Panel {
  readonly title: string;
}

interface FacetOptions extends Omit<ChartSection, 'charts'> {
  /** The names of the charts' files begin with this. */
  readonly prefix: string;
  /** What the panels are, in the plural. If it is given, the caption says when there are too many to draw. */
  readonly noun?: string;
}

/** Makes a section with one chart for each of the first panels. A panel for which `draw` returns nothing has none. */
export function facet<Shown extends Panel>(
  panels: readonly Shown[],
  { prefix, noun, ...section }: FacetOptions,
  draw: (panel: Shown) => TopLevelSpec | undefined,
): ChartSection {
  const charts = panels.slice(0, MAX_CHARTED_MARKETS).flatMap((panel, index) => {
    const content = draw(panel);
    const name = `${prefix}-${index + 1}-${panel.title.replace(/[^\w-]+/g, '_').slice(0, 40)}`;
    return content ? { name, content: { title: { text: labelLines(panel.title, 50) }, ...content } } : [];
  });
  const limit =
    noun !== undefined && panels.length > MAX_CHARTED_MARKETS
      ? ` The charts show the first ${MAX_CHARTED_MARKETS} of ${panels.length} ${noun}.`
      : '';
  return { ...section, caption: section.caption + limit, charts };
}

export interface Position {
  readonly x: number;
  readonly y: number;
}

export interface Point extends Position {
  readonly series: string;
}

interface SeriesFacetOptions<Series, Shown> extends FacetOptions {
  readonly pointsOf: (series: Series, panel: Shown) => readonly Position[];
  readonly draw: (points: Point[], panel: Shown) => TopLevelSpec;
  /** Why a series may have no points. It completes the words "Not drawn," in the caption. */
  readonly whyMissing?: string;
}

/** Returns a `facet` for panels that have a line for each series. Its caption names every series that has no points. */
export function seriesFacet<Shown extends Panel & { readonly series: readonly unknown[] }>(
  panels: readonly Shown[],
  nameOf: (series: Shown['series'][number]) => string,
): (options: SeriesFacetOptions<Shown['series'][number], Shown>) => ChartSection {
  return ({ pointsOf, draw, whyMissing = 'for want of results', ...options }) => {
    const absences: { name: string; title: string }[] = [];
    const section = facet(panels, options, (panel) => {
      const points = panel.series.flatMap((one) => {
        const [name, positions] = [nameOf(one), pointsOf(one, panel)];
        if (positions.length === 0) absences.push({ name, title: panel.title });
        return positions.map((position) => ({ ...position, series: labelOf(name) }));
      });
      return points.length > 0 ? draw(points, panel) : undefined;
    });
    const missing = Array.from(
      groupBy(absences, ({ name }) => name),
      ([name, own]) =>
        own.length === Math.min(panels.length, MAX_CHARTED_MARKETS)
          ? name
          : `${name} on ${joined(own.map(({ title }) => title))}`,
    );
    const note = missing.length > 0 ? ` Not drawn, ${whyMissing}: ${missing.join('; ')}.` : '';
    return { ...section, caption: section.caption + note };
  };
}
