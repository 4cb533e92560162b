import { InputError } from '../../core/errors.js';
import { counted } from '../../core/wording.js';
import { SIGNIFICANCE } from '../../reports/statistics/distributions.js';
import { mannWhitney } from '../../reports/statistics/nonparametric-tests.js';
import { EXPERIMENT_VERSION, type Experiment } from '../../study/experiment/schema.js';
import { rangeOf } from '../../study/folder/seeds.js';
import { planExperiment, refuseBacktest, type Plan, type PlanOptions } from '../experiment/plan.js';
import type { AllowanceOptions } from '../pilot/allowances.js';
import { RISE, WIDENING } from './judge.js';
import type { GateResult } from './result.js';

export interface GateOptions extends PlanOptions, AllowanceOptions {
  /** In percent of the objective's scale. */
  readonly deadBand?: number;
}

const DEFAULT_SEEDS = 10;

export function planGate(experiment: Partial<Experiment>, options: GateOptions): Promise<Plan> {
  refuseBacktest('check', experiment);
  const [first, seeds] = rangeOf(experiment.seeds ?? DEFAULT_SEEDS);
  if (first !== 1)
    throw new InputError(`a baseline's seeds count from 1; give a number, not ${experiment.seeds}`);
  return planExperiment({ ...experiment, version: experiment.version ?? EXPERIMENT_VERSION, seeds }, options);
}

export function ruleOf({ deadBand }: GateOptions): Pick<GateResult, 'widening' | 'rise' | 'deadBand'> {
  return deadBand === undefined
    ? { widening: WIDENING, rise: RISE, deadBand: 0 }
    : { widening: null, rise: null, deadBand };
}

/** Refuses a plan in which even the worst possible results at one λ would not be significant. */
export function checkCanFail({ series, solvers }: Plan): void {
  const tested = series.filter(({ algorithm }) => !solvers.get(algorithm)?.entry.deterministic);
  const canFail = (seeds: number): boolean => {
    const low = [...Array(seeds).keys()];
    const apart = [low.map((value) => value + seeds), low.map(() => seeds)].map((high) =>
      mannWhitney(low, high),
    );
    return apart.every(({ p, leastP }) => Math.max(p, leastP) * tested.length <= SIGNIFICANCE);
  };
  if (tested.length === 0 || canFail(tested[0].seeds)) return;
  let needed = tested[0].seeds;
  while (!canFail(needed)) needed++;
  throw new InputError(
    `with ${counted(tested[0].seeds, 'seed')} and ${counted(tested.length, 'comparison')} no result at one λ could ever fail the gate; use at least --seeds ${needed}`,
  );
}
