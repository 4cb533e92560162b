import { unconstrainedFrontier } from '../../algorithms/frontier/frontier.js';
import { nonDominated } from '../../algorithms/problem/front.js';
import { worstPoint } from '../../algorithms/problem/measures.js';
import { InputError } from '../../core/errors.js';
import { groupBy } from '../../core/groups.js';
import { joined } from '../../core/wording.js';
import type { FrontierPoint, Market } from '../../datasets/market.js';
import { saysNegated, saysYearly, type Figure } from '../../datasets/portfolios/figure-headings.js';
import type {
  PortfolioTable,
  PrintedPortfolio,
  StatedFigure,
} from '../../datasets/portfolios/read-portfolios.js';

export const RISKS = ['variance', 'deviation'] as const;
export const RETURN_SIGNS = ['plain', 'negated'] as const;
export const FIGURE_UNITS = ['fractions', 'percent', 'percent-returns'] as const;

/** What the user says of the figures in the files. */
export interface FigureOptions {
  readonly risk?: (typeof RISKS)[number];
  readonly returnSign?: (typeof RETURN_SIGNS)[number];
  /** In `percent` every figure is 100 times ours. From `percent-returns` a variance is 10,000 times ours. */
  readonly figuresIn?: (typeof FIGURE_UNITS)[number];
  readonly periodsPerYear?: number;
}

/** One way to understand a file's figures. `isSwapped` puts the risk in the first of two unnamed columns. */
interface Reading extends FigureOptions {
  readonly isSwapped?: boolean;
}

const RISK_FIGURES = ['variance', 'deviation', 'risk'] as const;
const USUAL_PERIODS = [12, 52, 252];
const RISK_NAMES = { variance: 'the variance', deviation: 'the standard deviation' };

/** A reading is ruled out only well past the frontier, so that a front which is a little too good is reported as such. */
const FRONTIER_MARGIN = 0.8;

const riskFigureOf = ({ figures }: PortfolioTable): Figure | undefined =>
  RISK_FIGURES.find((one) => figures.has(one));

function divisorOf(figure: Figure, { figuresIn = 'fractions', periodsPerYear = 1 }: Reading): number {
  if (figure === 'objective') return 1;
  const percent =
    figuresIn === 'fractions' ? 1 : figuresIn === 'percent-returns' && figure === 'variance' ? 1e4 : 100;
  return percent * (figure === 'deviation' ? Math.sqrt(periodsPerYear) : periodsPerYear);
}

/** Gives a table whose figures and targets are plain fractions for one period. */
function restated(table: PortfolioTable, reading: Reading): PortfolioTable {
  const riskFigure = riskFigureOf(table);
  const meaningOf = (printed: Figure): Figure => {
    const figure = reading.isSwapped ? (printed === 'return' ? 'risk' : 'return') : printed;
    return figure === riskFigure ? (reading.risk ?? figure) : figure;
  };
  const restate = ([printed, { value, rounding }]: [Figure, StatedFigure]): [Figure, StatedFigure] => {
    const figure = meaningOf(printed);
    const sign = figure === 'return' && reading.returnSign === 'negated' ? -1 : 1;
    const divisor = divisorOf(figure, reading);
    return [figure, { value: (sign * value) / divisor + 0, rounding: rounding / divisor }];
  };
  const ofGoal = table.hasTargets ? divisorOf('return', reading) : 1;
  return {
    ...table,
    figures: new Map(Array.from(table.figures, ([figure, heading]) => [meaningOf(figure), heading])),
    goalPrecision: { toleranceOf: (goal) => table.goalPrecision.toleranceOf(goal * ofGoal) / ofGoal },
    portfolios: table.portfolios.map((one) => ({
      ...one,
      goal: one.goal / ofGoal,
      stated: new Map(Array.from(one.stated, restate)),
    })),
  };
}

/** The return and the variance that a portfolio states, if it states both. */
export function statedPoint({
  stated,
}: PrintedPortfolio): Record<keyof FrontierPoint, StatedFigure> | undefined {
  const [expected, deviation] = [stated.get('return'), stated.get('deviation')];
  const variance =
    stated.get('variance') ??
    (deviation && {
      value: deviation.value * Math.abs(deviation.value),
      rounding: deviation.rounding * (2 * Math.abs(deviation.value) + deviation.rounding),
    });
  return expected && variance && { return: expected, variance };
}

