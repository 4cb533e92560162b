import { usableCores } from '../../core/limits.js';
import { shellWord } from '../../core/shell.js';
import { rangeOf } from '../../study/instances/series.js';
import { redisUrl } from '../environment.js';
import { Forecast, type Estimate } from '../execution/forecast.js';
import type { Plan } from '../experiment/plan.js';

/** A run with more than this left is announced, and the smaller runs that are suggested take no longer. */
const LONG_SECONDS = 300;
/** An estimate is given again if it has grown by this factor. */
const REVISION = 3;
/** Smaller budgets than these would say nothing about a search. */
const LEAST_BUDGET = { evaluations: 100, seconds: 0.01 };
/** Fewer seeds than this can show no significant difference. */
const LEAST_SEEDS = 5;

/** Flags that make a run smaller, with the share of its time that they leave. */
export interface Saving {
  readonly flags: string;
  readonly share: number;
}

/** Proposes a saving, given the share of the time that may be left. It may save less than that, or nothing. */
export type Saver = (wanted: number, estimate: Estimate) => Saving | undefined;

export function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export function fewerSeeds({ experiment, series }: Plan): Saver {
  const count = series.reduce((most, { seeds }) => Math.max(most, seeds), 1);
  const [first] = rangeOf(experiment.seeds ?? 1);
  return (wanted) => {
    const kept = Math.max(LEAST_SEEDS, Math.floor(count * wanted));
    return { flags: `--seeds ${first > 1 ? `${first}..${first + kept - 1}` : kept}`, share: kept / count };
  };
}

/** Only a market that was given by its name can be asked for by that name. */
export function oneMarket({ experiment }: Plan): Saver {
  const names = experiment.datasets.map((one) => (typeof one === 'string' ? one : one.path));
  return (_, { seconds, secondsByMarket }) =>
    [...secondsByMarket]
      .filter(([name]) => names.includes(name))
      .map(([name, own]) => ({ flags: `--datasets ${shellWord(name)}`, share: own / seconds }))
      .sort((a, b) => a.share - b.share)
      .at(0);
}

interface Setting {
  readonly threads?: number;
  readonly redis?: string;
  readonly out?: string;
}

/** Says early in a long run how long it looks like taking, and which smaller run would fit. */
export class LongRunNotice {
  readonly forecast: Forecast;
  private said?: Estimate;

  /** The savers are tried in their order. `now` gives seconds. */
  constructor(
    private readonly plan: Plan,
    private readonly setting: Setting,
    private readonly savers: readonly Saver[] = [fewerSeeds(plan), oneMarket(plan)],
    now?: () => number,
  ) {
    const { threads = usableCores(), redis } = setting;
    this.forecast = new Forecast(redisUrl(redis) === undefined ? threads : undefined, now);
  }

  /** Gives the lines to print now, which are mostly none. A lower bound is followed by the first real estimate. */
  due(subject = 'This run'): string[] {
    const { said } = this;
    const estimate = this.forecast.estimate();
    if (!estimate || estimate.secondsLeft <= LONG_SECONDS) return [];
    const { secondsLeft, isLowerBound } = estimate;
    if (said && !(said.isLowerBound && !isLowerBound) && secondsLeft < REVISION * said.secondsLeft) return [];
    this.said = estimate;
    const smaller = this.smallerRuns(estimate);
    const folder = this.setting.out === undefined ? '' : ' A smaller budget needs another --out.';
    return [
      isLowerBound
        ? `${subject} looks like taking at least ${duration(secondsLeft)}, since its first tasks have not ended yet.`
        : `${subject} looks like taking about ${duration(secondsLeft)} more, judging by its tasks so far.`,
      (smaller.length > 0
        ? `To ${isLowerBound ? 'have a chance of fitting' : 'fit'} in ${duration(LONG_SECONDS)}, try ${smaller.join(', or else ')}.${folder} `
        : '') + 'Ctrl+C keeps the finished tasks, and the same command goes on from them.',
    ];
  }

  /** A smaller budget comes first, with as few savings as it needs. The savings alone follow, if they are enough. */
  private smallerRuns(estimate: Estimate): string[] {
    const flags: string[] = [];
    let share = 1;
    let withBudget = this.budgetWithin(LONG_SECONDS, estimate);
    for (const saver of this.savers) {
      const saving = saver(LONG_SECONDS / (share * estimate.seconds), estimate);
      if (!saving || saving.share >= 1) continue;
      flags.push(saving.flags);
      share *= saving.share;
      if (share * estimate.seconds <= LONG_SECONDS) return [...withBudget, flags.join(' ')];
      if (withBudget.length === 0)
        withBudget = this.budgetWithin(LONG_SECONDS / share, estimate).map((one) =>
          [...flags, one].join(' '),
        );
    }
    return withBudget;
  }

  private budgetWithin(allowed: number, estimate: Estimate): string[] {
    const { seconds } = this.plan.settings;
    const [flag, most] =
      seconds === undefined
        ? (['evaluations', (allowed - estimate.unbudgetedSeconds) / estimate.secondsPerEvaluation] as const)
        : (['seconds', (seconds * allowed) / estimate.seconds] as const);
    if (!Number.isFinite(most) || most < LEAST_BUDGET[flag]) return [];
    // The budget is rounded down to its first digit.
    return [`--${flag} ${Number(most.toExponential().replace(/\.\d+/, ''))}`];
  }
}
