import type { OkRecord } from '../folder/record.js';
import { fixedCell, numberCell } from './cells.js';
import { row, type Document, type TableRow } from './model.js';

/** One portfolio's holdings, largest first, and its figures followed by `extra`. */
export function portfolioDocument(
  title: string,
  preface: readonly string[],
  portfolio: Pick<OkRecord, 'assets' | 'weights' | 'return' | 'variance' | 'entropy'>,
  extra: readonly TableRow[],
): Document {
  const { assets, weights, variance, entropy } = portfolio;
  const holdings = [...assets.keys()]
    .sort((a, b) => weights[b] - weights[a])
    .map((slot) => row(assets[slot], fixedCell(weights[slot], 6)));
  const figures = [
    row('return', numberCell(portfolio.return, 7), 'per period of the data'),
    row('variance', numberCell(variance, 7), ''),
    row('risk', numberCell(Math.sqrt(variance), 6), 'standard deviation'),
    row('entropy', numberCell(entropy, 6), ''),
    ...extra,
  ];
  return {
    title,
    blocks: [
      ...preface,
      { title: 'Holdings', columns: ['asset', 'weight'], groups: [{ rows: holdings }], notes: [] },
      { title: 'Figures', columns: ['', 'value', 'note'], groups: [{ rows: figures }], notes: [] },
    ],
  };
}
