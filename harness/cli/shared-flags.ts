import { existsSync } from 'node:fs';
import { BUILT_INS } from '../../algorithms/registry.js';
import { InputError } from '../../core/errors.js';
import { quoted, splitAtSpaces } from '../../core/wording.js';
import { isBuiltInDataset } from '../../datasets/load.js';
import type { Selection } from '../../reports/analysis/selection.js';
import { helpOf } from '../../study/experiment/option-types.js';
import {
  BACKTEST_OPTIONS,
  BUDGET_OPTIONS,
  CONSTRAINT_OPTIONS,
  COUNT,
  DATA_OPTIONS,
  FRONT_OPTIONS,
  GOAL_OPTIONS,
  GRID_OPTIONS,
  SHARE,
} from '../../study/experiment/options.js';
import {
  choice,
  COMMA_OR_SPACE,
  flag,
  flagsOf,
  grouped,
  last,
  list,
  number,
  numbers,
  only,
  text,
  toggle,
  without,
  type Flag,
  type Values,
} from './flags.js';

/** A flag for a whole number or a range. A range is passed on as text, for the experiment's schema to check. */
function countOrRange(name: string, range: RegExp, describe: string): Flag<number | string> {
  return flag(describe, (given) => {
    const value = last(given).trim();
    return range.test(value) ? value : number(name, '', COUNT)[name].coerce(value);
  });
}

export function splitAlgorithms(item: string): string[] {
  return splitAtSpaces(item, (name) => BUILT_INS.has(name) || existsSync(name));
}

function splitDatasets(item: string): string[] {
  return splitAtSpaces(item, (name) => isBuiltInDataset(name) || existsSync(name));
}

/** A space ends a value only where another `name=` follows it, so that text values and labels keep theirs. */
function splitSettings(item: string): string[] {
  return item.split(/(?<==.*\S)\s+(?=[^\s=]+=)/);
}

const oneCardinality = countOrRange('cardinality', /^\d+\.\.\d*$/, '');

const plainConstraintFlags = flagsOf(CONSTRAINT_OPTIONS);

export const tableFlags = only(plainConstraintFlags, 'assets', 'asset-column', 'group-column', 'groups');

/** The flags of all constraints but the entropy floor. The help lists the most common ones first. */
export const constraintFlags = {
  cardinality: flag(helpOf(CONSTRAINT_OPTIONS.cardinality), (given) => [
    ...new Set(last(given).trim().split(COMMA_OR_SPACE).map(oneCardinality.coerce)),
  ]),
  ...only(plainConstraintFlags, 'min-weight', 'max-weight', 'hold'),
  ...without(plainConstraintFlags, 'cardinality', 'min-entropy'),
};

export const floorFlags = {
  ...only(plainConstraintFlags, 'min-entropy'),
  ...numbers('max-concentration', "the entropy floor, given as a cap on Π w^w, the paper's eq. 20", {
    min: 1e-9,
    max: 1,
  }),
};

const budgetFlags = grouped('Problem', flagsOf(BUDGET_OPTIONS));

export const problemFlags = grouped('Problem', {
  ...constraintFlags,
  ...floorFlags,
  ...without(budgetFlags, 'seconds'),
});

export const goalFlags = grouped('Experiment', {
  ...only(flagsOf(GOAL_OPTIONS), 'lambdas'),
  ...numbers('lambda', 'use these values of λ, the weight of variance against return', SHARE),
  ...flagsOf(GOAL_OPTIONS),
});

export const gridFlags = grouped('Experiment', {
  ...list('datasets', helpOf(GRID_OPTIONS.datasets), splitDatasets),
  seeds: countOrRange('seeds', /\.\./, helpOf(GRID_OPTIONS.seeds)),
  ...goalFlags,
});

export const algorithmFlags = grouped('Experiment', {
  ...list('algorithms', helpOf(GRID_OPTIONS.algorithms), splitAlgorithms),
  ...list('set', "set algorithms' parameters, as name=value or algorithm.name=value", splitSettings),
  ...number('node-limit', 'the most nodes that exact may explore, also for the reference optima', {
    ...COUNT,
    min: 0,
  }),
  ...number(
    'time-limit',
    'the most seconds for each search of exact, also for the reference optima; results then vary between runs',
    { min: 0 },
  ),
});

