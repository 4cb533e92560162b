import { joined } from '../../core/wording.js';
import { floorsIn } from '../../study/instances/instance.js';
import { defaultIndicator, exactFrontName, type Analysis } from '../analysis/analysis.js';
import { definitionOf, INDICATORS, measureName } from '../analysis/indicators.js';
import { observationsOf } from '../analysis/observations.js';
import { privateWorkAmong, privateWorkClause } from '../analysis/private-work.js';
import { isProven } from '../analysis/unproven.js';
import type { Comparison } from '../comparison/compare.js';
import { COMPANIONS, leaderOf, orderOf, type Order, type Placed } from '../comparison/order.js';
import type { Block } from '../formats/report.js';
import { figureText, isShare } from '../tables/decimals.js';
import {
  isComparable,
  marketTables,
  rankingTable,
  standingText,
  type Ranked,
} from '../tables/ranking-tables.js';
import { acrossMarketsClause, isPastOptimum, mostMarketsText } from './answer.js';

// The ranking with which the report of a folder, or of a comparison, opens.

/** A brief that is too long for the whole ranking shows this many algorithms. */
const MOST_RANKED = 30;

function referenceFor({ indicator }: Order, isClosed: boolean): string {
  if (indicator === 'hypervolumeGap') return exactFrontName({ isClosed });
  return isClosed ? 'optimum' : 'best known';
}

export function rankedComparison(tests: Comparison, analysis?: Analysis): Ranked {
  const { indicator, better, summaries, gapsTo } = tests;
  const order =
    tests.order ??
    orderOf(
      summaries.flatMap(({ dataset, scenario, algorithm, values }) =>
        values.map((value, seed) => ({
          dataset,
          scenario,
          algorithm,
          minEntropy: 0,
          seed,
          indicator,
          value,
        })),
      ),
      indicator,
      better,
      new Set(summaries.flatMap((one) => (one.isWithheld ? one.algorithm : []))),
    );
  return {
    order,
    tests,
    reference: referenceFor(order, !gapsTo),
    optima: analysis && optimaIn(analysis, order),
  };
}

/** Ranks a folder's algorithms without testing them. A folder with no whole frontier has no ranking. */
export function rankedFolder(analysis: Analysis): Ranked | undefined {
  const indicator = defaultIndicator(analysis);
  if (!indicator) return undefined;
  const observations = [...observationsOf(analysis, [indicator, 'relativeGap', ...COMPANIONS])];
  const order = orderOf(observations, indicator, INDICATORS[indicator].better);
  return { order, reference: referenceFor(order, isProven(analysis)), optima: optimaIn(analysis, order) };
}

function optimaIn({ optima }: Analysis, { shared, problems }: Order): number | undefined {
  if (shared < problems || (optima.length > problems && floorsIn(optima).length > 1)) return undefined;
  return optima.flatMap(({ references }) => references).filter(({ proven }) => proven).length;
}

/** Returns the tables of a brief, and then ever shorter views for when those do not fit. */
export function briefViews(ranked: Ranked, isMarked: boolean): Block[][] {
  return [[rankingTable(ranked), ...marketTables(ranked, isMarked)], [rankingTable(ranked, MOST_RANKED)]];
}

