import { describeConstraints } from '../../algorithms/problem/constraints.js';
import { countGoals } from '../../algorithms/problem/goal.js';
import { groupBy } from '../../core/groups.js';
import { exp } from '../../core/portable/exp-log.js';
import { WHOLE_NUMBER } from '../../core/portable/tolerances.js';
import { counted, joined, listed, quoted } from '../../core/wording.js';
import { NAMED_MARKETS } from '../../datasets/orlib/catalogue.js';
import { floorsIn, marketsOf, scenarioOf, type Instance } from '../../study/instances/instance.js';
import { machinesOf, seedsText } from '../../study/instances/series.js';
import type { Analysis } from '../analysis/analysis.js';

export function floorText(floor: number): string {
  if (floor === 0) return 'no entropy floor';
  const size = exp(floor);
  const asLogarithm = Math.abs(size - Math.round(size)) < WHOLE_NUMBER ? `ln ${Math.round(size)} = ` : '';
  return `entropy floor ${asLogarithm}${Number(floor.toPrecision(4))}`;
}

export function marketTitle({ market: { name, assetCount, frontier, tracking }, tags }: Instance): string {
  const named = frontier === 'published' ? NAMED_MARKETS.find((market) => market.name === name) : undefined;
  return `${named?.title ?? name} (${counted(assetCount, 'asset')}${tracking ? `, tracking ${quoted(tracking.index)}` : ''})${tags.scenario === undefined ? '' : `, ${tags.scenario}`}`;
}

/** What the root of a portfolio's variance, and its return, are called on a market. */
export function figureNamesOf({ market }: Instance): readonly [risk: string, reward: string] {
  return market.tracking ? ['root tracking error', 'excess return'] : ['standard deviation', 'return'];
}

function problemsText(markets: readonly Instance[]): string {
  const problems = markets.map(
    ({ constraints, goals }) => `${describeConstraints(constraints)}, ${countGoals(goals)}`,
  );
  if (new Set(problems).size === 1) return problems[0];
  return listed(
    markets.map(({ market }, k) => `${market.name} (${problems[k]})`),
    3,
  );
}

/** Describes each scenario. Where their labels give K and nothing else differs, the rest is said once. */
function scenariosText(series: Analysis['series']): string | undefined {
  const scenarios = Array.from(groupBy(series, scenarioOf), ([label, own]) => {
    const [floor, ...others] = floorsIn(own);
    const text =
      problemsText(marketsOf(own)) + (floor > 0 && others.length === 0 ? `, ${floorText(floor)}` : '');
    const count = `${label.replace('=', ' = ')} assets, `;
    return { label, text, rest: text.startsWith(count) ? text.slice(count.length) : undefined };
  });
  if (scenarios.length === 0) return undefined;
  const [noun, [{ rest }]] = [scenarios.length > 1 ? 'Scenarios' : 'Scenario', scenarios];
  if (rest !== undefined && scenarios.every((one) => one.rest === rest))
    return `${noun} ${joined(scenarios.map(({ label }) => label))}, with ${rest}`;
  return `${noun} ${listed(
    scenarios.map(({ label, text }) => `${label} (${text})`),
    12,
  )}`;
}

/** Describes the problems, seeds and budget. Without `defaultEvaluations`, a task's default budget is 1000·N. */
export function settingsText(
  { manifest, markets, series: shown }: Analysis,
  defaultEvaluations: number | undefined,
): string {
  const stated = scenariosText(shown) ?? problemsText(markets);
  const { budget, evaluations = defaultEvaluations, seconds, allowances = [], series } = manifest.experiment;
  const seeds = series.reduce((most, one) => (one.seeds > most.seeds ? one : most));
  const allowance = evaluations === undefined ? '1000·N evaluations' : counted(evaluations, 'evaluation');
  const meaning = {
    equal: `${allowance} a task for every heuristic`,
    truncated: `${allowance} a task for every heuristic, which the fireflies spend in their printed double loop`,
    paper: `each heuristic as its source prints it${evaluations === undefined ? '' : `, up to ${allowance}`}`,
  };
  const isScored = manifest.experiment.algorithms.every(({ kind }) => kind === 'scored');
  const machines = allowances.length > 0 ? `, as timed on ${machinesOf(allowances).join(' and on ')}` : '';
  const budgetText =
    seconds === undefined
      ? `Budget "${budget}": ${meaning[budget]}`
      : `Budget: equal time, about ${seconds} s of one core a task${machines}`;
  return `${stated}, ${seedsText(seeds)}.${isScored ? '' : ` ${budgetText}.`}${trackingText(markets)}`;
}

function trackingText(markets: readonly Instance[]): string {
  const samples = markets.flatMap(({ market: { tracking } }) =>
    tracking
      ? `${tracking.inSample} in sample and ${tracking.outOfSample?.count ?? 'none'} out of sample`
      : [],
  );
  if (samples.length === 0) return '';
  const where = samples.length < markets.length ? 'Where an index is tracked, returns' : 'Returns';
  return ` ${where} are in excess of the index (${listed([...new Set(samples)], 3)}), and the variance is the tracking error.`;
}
