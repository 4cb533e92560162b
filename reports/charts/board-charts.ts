import type { Board } from '../comparison/board.js';
import { budgetText } from '../tables/board-tables.js';
import { drawSections, facet, type DrawnSection } from './chart.js';
import { gapAxis, GAP_KEY, paletteOf, tracesOf } from './style.js';

/** Makes a chart of each board's gaps over all its markets, and one for each market that the reader may choose. */
export function drawBoards(boards: readonly Board[]): DrawnSection[] {
  const palette = paletteOf(
    boards.flatMap(({ entries }) => entries.map(({ algorithm }) => ({ algorithm, label: algorithm }))),
  );
  const panels = boards.flatMap((board) =>
    ['', ...board.markets].map((market) => ({
      title: `${board.terms.title}, ${budgetText(board)}${market && `: ${market}`}`,
      isExtra: market !== '',
      market,
      board,
    })),
  );
  const caption = `The mean over seeds and markets, in the order of the places; further left is better. ${GAP_KEY}`;
  const section = facet(
    panels,
    { title: 'Mean gap', name: 'boards', prefix: 'board', noun: 'boards', isPooled: true, caption },
    ({ board, market }) => {
      const rows = board.entries
        .map(({ algorithm, gap, gapByMarket }) => ({
          name: algorithm,
          series: algorithm,
          value: market ? gapByMarket[market] : gap,
        }))
        .filter(({ value }) => Number.isFinite(value));
      const lines = rows.map(({ series, value }, row) => ({ series, points: [[value, row] as const] }));
      return {
        x: { ...gapAxis(`mean gap${board.gapsTo ? ' to the best known' : ''}`), digits: 3 },
        y: { title: 'gap', rows },
        traces: tracesOf(lines, palette, 'markers'),
      };
    },
  );
  return drawSections([section]);
}
