import type { AlgorithmEntry } from '../../study/stored/manifest.js';
import type { Observation } from '../analysis/observations.js';
import { gridOf } from '../analysis/selection.js';

const PAPER_ALGORITHMS = ['fa', 'mfa', 'ga', 'ts', 'sa', 'pso'];
const BUILT_IN = [
  ...PAPER_ALGORITHMS,
  'abc',
  'de',
  'ils',
  'swap',
  'tabu-swap',
  'exact',
  'nsga2',
  'spea2',
  'moead',
];
const EASY_TO_BEAT = "the firefly paper's, which a short local search beats; add ils for a strong one.";

/**
 * Warns where a user's own algorithm is compared only with those of the paper. A label that no folder describes is
 * taken to be the built-in algorithm of that name, or a point of its parameter grid.
 */
export function paperBaselinesCaveat(
  labels: Iterable<string>,
  described: readonly AlgorithmEntry[],
): string[] {
  const builtIns = Array.from(new Set(labels), (label) => {
    const entry = described.find((one) => one.label === label);
    const name = entry ? entry.kind === 'built-in' && entry.name : withoutGridPoint(label);
    return name && BUILT_IN.includes(name) ? name : undefined;
  });
  const baselines = builtIns.filter((name) => name !== undefined);
  const isEasy =
    baselines.length > 0 &&
    baselines.length < builtIns.length &&
    baselines.every((name) => PAPER_ALGORITHMS.includes(name));
  return isEasy ? [`The only baselines here are ${EASY_TO_BEAT}`] : [];
}

/**
 * Suggests a stronger baseline where the paper's algorithms are compared only with each other. It is a hint, since
 * the comparison is still valid.
 */
export function paperOnlyHint(labels: readonly string[]): string[] {
  const names = new Set(labels.map(withoutGridPoint));
  return names.size > 1 && [...names].every((name) => PAPER_ALGORITHMS.includes(name))
    ? [`The only algorithms here are ${EASY_TO_BEAT}`]
    : [];
}

function withoutGridPoint(label: string): string {
  return label.replace(/\[.*/, '');
}

/**
 * Warns of each parameter grid that has several points among `kept`, or has points that ran on the same seeds but
 * were left out.
 */
export function gridWarnings(all: readonly Observation[], kept: readonly Observation[]): string[] {
  const runOf = ({ dataset, seed }: Observation): string => `${dataset}\0${seed}`;
  const grids = new Set([...new Set(kept.map(({ algorithm }) => algorithm))].map(gridOf));
  return [...grids].flatMap((grid) => {
    if (grid === undefined) return [];
    const isPoint = ({ algorithm }: Observation): boolean => gridOf(algorithm) === grid;
    const runs = new Set(kept.filter(isPoint).map(runOf));
    const rivals = all.filter((one) => runs.has(runOf(one)) && isPoint(one));
    const points = new Set(rivals.map(({ algorithm }) => algorithm));
    if (points.size < 2) return [];
    return (
      `${points.size} points of a grid of ${grid} ran on these seeds. Picking the best of them on the same seeds ` +
      'flatters it: "frontier-bench tune" picks on some seeds and confirms on others.'
    );
  });
}
