import type { AlgorithmEntry } from '../folder/manifest.js';

const PAPER_ALGORITHMS = ['fa', 'mfa', 'ga', 'ts', 'sa', 'pso'];
const BUILT_IN = [...PAPER_ALGORITHMS, 'abc', 'de', 'ils', 'swap', 'exact'];

/**
 * Says so where a user's own algorithm meets none but the paper's. A label that no folder describes is taken for the
 * built-in algorithm of that name, or for a point of its grid.
 */
export function paperBaselinesCaveat(
  labels: Iterable<string>,
  described: readonly AlgorithmEntry[],
): string[] {
  const builtIns = Array.from(new Set(labels), (label) => {
    const entry = described.find((one) => one.label === label);
    const name = entry ? entry.kind === 'built-in' && entry.name : label.replace(/\[.*/, '');
    return name && BUILT_IN.includes(name) ? name : undefined;
  });
  const baselines = builtIns.filter((name) => name !== undefined);
  const isEasy =
    baselines.length > 0 &&
    baselines.length < builtIns.length &&
    baselines.every((name) => PAPER_ALGORITHMS.includes(name));
  return isEasy
    ? [
        "The only baselines here are the firefly paper's, which a short local search beats; add ils for a strong one.",
      ]
    : [];
}
