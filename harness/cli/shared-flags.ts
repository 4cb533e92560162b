import { existsSync } from 'node:fs';
import { MAX_FRONT_SIZE } from '../../algorithms/problem/front.js';
import { BUDGETS } from '../../algorithms/problem/run.js';
import { BUILT_INS } from '../../algorithms/registry.js';
import { InputError } from '../../core/errors.js';
import { quoted, splitAtSpaces } from '../../core/wording.js';
import { READING_CHOICES } from '../../datasets/dataset.js';
import { isBuiltInDataset } from '../../datasets/load.js';
import type { Selection } from '../../reports/analysis/selection.js';
import { SECONDS_RANGE } from '../../study/experiment/schema.js';
import {
  choice,
  COMMA_OR_SPACE,
  flag,
  grouped,
  last,
  list,
  number,
  numbers,
  text,
  toggle,
  type Flag,
  type Values,
} from './flags.js';

const SHARE = { min: 0, max: 1 };
const COUNT = { min: 1, integer: true };

/** A whole number, or a text of that pattern, which the experiment's schema reads. */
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

export const tableFlags = {
  ...text('assets', 'a table of asset, minWeight, maxWeight, hold, group, lotCost'),
  ...text('asset-column', 'its column of tickers, by name or number (detected)'),
  ...text('group-column', 'its column of groups, likewise'),
  ...text('groups', 'a table of group, minWeight, maxWeight, minAssets, maxAssets'),
};

/** Each sets the field of an experiment that has its name in camel case. Several values of K set `scenarios`. */
export const constraintFlags = {
  cardinality: flag(
    'K, the assets held (default 10), or a range such as 5..8 or 1..; with --min-weight 0, at most K. Several, as in 5,10,1..20, are scenarios',
    (given) => [...new Set(last(given).trim().split(COMMA_OR_SPACE).map(oneCardinality.coerce))],
  ),
  ...number('min-weight', 'ε (default 0.01)', SHARE),
  ...number('max-weight', 'δ (default 1)', SHARE),
  ...list('hold', 'assets that must be held'),
  ...tableFlags,
  ...number('max-group-weight', 'the default cap of every group', SHARE),
  'ordered-groups': toggle(
    'of two held groups, the earlier in --groups has at least the weight of the later',
  ),
  ...number(
    'capital',
    'buy whole lots within this; a lot is lotCost, or one share at the last traded price',
    {
      min: 1e-9,
    },
  ),
  ...number('min-invested', 'the least share of the capital to invest (default 0.99)', SHARE),
  ...number('lot', 'every weight a multiple of this', { min: 1e-6, max: 1 }),
};

export const floorFlags = {
  ...numbers('min-entropy', 'floor on −Σ w·ln w, eq. 19 (default 0)', { min: 0 }),
  ...numbers('max-concentration', 'the same limit as a cap on Π w^w, eq. 20', { min: 1e-9, max: 1 }),
};

export const problemFlags = grouped('Problem', {
  ...constraintFlags,
  ...floorFlags,
  ...choice('budget', 'evaluations (default equal)', BUDGETS),
  ...number('evaluations', 'evaluations a task, in place of 1000·N', { ...COUNT, max: 2e9 }),
});

export const goalFlags = grouped('Experiment', {
  ...number('lambdas', 'size of an even grid of λ on [0, 1] (default 51)', { ...COUNT, min: 2, max: 1e6 }),
  ...numbers('lambda', 'given values of λ', SHARE),
  ...numbers('target-return', 'in place of λ: the least variance with at least this return', {}),
  ...number('target-returns', 'so many of them, along the unconstrained frontier', { ...COUNT, max: 2000 }),
});

export const gridFlags = grouped('Experiment', {
  ...list('datasets', 'hang-seng, dax, ftse, sp100, nikkei, synthetic-N, or files', splitDatasets),
  seeds: countOrRange('seeds', /\.\./, 'run seeds 1 to N (default 3), or a range such as 31..60'),
  ...goalFlags,
});