/** Says which of a portfolio's figures is outside the range of all long-only portfolios, if one is. */
export function rangeChecker(
  market: Pick<Market, 'means' | 'covariance'>,
): (one: PrintedPortfolio) => string | undefined {
  const worst = worstPoint(market);
  const ranges = [
    ['return', worst.return, market.means.reduce((a, b) => Math.max(a, b))],
    ['variance', 0, worst.variance],
  ] as const;
  return (portfolio) => {
    const point = statedPoint(portfolio);
    for (const [name, least, most] of point ? ranges : []) {
      const { value = NaN, rounding = 0 } = point?.[name] ?? {};
      const slack = rounding + 1e-6 * Math.abs(value);
      if (value + slack < least || value - slack > most)
        return `its ${name} is ${value}, and a portfolio's is from ${least} to ${most}`;
    }
    return undefined;
  };
}

function isBehind(frontier: readonly FrontierPoint[], portfolio: PrintedPortfolio): boolean {
  const point = statedPoint(portfolio);
  if (!point) return true;
  const reached = point.return.value - point.return.rounding;
  const floor = frontier.findLast((one) => one.return <= reached) ?? frontier[0];
  return point.variance.value + point.variance.rounding >= FRONTIER_MARGIN * floor.variance;
}

/** Counts the points that no other of their run dominates. With the wrong sign, a front has only one. */
function efficientCount({ portfolios }: PortfolioTable): number {
  const runs = groupBy(portfolios, ({ algorithm, scenario, seed }) => [algorithm, scenario, seed].join('\0'));
  const pointsOf = (run: readonly PrintedPortfolio[]): FrontierPoint[] =>
    run
      .flatMap((one) => statedPoint(one) ?? [])
      .map((point) => ({ return: point.return.value, variance: point.variance.value }));
  return [...runs.values()].reduce((count, run) => count + nonDominated(pointsOf(run)).length, 0);
}

/**
 * Puts a file's figures in our units. Without weights, the market settles the order of unnamed columns, the meaning of
 * "risk" and the sign, where only one reading is possible. A unit is never inferred, since neighbouring units would fit
 * too, and some would flatter the front.
 */
