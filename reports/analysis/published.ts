import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { DEFAULT_CONSTRAINTS } from '../../algorithms/problem/constraints.js';
import { SAME_FIGURE } from '../../core/portable/tolerances.js';
import { floorOf, underFloor } from '../../study/instances/instance.js';
import type { Analysis, SeriesResult } from './analysis.js';
import type { Indicator } from './indicators.js';
import type publishedFile from './published.json';

/**
 * The figures as printed, in the order of `markets`. The file is read and not imported, since Node 20 warns about JSON
 * modules.
 */
const PUBLISHED = JSON.parse(
  readFileSync(new URL('published.json', import.meta.url), 'utf8'),
) as typeof publishedFile;

/** Returns the printed figure for the same algorithm, market and problem, if there is one. */
export function publishedFigure(
  { manifest }: Analysis,
  { algorithm, instance }: SeriesResult,
  indicator: Indicator,
  withFloor = floorOf(instance.tags) > 0,
): string | undefined {
  const { lambdas } = manifest.experiment;
  const market = PUBLISHED.markets.indexOf(instance.market.name);
  const isSameProblem =
    instance.market.frontier === 'published' &&
    isDeepStrictEqual(underFloor(instance, 0).constraints, DEFAULT_CONSTRAINTS) &&
    instance.goals[0].targetReturn === undefined &&
    instance.goals.length > 1 &&
    lambdas.every((lambda, index) => Math.abs(lambda - index / (lambdas.length - 1)) < SAME_FIGURE);
  if (market < 0 || !isSameProblem || algorithm.kind !== 'built-in') return undefined;

  const matches = (column: { algorithm: string; entropyFloor: boolean }): boolean =>
    column.algorithm === algorithm.name && column.entropyFloor === withFloor;
  const { chang, bacaninTuba } = PUBLISHED;
  if (indicator === 'meanPercentageError') {
    return lambdas.length === chang.lambdas
      ? chang.columns.find(matches)?.meanPercentageError[market]
      : undefined;
  }
  const column = lambdas.length === bacaninTuba.lambdas ? bacaninTuba.columns.find(matches) : undefined;
  // The paper has one row of distances, which goes beneath both of ours.
  if (indicator === 'summedEuclideanDistance') return column?.distance[market];
  const isPrinted =
    indicator === 'varianceOfReturnError' || indicator === 'meanReturnError' || indicator === 'seconds';
  return isPrinted ? column?.[indicator][market] : undefined;
}

export function publishedSource({ manifest }: Analysis): string {
  if (manifest.experiment.lambdas.length === PUBLISHED.chang.lambdas)
    return `Published rows: ${PUBLISHED.chang.source}.`;
  return (
    `Published rows: ${PUBLISHED.bacaninTuba.source}. The paper has one row of distances, headed "mean": compare it ` +
    'with both of ours. Its times are from other machines.'
  );
}
