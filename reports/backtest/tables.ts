import { counted, listed } from '../../core/wording.js';
import { meanAndSd } from '../statistics/describe.js';
import { SIGNIFICANCE } from '../statistics/distributions.js';
import { fixedCell, NO_VALUE, numberCell, pCell } from '../tables/cells.js';
import type { Cell, Table } from '../tables/model.js';
import { column, groupsOf, pivot, type Column } from '../tables/pivot.js';
import { figuresOfRun, type RunFigures } from './figures.js';
import { controlText, shown, WORDS, type JudgedBacktest } from './sentences.js';
import { strategyNamer, type Backtest, type Strategy } from './strategies.js';
import { LEAST_LENGTH, type TestedFigure } from './verdicts.js';

export function historyHeading({ name, periods, windows }: Strategy['history']): string {
  return `${name}: ${counted(periods.length - windows[0].date, 'period')}, ${periods[windows[0].date]} to ${periods[periods.length - 1]}`;
}

export function periodText({ periodsPerYear }: JudgedBacktest): string {
  return periodsPerYear ? `a year of ${periodsPerYear} periods` : 'per period';
}

/** Pivots items that each belong to a strategy, with a group for each history and the strategy's name first. */
function byStrategy<Item extends { readonly strategy: Strategy }>(
  { strategies }: Backtest,
  items: readonly Item[],
  columns: readonly Column<Item>[],
): Pick<Table, 'columns' | 'groups'> {
  const nameOf = strategyNamer(strategies);
  const groups = groupsOf(
    items,
    ({ strategy }) => strategy.history,
    ({ strategy }) => historyHeading(strategy.history),
  );
  return pivot(groups, [column('strategy', ({ strategy }) => nameOf(strategy)), ...columns]);
}

type FigureColumn = readonly [
  title: string,
  valueOf: (figures: RunFigures) => number,
  decimals: number | 'significant',
];

function figureTable(
  backtest: JudgedBacktest,
  title: string,
  name: string,
  columns: readonly FigureColumn[],
  notes: readonly string[],
): Table {
  const body = byStrategy(
    backtest,
    backtest.strategies.map((strategy) => ({
      strategy,
      runs: strategy.runs.map((run) => figuresOfRun(run, backtest.periodsPerYear)),
    })),
    columns.map(([own, valueOf, decimals]) =>
      column(own, ({ runs }) => {
        const { mean } = meanAndSd(runs.map(valueOf));
        return decimals === 'significant' ? numberCell(mean) : fixedCell(mean, decimals);
      }),
    ),
  );
  const hasSeeds = backtest.strategies.some(({ runs }) => runs.length > 1);
  return {
    title: `${title}, ${periodText(backtest)}`,
    name,
    ...body,
    notes: [
      ...notes,
      ...(hasSeeds ? ['Figures are means over the seeds, which all share one history.'] : []),
    ],
  };
}

/** Says what is taken off the returns. `figures` names those that a risk-free rate changes. */
export function returnsKey(backtest: JudgedBacktest, figures = 'the mean, sd and Sharpe ratio'): string {
  const rates = [...new Set(backtest.strategies.map(({ history }) => history))].flatMap(
    ({ name, riskFree }, _, all) => (riskFree ? riskFree.name + (all.length > 1 ? ` on ${name}` : '') : []),
  );
  return `Returns are net of cost${backtest.settings.cost > 0 ? ', except that the first purchase is free' : ''}, and ${rates.length > 0 ? `${figures} are in excess of ${listed(rates)}` : 'no risk-free rate is taken off'}.`;
}

export function earnedTable(backtest: JudgedBacktest): Table {
  const decimals = backtest.periodsPerYear ? 2 : 3;
  return figureTable(
    backtest,
    'Out of sample',
    'out-of-sample',
    [
      ['mean %', (one) => 100 * one.mean, decimals],
      ['sd %', (one) => 100 * one.standardDeviation, decimals],
      ['Sharpe', (one) => one.sharpe, 4],
      ['CE %', (one) => 100 * one.certaintyEquivalent, decimals],
      ['turnover %', (one) => 100 * one.turnover, 1],
      ['drawdown %', (one) => 100 * one.maxDrawdown, 1],
    ],
    [
      `${returnsKey(backtest, 'the mean, sd, Sharpe ratio and CE')} CE is the certainty equivalent, the mean less half the variance. ` +
        'Turnover is the share of wealth bought and sold at an average date, and the drawdown the largest fall from a peak.',
    ],
  );
}

