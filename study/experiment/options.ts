// Every option of an experiment is one entry here. Its flag, its field in the schema and its row in the manual follow
// from that entry. Results folders store the fields in this order, so existing entries must not be reordered.
import { z } from 'zod';
import { DEFAULT_CONSTRAINTS } from '../../algorithms/problem/constraints.js';
import { DEFAULT_FRONT_SIZE, MAX_FRONT_SIZE } from '../../algorithms/problem/front.js';
import { DEFAULT_MIN_INVESTED } from '../../algorithms/problem/request.js';
import { BUDGETS, MAX_EVALUATIONS } from '../../algorithms/problem/run.js';
import { READING_CHOICES } from '../../datasets/dataset.js';
import { assetRowSchema, groupRowSchema } from '../../datasets/rules/schema.js';
import {
  choice,
  gridSize,
  list,
  nameSchema,
  number,
  numbers,
  path,
  text,
  textOrNumber,
  toggle,
  type Options,
} from './option-types.js';

export const SHARE = { min: 0, max: 1 };
export const COUNT = { min: 1, integer: true };

const count = number(COUNT).schema;

/** How a market's file is read. An experiment has these under `reading`, and each of its datasets may have its own. */
export const DATA_OPTIONS = {
  values: {
    ...choice(READING_CHOICES.values),
    default: 'detected',
    help: 'what a table holds',
    manual: 'What a table holds. Log returns become simple ones, unless `--returns log` is given too',
  },
  returns: {
    ...choice(READING_CHOICES.returns),
    default: 'simple',
    help: 'how prices become returns (default {default}; log for indtrack files, but not with backtest or --track)',
    manual:
      'How prices become returns. An `indtrack` file has `log` by default, except in a backtest and with `--track`',
  },
  gaps: {
    ...choice(READING_CHOICES.gaps),
    default: 'drop-rows',
    help: 'what to do with blanks inside a series',
    manual: 'For blanks inside a series. `fill` repeats the last price, which is a return of 0',
  },
  lateListings: {
    ...choice(READING_CHOICES.lateListings),
    default: 'drop-assets',
    help: 'what to do with blanks at either end of a series',
    manual:
      'For blanks at either end of a series. `drop-assets` keeps the whole history, and `drop-rows` keeps every asset',
  },
  shrinkage: {
    ...choice(READING_CHOICES.shrinkage),
    default: 'none',
    help: 'how to shrink the covariance',
    manual: '`ledoit-wolf` shrinks the covariance toward a multiple of the identity, as scikit-learn does',
  },
  dateOrder: {
    ...choice(READING_CHOICES.dateOrder),
    default: 'detected',
    help: 'the order of day, month and year in a date like 01/02/2024',
  },
  decimal: { ...choice(READING_CHOICES.decimal), default: 'detected', help: 'the decimal mark' },
  header: {
    ...choice(READING_CHOICES.header),
    help: 'whether a first row of numbers is a header',
    manual: 'Whether a first row of whole numbers is a header. It is detected by default',
  },
  column: {
    ...text,
    default: 'Adj Close, then Close',
    help: 'the price field (default: {default})',
    manual: 'The field to use where there are several',
  },
  dateColumn: {
    ...text,
    default: 'detected',
    help: 'the column of dates, by name or number, or none',
    manual: 'The column of dates: a name, a number from 1, or `none`',
  },
  dateFormat: {
    ...text,
    default: 'detected',
    help: 'the format of the dates, such as %d.%m.%Y or dd.MM.yyyy',
    manual: 'As in `%d.%m.%Y` or `dd.MM.yyyy`; see [Date formats](#date-formats)',
  },
  tickerColumn: {
    ...text,
    default: 'detected',
    help: "a long table's column of tickers, by name or number, or none",
    manual: "A long table's column of tickers: a name, a number from 1, or `none`",
  },
  include: {
    ...list(z.array(nameSchema).min(1)),
    help: 'use only these assets or columns; * stands for any text',
    manual:
      'The only assets or columns to use, by name, or by number if they have none. `*` stands for any text. What it asks for is never questioned',
  },
  exclude: { ...list(z.array(nameSchema)), help: 'leave out these assets or columns' },
  missing: {
    ...list(z.array(textOrNumber.schema)),
    help: 'codes for a missing value, such as C or 0',
    manual:
      'Further codes for a missing value, such as `C` or `0`. Percent returns have −99.99 and −999 already, and `none` turns those off',
  },
  table: {
    ...textOrNumber,
    default: 1,
    help: 'which of several tables in a file to read, by number or title',
    manual: 'Which of several tables in a file to read: its number, or a part of its title',
  },
  start: { ...textOrNumber, help: 'the first year, month or day to use, as in 2020-03-31' },
  end: {
    ...textOrNumber,
    help: 'the last year, month or day to use',
    manual: 'The last year, month or day to use. Both ends count',
  },
  encoding: {
    ...text,
    default: 'detected',
    help: 'a code page, such as windows-1251',
    manual: 'A code page, such as `windows-1251`. UTF-8, UTF-16 and Windows-1252 are detected',
  },
  sheet: {
    ...text,
    help: 'the worksheet of an xlsx file',
    manual: "A worksheet's name, where more than one has a table",
  },
  covariance: { ...path, help: 'the covariance file that goes with a file of means' },
  frontier: {
    ...path,
    help: 'a portef file to score against',
    manual: 'A `portef` file to score against, in place of the computed frontier',
  },
  track: {
    ...text,
    help: 'the column of an index to track; in a named or synthetic market it is "index"',
    manual: 'The column of an [index to track](tracking.md). It is no asset, and λ is then 1 by default',
  },
  inSample: {
    ...number({ ...COUNT, min: 2 }),
    help: 'estimate the market from the first N returns; with --track, the rest test the portfolio',
    manual:
      'Estimate the market from the first N returns. With `--track`, the rest give the error out of sample',
  },
  riskFree: {
    ...textOrNumber,
    help: 'the risk-free rate for one period, or its column; it is subtracted from all returns',
    manual:
      'A rate for one period, as in `0.002` or `0.2%`, or a column, which is then no asset. The returns are in excess of it',
  },
  delisted: {
    ...list(z.array(nameSchema)),
    help: 'end these assets at the last change of their price',
    manual:
      'These assets end at the last change of their price. `none` says that every unchanged price is true',
  },
  zeroPrice: {
    ...choice(READING_CHOICES.zeroPrice),
    default: 'error',
    help: 'what a price of 0 means',
    manual: 'With `total-loss`, a price that falls to 0 is a return of −100%, and ends the asset',
  },
  sparseRows: {
    ...choice(READING_CHOICES.sparseRows),
    default: 'keep',
    help: 'what to do with rows in which most assets are blank',
    manual:
      'For rows with values for fewer than half the usual number of assets, as when one file of many starts early',
  },
} as const satisfies Options;

