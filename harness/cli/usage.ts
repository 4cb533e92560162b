import { COMPARISON_FORMATS, REPORT_FORMATS } from '../../reports/formats/names.js';
import { choice, choices, grouped, list, number, text } from './flags.js';
import {
  algorithmFlags,
  dataDirFlag,
  decimalFlag,
  executionFlags,
  fromFlag,
  gridFlags,
  optimaFlag,
  outputFlags,
  poolFlags,
  problemFlags,
  readingFlags,
  timeoutFlag,
} from './shared-flags.js';

export const TABLE_FORMATS = ['table', 'json', 'markdown', 'latex', 'csv'] as const;
const BENCH_FORMATS = [...TABLE_FORMATS, 'github-action-benchmark', 'github'] as const;
export const BENCH_SUITES = ['kernels', 'tasks', 'scaling', 'growth'] as const;

const experimentFlags = { ...algorithmFlags, ...gridFlags, ...problemFlags, ...readingFlags };
const toggle = (describe: string): { type: 'boolean'; describe: string } => ({ type: 'boolean', describe });

export const reproduce = {
  usage: 'reproduce',
  summary: "Run the paper's Tables 3-5 and test its claims",
  flags: {
    ...grouped('Experiment', {
      ...choices('table', 'only these tables', ['3', '4', '5']),
      sweep: toggle('sweep the entropy floor instead'),
    }),
    ...gridFlags,
    ...problemFlags,
    ...grouped('Problem', {
      'min-entropy': {
        ...problemFlags['min-entropy'],
        describe: 'the floor of the runs that have one (default ln 2)',
      },
    }),
    ...grouped('Data', { ...dataDirFlag, download: toggle('fetch the OR-Library files first'), ...fromFlag }),
    ...executionFlags,
    ...outputFlags(REPORT_FORMATS),
  },
  example: 'reproduce --download --seeds 30',
};

export const run = {
  usage: 'run [experiment]',
  summary: 'Run any experiment, or what is left of it',
  positionals: { experiment: 'a JSON experiment file, which flags override' },
  flags: { ...experimentFlags, ...executionFlags, ...optimaFlag, ...outputFlags(REPORT_FORMATS) },
  example: 'run --algorithms mfa,ga,swap --datasets synthetic-31 --seeds 10',
};

export const report = {
  usage: 'report <folder>',
  summary: 'Tables, a page or an export of a results folder',
  positionals: { folder: 'a results folder' },
  flags: outputFlags(REPORT_FORMATS),
  example: 'report results/mine --output report.html',
};

export const compare = {
  usage: 'compare <sources..>',
  summary: 'Test the differences between algorithms',
  positionals: { sources: "results folders, or tidy CSV files (ours or jMetal's)" },
  flags: {
    ...grouped('Statistics', {
      ...text('indicator', 'what to compare (default objectiveGap)'),
      ...choice('better', 'the direction of an indicator of your own', ['lower', 'higher']),
      ...text('control', 'count wins and losses against this (default mfa, or the first)'),
      ...choice('family', "the pairs that Holm's correction covers together (default all)", [
        'all',
        'market',
        'control',
      ]),
      ...decimalFlag,
    }),
    ...outputFlags(COMPARISON_FORMATS),
  },
  example: 'compare results/mine --indicator meanReturnError --control ga',
};

export const check = {
  usage: 'check [experiment]',
  summary: 'Fail if quality or speed has regressed',
  positionals: { experiment: 'with --update: a JSON experiment file' },
  flags: {
    ...grouped('Gate', {
      baseline: {
        ...text('baseline', 'the stored experiment and its results (required)').baseline,
        demandOption: true as const,
      },
      update: toggle("store today's results; takes run's flags, with 10 seeds by default"),
      accept: toggle('with --update: record a regression on purpose, so that --against allows it'),
      exact: toggle('fail on any change in the results'),
      ...number(
        'dead-band',
        "a rise in the objective, in % of its scale, that never fails; replaces the gap's ratio",
        {
          min: 0,
        },
      ),
      ...text('against', 'also judge speed and quality against a git ref or a folder'),
      ...number('threshold', 'a slowdown, in %, that never fails (default 10)', { min: 0 }),
      ...text('summary', 'write a Markdown summary to this file'),
      ...text('junit', 'write JUnit XML to this file'),
    }),
    ...experimentFlags,
    ...poolFlags,
    ...timeoutFlag,
    ...outputFlags(TABLE_FORMATS),
  },
  example: 'check --baseline baseline.json --against origin/main',
};

export const bench = {
  usage: 'bench',
  summary: 'Time the kernels, the algorithms and the pool',
  flags: {
    ...choices('only', 'suites to run', BENCH_SUITES),
    ...text('dataset', 'the market (default dax, or synthetic-85 without the data)'),
    ...number('time', 'seconds for each measurement (default 0.5)', { min: 0.001 }),
    ...number('threads', 'the most that pool scaling tries', { min: 1, max: 1024, integer: true }),
    ...dataDirFlag,
    ...outputFlags(BENCH_FORMATS),
  },
};

export const solve = {
  usage: 'solve <dataset>',
  summary: 'Print one portfolio',
  positionals: { dataset: 'a market, by name or path' },
  flags: {
    ...grouped('Model (one of)', {
      ...number('lambda', 'minimise λ·variance − (1 − λ)·return with K assets', { min: 0, max: 1 }),
      ...number('target-return', 'least variance at this return, unconstrained', {}),
      sharpe: toggle('highest Sharpe ratio, unconstrained'),
      ...number('risk-free', 'the same, for this rate per period (default 0)', {}),
    }),
    ...grouped('Algorithm', {
      ...algorithmFlags,
      algorithms: {
        ...list('algorithm', "one algorithm, or a plug-in's path (default exact)").algorithm,
        alias: 'algorithm',
      },
      ...number('seed', 'default 1', { min: 1, integer: true }),
      ...optimaFlag,
      ...timeoutFlag,
    }),
    ...problemFlags,
    ...readingFlags,
    ...outputFlags(TABLE_FORMATS),
  },
  example: 'solve prices.csv --lambda 0.9 --cardinality 5',
};

export const dataList = {
  usage: 'list',
  summary: 'The named markets, and whether they are here',
  flags: { ...dataDirFlag, ...outputFlags(TABLE_FORMATS) },
};

export const dataFetch = {
  usage: 'fetch',
  summary: 'Download the OR-Library files and check their digests',
  flags: { ...dataDirFlag, ...fromFlag },
};

export const dataDescribe = {
  usage: 'describe <dataset>',
  summary: 'Show what is understood of a market or a file',
  positionals: { dataset: 'a market, by name or path' },
  flags: { ...readingFlags, ...outputFlags(TABLE_FORMATS) },
};

export const merge = {
  usage: 'merge <folders..>',
  summary: 'Join the results folders of shards',
  positionals: { folders: 'results folders' },
  flags: {
    out: { ...text('out', 'the folder to join them into (required)').out, demandOption: true as const },
  },
};

export const worker = {
  usage: 'worker [experiment]',
  summary: 'Run tasks from a Redis queue',
  positionals: { experiment: 'an experiment file whose plug-ins and commands it may run' },
  flags: {
    ...text('redis', 'the URL of the Redis (default: FRONTIER_BENCH_REDIS)'),
    ...list('algorithms', 'plug-ins that it may run, besides the built-in algorithms'),
    ...poolFlags,
  },
};
