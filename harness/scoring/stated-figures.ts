import type { Goal } from '../../algorithms/problem/goal.js';
import { measure, objectiveAt, worstPoint } from '../../algorithms/problem/measures.js';
import { InputError } from '../../core/errors.js';
import { READING_CHOICES } from '../../datasets/dataset.js';
import { isBuiltInDataset, loadDataset, type LoadOptions } from '../../datasets/load.js';
import type { Market } from '../../datasets/market.js';
import type { Figure } from '../../datasets/portfolios/figure-headings.js';
import type { PortfolioTable } from '../../datasets/portfolios/read-portfolios.js';
import { placeOf, type Entry } from './runs.js';

/** The market as other flags would give it. */
export interface OtherMarket {
  readonly flags: string;
  readonly market: Market;
}

/**
 * The relative error that is allowed in a figure's terms, for sums in single precision or moments that were stored to
 * six digits.
 */
const ARITHMETIC = 1e-5;
const PERIODS_A_YEAR = [4, 12, 52, 250, 251, 252, 253, 260, 365];

type Point = Record<'return' | 'variance', number>;

/** One way to get a figure from a portfolio's return and variance. It is monotonic in each. */
interface Formula {
  /** How the formula departs from our meaning of the heading. It is undefined for our own meaning. */
  readonly says?: string;
  readonly of: (point: Point, goal: Goal) => number;
}

const deviationOf = ({ variance }: Point): number => Math.sqrt(Math.max(0, variance));
const varianceOf = ({ variance }: Point): number => variance;

const FORMULAS: Readonly<Record<Figure, readonly Formula[]>> = {
  return: [{ of: (point) => point.return }, { of: (point) => -point.return, says: 'with the opposite sign' }],
  variance: [
    { of: varianceOf },
    { of: deviationOf, says: 'as the standard deviation' },
    { of: (point) => point.variance / 2, says: 'as half the variance' },
  ],
  deviation: [{ of: deviationOf }, { of: varianceOf, says: 'as the variance' }],
  risk: [{ of: deviationOf }, { of: varianceOf }],
  objective: [
    { of: (point, goal) => objectiveAt(goal, point) },
    { of: (point, goal) => -objectiveAt(goal, point), says: 'with the opposite sign' },
    ...[1, -1].flatMap((sign): Formula[] => [
      {
        of: (point, { lambda }) => sign * objectiveAt({ lambda: 1 - lambda }, point),
        says: 'if its λ weighs the return; here λ weighs the variance, so give 1 − λ in the file',
      },
      {
        of: (point, goal) => sign * objectiveAt(goal, { ...point, variance: deviationOf(point) }),
        says: 'with the standard deviation in place of the variance, which is another problem',
      },
    ]),
  ],
};

/** Units in which an author may give the figures: of the return, of the variance, and of the result. */
const UNITS: readonly { says?: string; point: Point; figure: number }[] = [
  { point: { return: 1, variance: 1 }, figure: 1 },
  { point: { return: 1, variance: 1 }, figure: 100, says: 'in percent' },
  { point: { return: 100, variance: 1e4 }, figure: 1, says: 'from returns in percent' },
  ...PERIODS_A_YEAR.flatMap((periods) =>
    [1, 100].map((figure) => ({
      point: { return: periods, variance: periods },
      figure,
      says: `${figure > 1 ? 'in percent ' : ''}for a year of ${periods} periods`,
    })),
  ),
];

/** A portfolio's return and variance, and how far the rounding of its weights may have moved them. */
interface Estimate {
  readonly entry: Entry;
  readonly point: Point;
  readonly error: Point;
}

/**
 * A warning for each figure that a file states and its weights do not give, with what would explain it. `otherMarkets`
 * is called only if there is one.
 */
export async function statedDifferences(
  table: PortfolioTable,
  all: readonly Entry[],
  market: Market,
  otherMarkets: () => Promise<readonly OtherMarket[]>,
): Promise<string[]> {
  const warnings: string[] = [];
  for (const [figure, heading] of table.figures) {
    const entries = all.filter(({ portfolio }) => portfolio.stated.has(figure) && portfolio.weights.size > 0);
    const estimates = entries.map((entry) => estimateOf(entry, market, (asset) => asset));
    const meant = FORMULAS[figure].filter(({ says }) => says === undefined);
    const odd = estimates.filter((one) => !meant.some((formula) => fits(one, figure, formula, UNITS[0])));
    if (odd.length === 0) continue;

    const [{ entry, point }] = odd;
    const [stated, own] = [entry.portfolio.stated.get(figure)?.value ?? NaN, meant[0].of(point, entry.goal)];
    // An explanation must hold for all of an author's figures, or it may hold for these by chance.
    const authors = new Set(odd.map((one) => one.entry.portfolio.algorithm));
    const theirs = estimates.filter((one) => authors.has(one.entry.portfolio.algorithm));
    const others = otherReadings(
      table,
      theirs.map((one) => one.entry),
      market,
      await otherMarkets(),
    );
    const readings = [{ flags: '', estimates: theirs }, ...others];
    warnings.push(
      `${placeOf(entry)}: ${heading} is ${Number(stated.toPrecision(6))}, and the weights give ${Number(own.toPrecision(6))}; ` +
        `it differs in ${odd.length} of ${entries.length}. ${explanation(figure, readings) ?? advice(table)}. The weights are what is scored`,
    );
  }
  return warnings;
}

