import type { Axis, Plot } from './plot.js';

export interface Scale {
  readonly at: (value: number) => number;
  readonly ticks: readonly (readonly [value: number, label: string])[];
}

const ALL_DIGITS = new Intl.NumberFormat('en-US', { maximumFractionDigits: 20 });

/** Writes a number without an exponent, unless it would take more than five zeros. */
export function numberText(value: number, digits = 4): string {
  if (value !== 0 && Math.abs(value) < 1e-5) return Number(value.toPrecision(digits)).toExponential();
  const kept = Math.abs(value) >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits));
  return ALL_DIGITS.format(kept + 0);
}

export function valueText(axis: Axis, value: number, digits = axis.digits): string {
  const { names, isShare } = axis;
  const named = names?.find(([at]) => at === value)?.[1];
  return named ?? (isShare ? `${numberText(100 * value, digits)}%` : numberText(value, digits));
}

/** An axis can be logarithmic only if that loses no point. */
export function canBeLog(plot: Plot, side: 'x' | 'y'): boolean {
  const axis = plot[side];
  if ('rows' in axis || axis.names || plot.traces.some(({ mark }) => mark === 'area')) return false;
  const index = side === 'x' ? 0 : 1;
  return axis.floor !== undefined || plot.traces.every(({ points }) => points.every((one) => one[index] > 0));
}

function extentOf(values: readonly number[]): [number, number] {
  if (values.length === 0) return [1, 1];
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

/** Returns at most about `count` multiples of 1, 2 or 5 times a power of ten. */
function roundValues(low: number, high: number, count: number): number[] {
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * ([1, 2, 5].find((factor) => (high - low) / (factor * power) <= count + 0.5) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, k) => Number(((first + k) * step).toPrecision(12)));
}

/** Maps the values to the pixels from `start` to `end`, with about `count` ticks. */
export function scaleOf(
  axis: Axis,
  values: readonly number[],
  isLog: boolean,
  [start, end]: readonly [number, number],
  count: number,
): Scale {
  const { floor = 0, names, isCategory } = axis;
  const warp = (value: number): number => (isLog ? Math.log10(Math.max(floor, value)) : value);
  const range = isLog ? undefined : axis.range;
  const [least, most] = range ?? extentOf(values.map(warp));
  const isFlat = most - least <= 1e-9 * Math.abs(most);
  const margin = isFlat ? (isLog ? 1 : Math.abs(most) / 10 || 1) : range ? 0 : (most - least) / 25;
  const [low, high] = [least - margin, most + margin];
  const at = (value: number): number => start + ((warp(value) - low) / (high - low)) * (end - start);
  if (names) {
    const shares = Array.from({ length: count - 1 }, (_, k) => (k + 0.5) / (count - 1));
    const some = new Set(shares.map((share) => names[Math.floor(share * names.length)]));
    return { at, ticks: names.filter((one) => isCategory ?? some.has(one)) };
  }
  const plain = (ticks: number[]): Scale => ({
    at,
    ticks: ticks.map((value) => [value, valueText(axis, value, 8)]),
  });
  if (!isLog) return plain(roundValues(low, high, count));
  const first = Math.ceil(Math.max(low, floor > 0 ? Math.log10(floor) : low) - 1e-9);
  const decades = Math.floor(high + 1e-9) - first + 1;
  if (decades < 2) {
    // A reader needs two ticks to see the scale, so a short axis has them between the powers of ten too.
    const steps = [first - 1, first].flatMap((power) => [1, 2, 5].map((one) => Number(`${one}e${power}`)));
    const within = steps.filter((value) => value >= Math.max(floor, 10 ** low) && value <= 10 ** high);
    return plain(within.length > 1 ? within : roundValues(10 ** low, 10 ** high, count));
  }
  const step = Math.ceil(decades / (count + 1));
  const powers = Array.from({ length: Math.ceil(decades / step) }, (_, k) => first + k * step);
  const isLong = !axis.isShare && (first < -4 || high > 7);
  return {
    at,
    ticks: powers.map((power) => {
      const value = Number(`1e${power}`);
      const raised = String(power).replace(/./g, (sign) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(sign)] ?? '⁻');
      return [value, (value === floor ? '≤' : '') + (isLong ? `10${raised}` : valueText(axis, value))];
    }),
  };
}
