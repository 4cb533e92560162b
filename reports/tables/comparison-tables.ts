import { counted } from '../../datasets/input-error.js';
import type { Comparison, Pair, Ranking } from '../comparison/compare.js';
import { SIGNIFICANCE } from '../statistics/distributions.js';
import { fixedCell, formatNumber, markBest, NO_VALUE, numberCell, pCell } from './cells.js';
import { row, type Document, type RowGroup, type Table, type TableRow } from './model.js';

export function comparisonDocument(comparison: Comparison): Document {
  const { indicator, better, pairs, friedman, warnings } = comparison;
  return {
    title: `Comparison on ${indicator}`,
    blocks: [
      `A ${better} value is better. One observation is one seed's whole frontier.`,
      ...warnings.map((warning) => `Warning: ${warning}`),
      summaryTable(comparison),
      ...(pairs.length > 0
        ? [pairTable(comparison), controlTable(comparison)]
        : ['There is only one algorithm on each market, so nothing to test.']),
      ...(friedman
        ? [rankingTable(friedman)]
        : pairs.length > 0
          ? ['Too few markets to rank across them: that takes at least two.']
          : []),
    ],
  };
}

function byMarket<T extends { dataset: string }>(
  items: readonly T[],
  rowsOf: (own: T[]) => TableRow[],
): RowGroup[] {
  return [...new Set(items.map(({ dataset }) => dataset))].map((heading) => ({
    heading,
    rows: rowsOf(items.filter(({ dataset }) => dataset === heading)),
  }));
}

function summaryTable({ summaries, better }: Comparison): Table {
  return {
    title: 'Over seeds',
    columns: ['algorithm', 'n', 'mean', 'sd', 'median', 'IQR', 'best', 'worst', '95% interval'],
    groups: byMarket(summaries, (own) => {
      const means = markBest(
        own.map(({ mean }) => numberCell(mean)),
        better,
      );
      return own.map(({ algorithm, n, sd, median, iqr, best, worst, interval }, index) =>
        row(
          algorithm,
          numberCell(n),
          means[index],
          ...[sd, median, iqr, best, worst].map((value) => numberCell(value)),
          n > 1
            ? interval.map((end) => formatNumber(end, Math.abs(end) < 0.01 ? 3 : 4)).join(' to ')
            : NO_VALUE,
        ),
      );
    }),
    notes: [
      'The best mean is marked. The interval is a seeded percentile bootstrap of the mean; with under ten seeds it is too narrow.',
    ],
  };
}

/** Vargha and Delaney's thresholds. */
function effectSize(a12: number): string {
  const size = Math.max(a12, 1 - a12);
  return size >= 0.71 ? 'large' : size >= 0.64 ? 'medium' : size >= 0.56 ? 'small' : 'negligible';
}

function verdictOf({ a, b, a12, finding }: Pair): string {
  if (finding !== 'better' && finding !== 'worse') return finding;
  return `${finding === 'better' ? a : b} is better (${effectSize(a12)})`;
}

function pairTable({ pairs, family }: Comparison): Table {
  const scope =
    family === 'all' ? `the ${counted(pairs.length, 'pair')} of this table` : "each market's pairs";
  const hasTooFew = pairs.some(({ finding }) => finding === 'too few seeds');
  return {
    title: 'Pair by pair',
    columns: ['a', 'b', 'p', 'Holm p', 'A12', 'verdict'],
    groups: byMarket(pairs, (own) =>
      own.map((pair) =>
        row(pair.a, pair.b, pCell(pair.p), pCell(pair.pAdjusted), fixedCell(pair.a12, 2), verdictOf(pair)),
      ),
    ),
    notes: [
      `Two-sided Mann-Whitney at ${SIGNIFICANCE}, with Holm's correction over ${scope}. A12 is the probability that a's value is below b's, ties counting half.`,
      ...(hasTooFew
        ? [
            '"Too few seeds" means that no outcome could have been significant in a family of this size. It does not mean "no difference".',
          ]
        : []),
    ],
  };
}

function controlTable({ versusControl, control }: Comparison): Table {
  const rows = versusControl.map(({ algorithm, wins, ties, losses, tooFewSeeds }) =>
    row(algorithm, ...[wins, ties, losses, tooFewSeeds].map((count) => numberCell(count))),
  );
  return {
    title: `Against ${control}`,
    columns: ['algorithm', 'wins', 'ties', 'losses', 'too few seeds'],
    groups: [{ rows }],
    notes: [
      `Counts of markets. A win is significantly better than ${control}, and a tie is no significant difference.`,
    ],
  };
}

export function rankingVerdict({
  statistic,
  p,
  datasets,
  tooFewMarkets,
  meanRanks,
  criticalDifference,
}: Ranking): string {
  const test = `Friedman's test on the means of ${counted(datasets.length, 'market')}: χ² = ${statistic.toFixed(2)}, p = ${pCell(p).text}.`;
  if (tooFewMarkets) return `${test} Too few markets for any significant result.`;
  if (p > SIGNIFICANCE) return `${test} No significant difference in rank.`;
  const reach =
    criticalDifference > meanRanks.length - 1 ? ', which with so few markets no pair can reach' : '';
  return `${test} The ranks differ. Nemenyi's critical difference is ${criticalDifference.toFixed(2)}${reach}.`;
}

function rankingTable(ranking: Ranking): Table {
  const rows = ranking.meanRanks.map(({ algorithm, rank }, place) => {
    const beaten = ranking.meanRanks.slice(place + 1).flatMap(({ algorithm: other }) => {
      const test = ranking.postHoc.find(
        ({ a, b }) => (a === algorithm && b === other) || (a === other && b === algorithm),
      );
      return test?.differs ? `${other} (p = ${pCell(test.p).text})` : [];
    });
    return row(algorithm, fixedCell(rank, 2), beaten.join(', ') || NO_VALUE);
  });
  return {
    title: 'Across markets',
    columns: ['algorithm', 'mean rank', 'significantly ahead of'],
    groups: [{ rows }],
    notes: [rankingVerdict(ranking)],
  };
}