/** Says what a column "risk" is, where the weights show it. */
export function riskNotes(table: PortfolioTable, all: readonly Entry[], market: Market): string[] {
  const estimates = all
    .filter((entry) => entry.table === table && entry.portfolio.stated.has('risk'))
    .map((entry) => estimateOf(entry, market, (asset) => asset));
  const [isDeviation, isVariance] = FORMULAS.risk.map((formula) =>
    estimates.every((one) => fits(one, 'risk', formula, UNITS[0])),
  );
  if (isDeviation === isVariance) return [];
  return [
    `${table.source}: ${table.figures.get('risk')} is the ${isVariance ? 'variance' : 'standard deviation'}, as the weights show.`,
  ];
}

interface Reading {
  readonly flags: string;
  readonly estimates: readonly Estimate[];
}

function otherReadings(
  { counting }: PortfolioTable,
  entries: readonly Entry[],
  market: Market,
  others: readonly OtherMarket[],
): Reading[] {
  const readings = others.map(({ flags, market: other }) => {
    const indices = new Map(other.labels.map((label, index) => [label, index]));
    const indexOf = (asset: number): number => indices.get(market.labels[asset]) ?? NaN;
    return { flags, estimates: entries.map((entry) => estimateOf(entry, other, indexOf)) };
  });
  const shift = counting?.otherShift;
  if (!counting || shift === undefined) return readings;
  const estimates = entries.map((entry) => estimateOf(entry, market, (asset) => asset + shift));
  return [{ flags: `--first-asset ${1 - counting.first}`, estimates }, ...readings];
}

/** The simplest change under which every stated figure is right. */
function explanation(figure: Figure, readings: readonly Reading[]): string | undefined {
  const found = readings.flatMap(({ flags, estimates }) =>
    UNITS.flatMap((unit) =>
      FORMULAS[figure]
        .filter((formula) => estimates.every((one) => fits(one, figure, formula, unit)))
        .map((formula) => [flags && `with ${flags}`, unit.says, formula.says].filter(Boolean)),
    ),
  );
  const simplest = found.sort((a, b) => a.length - b.length).at(0);
  return simplest && `It would agree ${simplest.join(', ')}`;
}

function advice({ counting }: PortfolioTable): string {
  const order = counting ? ', the order of its assets' : '';
  return `Check that --datasets is the same market${order}, and for a table of prices --start, --end, --returns and --column`;
}

function estimateOf(entry: Entry, market: Market, indexOf: (asset: number) => number): Estimate {
  const { means, covariance } = market;
  const { weights: byAsset, roundingOf } = entry.portfolio;
  const [assets, weights] = [Array.from(byAsset.keys(), indexOf), [...byAsset.values()]];
  const point = measure(market, assets, weights);
  // Weights that were rounded to 0 may be any asset's.
  const hidden = Math.min(
    roundingOf(0) * (means.length - assets.length),
    Math.max(
      0,
      weights.reduce((rest, weight) => rest - weight, 1 + roundingOf(0)),
    ),
  );
  const error = {
    return: hidden * means.reduce((most, mean) => Math.max(most, Math.abs(mean)), 0),
    variance: 2 * hidden * Math.sqrt(point.variance * worstPoint(market).variance),
  };
  for (const [k, asset] of assets.entries()) {
    const move = roundingOf(weights[k]) + ARITHMETIC * Math.abs(weights[k]);
    error.return += move * Math.abs(means[asset]);
    for (const [j, other] of assets.entries())
      error.variance +=
        move * (2 * Math.abs(weights[j]) + move) * Math.abs(covariance[asset * means.length + other]);
  }
  return { entry, point, error };
}

function fits(
  { entry, point, error }: Estimate,
  figure: Figure,
  formula: Formula,
  unit: (typeof UNITS)[number],
): boolean {
  const { value = NaN, rounding = 0 } = entry.portfolio.stated.get(figure) ?? {};
  const corners = [-1, 1].flatMap((up) =>
    [-1, 1].map((right) => {
      const corner = {
        return: unit.point.return * (point.return + up * error.return),
        variance: unit.point.variance * (point.variance + right * error.variance),
      };
      return unit.figure * formula.of(corner, entry.goal);
    }),
  );
  return value + rounding >= Math.min(...corners) && value - rounding <= Math.max(...corners);
}

/** The choices that change a market's moments, and that two readers of one file often make differently. */
const CHOICES = [
  ['returns', 'returns', READING_CHOICES.returns],
  ['shrinkage', 'shrinkage', READING_CHOICES.shrinkage],
  ['gaps', 'gaps', READING_CHOICES.gaps],
  ['lateListings', 'late-listings', READING_CHOICES.lateListings],
  ['values', 'values', READING_CHOICES.values],
  ['column', 'column', ['Close', 'Adj Close']],
] as const;

/** A file's market under each other choice of one option, where the file can be read so. */
export async function otherMarketsOf(source: string, options: LoadOptions): Promise<OtherMarket[]> {
  if (isBuiltInDataset(source)) return [];
  const markets: OtherMarket[] = [];
  for (const [option, flag, choices] of CHOICES) {
    for (const choice of choices.filter((one) => one !== options[option])) {
      try {
        const { market } = await loadDataset(source, { ...options, [option]: choice });
        // Prices that are read as log returns give figures so large that their rounding would explain anything.
        if (market.means.some((mean) => Math.abs(mean) > 100)) continue;
        markets.push({ flags: `--${flag} ${choice.includes(' ') ? `'${choice}'` : choice}`, market });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }
  }
  return markets;
}