export function readFigures(
  table: PortfolioTable,
  market: Market,
  options: FigureOptions,
): { table: PortfolioTable; notes: string[] } {
  const { source, figures, portfolios, isOrderOpen } = table;
  const riskFigure = riskFigureOf(table);
  const isNegatedByName = saysNegated(figures.get('return') ?? '');
  const { risk, figuresIn, periodsPerYear, returnSign = isNegatedByName ? 'negated' : undefined } = options;
  const given: Reading = { risk, returnSign, figuresIn, periodsPerYear };
  if (table.hasPercentFigures && (figuresIn ?? 'fractions') !== 'fractions')
    throw new InputError(
      `${source} marks its own percentages, so --figures-in would divide them twice; leave it out`,
    );
  const isScaled = divisorOf('return', given) !== 1;
  if (!riskFigure || !figures.has('return') || portfolios.some(({ weights }) => weights.size > 0)) {
    if (figures.has('risk') && riskFigure === 'risk' && !risk && isScaled)
      throw new InputError(
        `${source}: to convert ${figures.get('risk')}, give --risk variance or --risk deviation`,
      );
    return { table: risk || returnSign || isScaled ? restated(table, given) : table, notes: [] };
  }
  const yearly = [...figures.values()].find(saysYearly);
  if (yearly && periodsPerYear === undefined)
    throw new InputError(
      `${source}: ${yearly} is a yearly figure; give --periods-per-year, such as 252, 52 or 12`,
    );

  const outOfRange = rangeChecker(market);
  const isInRange = (reading: Reading): boolean => !restated(table, reading).portfolios.some(outOfRange);
  let frontier: FrontierPoint[] | undefined;
  const isPossible = (reading: Reading): boolean => {
    if (!isInRange(reading)) return false;
    const sorted = (frontier ??= unconstrainedFrontier(market).toSorted((a, b) => a.return - b.return));
    return restated(table, reading).portfolios.every((one) => isBehind(sorted, one));
  };
  const withSigns = (reading: Reading, fits: (one: Reading) => boolean): Reading[] => {
    const plain = fits(reading) ? [reading] : [];
    if (reading.returnSign) return plain;
    const negated: Reading = { ...reading, returnSign: 'negated' };
    const [own, other] = [reading, negated].map((one) => efficientCount(restated(table, one)));
    return other > (1 + plain.length) * own && isPossible(negated) ? [...plain, negated] : plain;
  };
  const isRiskOpen = riskFigure === 'risk' && !risk;
  const variantsOf = (reading: Reading, risks: readonly Reading['risk'][]): Reading[] =>
    (isOrderOpen ? [false, true] : [false]).flatMap((isSwapped) =>
      risks.map((one) => ({ ...reading, isSwapped, risk: one })),
    );
  const flagsOf = (reading: Reading, choices: readonly Reading[]): string => {
    const isSignOpen = choices.some((one) => one.returnSign !== returnSign);
    const columns = ['return', reading.risk === 'deviation' ? 'sd' : 'variance'];
    return [
      isOrderOpen && `--headings ${(reading.isSwapped ? columns.toReversed() : columns).join()}`,
      !isOrderOpen && reading.risk && reading.risk !== riskFigure && `--risk ${reading.risk}`,
      isSignOpen && `--return-sign ${reading.returnSign ?? 'plain'}`,
      reading.figuresIn !== figuresIn && `--figures-in ${reading.figuresIn}`,
      reading.periodsPerYear !== periodsPerYear && `--periods-per-year ${reading.periodsPerYear}`,
    ]
      .filter(Boolean)
      .join(' ');
  };
  const either = (choices: readonly Reading[]): string =>
    choices.map((one) => flagsOf(one, choices)).join(', or ');

  const meant = variantsOf(given, isRiskOpen ? RISKS : [risk]);
  const possible = meant.flatMap((one) => withSigns(one, meant.length > 1 ? isPossible : isInRange));
  if (possible.length > 1)
    throw new InputError(
      `${source} has no weights, and its figures fit ${market.name} in more than one way; say which is meant with ${either(possible)}`,
    );
  if (possible.length === 1) {
    const [reading] = possible;
    const findings = [
      isOrderOpen && `the return comes ${reading.isSwapped ? 'after' : 'before'} the risk`,
      isRiskOpen && reading.risk && `the risk is ${RISK_NAMES[reading.risk]}`,
      reading.returnSign !== returnSign && 'the return is negated',
    ].filter((finding) => typeof finding === 'string');
    const note = `${source}: ${joined(findings)}, since no other reading fits ${market.name}.`;
    return { table: restated(table, reading), notes: findings.length > 0 ? [note] : [] };
  }

  const units: Reading[] = [
    given,
    ...(periodsPerYear === undefined ? USUAL_PERIODS : []).map((periods) => ({
      ...given,
      periodsPerYear: periods,
    })),
    ...(figuresIn || table.hasPercentFigures ? [] : FIGURE_UNITS.slice(1)).map((unit) => ({
      ...given,
      figuresIn: unit,
    })),
  ];
  const remedies = units
    .flatMap((unit) => variantsOf(unit, unit === given || isRiskOpen ? RISKS : [risk]))
    .flatMap((one) => withSigns(one, isPossible));
  const odd = meant.length > 1 ? undefined : restated(table, given).portfolios.find(outOfRange);
  const cause = odd
    ? `${source}, ${odd.place}: ${outOfRange(odd)}`
    : `${source}: no portfolios of ${market.name} have these figures, as fractions for one period`;
  throw new InputError(
    remedies.length > 0
      ? `${cause}. The figures would fit with ${either(remedies)}; give what is true of them`
      : `${cause}. Check the market, or say what the figures are with --periods-per-year, --figures-in, --return-sign and --risk`,
  );
}
