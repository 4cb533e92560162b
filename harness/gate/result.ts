import { describeGoal } from '../../algorithms/problem/goal.js';
import { counted, listed } from '../../core/wording.js';
import { seriesNamer } from '../../reports/analysis/observations.js';
import { describeMarket, floorOf } from '../../study/instances/instance.js';
import { FAR, WIDENING, type GapTest } from './judge.js';
import type { QualityResult } from './quality.js';
import { intervalText, type SpeedComparison } from './speed.js';

/** What `check --format json` prints. */
export interface GateResult {
  readonly passed: boolean;
  /** A significant change fails if the gap grows by this factor. Null where `deadBand`, in percent, was given instead. */
  readonly widening: number | null;
  /** It also fails if the mean objective rises by over this percentage of its scale. Null with `widening`. */
  readonly rise: number | null;
  readonly deadBand: number;
  readonly exact: boolean;
  /** This is set when the tasks are whole fronts. */
  readonly isFront?: boolean;
  readonly quality: readonly QualityResult[];
  /** The quality against the baseline of the ref or folder that --against names. */
  readonly base?: { readonly against: string; readonly quality: readonly QualityResult[] };
  readonly speed?: SpeedComparison & { readonly against: string; readonly threshold: number };
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
}

export function namerOf(quality: readonly QualityResult[]): (result: QualityResult) => string {
  const nameOf = seriesNamer(quality);
  return (result) => nameOf(result.algorithm, result);
}

export function ratioText(ratio: number): string {
  return ratio >= 1e5 || (ratio > 0 && ratio < 0.01)
    ? ratio.toExponential(0)
    : ratio.toFixed(ratio < 10 ? 2 : 0);
}

function wideningText({ of, goal, ratio }: GapTest): string {
  const gap = of === 'one goal' && goal ? `the gap at ${describeGoal(goal)}` : `the ${of} gap`;
  return `${gap} is ${ratioText(ratio)} times as wide`;
}

export function leftOutNotes(quality: readonly QualityResult[]): string[] {
  const notes = quality
    .filter(({ leftOut }) => leftOut.length > 0)
    .map((result) => {
      const floor = floorOf(result) > 0 ? ` at entropy floor ${Number(floorOf(result).toPrecision(4))}` : '';
      return `Left out on ${describeMarket(result)}${floor}, since no portfolio was found: ${listed(result.leftOut.map(describeGoal))}.`;
    });
  return [...new Set(notes)];
}

/** Writes a sentence for each regression and for each doubtful result. */
export function findingsOf(quality: readonly QualityResult[]): string[] {
  const nameOf = namerOf(quality);
  return quality.flatMap((result) => {
    const { verdict, tests, farWorse, worstTasks } = result;
    const name = `${nameOf(result)} on ${describeMarket(result)}`;
    if (verdict === 'regressed') {
      const rise = `, and the mean objective has risen by ${Number(result.change.toPrecision(3))}% of its scale`;
      return `${name} has REGRESSED: ${wideningText(tests[0])}${tests[0].ratio < WIDENING ? rise : ''}.`;
    }
    if (result.leftOut.length > 0 && Number.isNaN(result.gapAfter) && verdict !== 'removed')
      return `${name} has no goal within reach, so its quality is not guarded.`;
    if (verdict === 'new data') return `The data of ${name} has changed, so its results cannot be compared.`;
    if (verdict !== 'suspect') return [];
    if (!farWorse) return `${name} is better on the whole, but ${wideningText(tests[0])}.`;
    const { count, of, seedsToSettle } = farWorse;
    const unit = worstTasks[0].goal === null ? 'seed' : 'task';
    return (
      `${name} is far worse in ${count} of ${counted(of, unit)}, with over ${FAR} times the baseline's widest gap. That is too ` +
      `few to be significant. Seeds 1 to ${seedsToSettle} would settle it: run --update --seeds ${seedsToSettle} on the earlier code, then check this code again.`
    );
  });
}

/** Writes a sentence wherever the speed gate passed without showing that the speed was kept. */
export function speedDoubts({ against, threshold, results }: NonNullable<GateResult['speed']>): string[] {
  if (results.length === 0)
    return [`No algorithm could be timed against ${against}, so the speed was not checked.`];
  return results
    .filter(({ verdict }) => verdict === 'inconclusive')
    .map(
      (result) =>
        `The timing of ${result.algorithm} is inconclusive: it takes ${intervalText(result)} times as long as in ${against}, ` +
        `so a slowdown of over ${threshold}% is neither shown nor ruled out. A quieter machine may settle it.`,
    );
}
