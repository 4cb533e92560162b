import { distinctBy } from '../../core/groups.js';
import { counted, listed } from '../../core/wording.js';
import { marketIdOf, scenariosIn, type MarketTags } from '../../study/instances/instance.js';
import { definitionOf, inWords } from '../analysis/indicators.js';
import type { Comparison } from '../comparison/compare.js';
import { isHeldToBudget, leaderOf, type Order, type Placed } from '../comparison/order.js';
import { isBetween } from '../comparison/pairs.js';
import { SIGNIFICANCE } from '../statistics/distributions.js';
import { NO_VALUE } from './cells.js';
import { decimalCells, foundCell, isShare, notationOf, PERCENT } from './decimals.js';
import { markKey, markOf, marksIn, withMark } from './marks.js';
import type { Table } from './model.js';
import { NO_SCENARIO, seedsText } from './overview-table.js';
import { column, pivot, type Column } from './pivot.js';

/** An order of the algorithms, with what its tables and sentences need to know besides. */
export interface Ranked {
  readonly order: Order;
  readonly tests?: Comparison;
  /** What the gaps are measured from, such as "optimum" or "best known". */
  readonly reference: string;
  /** The number of proven optima that a seed can find, where that is known. */
  readonly optima?: number;
}

/** Whether the series solved the same problems, without which no order of them means anything. */
export function isComparable({ tests }: Pick<Ranked, 'tests'>): boolean {
  return tests?.differences.every((condition) => condition === 'budget') ?? true;
}

/** Returns a table with a row for each algorithm, the best first. It shows no more than `limit` of them. */
export function rankingTable(ranked: Ranked, limit = Infinity): Table {
  const { order, optima } = ranked;
  const { indicator } = order;
  const entries = order.entries.slice(0, limit);
  const hasPlaces = isComparable(ranked) && order.entries.length > 1;
  const figures = (
    title: string,
    valueOf: (entry: Placed) => number | undefined,
    notation?: Parameters<typeof decimalCells>[1],
  ): Column<Placed>[] => {
    const values = entries.map(valueOf);
    const cellOf = decimalCells(values, notation);
    return values.some(Number.isFinite) ? [column(title, (entry) => cellOf(valueOf(entry)))] : [];
  };
  const companion = (name: string, title: string, notation = notationOf(name)): Column<Placed>[] =>
    name === indicator ? [] : figures(title, (entry) => entry.figures[name], notation);
  const tracking = [
    ...companion('rootTrackingError', 'in sample %', { ...PERCENT, digits: 3 }),
    ...companion('rootOutOfSampleError', 'out of sample %', { ...PERCENT, digits: 3 }),
  ];
  const leader = leaderOf(order);
  const isTested = hasPlaces && leader !== undefined && entries.some(({ standing }) => standing);
  const columns = [
    column('algorithm', (entry: Placed) => (hasPlaces ? placeText(entry) : '') + nameOf(entry)),
    ...figures(isShare(indicator) ? 'gap %' : inWords(indicator), ({ mean }) => mean, notationOf(indicator)),
    ...(indicator !== 'optimaFound' && optima !== 0 && entries.some((one) => 'optimaFound' in one.figures)
      ? [
          column(optima ? `optima of ${optima}` : 'optima', (one: Placed) =>
            foundCell(one.figures.optimaFound),
          ),
        ]
      : []),
    ...(entries.some((one) => one.figures.unsolved)
      ? companion('unsolved', 'no portfolio', { digits: 2 })
      : []),
    ...(tracking.length > 0
      ? tracking
      : companion('averagePercentageLoss', 'loss %', { digits: 4, mostDecimals: 4 })),
    ...companion('igdPlus', 'IGD+', { digits: 2, mostDecimals: 5 }),
    // The tracking errors leave room for only one measure of cost.
    ...(tracking.length > 0 || indicator === 'evaluations'
      ? []
      : figures('evaluations', (one) => (one.isBudgeted ? one.figures.evaluations : undefined), {
          mostDecimals: 0,
        })),
    ...companion('seconds', 'seconds', { digits: 2, mostDecimals: 4 }),
    ...(isTested
      ? [column(`against ${leader.algorithm}`, (entry: Placed) => standingText(entry, leader, ranked))]
      : []),
  ];
  const seeds = seedsText(order.entries.flatMap(({ byMarket }) => byMarket.map((one) => one.seeds)));
  const verdicts = isTested ? entries.map((entry) => standingText(entry, leader, ranked)) : [];
  const key = [
    measureKey(ranked),
    tracking.length > 0 &&
      'The figures in and out of sample are roots of the tracking error. The optimum need not be best out of sample.',
    order.shared > 0 &&
      order.shared < order.problems &&
      `The means cover only the ${order.shared} of ${order.problems} problems that every algorithm ran on.`,
    order.shared === 0 && 'The algorithms share no problem, so they have no places.',
    hasPlaces &&
      entries.some((entry) => entry.place !== undefined && !isHeldToBudget(entry)) &&
      'A place in brackets was not held to the budget.',
    testKey(verdicts, ranked),
    entries.length < order.entries.length &&
      `--all shows the other ${counted(order.entries.length - entries.length, 'algorithm')}.`,
  ];
  return {
    title: `${hasPlaces ? 'Ranking by the mean' : 'Means'} over ${seeds}`,
    name: 'ranking',
    ...pivot([{ items: entries }], columns),
    notes: [key.filter(Boolean).join(' ')],
  };
}