/** What runs, on which markets, and how often. In a file, an algorithm or a dataset may also be an object. */
export const GRID_OPTIONS = {
  algorithms: {
    ...list(z.array(path.schema)),
    help: "fa, mfa, ga, ts, sa, pso, abc, de, ils, swap, tabu-swap, exact, nsga2, spea2, moead, or a plug-in's path",
    manual:
      "`fa mfa ga ts sa pso abc de ils swap tabu-swap exact`, for fronts also `nsga2 spea2 moead`, or a [plug-in](plug-ins.md)'s path",
  },
  datasets: {
    ...list(z.array(path.schema)),
    help: 'hang-seng, dax, ftse, sp100, nikkei, indtrack6, indtrack7, synthetic-N, or files',
    manual: "`hang-seng dax ftse sp100 nikkei indtrack6 indtrack7`, `synthetic-N`, or a file's path",
  },
  seeds: {
    ...number(COUNT),
    schema: z.union([count, z.string().regex(/^\d+\.\.\d+$/, 'expected a number or a range, as in 31..60')]),
    default: 3,
    help: 'run seeds 1 to N (default {default}), or a range such as 31..60',
    manual: 'Seeds 1 to N, or a range such as `31..60`',
  },
} as const satisfies Options;

/** What each task minimises. An experiment has one sort of goal. */
export const GOAL_OPTIONS = {
  lambdas: {
    ...gridSize({ min: 2, max: 1e6 }, SHARE),
    default: 51,
    help: 'how many values of λ to use, evenly spaced from 0 to 1',
    manual:
      'The least λ·variance − (1 − λ)·return, on an even grid of N values of λ. `--lambda x,y`, or a list in a file, gives the values instead',
  },
  targetReturn: {
    ...numbers({}),
    help: 'find the least variance with at least this return, in place of using λ',
    manual:
      'The least variance with at least that return (eqs. 5-7). This reaches parts of the frontier that no λ does',
  },
  targetReturns: {
    ...gridSize({ min: 1, max: 2000 }, {}),
    help: 'how many target returns to use, spaced along the unconstrained frontier',
    manual:
      'N targets, evenly spaced along the 2000 points of the unconstrained frontier and ending at its least variance. For 100 they are lines 20, 40 and so on of a `portef` file',
  },
} as const satisfies Options;

export const FRONT_OPTIONS = {
  front: {
    ...toggle,
    help: 'have each task return a whole front, in place of one portfolio for each λ',
    manual: '[Whole fronts](fronts.md) in place of λ',
  },
  frontSize: {
    ...number({ ...COUNT, max: MAX_FRONT_SIZE }),
    default: DEFAULT_FRONT_SIZE,
    help: 'the most portfolios that a front may have',
  },
} as const satisfies Options;

/**
 * An experiment has these, and so may each of its scenarios. Those that name assets or columns are no terms of a
 * scenario, since their meaning depends on the market. The released formats also leave out two others.
 */
