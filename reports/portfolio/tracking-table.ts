import { counted, quoted } from '../../core/wording.js';
import {
  excessReturnsOf,
  trackingFigures,
  type TrackedReturns,
  type Tracking,
  type TrackingFigures,
} from '../../datasets/tracking.js';
import { numberCell } from '../tables/cells.js';
import { row, type Table } from '../tables/model.js';

/** A portfolio beside the index that it follows. Its assets are indices into the market. */
export interface TrackedPortfolio {
  readonly tracking: Tracking;
  readonly assets: readonly number[];
  readonly weights: readonly number[];
}

interface SampleFigures extends TrackingFigures {
  readonly periods: number;
  readonly yearly?: TrackingFigures;
}

interface TrackingSummary {
  readonly index: string;
  readonly inSample: SampleFigures;
  readonly outOfSample?: SampleFigures;
}

export function trackingSummary(
  { tracking, assets, weights }: TrackedPortfolio,
  periodsPerYear?: number,
): TrackingSummary {
  const figuresOver = (returns: TrackedReturns): SampleFigures => {
    const excess = excessReturnsOf(returns, assets, weights);
    return {
      periods: excess.length,
      ...trackingFigures(excess),
      ...(periodsPerYear !== undefined && { yearly: trackingFigures(excess, periodsPerYear) }),
    };
  };
  const { index, inSample, outOfSample } = tracking;
  return {
    index,
    inSample: figuresOver(inSample),
    ...(outOfSample && { outOfSample: figuresOver(outOfSample) }),
  };
}

const TITLES = [
  ['trackingError', 'tracking error (mean square)'],
  ['rootTrackingError', 'root tracking error'],
  ['excessReturn', 'mean excess return'],
] as const;

export function trackingTable(portfolio: TrackedPortfolio, periodsPerYear?: number): Table {
  const { index, inSample, outOfSample } = trackingSummary(portfolio, periodsPerYear);
  const samples = outOfSample ? [inSample, outOfSample] : [inSample];
  const rows = TITLES.map(([name, title]) => row(title, ...samples.map((one) => numberCell(one[name], 6))));
  const yearlyRows = TITLES.map(([name, title]) =>
    row(`yearly ${title}`, ...samples.map(({ yearly }) => numberCell(yearly?.[name] ?? NaN, 6))),
  );
  const spanOf = ({ periods }: TrackedReturns): string =>
    `${counted(periods.length, 'return')}, ${periods[0]} to ${periods[periods.length - 1]}`;
  const { tracking } = portfolio;
  return {
    title: `Tracking ${quoted(index)}`,
    name: 'tracking',
    columns: ['', 'in sample', ...(outOfSample ? ['out of sample'] : [])],
    groups: [{ rows: periodsPerYear === undefined ? rows : [...rows, ...yearlyRows] }],
    notes: [
      `The portfolio was chosen from ${spanOf(tracking.inSample)}. ` +
        (tracking.outOfSample
          ? `It is tested at the same weights on ${spanOf(tracking.outOfSample)}.`
          : 'No later return is left to test it on, so these figures flatter it (see --in-sample).'),
      periodsPerYear === undefined
        ? 'Figures are per period of the data; --periods-per-year adds yearly ones.'
        : `A year has ${periodsPerYear} periods, which are not compounded.`,
    ],
  };
}
