import type { Observation } from '../analysis/observations.js';
import { gridOf } from '../analysis/selection.js';

/** Warns of each grid with several points among `kept`, or with points left out that ran on the same seeds. */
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