export const algorithmFlags = grouped('Experiment', {
  ...list(
    'algorithms',
    "fa, mfa, ga, ts, sa, pso, abc, de, ils, swap, exact, nsga2, spea2, moead, or a plug-in's path",
    splitAlgorithms,
  ),
  ...list('set', 'parameters, as name=value or algorithm.name=value', splitSettings),
  ...number('node-limit', 'nodes that exact may explore, for the reference optima too', { ...COUNT, min: 0 }),
  ...number('time-limit', 'seconds for each search of exact, likewise; results then vary', { min: 0 }),
});

export const dataDirFlag = text(
  'data-dir',
  'the OR-Library files (default: FRONTIER_BENCH_DATA, or the cache)',
);
export const marketsFlag = text(
  'data-dir',
  'a folder with the markets, to check the results against (default: where they were)',
);
export const fromFlag = text('from', "a mirror's URL or a local folder to fetch from");
export const decimalFlag = choice('decimal', 'decimal mark (detected)', READING_CHOICES.decimal);

export const readingFlags = grouped('Data', {
  ...dataDirFlag,
  ...choice('values', 'what a table holds (detected)', READING_CHOICES.values),
  ...choice(
    'returns',
    'from prices (default simple; log for indtrack, but not in backtest)',
    READING_CHOICES.returns,
  ),
  ...choice('gaps', 'blanks inside a series (default drop-rows)', READING_CHOICES.gaps),
  ...choice('late-listings', 'blanks at its ends (default drop-assets)', READING_CHOICES.lateListings),
  ...choice('shrinkage', 'of the covariance (default none)', READING_CHOICES.shrinkage),
  ...choice('date-order', 'for dates like 01/02/2024 (detected)', READING_CHOICES.dateOrder),
  ...decimalFlag,
  ...choice('header', 'whether a first row of numbers is a header', READING_CHOICES.header),
  ...text('column', 'the price field (default: Adj Close, then Close)'),
  ...text('date-column', 'its name or number, or none (detected)'),
  ...text('date-format', 'such as %d.%m.%Y or dd.MM.yyyy (detected)'),
  ...text('ticker-column', "a long table's; its name or number, or none (detected)"),
  ...list('include', 'only these assets or columns; * stands for any text'),
  ...list('exclude', 'not these assets or columns'),
  ...list('missing', 'codes for a missing value, such as C or 0'),
  ...text('table', 'of several in a file, by number or title (default 1)'),
  ...text('start', 'the first year, month or day to use, as in 2020-03-31'),
  ...text('end', 'the last'),
  ...text('encoding', 'a code page, such as windows-1251 (detected)'),
  ...text('sheet', 'the worksheet of an xlsx file'),
  ...text('covariance', 'the covariance file that goes with a file of means'),
  ...text('frontier', 'a portef file to score against'),
});

export const poolFlags = grouped('Execution', {
  ...number('threads', 'default: one for each core', { ...COUNT, max: 1024 }),
  ...number('heap', 'MB of JavaScript heap a thread (default 1024)', { ...COUNT, min: 16 }),
});

export const timeoutFlag = grouped(
  'Execution',
  number('timeout', 'seconds allowed to each task, from its start', { min: 0.001 }),
);

const shard = flag('run share i of n, counting from 1', (given) => {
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

const secondsFlag = grouped(
  'Problem',
  number('seconds', 'equal time: about so long for every task, in place of equal evaluations', SECONDS_RANGE),
);

export const frontFlags = grouped('Experiment', {
  front: toggle('in place of λ: one task a seed, which returns a whole front'),
  ...number('front-size', 'the most portfolios of a front (default 250)', { ...COUNT, max: MAX_FRONT_SIZE }),
});

export const experimentFlags = {
  ...algorithmFlags,
  ...gridFlags,
  ...frontFlags,
  ...problemFlags,
  ...secondsFlag,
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
  ...number('cost', 'of trading, as a share of the amount traded (default 0)', { min: 0, max: 0.5 }),
  ...number('periods-per-year', 'show yearly figures: 252, 52 or 12', { min: 1e-9 }),
});

export function selectionOf(flags: Values<typeof selectionFlags>): Selection {
  return {
    algorithms: flags.algorithms,
    datasets: flags.datasets,
    scenarios: flags.scenarios,
    minEntropy: flags['min-entropy'],
  };
}
