import { max, mean, median, min } from 'simple-statistics';
import { hypervolume } from '../../algorithms/problem/front.js';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import { ReferenceFrontier } from '../../reports/analysis/frontier-errors.js';
import type { ExactFront } from '../../reports/analysis/fronts.js';
import type { OptimumResult } from '../../reports/analysis/series-result.js';
import type { Ranges } from '../../reports/comparison/audit.js';
import { frontierOf, type PlannedInstance } from '../experiment/instances.js';

/** The values that any result at all can have on one problem, however good or bad. An end that is not known is infinite. */
export function rangesOf(instance: PlannedInstance, optimum?: OptimumResult, front?: ExactFront): Ranges {
  const goals = instance.goals.length;
  const outOfReach = optimum?.leftOut.filter(({ proven }) => proven).length ?? 0;
  return {
    unsolved: [0, goals],
    optimaFound: [0, goals - outOfReach],
    targetsReached: [0, 1],
    evaluations: [0, Infinity],
    seconds: [0, Infinity],
    ...(optimum && goalRanges(instance, optimum)),
    ...(front && frontRanges(front)),
  };
}

function goalRanges({ dataset, goals }: PlannedInstance, { references, leftOut }: OptimumResult): Ranges {
  // A goal with no known portfolio might have one, which would change every mean.
  if (references.length === 0 || leftOut.some(({ proven }) => !proven)) return {};
  const { means, covariance } = dataset.market;
  // No portfolio has more variance than the riskiest asset, or less return than the poorest asset or cash.
  const worst = {
    return: Math.min(0, min([...means])),
    variance: max(Array.from(means, (_, asset) => covariance[asset * (means.length + 1)])),
  };
  const gaps = references.map(
    ({ lambda, bound }) => lambda * worst.variance - (1 - lambda) * worst.return - bound,
  );
  const frontier = frontierOf(dataset);
  // The frontier may be a file's, and lie outside the market's own range.
  const returns = [worst.return, 0, ...means, ...frontier.map((point) => point.return)];
  const risk = max([worst.variance, ...frontier.map(({ variance }) => variance)]);
  const span = max(returns) - min(returns);
  const diagonal = Math.sqrt(span * span + risk * risk);
  const { averagePercentageLoss } = new ReferenceFrontier(frontier).errorsOf(
    references.map(() => worst),
    references,
  );
  return {
    objectiveGap: [-Infinity, mean(gaps)],
    medianGap: [-Infinity, median(gaps)],
    // The scale is that of the optimum, so it is known only with a proof.
    ...(references.every(({ proven }) => proven) && {
      relativeGap: [-Infinity, mean(references.map((one, k) => gaps[k] / objectiveScale(one.lambda, one)))],
    }),
    averagePercentageLoss: [-Infinity, averagePercentageLoss],
    meanEuclideanDistance: [0, diagonal],
    summedEuclideanDistance: [0, goals.length * diagonal],
  };
}

function frontRanges({ hypervolumeBound, points, box }: ExactFront): Ranges {
  const sampled = hypervolume(points, box);
  return {
    hypervolume: [0, hypervolumeBound],
    hypervolumeGap: [-Infinity, hypervolumeBound],
    // A front that is ahead of every reference point by ε in both objectives has at least ε² more hypervolume.
    ...(sampled > 0 && { epsilon: [-Math.sqrt(Math.max(0, hypervolumeBound - sampled)), Infinity] }),
  };
}
