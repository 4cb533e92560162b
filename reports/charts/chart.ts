import type { Config, TopLevelSpec } from 'vega-lite';
import type { Figures } from '../tables/model.js';
import { labelOf } from './label.js';

export type ChartSection<Content = TopLevelSpec> = Figures<Content>;
export type Chart<Content = TopLevelSpec> = Figures<Content>['charts'][number];

export const CHART_WIDTH = 290;
export const CHART_HEIGHT = 200;
/** More markets than this would make the page slow, and the tables have them all. */
export const MAX_CHARTED_MARKETS = 12;

const CONFIG: Config = {
  aria: false,
  font: 'Helvetica, Arial, sans-serif',
  view: { stroke: null },
  title: { fontSize: 13, anchor: 'start', limit: CHART_WIDTH + 40 },
  axis: {
    labelFontSize: 11,
    titleFontSize: 11,
    titleFontWeight: 'normal',
    gridColor: '#ececec',
    labelLimit: 130,
  },
  legend: {
    orient: 'bottom',
    title: null,
    labelFontSize: 11,
    labelLimit: 150,
    symbolOpacity: 1,
    symbolLimit: 40,
    offset: 8,
  },
};

export function chart(kind: string, index: number, market: string, content: TopLevelSpec): Chart {
  const name = `${kind}-${index + 1}-${market.replace(/[^\w-]+/g, '_').slice(0, 40)}`;
  return { name, content: { title: labelOf(market), ...content } };
}

/** Vega takes a while to load, so only a page that has charts pays for it. */
export async function drawSections(sections: readonly ChartSection[]): Promise<ChartSection<string>[]> {
  const [{ parse, View }, { compile }] = await Promise.all([import('vega'), import('vega-lite')]);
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

/** At most `limit` items, evenly spread, with both ends. */
export function thinned<T>(items: readonly T[], limit: number): readonly T[] {
  if (items.length <= limit) return items;
  return Array.from(
    { length: limit },
    (_, index) => items[Math.round((index * (items.length - 1)) / (limit - 1))],
  );
}
