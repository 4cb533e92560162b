import type { Comparison } from '../comparison/compare.js';
import { centreRows, markCentres, meanSdCell, NO_VALUE, OUTLIER_KEY } from './cells.js';
import { markKey, markOf, withMark } from './marks.js';
import type { Table } from './model.js';
import { inWords } from './words.js';

/** A whole comparison in one table: a row for each algorithm and a column for each market. */
export function overviewTable(comparison: Comparison): Table {
  const { summaries, pairs, control, indicator, better } = comparison;
  const algorithms = [...new Set([control, ...summaries.map(({ algorithm }) => algorithm)])];
  const markets = [...new Set(summaries.map(({ dataset }) => dataset))];
  const columns = markets.map((market) => {
    const own = algorithms.map((name) =>
      summaries.find(({ dataset, algorithm }) => dataset === market && algorithm === name),
    );
    const cells = own.map((one) => (one ? meanSdCell(one.values) : { text: NO_VALUE }));
    const marked = cells.map((cell, k) => withMark(cell, markOf(pairs, control, market, algorithms[k])));
    return markCentres(marked, own, better);
  });
  const words = inWords(indicator);
  return {
    title: `Mean ± sd of the ${words} over ${seedsText(summaries.map(({ n }) => n))}; ${better} is better`,
    name: 'overview',
    columns: ['algorithm', ...markets],
    groups: [{ rows: algorithms.flatMap((name, k) => centreRows(name, columns, k)) }],
    notes: [
      `The best mean of a market is marked.${pairs.length > 0 ? ` ${markKey(comparison)}` : ''}`,
      ...(summaries.some(({ isDrivenByOutliers }) => isDrivenByOutliers) ? [OUTLIER_KEY] : []),
    ],
  };
}

export function seedsText(counts: readonly number[]): string {
  const [least, most] = [Math.min(...counts), Math.max(...counts)];
  return `${least < most ? `${least} to ` : ''}${most} ${most === 1 ? 'seed' : 'seeds'}`;
}
