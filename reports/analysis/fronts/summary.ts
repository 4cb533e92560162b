import { median } from 'simple-statistics';
import type { Curve } from '../../../algorithms/problem/curve.js';
import {
  cutPassedBy,
  edgeOf,
  innerCurve,
  sidesMeet,
  sidesOf,
  type Cut,
  type Stretch,
} from '../../../algorithms/problem/enclosure.js';
import { hypervolume, type FrontBox } from '../../../algorithms/problem/front.js';
import { describeGoal } from '../../../algorithms/problem/goal.js';
import { InputError } from '../../../core/errors.js';
import { CLOSED_FRONT, OPTIMUM_TOLERANCE } from '../../../core/portable/tolerances.js';
import type { FrontierPoint } from '../../../datasets/market.js';
import { idOf, type Instance } from '../../../study/instances/instance.js';
import { eachSeed } from '../../../study/instances/series.js';
import { isSettled } from '../../../study/kinds/table.js';
import {
  describeTask,
  isFrontRecord,
  type DoneRecord,
  type FrontRecord,
} from '../../../study/stored/record.js';
import type { Summary, Tasks } from '../goals/summary.js';
import { columnsOf, type Indicator } from '../indicators.js';
import { branchesOf, distancesOf } from './indicators.js';

/** The reference front of one instance, between its two sides. */
export interface ExactFront extends Required<
  Pick<FrontRecord, 'hypervolume' | 'hypervolumeBound' | 'corners' | 'portfolios'>
> {
  readonly instance: Instance;
  readonly box: FrontBox;
  readonly cuts: readonly Cut[];
  readonly isClosed: boolean;
  readonly inner: Curve<Stretch<FrontierPoint>>;
  /** What distances are measured from. */
  readonly points: readonly FrontierPoint[];
}

export function exactFrontName({ isClosed }: Pick<ExactFront, 'isClosed'>): string {
  return isClosed ? 'exact front' : 'best known front';
}

/** A front without its weights. One with no portfolio has the market's worst point. */
interface Kept extends Pick<FrontRecord, 'evaluations' | 'ms' | 'unverified' | 'corners'> {
  readonly task: string;
  readonly isSolved: boolean;
  /** Return and variance in turn. */
  readonly figures: Float64Array;
}

function pointsOf({ figures }: Kept): FrontierPoint[] {
  return Array.from({ length: figures.length / 2 }, (_, k) => ({
    return: figures[2 * k],
    variance: figures[2 * k + 1],
  }));
}

function innerOf(corners: ExactFront['corners'], box: FrontBox): ExactFront['inner'] {
  return innerCurve(corners, Math.min(edgeOf(box), corners[0].return - box.returnRange));
}

/** An exact front comes before any other, and then the one whose hypervolume is known more closely. */
function isTighter(front: FrontRecord, other?: FrontRecord): boolean {
  if (!other) return true;
  const widthOf = (one: FrontRecord): number => (one.hypervolumeBound ?? Infinity) - one.hypervolume;
  const isExact = isSettled(front);
  return isExact === isSettled(other) ? widthOf(front) < widthOf(other) : isExact;
}

/** Gathers the fronts of a folder, and holds each to the outer side of its problem. */
export class Fronts {
  private readonly kept = new Map<number, Kept>();
  private readonly enclosures = new Map<string, FrontRecord>();

  /** `task` is its place in the ledger of results. A reference has none. */
  offer(record: DoneRecord, task?: number): void {
    const front = isFrontRecord(record) ? record : undefined;
    if (front?.cuts && isTighter(front, this.enclosures.get(idOf(record))))
      this.enclosures.set(idOf(record), front);
    if (task === undefined) return;
    const points = record.status === 'unsolved' ? [record.worst] : (front?.portfolios ?? []);
    this.kept.set(task, {
      ...{ task: describeTask(record), evaluations: record.evaluations, ms: record.ms },
      ...{ isSolved: front !== undefined, unverified: front?.unverified, corners: front?.corners },
      figures: Float64Array.from(points.flatMap((point) => [point.return, point.variance])),
    });
  }

  /** Of a front that is in no figure. Passing a bound is an error whatever else is wrong with it. */
  holdToBound(record: FrontRecord): void {
    const { cuts = [] } = this.enclosures.get(idOf(record)) ?? {};
    checkWithin({ cuts }, record.portfolios, describeTask(record), record.unverified);
  }

