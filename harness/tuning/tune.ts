import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../core/errors.js';
import { analyse } from '../../reports/analysis/analyse.js';
import { optimumCaveats } from '../../reports/analysis/caveats.js';
import type { Indicator } from '../../reports/analysis/indicators.js';
import { beatenSentences, isProven } from '../../reports/analysis/unproven.js';
import type { AlgorithmChoice, Experiment } from '../../study/experiment/schema.js';
import { instancesOf, type Tags } from '../../study/folder/instance.js';
import type { AlgorithmEntry } from '../../study/folder/manifest.js';
import { rangeOf, seedsIn } from '../../study/folder/seeds.js';
import { planExperiment, refuseBacktest, type Plan, type PlanOptions } from '../experiment/plan.js';
import { FIRST_STAGE, race, type Measure, type RaceResult } from './race.js';

export interface Tuning extends RaceResult {
  /** The label of the defaults. */
  readonly algorithm: string;
  /** What the settings were scored by. */
  readonly indicator: Indicator;
  /** Set where that is measured from a reference that is not wholly proven. */
  readonly gapsTo?: 'best known';
  /** What is not proven, and which settings beat it. */
  readonly warnings: readonly string[];
  /** In the order of the confirmation's `byProblem`. */
  readonly problems: readonly Tags[];
  /** What to use: the winner's after a gain, and otherwise only those that were fixed. */
  readonly parameters: AlgorithmEntry['parameters'];
}

/** Well clear of the seeds from 1 that results are usually reported on. */
export const TUNING_SEEDS = '101..120';

/** The defaults come first, and then every point of the grid that differs from them. */
export async function planTuning(
  experiment: Partial<Experiment>,
  choice: AlgorithmChoice,
  options: PlanOptions,
): Promise<Plan> {
  refuseBacktest('tune', experiment);
  const { seeds = TUNING_SEEDS } = experiment;
  const noGrid = 'tune needs values to try besides the defaults, as in --grid F=0.3,0.5,0.9';
  if (Object.keys(choice.grid ?? {}).length === 0) throw new InputError(noGrid);
  const algorithms = [{ ...choice, grid: undefined }, choice];
  const plan = await planExperiment({ ...experiment, seeds, algorithms }, options);
  const [defaults, ...points] = plan.solvers.values();
  if (defaults.entry.deterministic)
    throw new InputError(`${defaults.entry.label} is deterministic, so there is nothing to race over seeds`);
  if (plan.series[0].seeds < FIRST_STAGE)
    throw new InputError(`a race needs at least ${FIRST_STAGE} seeds, not ${plan.series[0].seeds}`);
  const others = points.filter(
    ({ entry }) => !isDeepStrictEqual(entry.parameters, defaults.entry.parameters),
  );
  if (others.length === 0) throw new InputError(noGrid);
  const solvers = new Map([defaults, ...others].map((solver) => [solver.entry.label, solver]));
  return { ...plan, solvers, series: plan.series.filter(({ algorithm }) => solvers.has(algorithm)) };
}

/** Each stage is a plan of its own for `run` to put in the folder, so a race that was stopped goes on. */
export async function tune(
  plan: Plan,
  choice: AlgorithmChoice,
  folder: string,
  run: (stage: Plan) => Promise<unknown>,
): Promise<Tuning> {
  const labels = [...plan.solvers.keys()];
  const instances = instancesOf(plan.series);
  const indicator = plan.experiment.front ? 'hypervolumeGap' : 'relativeGap';

  const measure: Measure = async (running, [first, last]) => {
    const seeds = seedsIn([[first, last]]);
    await run({
      ...plan,
      series: instances.flatMap((instance) =>
        running.map((algorithm) => ({ algorithm, instance, ...seeds })),
      ),
    });
    const { series } = analyse(folder);
    return running.map((label) => {
      const own = series.filter(({ algorithm }) => algorithm.label === label);
      const scores = instances.map(({ id }) => {
        const one = own.find(({ instance }) => instance.id === id);
        return (
          one?.indicators[indicator].filter((_, k) => one.seeds[k] >= first && one.seeds[k] <= last) ?? []
        );
      });
      if (scores.flat().some((score) => !Number.isFinite(score)))
        throw new InputError(
          'tune goes by the gap relative to the optimum, which these problems do not have',
        );
      return scores.every(({ length }) => length === seeds.seeds) ? scores : undefined;
    });
  };

  const result = await race(labels, rangeOf(plan.experiment.seeds ?? TUNING_SEEDS), measure);
  const analysis = analyse(folder);
  const chosen = plan.solvers.get(result.verdict === 'gain' ? result.standings[0].label : labels[0]);
  const named = { ...choice.parameters, ...(result.verdict === 'gain' && choice.grid) };
  const parameters = Object.entries(chosen?.entry.parameters ?? {}).filter(([key]) =>
    Object.hasOwn(named, key),
  );
  return {
    algorithm: labels[0],
    indicator,
    ...(!isProven(analysis) && { gapsTo: 'best known' }),
    warnings: [...optimumCaveats(analysis), ...beatenSentences(analysis)],
    ...result,
    problems: instances.map(({ tags }) => tags),
    parameters: Object.fromEntries(parameters),
  };
}