export const dataDirFlag = text(
  'data-dir',
  'the folder of the OR-Library files (default: FRONTIER_BENCH_DATA, or the cache)',
);
export const marketsFlag = text(
  'data-dir',
  'a folder with the markets, to check the results against (default: where they were)',
);
export const fromFlag = text('from', "a mirror's URL or a local folder to fetch from");

export const readingFlags = grouped('Data', { ...dataDirFlag, ...flagsOf(DATA_OPTIONS) });

export const poolFlags = grouped('Execution', {
  ...number('threads', 'how many threads to use (default: one for each core)', { ...COUNT, max: 1024 }),
  ...number('heap', 'the JavaScript heap of each thread, in MB (default 1024)', { ...COUNT, min: 16 }),
});

export const timeoutFlag = grouped(
  'Execution',
  number('timeout', 'seconds allowed to each task, from its start', { min: 0.001 }),
);

const shard = flag('run only share i of n, written as i/n and counting from 1', (given) => {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(last(given))?.slice(1).map(Number) ?? [0, 0];
  if (index < 1 || index > count)
    throw new InputError(`--shard must be i/n with i from 1 to n, not ${quoted(last(given))}`);
  return { index, count };
});

export const shardFlag = grouped('Execution', { shard });

export const executionFlags = grouped('Execution', {
  ...poolFlags,
  ...timeoutFlag,
  ...text('out', 'the results folder (default: one under results/)'),
  ...text('redis', 'send the tasks to workers through this URL (default: FRONTIER_BENCH_REDIS)'),
});

export const optimaFlag = grouped('Execution', {
  optima: { type: 'boolean', describe: 'compute the reference optima; --no-optima leaves them out' },
} as const);

export function outputFlags<Format extends string>(
  formats: readonly Format[],
): { format: Flag<Format>; output: Flag<string> } {
  return grouped('Output', {
    ...choice('format', "by default table, or what --output's extension says", formats),
    ...text('output', 'a file to write in place of standard output'),
  });
}

export const allFlag = grouped('Output', { all: toggle('print every table, and not only the answer') });

export const frontFlags = grouped('Experiment', flagsOf(FRONT_OPTIONS));

export const experimentFlags = {
  ...algorithmFlags,
  ...gridFlags,
  ...frontFlags,
  ...problemFlags,
  ...budgetFlags,
  ...readingFlags,
};

/** The label of a grid's point has commas of its own, as in de[F=0.3,CR=0.9]. */
const algorithms = flag("only these, by label; a grid's name stands for all its points", (given) =>
  [given].flat().flatMap((labels) => labels.split(/,(?![^[]*\])/).map((label) => label.trim())),
);

export const selectionFlags = grouped('Selection', {
  algorithms,
  ...list('datasets', 'only these markets'),
  scenarios: flag('only these scenarios, by label', (given) => [given].flat()),
  ...numbers('min-entropy', 'only these entropy floors, to two decimals or more', { min: 0 }),
});

export const controlFlags = grouped('Statistics', {
  ...text('control', 'the algorithm that the others are set against (default mfa, or the first)'),
  ...choice('family', "the pairs that Holm's correction covers together (default all)", [
    'all',
    'market',
    'control',
  ]),
});

export const backtestFlags = grouped('Backtest', {
  ...only(flagsOf(BACKTEST_OPTIONS), 'cost'),
  ...number(
    'periods-per-year',
    'show yearly figures, for a year of this many periods, such as 252, 52 or 12',
    { min: 1e-9 },
  ),
});

export function selectionOf(flags: Values<typeof selectionFlags>): Selection {
  return {
    algorithms: flags.algorithms,
    datasets: flags.datasets,
    scenarios: flags.scenarios,
    minEntropy: flags['min-entropy'],
  };
}
