import { parse } from 'node:path';
import { InputError } from '../../core/errors.js';
import { isFile, packageFile } from '../../core/files.js';
import { quoted } from '../../core/wording.js';
import { PROTOCOL_NAMES, PROTOCOLS, type BoardProtocol } from '../../reports/comparison/protocols.js';
import { SIGNIFICANCE } from '../../reports/statistics/distributions.js';
import { mannWhitney } from '../../reports/statistics/nonparametric-tests.js';
import type { Experiment } from '../../study/experiment/schema.js';
import { kindNameOf } from '../../study/kind.js';
import { readExperimentFile, rebase } from './file.js';

/** A protocol of the package or a user's experiment file, as a board runs it. */
interface RunnableProtocol extends Omit<
  BoardProtocol,
  'experiment' | 'evaluations' | 'goals' | 'runs' | 'timedRuns'
> {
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
  // Of the protocols with the same kind of study, the one with the most baselines lends them.
  const kind = kindNameOf(problem);
  const model = Object.values(PROTOCOLS)
    .filter(({ experiment }) => kindNameOf(experiment) === kind)
    .sort((a, b) => b.baselines.length - a.baselines.length)
    .at(0);
  if (!model) throw refusal(`a ${kind} has no optimum to rank by`);
  if ((problem.budget ?? 'equal') !== 'equal') throw refusal('a board needs the budget "equal"');
  const floors = [problem, ...(problem.scenarios ?? [])].map(({ minEntropy }) => [minEntropy].flat());
  if (floors.some(({ length }) => length > 1))
    throw refusal('it has several entropy floors; make each a scenario');
  if (algorithms) onWarning(`the algorithms of ${given} are not run, since a board has its own baselines`);
  const { indicator, baselines, seconds } = model;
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
