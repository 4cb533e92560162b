import { parse } from 'node:path';
import { InputError } from '../../core/errors.js';
import { isFile } from '../../core/files.js';
import { quoted } from '../../core/wording.js';
import {
  packageFile,
  PROTOCOL_NAMES,
  PROTOCOLS,
  type BoardProtocol,
} from '../../reports/comparison/protocols.js';
import { SIGNIFICANCE } from '../../reports/statistics/distributions.js';
import { mannWhitney } from '../../reports/statistics/nonparametric-tests.js';
import type { Experiment } from '../../study/experiment/schema.js';
import { readExperimentFile, rebase } from './file.js';

/** A protocol of the package or a user's experiment file, as a board runs it. */
interface RunnableProtocol extends Omit<BoardProtocol, 'experiment' | 'goals' | 'runs' | 'timedRuns'> {
  readonly experiment: Omit<Experiment, 'algorithms'>;
}

const SEEDS_OF_A_FILE = 10;
const FEWEST_SEEDS = 5;

export function protocolOf(given: string, onWarning: (message: string) => void): RunnableProtocol {
  if (PROTOCOL_NAMES.includes(given))
    return { ...PROTOCOLS[given], experiment: rebase(PROTOCOLS[given].experiment, packageFile('.'), '.') };
  if (!isFile(given))
    throw new InputError(
      `--protocol must be one of ${PROTOCOL_NAMES.join(', ')}, or an experiment file, not ${quoted(given)}`,
    );
  const { algorithms, datasets, ...problem } = readExperimentFile(given);
  const refusal = (cause: string): InputError => new InputError(`${given} cannot be a protocol: ${cause}`);
  if (!datasets) throw refusal('it names no datasets');
  if (problem.backtest) throw refusal('a backtest has no optimum to rank by');
  if ((problem.budget ?? 'equal') !== 'equal') throw refusal('a board needs the budget "equal"');
  const floors = [problem, ...(problem.scenarios ?? [])].map(({ minEntropy }) => [minEntropy].flat());
  if (floors.some(({ length }) => length > 1))
    throw refusal('it has several entropy floors; make each a scenario');
  if (algorithms) onWarning(`the algorithms of ${given} are not run, since a board has its own baselines`);
  // Of the protocols with the same sort of goal, the one with the most baselines lends them.
  const [{ indicator, baselines, seconds }] = Object.values(PROTOCOLS)
    .filter(({ experiment }) => !experiment.front === !problem.front)
    .sort((a, b) => b.baselines.length - a.baselines.length);
  const { base } = parse(given);
  return {
    ...{ name: given, title: base, phrase: `on ${base}`, indicator, baselines, seconds },
    ...{ seeds: SEEDS_OF_A_FILE, timedSeeds: SEEDS_OF_A_FILE, experiment: { ...problem, datasets } },
  };
}

/**
 * Returns the fewest seeds with which an entrant that beats every seed of a baseline is significantly better, after
 * Holm's correction. That must also hold if its own seeds tie, as they do when each finds the optimum. Baselines that
 * run here have only as many seeds as the entrant.
 */
export function quickSeeds({ experiment, baselines, seeds }: RunnableProtocol, isLocal: boolean): number {
  const tests = baselines.length * experiment.datasets.length * (experiment.scenarios?.length ?? 1);
  for (let length = FEWEST_SEEDS; ; length++) {
    const baseline = Array.from({ length: isLocal ? length : seeds }, (_, k) => k + 1);
    const winners = [Array.from({ length }, () => 0), Array.from({ length }, (_, k) => -k)];
    if (winners.every((gaps) => tests * mannWhitney(gaps, baseline).p <= SIGNIFICANCE)) return length;
  }
}
