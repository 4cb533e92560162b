import { SAME_FIGURE } from '../../core/tolerances.js';

/** Ranks from 1, with equal values sharing their mean rank, and Σ(t³ − t) over the groups of t equal values. */
export function rank(values: readonly number[]): { ranks: number[]; tieTerm: number } {
  const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
  const ranks = new Array<number>(values.length);
  let tieTerm = 0;
  for (let start = 0, end = 1; start < order.length; start = end++) {
    while (end < order.length && values[order[end]] === values[order[start]]) end++;
    for (let place = start; place < end; place++) ranks[order[place]] = (start + end + 1) / 2;
    tieTerm += (end - start) ** 3 - (end - start);
  }
  return { ranks, tieTerm };
}

/** Makes values that differ only by rounding equal, across all the samples, so that they rank as ties. */
export function withoutNoise(samples: readonly (readonly number[])[], absoluteNoise = 0): number[][] {
  const replacements = new Map<number, number>();
  let anchor = NaN;
  for (const value of Float64Array.from(samples.flat()).sort()) {
    if (!(value - anchor <= absoluteNoise + SAME_FIGURE * Math.abs(value))) anchor = value;
    replacements.set(value, anchor);
  }
  return samples.map((sample) => sample.map((value) => replacements.get(value) ?? value));
}