export const CONSTRAINT_OPTIONS = {
  cardinality: {
    ...number(COUNT),
    schema: z.union([
      count,
      z.string().regex(/^\d+(\.\.\d*)?$/, 'expected a number or a range, as in 5..8'),
      z.array(count).length(2),
    ]),
    default: DEFAULT_CONSTRAINTS.cardinality,
    help: 'K, the assets held (default {default}), or a range such as 5..8 or 1..; with --min-weight 0, at most K. Several, as in 5,10,1..20, are scenarios',
    manual:
      'K: exactly so many assets, or a range such as `5..8` or `1..`. Several, as in `5,10,1..20`, are [scenarios](#scenarios)',
  },
  minWeight: {
    ...number(SHARE),
    default: DEFAULT_CONSTRAINTS.minWeight,
    help: 'ε, the least weight of an asset that is held',
    manual: 'ε, the least weight of an asset that is held',
  },
  maxWeight: {
    ...number(SHARE),
    default: DEFAULT_CONSTRAINTS.maxWeight,
    help: 'δ, the greatest weight of an asset',
    manual: 'δ, the greatest weight of an asset',
  },
  minEntropy: {
    ...numbers({ min: 0 }),
    default: DEFAULT_CONSTRAINTS.minEntropy,
    help: "a floor on the entropy −Σ w·ln w, the paper's eq. 19",
    manual: 'The floor on −Σ w·ln w (eq. 19). `--max-concentration` gives it as a cap on Π w^w (eq. 20)',
  },
  assets: {
    ...path,
    schema: z.union([path.schema, z.array(assetRowSchema)]),
    isTerm: false,
    help: 'a table with the column asset, and any of minWeight, maxWeight, hold, group and lotCost',
    manual:
      'A table with the column `asset`, and any of `minWeight`, `maxWeight` (eq. 24), `hold`, `group` and `lotCost`',
  },
  assetColumn: {
    ...textOrNumber,
    isTerm: false,
    default: 'detected',
    help: 'the column of tickers in --assets, by name or number',
    manual: "That table's column of tickers, by name or by number from 1",
  },
  groupColumn: {
    ...textOrNumber,
    isTerm: false,
    help: 'the column of groups in --assets, by name or number',
    manual: "That table's column of groups, which is detected by default too",
  },
  hold: { ...list(z.array(textOrNumber.schema)), isTerm: false, help: 'assets that must be held' },
  groups: {
    ...path,
    schema: z.union([path.schema, z.array(groupRowSchema)]),
    isTerm: false,
    help: 'a table with the column group, and any of minWeight, maxWeight, minAssets and maxAssets',
    manual:
      'A table with the column `group`, and any of `minWeight`, `maxWeight`, `minAssets` and `maxAssets`. A minimum forces the group in',
  },
  maxGroupWeight: {
    ...number(SHARE),
    help: 'the cap on the weight of each group that has none of its own',
    manual: 'The cap of each group that has none of its own',
  },
  orderedGroups: {
    ...toggle,
    isTerm: false,
    help: 'where two groups are held, the one listed first in --groups must weigh at least as much',
    manual:
      'Where two groups are both held, the earlier row of `--groups` weighs at least as much (eqs. 17, 18, whose W we read as weight)',
  },
  capital: {
    ...number({ min: 1e-9 }),
    schema: z.number().positive(),
    help: 'buy whole lots within this capital; a lot costs lotCost, or else the last traded price of one share',
    manual: "Buy whole lots within this capital. One costs `lotCost`, or else a share's last traded price",
  },
  minInvested: {
    ...number(SHARE),
    isTerm: false,
    default: DEFAULT_MIN_INVESTED,
    help: 'the least share of the capital to invest',
    manual: "The share of the capital that must be spent. The paper's model has 0",
  },
  lot: { ...number({ min: 1e-6, max: 1 }), help: 'make every weight a multiple of this' },
} as const satisfies Options;

/** An experiment has these under `backtest`. */
export const BACKTEST_OPTIONS = {
  window: {
    ...number({ ...COUNT, min: 2 }),
    default: 120,
    help: 'how many past returns each portfolio is chosen from',
  },
  step: { ...number(COUNT), default: 1, help: 'how many periods pass from one date of trading to the next' },
  expanding: { ...toggle, help: 'keep every earlier return in the window' },
  cost: {
    ...number({ min: 0, max: 0.5 }),
    default: 0,
    help: 'the cost of trading, as a share of the amount traded',
    manual: 'The share of each amount traded that is lost',
  },
} as const satisfies Options;

export const BUDGET_OPTIONS = {
  budget: {
    ...choice(BUDGETS),
    default: 'equal',
    help: 'how the evaluations are allotted',
    manual: 'See [budgets](algorithms.md#budgets)',
  },
  evaluations: {
    ...number({ ...COUNT, max: MAX_EVALUATIONS }),
    default: '1000·N',
    help: 'the evaluations allowed to each task (default {default} for N assets)',
    manual: 'Evaluations a task. A front has 100,000 by default',
  },
  seconds: {
    ...number({ min: 0.001, max: 86_400 }),
    help: 'give every task about this many seconds, in place of equal evaluations',
    manual: '[Equal time](algorithms.md#equal-time) in place of evaluations, for `run`, `tune` and `check`',
  },
} as const satisfies Options;