/** Names the first algorithm. It is called the best only if the tests put it ahead of every other. */
export function headlineOf(ranked: Ranked): string[] {
  const { order, tests } = ranked;
  const hasFloors = order.entries.some(({ minEntropy }) => minEntropy);
  const reference = ranked.reference + (hasFloors ? ' under its own entropy floor' : '');
  const leader = leaderOf(order);
  if (!leader || !isComparable(ranked)) return [];
  const { indicator, better, entries } = order;
  const figure = figureText(indicator, leader.mean);
  const measure = isShare(indicator)
    ? `gap to the ${reference}`
    : measureName({ indicator, gapsTo: tests?.gapsTo });
  const rivals = entries.filter((one) => one !== leader);
  if (rivals.length === 0) return [`The mean ${measure} of ${leader.algorithm} is ${figure}.`];

  const firsts = entries.filter(({ place }) => place === 1);
  const namesOf = (some: readonly Placed[]): string => joined(some.map(({ algorithm }) => algorithm));
  const standing = (...verdicts: string[]): Placed[] =>
    rivals.filter((one) => verdicts.includes(standingText(one, leader, ranked)));
  const caveat = (some: readonly Placed[]): string => {
    const free = some.filter(({ isBudgeted }) => !isBudgeted);
    const privateWork = privateWorkClause(
      privateWorkAmong(some, ({ algorithm }) => algorithm),
      some.map(({ algorithm }) => algorithm),
    );
    if (free.length > 0)
      return `${privateWork}, ${privateWork ? 'and' : 'but'} no budget applies to ${free.length < some.length ? namesOf(free) : free.length > 1 ? 'them' : 'it'}`;
    return privateWork || (tests && hasUnequalBudgets(tests) ? ', but not all budgets are equal' : '');
  };
  const canBeBest = tests && !isPastOptimum(tests) && definitionOf(indicator)?.measures !== 'distance';
  if (canBeBest && firsts.length === 1 && standing('worse').length === rivals.length) {
    const size = isShare(indicator)
      ? `${figure} from the ${reference} on average`
      : `with a mean ${measure} of ${figure}`;
    return [`${leader.algorithm} is best, ${size}${caveat(firsts)}.`, ...medianSentence(order, leader)];
  }
  const lead = `${namesOf(firsts)} ${firsts.length > 1 ? 'have' : 'has'} the ${better === 'lower' ? 'least' : 'highest'} mean ${measure}, ${figure}${caveat(firsts)}.`;
  const [ahead, mixed] = [standing('better'), standing('mixed')];
  const open = standing('undecided', 'too few seeds').filter((one) => !firsts.includes(one));
  const doubts = tests && [
    ahead.length > 0 &&
      `Yet ${namesOf(ahead)} ${ahead.length > 1 ? 'are' : 'is'} significantly ahead of ${leader.algorithm}${mostMarketsText(tests)}${caveat(ahead)}.`,
    mixed.length > 0 && `Against ${namesOf(mixed)}, it depends on the market or the measure.`,
    open.length > 0 &&
      `It is undecided whether ${leader.algorithm} is better than ${namesOf(open)}${acrossMarketsClause(
        tests,
        open.map(({ algorithm }) => algorithm),
        leader.algorithm,
      )}.`,
  ];
  return [[lead, ...(doubts ?? [])].filter(Boolean).join(' '), ...medianSentence(order, leader)];
}

/** Medians are mentioned only where they would put another algorithm first. */
function medianSentence({ indicator, better, entries }: Order, leader: Placed): string[] {
  const sign = better === 'lower' ? 1 : -1;
  const [first] = entries.filter(({ place }) => place).sort((a, b) => sign * (a.median - b.median));
  const [its, leaders] = [first, leader].map(({ median }) => figureText(indicator, median));
  return first.place === 1 || its === leaders
    ? []
    : [
        `By the median seed, ${first.algorithm} would come first, with ${its} against ${leaders} for ${leader.algorithm}.`,
      ];
}

/** Whether the budgets differ in more than that some solvers need none, which has its own caveat. */
function hasUnequalBudgets({ differences, areBudgetsOtherwiseEqual }: Comparison): boolean {
  return differences.includes('budget') && !areBudgetsOtherwiseEqual;
}

/** Whether some warning says that the figures cannot be set side by side, which must be read before any winner. */
export function needsWarningsFirst(tests: Comparison): boolean {
  return (
    !isComparable({ tests }) ||
    hasUnequalBudgets(tests) ||
    tests.summaries.some(({ isWithheld, algorithm, label }) => isWithheld ?? algorithm !== label)
  );
}

/** Returns the algorithms whose test against the control the ranking shows, so that a brief need not say it again. */
export function coveredBy(ranked: Ranked): string[] {
  const { order, tests } = ranked;
  const leader = leaderOf(order);
  if (!leader || !tests || !isComparable(ranked)) return [];
  const shown = order.entries
    .slice(0, MOST_RANKED)
    .filter((one) => one.standing && standingText(one, leader, ranked) !== 'other floor')
    .map(({ algorithm }) => algorithm);
  if (leader.algorithm === tests.control) return shown;
  return shown.includes(tests.control) ? [leader.algorithm] : [];
}