  exactOf(instance: Instance, box: FrontBox): ExactFront | undefined {
    const { corners, cuts, portfolios = [] } = this.enclosures.get(instance.id) ?? {};
    if (!corners || !cuts) return undefined;
    const [sides, inner] = [sidesOf(corners, cuts, box), innerOf(corners, box)];
    const isClosed = sides.hypervolumeBound - sides.hypervolume <= CLOSED_FRONT && sidesMeet(corners, cuts);
    const exact = {
      instance,
      box,
      ...sides,
      isClosed,
      corners,
      cuts,
      portfolios,
      inner,
      points: branchesOf(inner).flat(),
    };
    checkWithin(exact, corners, `the reference front of ${instance.tags.dataset}`);
    return exact;
  }

  summarise(
    { seeds: planned, hasUnsolved }: Pick<Tasks, 'seeds' | 'hasUnsolved'>,
    start: number,
    box: FrontBox,
    exact?: ExactFront,
  ): Summary {
    const runs = [...eachSeed(planned)].flatMap((seed, order) => {
      const kept = this.kept.get(start + order);
      return kept ? { seed, ...kept, points: pointsOf(kept) } : [];
    });
    const rows = runs.map(
      ({
        task,
        points,
        isSolved,
        unverified,
        corners,
        evaluations,
        ms,
      }): Partial<Record<Indicator, number>> => {
        if (exact && isSolved) checkWithin(exact, points, task, unverified);
        // A result of `exact` is its whole inner side, and not only the portfolios that stand for it.
        const own = corners
          ? sidesOf(corners, exact?.cuts ?? [], box).hypervolume
          : isSolved
            ? hypervolume(points, box)
            : 0;
        // Rounding is forgiven at each cut, but must not be credited past the bound on them all.
        if (exact && unverified && own > exact.hypervolumeBound + OPTIMUM_TOLERANCE)
          throw new InputError(
            `IMPOSSIBLE RESULT: ${task} has a hypervolume of ${own.toFixed(5)}, past the certified bound of ${exact.hypervolumeBound.toFixed(5)}. ` +
              'Its figures are unverified, and are wrong or have too few digits',
          );
        return {
          hypervolume: own,
          ...(exact && {
            hypervolumeGap: exact.isClosed ? Math.max(0, exact.hypervolume - own) : exact.hypervolume - own,
            ...distancesOf(corners ? branchesOf(innerOf(corners, box)).flat() : points, exact.points, box),
          }),
          ...(hasUnsolved && { unsolved: Number(!isSolved) }),
          evaluations,
          seconds: Math.round(ms * 1000) / 1e6,
        };
      },
    );
    const times = runs.map(({ ms }) => ms / 1000);
    const fronts = runs.map(({ points, isSolved }) => (isSolved ? points : []));
    return {
      seeds: runs.map(({ seed }) => seed),
      indicators: columnsOf(rows),
      incompleteSeeds: planned.seeds - runs.length,
      taskSeconds: times.length > 0 && times.every(Number.isFinite) ? median(times) : NaN,
      frontier: fronts.at(0) ?? [],
      gaps: [],
      fronts,
      isUnverified: runs.some(({ unverified }) => unverified),
      roundingGain: runs.reduce((most, { points, unverified }) => {
        if (!unverified) return most;
        const worst = points.map((point) => atWorst(point, unverified));
        return Math.max(most, hypervolume(points, box) - hypervolume(worst, box));
      }, 0),
    };
  }
}

function atWorst(point: FrontierPoint, rounding: FrontierPoint): FrontierPoint {
  return { return: point.return - rounding.return, variance: point.variance + rounding.variance };
}

/** Figures that were rounded are taken at their worst. */
function checkWithin(
  { cuts }: Pick<ExactFront, 'cuts'>,
  points: readonly FrontierPoint[],
  owner: string,
  rounding?: FrontierPoint,
): void {
  for (const point of points) {
    const cut = cutPassedBy(rounding ? atWorst(point, rounding) : point, cuts, OPTIMUM_TOLERANCE);
    if (!cut) continue;
    throw new InputError(
      `IMPOSSIBLE RESULT: ${owner} has a return of ${point.return} at a variance of ${point.variance}, past the certified bound at ${describeGoal(cut)}. ` +
        (rounding
          ? 'Its figures are unverified, and cannot be those of a portfolio under these constraints'
          : 'Either the folder was edited or this is a bug; no figure from it can be trusted'),
    );
  }
}
