/** A logarithmic axis cannot show 0, so smaller gaps are drawn here. */
export const LEAST_GAP = 1e-11;
export const LEAST_GAP_KEY = `A gap under ${LEAST_GAP} is drawn at that value.`;

export interface Axis {
  readonly title: string;
  readonly scale?: { type?: 'log'; domain?: number[]; zero?: boolean; nice?: boolean };
  readonly axis?: {
    format?: string;
    tickCount?: number;
    values?: number[];
    labelExpr?: string;
    labelAngle?: number;
    labelFlush?: boolean;
  };
}

const MAX_TICKS = 7;

/** Whole decades around positive values, at least one, with the ticks written as powers of ten. */
export function logAxis(title: string, values: readonly number[]): Axis {
  const exponents = values.map((value) => Number(value.toExponential().split('e')[1]));
  const power = (exponent: number): number => Number(`1e${exponent}`);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const low = Math.min(...exponents);
  const high = Math.max(low + 1, Math.max(...exponents) + Number(most > power(Math.max(...exponents))));
  const step = Math.ceil((high - low + 1) / MAX_TICKS);
  const ticks = Array.from({ length: Math.floor((high - low) / step) + 1 }, (_, k) => low + k * step);
  const labels = ticks.map((exponent) => {
    const raised = String(exponent).replace(/./g, (sign) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(sign)] ?? '⁻');
    return `datum.value == ${power(exponent)} ? '${power(exponent) === LEAST_GAP ? '≤' : ''}10${raised}' : `;
  });
  return {
    title,
    // The margin keeps a line at the least value off the axis.
    scale: {
      type: 'log',
      nice: false,
      domain: [Math.min(power(low), least / (1 + (high - low) / 8)), power(high)],
    },
    axis: { values: ticks.map(power), labelExpr: `${labels.join('')}''` },
  };
}

/** For evaluations or seconds. */
export function costAxis(title: string, points: readonly { readonly x: number }[]): Axis {
  const counts = points.map(({ x }) => x);
  const decades = logAxis(title, counts);
  const domain = [0.9 * Math.min(...counts), 1.1 * Math.max(...counts)];
  // Within one decade a logarithmic axis could have no tick.
  if (domain[1] < 10 * domain[0]) return { title, scale: { domain: [0, domain[1]] }, axis: { tickCount: 5 } };
  // One tick gives no scale.
  const ticks = decades.axis?.values?.filter((tick) => tick >= domain[0] && tick <= domain[1]) ?? [];
  return ticks.length > 1 ? { ...decades, scale: { ...decades.scale, domain } } : decades;
}
