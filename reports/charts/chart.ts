import type { Config, TopLevelSpec } from 'vega-lite';
import { groupBy } from '../../core/groups.js';
import { joined } from '../../core/wording.js';
import { scenariosIn } from '../../study/folder/instance.js';
import type { Figures } from '../tables/model.js';
import { FONT_SIZE, labelLines, labelOf, textWidth } from './style.js';

export type ChartSection<Content = TopLevelSpec> = Figures<Content>;
export type Chart<Content = TopLevelSpec> = Figures<Content>['charts'][number];

export const CHART_WIDTH = 400;
export const CHART_HEIGHT = 250;
/** More markets than this would make the page slow, and the tables have them all. */
export const MAX_CHARTED_MARKETS = 12;

/** What there is a chart for each of. */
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

export function chart(kind: string, index: number, market: string, content: TopLevelSpec): Chart {
  const name = `${kind}-${index + 1}-${market.replace(/[^\w-]+/g, '_').slice(0, 40)}`;
  return { name, content: { title: { text: labelLines(market, 50) }, ...content } };
}

interface TextMetrics {
  width: (item: { fontSize?: number }, text: unknown) => number;
}

/** Vega takes a while to load, so only a page that has charts pays for it. */
export async function drawSections(sections: readonly ChartSection[]): Promise<ChartSection<string>[]> {
  const [vega, { compile }] = await Promise.all([import('vega'), import('vega-lite')]);
  const { parse, View } = vega;
  const { textMetrics } = vega as unknown as { textMetrics: TextMetrics };
  // With no canvas, Vega takes every letter for 0.8 em, and leaves a third of a label's room empty.
  textMetrics.width = ({ fontSize }, text) => textWidth(String(text), fontSize);
  const draw = async ({ name, content }: Chart): Promise<Chart<string>> => {
    const view = new View(parse(compile({ ...content, config: CONFIG }).spec), { renderer: 'none' });
    const svg = await view.toSVG();
    view.finalize();
    // Hundredths of a pixel are enough, and halve the size.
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

/** One chart's title, its series' points, and how to draw those. */
export interface Panel<Point> {
  readonly title: string;
  readonly series: readonly (readonly [name: string, points: readonly Point[]])[];
  readonly draw: (points: (Point & { series: string })[]) => TopLevelSpec;
}

/** A chart for each panel that has a point. The caption names every series that is not drawn. */
export function panelSection<Point>(
  section: Omit<ChartSection, 'charts'>,
  kind: string,
  panels: readonly Panel<Point>[],
  whyMissing: string,
): ChartSection {
  const charts = panels.flatMap(({ title, series, draw }, index) => {
    const points = series.flatMap(([name, own]) => own.map((point) => ({ ...point, series: labelOf(name) })));
    return points.length > 0 ? chart(kind, index, title, draw(points)) : [];
  });
  const absences = panels.flatMap(({ title, series }) =>
    series.filter(([, { length }]) => length === 0).map(([name]) => ({ name, title })),
  );
  const missing = Array.from(
    groupBy(absences, ({ name }) => name),
    ([name, own]) =>
      own.length === panels.length ? name : `${name} on ${joined(own.map(({ title }) => title))}`,
  );
  const note = missing.length > 0 ? ` Not drawn, ${whyMissing}: ${missing.join('; ')}.` : '';
  return { ...section, caption: section.caption + note, charts };
}
