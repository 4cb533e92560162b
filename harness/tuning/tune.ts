import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../core/errors.js';
import { shellWord } from '../../core/shell.js';
import { analyse } from '../../reports/analysis/analyse.js';
import { optimumCaveats } from '../../reports/analysis/caveats.js';
import { inWords, measureName, type Indicator } from '../../reports/analysis/indicators.js';
import { beatenSentences, isProven } from '../../reports/analysis/unproven.js';
import { numberCell, pCell } from '../../reports/tables/cells.js';
import { row, type Document, type Table, type TableRow } from '../../reports/tables/model.js';
import { floorText } from '../../reports/tables/settings-text.js';
import type { AlgorithmChoice, Experiment } from '../../study/experiment/schema.js';
import { describeTags, instancesOf, type Tags } from '../../study/instances/instance.js';
import { rangeOf, seedsIn } from '../../study/instances/series.js';
import type { AlgorithmEntry } from '../../study/stored/manifest.js';
import { planExperiment, type Plan, type PlanOptions } from '../experiment/plan.js';
import { kindOfExperiment } from '../kinds/table.js';
import { FIRST_STAGE, race, type Confirmation, type Contest, type Measure, type RaceResult } from './race.js';

export interface Tuning extends RaceResult {
  /** The label of the algorithm with its default settings. */
  readonly algorithm: string;
  /** The indicator that the settings were scored by. */
  readonly indicator: Indicator;
  /** This is set where the indicator is measured from a reference that is not wholly proven. */
  readonly gapsTo?: 'best known';
  /** These say which references are not proven, and which settings beat them. */
  readonly warnings: readonly string[];
  /** The problems are in the order of the confirmation's `byProblem`. */
  readonly problems: readonly Tags[];
  /** The parameters to use: the winner's after a confirmed gain, and otherwise only those that the user fixed. */
  readonly parameters: AlgorithmEntry['parameters'];
}

/** Results are usually reported on the seeds from 1, so tuning keeps well clear of those. */
export const TUNING_SEEDS = '101..120';

/** Plans the race. The defaults come first, and then every point of the grid that differs from them. */
export async function planTuning(
  experiment: Partial<Experiment>,
  choice: AlgorithmChoice,
  options: PlanOptions,
): Promise<Plan> {
  kindOfExperiment(experiment).admit('tune');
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

/**
 * Runs the race. `run` stores each stage in the folder as a plan of its own, so a race that was stopped can
 * resume. It is also told the most work that can follow, as a multiple of the stage's own.
 */
export async function tune(
  plan: Plan,
  choice: AlgorithmChoice,
  folder: string,
  run: (stage: Plan, laterShare: number) => Promise<unknown>,
): Promise<Tuning> {
  const labels = [...plan.solvers.keys()];
  const instances = instancesOf(plan.series);
  const indicator = plan.kind.gapIndicator;

  const raced = rangeOf(plan.experiment.seeds ?? TUNING_SEEDS);

  const measure: Measure = async (running, [first, last]) => {
    const seeds = seedsIn([[first, last]]);
    // The race may go on to its last seed, and then two settings run on as many new seeds.
    const later = first > raced[1] ? 0 : running.length * (raced[1] - last) + 2 * (raced[1] - raced[0] + 1);
    await run(
      {
        ...plan,
        series: instances.flatMap((instance) =>
          running.map((algorithm) => ({ algorithm, instance, ...seeds })),
        ),
      },
      later / (running.length * seeds.seeds),
    );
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

  const result = await race(labels, raced, measure);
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

export function tuningDocument(tuning: Tuning): Document {
  const { algorithm, seeds, standings, confirmation } = tuning;
  const raceTable: Table = {
    title: `The race, on seeds ${seeds.join('..')}`,
    columns: ['setting', 'seeds run', measureName(tuning), 'fate'],
    groups: [
      {
        rows: standings.map(({ label, seeds: count, median, fate }) =>
          row(
            label === algorithm ? `${label} (defaults)` : label,
            numberCell(count),
            numberCell(median),
            fate,
          ),
        ),
      },
    ],
    notes: [
      'Gaps are medians over seeds of the mean over markets. A setting is dropped once a rank test at 5% puts it behind the leader. The best of many is flattered by luck, so these figures are not results.',
    ],
  };
  const used = `${seeds[0]}..${(confirmation?.seeds ?? seeds)[1]}`;
  return {
    title: `Tuning ${algorithm}`,
    blocks: [
      ...tuning.warnings.map((warning) => `Warning: ${warning}`),
      raceTable,
      ...(confirmation ? [confirmationTable(tuning, confirmation)] : []),
      conclusionOf(tuning),
      settingsOf(tuning),
      `Seeds ${used} went into this choice; report results on others. It holds for these markets and this budget.`,
    ],
  };
}

function confirmationTable(
  { problems, indicator, gapsTo }: Tuning,
  { seeds, overall, byProblem }: Confirmation,
): Table {
  const rowOf = (name: string, { winner, defaults, pAdjusted, finding }: Contest): TableRow =>
    row(name, numberCell(winner), numberCell(defaults), pCell(pAdjusted), finding);
  const rows = problems.map((tags, k) => rowOf(describeTags(tags, floorText), byProblem[k]));
  return {
    title: `The winner against the defaults, on the unseen seeds ${seeds.join('..')}`,
    columns: ['market', 'winner', 'defaults', 'p', 'the winner is'],
    groups: [{ rows: rows.length > 1 ? [...rows, rowOf('all together', overall)] : rows }],
    notes: [
      `Median ${inWords(indicator)}s${gapsTo ? ' to the best known' : ''}, and a two-sided Mann-Whitney test; the markets' p are adjusted by Holm's method.`,
    ],
  };
}

function conclusionOf({ verdict, standings: [{ label }] }: Tuning): string {
  return {
    gain: `Gain confirmed: ${label} beats the defaults on unseen seeds.`,
    mixed: `Mixed: ${label} beats the defaults over all markets together, and loses on some. Tune those apart.`,
    'no gain shown': `No gain shown: ${label} won the race, but does not beat the defaults on unseen seeds.`,
    'defaults won': 'No gain shown: the defaults won the race.',
  }[verdict];
}

function settingsOf({ algorithm, parameters }: Tuning): string {
  const word = Object.entries(parameters)
    .map(([name, value]) => `${algorithm}.${name}=${String(value)}`)
    .join();
  if (word === '') return 'Keep the defaults.';
  return `Use: --set ${shellWord(word)}`;
}