function placeText(entry: Placed): string {
  if (entry.place === undefined) return '';
  return isHeldToBudget(entry) ? `${entry.place}. ` : `(${entry.place}) `;
}

function nameOf({ algorithm, isUnverified }: Placed): string {
  return isUnverified ? `${algorithm} (unverified)` : algorithm;
}

export function standingText(entry: Placed, leader: Placed, { tests }: Ranked): string {
  const { algorithm, standing } = entry;
  if (entry === leader) return NO_VALUE;
  if (entry.minEntropy !== leader.minEntropy) return 'other floor';
  if (!standing) return 'not tested';
  if (standing.verdict !== 'undecided') return standing.verdict;
  const pairs = tests?.pairs.filter((pair) => isBetween(pair, algorithm, leader.algorithm)) ?? [];
  if (pairs.every(({ finding }) => finding === 'identical')) return 'identical';
  return pairs.every(({ finding }) => finding === 'too few seeds') ? 'too few seeds' : 'undecided';
}

function measureKey({ order: { indicator, better, entries }, reference }: Ranked): string {
  const own = entries.some(({ minEntropy }) => minEntropy) ? ' under its own entropy floor (H≥)' : '';
  if (indicator === 'relativeGap')
    return `The gap is how far the objective is above the ${reference}${own}, in percent of its scale.`;
  if (indicator === 'hypervolumeGap')
    return `The gap is the area that a front lacks of the ${reference}${own}, in percent of the scaled square. A front of few portfolios must lack some.`;
  return definitionOf(indicator)?.measures === 'distance'
    ? 'This is measured from the unconstrained frontier, where a worse portfolio can score better than the optimum.'
    : `A ${better} ${inWords(indicator)} is better.`;
}

/** Explains only the verdicts that the table has. */
function testKey(verdicts: readonly string[], { tests }: Ranked): string {
  if (!tests) return '';
  const decided = ['better', 'worse'].filter((one) => verdicts.includes(one));
  const named = listed(decided.map((one) => `"${one}"`)).replace(', ', ' or ');
  return [
    decided.length > 0 &&
      `A verdict of ${named} is significant on most markets (${inWords(tests.indicator)}, Mann-Whitney at ${SIGNIFICANCE} with Holm's correction).`,
    verdicts.includes('mixed') && '"Mixed" means that each wins on some market or measure.',
  ]
    .filter(Boolean)
    .join(' ');
}

/**
 * Returns a table with a column for each market, or none if there is only one. With several scenarios, each has a
 * group of rows. `isMarked` adds the signs of the tests against the control.
 */
export function marketTables({ order: { indicator, entries }, tests }: Ranked, isMarked: boolean): Table[] {
  const all = entries.flatMap(({ byMarket }) => byMarket);
  const problems = distinctBy(all, marketIdOf);
  if (problems.length < 2) return [];
  const hasScenarios = scenariosIn(all).length > 0 && new Set(all.map(({ scenario }) => scenario)).size > 1;
  const scenarioOf = ({ scenario = NO_SCENARIO }: MarketTags): string | undefined =>
    hasScenarios ? scenario : undefined;
  const cellOf = decimalCells(
    all.map(({ mean }) => mean),
    notationOf(indicator),
  );
  const groups = [...new Set(problems.map(scenarioOf))].map((heading) => ({
    heading,
    items: entries
      .map((entry) => ({ entry, own: entry.byMarket.filter((one) => scenarioOf(one) === heading) }))
      .filter(({ own }) => own.length > 0),
  }));
  type Item = (typeof groups)[number]['items'][number];
  const columns = [...new Set(problems.map(({ dataset }) => dataset))].map((dataset) =>
    column(dataset, ({ entry, own }: Item) => {
      const one = own.find((market) => market.dataset === dataset);
      const mark =
        isMarked && tests && one ? markOf(tests.pairs, tests.control, one, entry.algorithm) : undefined;
      return withMark(cellOf(one?.mean), mark);
    }),
  );
  const table = {
    title: `Each market${hasScenarios ? ' and scenario' : ''}: the mean ${isShare(indicator) ? 'gap in percent' : inWords(indicator)}`,
    name: 'markets',
    ...pivot(groups, [column('algorithm', ({ entry }: Item) => nameOf(entry)), ...columns]),
    notes: [],
  };
  return [{ ...table, notes: tests ? markKey(tests, marksIn(table)) : [] }];
}
