import { groupBy } from '../../core/groups.js';
import { counted } from '../../core/wording.js';
import { meanAndSd } from '../statistics/describe.js';
import { SIGNIFICANCE } from '../statistics/distributions.js';
import { fixedCell, NO_VALUE, numberCell, pCell } from '../tables/cells.js';
import { row, type Cell, type RowGroup, type Table, type TableRow } from '../tables/model.js';
import { figuresOfRun, type RunFigures } from './figures.js';
import { controlText, shown, WORDS, type JudgedBacktest } from './sentences.js';
import { strategyNamer, type Backtest, type Strategy } from './strategies.js';
import { LEAST_LENGTH, type Judgement, type TestedFigure } from './verdicts.js';

function byHistory<Item>(
  items: readonly Item[],
  strategyOf: (item: Item) => Strategy,
  rowOf: (item: Item) => TableRow,
): RowGroup[] {
  return Array.from(
    groupBy(items, (item) => strategyOf(item).history),
    ([{ name, periods, windows }, own]) => ({
      heading: `${name}: ${counted(periods.length - windows[0].date, 'period')}, ${periods[windows[0].date]} to ${periods[periods.length - 1]}`,
      rows: own.map(rowOf),
    }),
  );
}

type Column = readonly [title: string, valueOf: (figures: RunFigures) => number, decimals: number];

function figureTable(
  backtest: JudgedBacktest,
  title: string,
  name: string,
  columns: readonly Column[],
  notes: readonly string[],
): Table {
  const nameOf = strategyNamer(backtest.strategies);
  const groups = byHistory(
    backtest.strategies,
    (strategy) => strategy,
    (strategy) => {
      const runs = strategy.runs.map((run) => figuresOfRun(run, backtest.periodsPerYear));
      return row(
        nameOf(strategy),
        ...columns.map(([, valueOf, decimals]) => fixedCell(meanAndSd(runs.map(valueOf)).mean, decimals)),
      );
    },
  );
  const hasSeeds = backtest.strategies.some(({ runs }) => runs.length > 1);
  return {
    title: `${title}, ${backtest.periodsPerYear ? `a year of ${backtest.periodsPerYear} periods` : 'per period'}`,
    name,
    columns: ['strategy', ...columns.map(([own]) => own)],
    groups,
    notes: [
      ...notes,
      ...(hasSeeds ? ['Figures are means over the seeds, which all share one history.'] : []),
    ],
  };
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
      'Returns are net of cost, and no risk-free rate is taken off. CE is the certainty equivalent, the mean less half the variance. ' +
        'Turnover is the share of wealth bought and sold at an average date, and the drawdown the largest fall from a peak.',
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
  ).flatMap(([title, name, unit]): Column[] => [
    [`${title} promised`, (one) => unit * one.promised[name], decimals],
    [`${title} earned`, (one) => unit * one[name], decimals],
  ]);
  return figureTable(backtest, 'Promised in sample, and earned', 'promised', pairs, [
    "A promise is the mean over the windows of what each one's moments said of its portfolio, before cost.",
  ]);
}

export function judgementTable(backtest: JudgedBacktest, name: TestedFigure): Table {
  const { verdicts, strategies } = backtest;
  const nameOf = strategyNamer(strategies);
  const cellsOf = ({ difference, interval, pAdjusted, detectable, finding }: Judgement): (Cell | string)[] =>
    finding === 'not testable'
      ? [NO_VALUE, NO_VALUE, NO_VALUE, NO_VALUE, finding]
      : [
          shown(name, difference, backtest),
          interval.every(Number.isFinite)
            ? interval.map((end) => shown(name, end, backtest).text).join(' to ')
            : 'unbounded',
          pCell(pAdjusted),
          shown(name, detectable, backtest),
          finding,
        ];
  const units = {
    sharpe: `Differences are ${backtest.periodsPerYear ? 'yearly' : 'per period'}.`,
    risk: 'A difference is 100 times the logarithm of the ratio of the standard deviations, which is about a percentage.',
    turnover: 'Differences are in percent of wealth.',
  };
  const isUntested = verdicts.some(({ judgements }) => judgements[name].finding === 'not testable');
  return {
    title: `The ${WORDS[name]} against ${controlText(backtest)}`,
    name: `${name}-verdicts`,
    columns: ['strategy', 'difference', '95% interval', 'Holm p', 'needed', 'verdict'],
    groups: byHistory(
      verdicts,
      ({ strategy }) => strategy,
      ({ strategy, judgements }) => row(nameOf(strategy), ...cellsOf(judgements[name])),
    ),
    notes: [
      `${units[name]} The test is Ledoit and Wolf's block bootstrap at ${SIGNIFICANCE}, with Holm's correction over this table, and must hold for every seed. ` +
        'A difference of the size "needed" would pass that correction, and none would where it is not given. The intervals are not corrected.' +
        (isUntested
          ? ` A test needs ${LEAST_LENGTH} periods, or for turnover ${LEAST_LENGTH + 1} dates, and figures that vary.`
          : ''),
    ],
  };
}

/** Only where something happened. */
export function incidentTables({ strategies }: Backtest): Table[] {
  const nameOf = strategyNamer(strategies);
  const touched = strategies.filter(({ runs }) =>
    runs.some((run) => run.datesWithoutPortfolio + run.stoppedHoldings > 0),
  );
  const mostOf = ({ runs }: Strategy, key: 'datesWithoutPortfolio' | 'stoppedHoldings'): Cell =>
    numberCell(Math.max(...runs.map((run) => run[key])));
  if (touched.length === 0) return [];
  return [
    {
      title: 'Missing portfolios and prices',
      name: 'incidents',
      columns: ['strategy', 'windows', 'with no portfolio', 'holdings whose prices stopped'],
      groups: byHistory(
        touched,
        (strategy) => strategy,
        (one) =>
          row(
            nameOf(one),
            numberCell(one.history.windows.length),
            mostOf(one, 'datesWithoutPortfolio'),
            mostOf(one, 'stoppedHoldings'),
          ),
      ),
      notes: [
        'With no feasible portfolio, a strategy keeps what it holds, or stays in cash. An asset with no price earns nothing, and is sold ' +
          'at its last price at the next date, which flatters one that failed. Counts are the most of any seed.',
      ],
    },
  ];
}
