import { median } from 'simple-statistics';
import {
  cutPassedBy,
  edgeOf,
  innerCurve,
  sidesMeet,
  sidesOf,
} from '../../../algorithms/problem/enclosure.js';
import { boxOf, hypervolume, type FrontBox } from '../../../algorithms/problem/front.js';
import { describeGoal } from '../../../algorithms/problem/goal.js';
import { InputError } from '../../../core/errors.js';
import { CLOSED_FRONT, OPTIMUM_TOLERANCE } from '../../../core/portable/tolerances.js';
import { listed } from '../../../core/wording.js';
import type { FrontierPoint } from '../../../datasets/market.js';
import { describeTags, idOf, type Instance } from '../../../study/instances/instance.js';
import { eachSeed, OPTIMUM_ALGORITHM } from '../../../study/instances/series.js';
import { isSettled } from '../../../study/kinds/table.js';
import {
  describeTask,
  isFrontRecord,
  type DoneRecord,
  type FrontRecord,
  type GoalRecord,
} from '../../../study/stored/record.js';
import type {
  AnalysisKind,
  Collector,
  ExactFront,
  MeasuredMarket,
  SeriesTasks,
  Summary,
} from '../analysis.js';
import { taskIndicators } from '../indicator-definition.js';
import { columnsOf } from '../indicators.js';
import { branchesOf, distancesOf, frontIndicators } from './indicators.js';

/** What is kept of a front, without its weights. A task that found no portfolio has the market's worst point. */
interface Kept extends Pick<FrontRecord, 'evaluations' | 'ms' | 'unverified' | 'corners'> {
  readonly task: string;
  readonly isSolved: boolean;
  /** The return and the variance of each portfolio, in turn. */
  readonly figures: Float64Array;
  /** The values of the indicators that need the weights. */
  readonly ofWeights: Readonly<Record<string, number>>;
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

export const frontAnalysis: AnalysisKind = {
  collector: () => new Fronts(),
  caveats({ series, manifest: { experiment } }) {
    const rounded = series.flatMap(({ algorithm, instance, roundingGain = 0 }) =>
      roundingGain > CLOSED_FRONT
        ? `${algorithm.label} on ${describeTags(instance.tags)}: its figures have few digits, and their rounding may have added ${Number(roundingGain.toPrecision(2))} to its hypervolume.`
        : [],
    );
    const exact = experiment.algorithms.filter(
      ({ kind, name }) => kind === 'built-in' && name === OPTIMUM_ALGORITHM,
    );
    const unlimited = `its figures are those of its whole front, which is not limited to ${String(experiment.frontSize)} portfolios.`;
    return exact.length > 0
      ? [...rounded, `${listed(exact.map(({ label }) => label))}: ${unlimited}`]
      : rounded;
  },
};

/** Gathers the fronts of a folder, and checks each against the certified bounds of its problem. */
class Fronts implements Collector {
  private readonly kept = new Map<number, Kept>();
  private readonly enclosures = new Map<string, FrontRecord>();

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
      ofWeights: frontIndicators({ portfolios: front?.unverified ? undefined : front?.portfolios }),
    });
  }

  holdToBound(record: GoalRecord | FrontRecord): void {
    if (!isFrontRecord(record)) return;
    const { cuts = [] } = this.enclosures.get(idOf(record)) ?? {};
    checkWithin({ cuts }, record.portfolios, describeTask(record), record.unverified);
  }

  measure(instances: readonly Instance[], unconstrained: readonly FrontierPoint[]): MeasuredMarket {
    const box = boxOf(unconstrained);
    const exactFronts = instances.flatMap((instance) => this.exactOf(instance, box) ?? []);
    return {
      optima: [],
      exactFronts,
      summarise: (tasks) => {
        const exactFront = exactFronts.find(({ instance }) => instance.id === tasks.series.instance.id);
        return { exactFront, isTraced: false, ...this.summarise(tasks, box, exactFront) };
      },
    };
  }

  private exactOf(instance: Instance, box: FrontBox): ExactFront | undefined {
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

  private summarise(
    { series: planned, hasUnsolved, start }: SeriesTasks,
    box: FrontBox,
    exact?: ExactFront,
  ): Summary {
    const runs = [...eachSeed(planned)].flatMap((seed, order) => {
      const kept = this.kept.get(start + order);
      return kept ? { seed, ...kept, points: pointsOf(kept) } : [];
    });
    const rows = runs.map(({ task, points, isSolved, unverified, corners, evaluations, ms, ofWeights }) => {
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
      const gap = exact && {
        lostHypervolume: exact.isClosed ? Math.max(0, exact.hypervolume - own) : exact.hypervolume - own,
        ...distancesOf(corners ? branchesOf(innerOf(corners, box)).flat() : points, exact.points, box),
      };
      const unsolved = hasUnsolved ? Number(!isSolved) : NaN;
      return {
        ...ofWeights,
        ...frontIndicators({ hypervolume: own, gap }),
        ...taskIndicators({ evaluations: [evaluations], milliseconds: [ms], unsolved }),
      };
    });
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

/** Refuses a point that passes a certified cut. Figures that were rounded are taken at their worst. */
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