/** The promise of a history that tracks an index is one of excess returns, so it has this table for `promisedTable`. */
export function trackingErrorTable(backtest: JudgedBacktest): Table {
  const decimals = backtest.periodsPerYear ? 2 : 3;
  return figureTable(
    backtest,
    'Tracking the index',
    'tracking',
    [
      ['tracking error', ({ trackingError = NaN }) => trackingError, 'significant'],
      ['root %', ({ rootTrackingError = NaN }) => 100 * rootTrackingError, decimals],
      ['root % promised', ({ promised }) => 100 * promised.standardDeviation, decimals],
      ['excess %', ({ excessReturn = NaN }) => 100 * excessReturn, decimals],
      ['excess % promised', ({ promised }) => 100 * promised.mean, decimals],
    ],
    [
      'The tracking error is the mean square of the returns in excess of the index, out of sample and net of cost. "root" is its root, and ' +
        '"excess" is the mean excess return. A promise is what the windows said of their portfolios in sample, before cost.',
    ],
  );
}

export function promisedTable(backtest: JudgedBacktest): Table {
  const decimals = backtest.periodsPerYear ? 2 : 3;
  const pairs = (
    [
      ['mean %', 'mean', 100],
      ['sd %', 'standardDeviation', 100],
      ['Sharpe', 'sharpe', 1],
    ] as const
  ).flatMap(([title, name, unit]): FigureColumn[] => [
    [`${title} promised`, (one) => unit * one.promised[name], decimals],
    [`${title} earned`, (one) => unit * one[name], decimals],
  ]);
  return figureTable(backtest, 'Promised in sample, and earned', 'promised', pairs, [
    "A promise is the mean over the windows of what each one's moments said of its portfolio, before cost.",
  ]);
}

export function judgementTable(backtest: JudgedBacktest, name: TestedFigure): Table {
  const tests = backtest.verdicts.map(({ strategy, judgements }) => ({ strategy, ...judgements[name] }));
  type Test = (typeof tests)[number];
  const ifTested = (title: string, cellOf: (test: Test) => Cell | string): Column<Test> =>
    column(title, (test) => (test.finding === 'not testable' ? NO_VALUE : cellOf(test)));
  const units = {
    sharpe: `Differences are ${backtest.periodsPerYear ? 'yearly' : 'per period'}.`,
    risk: 'A difference is 100 times the logarithm of the ratio of the standard deviations, which is about a percentage.',
    turnover: 'Differences are in percent of wealth.',
  };
  const isUntested = tests.some(({ finding }) => finding === 'not testable');
  return {
    title: `The ${WORDS[name]} against ${controlText(backtest)}`,
    name: `${name}-verdicts`,
    ...byStrategy(backtest, tests, [
      ifTested('difference', ({ difference }) => shown(name, difference, backtest)),
      ifTested('95% interval', ({ interval }) =>
        interval.every(Number.isFinite)
          ? interval.map((end) => shown(name, end, backtest).text).join(' to ')
          : 'unbounded',
      ),
      ifTested('Holm p', ({ pAdjusted }) => pCell(pAdjusted)),
      ...(name === 'risk' ? [ifTested('usual p', ({ pUsual }) => pCell(pUsual))] : []),
      ifTested('needed', ({ detectable }) => shown(name, detectable, backtest)),
      column('verdict', ({ finding }) => finding),
    ]),
    notes: [
      `${units[name]} The test is Ledoit and Wolf's block bootstrap, but with ${name === 'sharpe' ? 'blocks that grow with the history' : 'blocks of a fifth of the history'}, where their code picks among 1 to 10 periods. It is at ${SIGNIFICANCE}, with Holm's correction over this table, and must hold for every seed. ` +
        (name === 'risk'
          ? 'The "usual p" has blocks of at most 10 periods and no correction. It finds too many differences when calm and stormy spells last, so no verdict rests on it. '
          : '') +
        'A difference of the size "needed" would pass that correction, and none would where it is not given. The intervals are not corrected.' +
        (isUntested
          ? ` A test needs ${LEAST_LENGTH} periods, or for turnover ${LEAST_LENGTH + 1} dates, and figures that vary.`
          : ''),
    ],
  };
}

/** Returns a table of the strategies that lacked a portfolio or a price at some date, if any did. */
export function incidentTables(backtest: Backtest): Table[] {
  const touched = backtest.strategies
    .filter(({ runs }) => runs.some((run) => run.datesWithoutPortfolio + run.stoppedHoldings > 0))
    .map((strategy) => ({ strategy }));
  const mostOf = ({ runs }: Strategy, key: 'datesWithoutPortfolio' | 'stoppedHoldings'): Cell =>
    numberCell(Math.max(...runs.map((run) => run[key])));
  if (touched.length === 0) return [];
  return [
    {
      title: 'Missing portfolios and prices',
      name: 'incidents',
      ...byStrategy(backtest, touched, [
        column('windows', ({ strategy }) => numberCell(strategy.history.windows.length)),
        column('with no portfolio', ({ strategy }) => mostOf(strategy, 'datesWithoutPortfolio')),
        column('holdings whose prices stopped', ({ strategy }) => mostOf(strategy, 'stoppedHoldings')),
      ]),
      notes: [
        'With no feasible portfolio, a strategy keeps what it holds, or stays in cash. An asset with no price earns nothing, and is sold ' +
          'at its last price at the next date, which flatters one that failed. Counts are the most of any seed.',
      ],
    },
  ];
}
