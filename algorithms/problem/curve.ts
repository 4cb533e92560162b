import type { FrontierPoint } from '../../datasets/market.js';

/** A parabola that gives a variance for each return from `low` to `high`. */
export interface Piece<Source = unknown> {
  readonly low: number;
  readonly high: number;
  /** At the return `origin + x`, the variance is `value + slope·x + bend·x²`. */
  readonly origin: number;
  readonly value: number;
  readonly slope: number;
  readonly bend: number;
  readonly source: Source;
}

/** Pieces in ascending order, which do not overlap. */
export type Curve<Source = unknown> = readonly Piece<Source>[];

export function varianceAt({ origin, value, slope, bend }: Piece, expected: number): number {
  const x = expected - origin;
  return value + x * (slope + x * bend);
}

export function slopeAt({ origin, slope, bend }: Piece, expected: number): number {
  return slope + 2 * bend * (expected - origin);
}

export function line<Source>(
  low: number,
  high: number,
  through: FrontierPoint,
  slope: number,
  source: Source,
): Piece<Source> {
  return { low, high, origin: through.return, value: through.variance, slope, bend: 0, source };
}

/** The blends of two portfolios. Their return is linear in the share of each, and their variance quadratic. */
export function arc<Source>(
  from: FrontierPoint,
  middleVariance: number,
  to: FrontierPoint,
  source: Source,
): Piece<Source> {
  const width = to.return - from.return;
  const bulge = Math.max(0, 2 * (from.variance + to.variance - 2 * middleVariance));
  const slope = (to.variance - from.variance - bulge) / width;
  return { ...line(from.return, to.return, from, slope, source), bend: bulge / (width * width) };
}

/** The first piece that reaches this return. */
export function pieceAt<Source>(curve: Curve<Source>, expected: number): Piece<Source> | undefined {
  let low = 0;
  for (let high = curve.length; low < high;) {
    const middle = (low + high) >> 1;
    if (curve[middle].high < expected) low = middle + 1;
    else high = middle;
  }
  return curve.at(low);
}

/** The curve's variance at a return, or Infinity past its highest return. */
export function heightOf(curve: Curve, expected: number): number {
  const piece = pieceAt(curve, expected);
  return piece ? varianceAt(piece, Math.max(piece.low, expected)) : Infinity;
}

export function within<Source>(curve: Curve<Source>, low: number, high: number): Curve<Source> {
  return curve
    .filter((piece) => piece.high > low && piece.low < high)
    .map((piece) => ({ ...piece, low: Math.max(low, piece.low), high: Math.min(high, piece.high) }));
}

/** The lowest or the highest of some curves, wherever any of them is defined. */
export function envelope<Source>(side: 'lower' | 'upper', curves: readonly Curve<Source>[]): Curve<Source> {
  if (curves.length < 2) return curves.at(0)?.filter(({ low, high }) => low < high) ?? [];
  const half = curves.length >> 1;
  return merged(
    side === 'lower' ? 1 : -1,
    envelope(side, curves.slice(0, half)),
    envelope(side, curves.slice(half)),
  );
}

function merged<Source>(sign: number, first: Curve<Source>, second: Curve<Source>): Curve<Source> {
  const pieces: Piece<Source>[] = [];
  let last: Piece<Source> | undefined;
  const take = (piece: Piece<Source>, low: number, high: number): void => {
    const from = piece === last && pieces.at(-1)?.high === low ? (pieces.pop()?.low ?? low) : low;
    pieces.push(from === piece.low && high === piece.high ? piece : { ...piece, low: from, high });
    last = piece;
  };
  for (let [i, j, at] = [0, 0, -Infinity]; i < first.length || j < second.length;) {
    const [a, b] = [first.at(i), second.at(j)];
    const low = Math.max(at, Math.min(a?.low ?? Infinity, b?.low ?? Infinity));
    const nextEnd = (piece?: Piece): number => (!piece ? Infinity : piece.low > low ? piece.low : piece.high);
    at = Math.min(nextEnd(a), nextEnd(b));
    if (a && b && a.low <= low && b.low <= low) {
      let from = low;
      for (const to of [...crossings(a, b, low, at), at]) {
        const middle = (from + to) / 2;
        if (to > from) take(sign * (varianceAt(a, middle) - varianceAt(b, middle)) <= 0 ? a : b, from, to);
        from = to;
      }
    } else {
      const only = a && a.low <= low ? a : b;
      if (only) take(only, low, at);
    }
    if (a && a.high <= at) i++;
    if (b && b.high <= at) j++;
  }
  return pieces;
}

/** The returns strictly between `low` and `high` at which two pieces meet, in order. */
function crossings(a: Piece, b: Piece, low: number, high: number): number[] {
  const value = varianceAt(a, low) - varianceAt(b, low);
  const slope = slopeAt(a, low) - slopeAt(b, low);
  const bend = a.bend - b.bend;
  // This form of the roots loses no digits when the bend is small, or 0.
  const half = -(slope + (slope < 0 ? -1 : 1) * Math.sqrt(slope * slope - 4 * bend * value)) / 2;
  return [low + half / bend, low + value / half]
    .filter((root) => root > low && root < high)
    .sort((x, y) => x - y);
}

/** The area above a curve and below a variance, from a return on. */
export function areaUpTo(ceiling: number, curve: Curve, from: number, to = Infinity): number {
  const own = within(curve, from, to);
  if (own.length === 0) return 0;
  const lid = line(own[0].low, own[own.length - 1].high, { return: 0, variance: ceiling }, 0, undefined);
  return merged<unknown>(1, own, [lid]).reduce((area, piece) => {
    const { low, high } = piece;
    // Simpson's rule is exact for a parabola.
    const mean =
      (varianceAt(piece, low) + 4 * varianceAt(piece, (low + high) / 2) + varianceAt(piece, high)) / 6;
    return area + Math.max(0, ceiling - mean) * (high - low);
  }, 0);
}
