import { mean, median } from 'simple-statistics';
import { MAX_EVALUATIONS } from '../../algorithms/problem/run.js';

/** What one task of the pilot cost. */
export interface Timing {
  readonly ms: number;
  readonly evaluations: number;
}

/** No trial is aimed at more than this time. The work for a longer time is extrapolated from shorter tasks. */
const LONGEST_TRIAL_MS = 500;
/** The most that the work grows from one round to the next. */
const GROWTH = 10;
/** A solver that stops early at most goals must not take more than this many times its seconds at the others. */
const SLOWEST_SHARE = 5;
/** The quantile that counts as the slowest task. The few above it may have met the JIT compiler or a busy machine. */
const SLOW_RANK = 0.9;
/** A round that is within this factor of its aim needs no correction. */
const NEAR = 1.25;
const MOST_CORRECTIONS = 2;
/** The allowance is based on this many rounds with the same work. */
const REPEATS = 3;
/**
 * A shared core can run at half its speed for seconds on end, and a median then jumps between the two speeds.
 * So a round's time is the mean of its tasks within this factor of the median.
 */
const TYPICAL = 2.5;
const MOST_ROUNDS = 20;
/** With less work than this, a solver may not have got past its start. */
const AMPLE_WORK = 10_000;

interface Round {
  readonly work: number;
  readonly ms: number;
  readonly slow: number;
  readonly evaluations: readonly number[];
}

/** The stages of a calibration, in order. */
export const STAGES = ['cold', 'climbing', 'full', 'repeating', 'done'] as const;

/**
 * Finds the work at which a solver's typical task takes a given time, taking time = fixed cost + rate · work. The work
 * climbs from 1, which also warms the code, until the rate shows. Rounds of full length correct it, and the last is repeated.
 */
export class Calibration {
  stage: (typeof STAGES)[number] = 'cold';
  /** The work for the next round. Once the stage is `done`, it is the allowance. */
  work = 1;
  /** The quickest round so far, which stands for the fixed cost. */
  private quickest?: Round;
  private latest?: Round;
  private rounds = 0;
  private corrections = 0;
  /** The rounds at the work that was settled on. */
  private readonly repeats: (readonly Timing[])[] = [];

  constructor(private readonly wantedMs: number) {}

  /** Every task of the round failed, perhaps for want of evaluations. */
  noteFailure(): void {
    if (!this.latest) this.work *= GROWTH;
  }

  note(timings: readonly Timing[]): void {
    if (this.stage === 'cold') this.stage = 'climbing';
    else if (this.stage === 'repeating' && this.quickest) this.repeat(timings, this.quickest);
    else this.approach(timings);
  }

  private approach(timings: readonly Timing[]): void {
    const round = roundOf(this.work, timings);
    const before = this.latest;
    const quickest = this.quickest && this.quickest.ms <= round.ms ? this.quickest : round;
    [this.quickest, this.latest] = [quickest, round];
    if (quickest.ms >= this.wantedMs || (before && ignoresWork(before, round))) {
      // Its fixed cost may be the whole time, but in one round its code may also still be cold.
      if (before) this.stage = 'done';
      return;
    }

    const aim = Math.min(this.wantedMs, Math.max(LONGEST_TRIAL_MS, 4 * quickest.ms));
    const next = workFor(aim, quickest, round);
    const miss = Math.max(next / round.work, round.work / next);
    if (this.stage === 'full' && (miss <= NEAR || (miss <= 2 && ++this.corrections === MOST_CORRECTIONS))) {
      this.stage = 'repeating';
      this.repeats.push(timings);
      return;
    }
    this.work = Math.min(next, GROWTH * round.work);
    // Noise can pass for a rate while the fixed cost hides it, and then the climb goes on.
    this.stage = ++this.rounds === MOST_ROUNDS ? 'done' : next < GROWTH * round.work ? 'full' : 'climbing';
  }

  private repeat(timings: readonly Timing[], quickest: Round): void {
    if (this.repeats.push(timings) < REPEATS) return;
    this.work = workFor(this.wantedMs, quickest, roundOf(this.work, this.repeats.flat()));
    this.stage = 'done';
  }
}

function roundOf(work: number, timings: readonly Timing[]): Round {
  const times = timings.map(({ ms }) => ms).sort((a, b) => a - b);
  const evaluations = timings.map((one) => one.evaluations).sort((a, b) => a - b);
  const middle = median(times);
  const typical = times.filter((ms) => ms <= TYPICAL * middle && TYPICAL * ms >= middle);
  return {
    work,
    ms: typical.length > 0 ? mean(typical) : middle,
    slow: times[Math.floor(SLOW_RANK * (times.length - 1))],
    evaluations,
  };
}

/** Finds the work that takes `ms`, on the straight line through two rounds. */
function workFor(ms: number, quickest: Round, round: Round): number {
  const rate = (round.ms - quickest.ms) / (round.work - quickest.work);
  const byTypical = rate > 0 ? round.work + (ms - round.ms) / rate : Infinity;
  const bySlowest = (round.work * (SLOWEST_SHARE * ms - quickest.ms)) / Math.max(0, round.slow - quickest.ms);
  const work = Math.min(byTypical, bySlowest);
  return Math.max(1, Math.min(MAX_EVALUATIONS, Math.round(work)));
}

/** Whether the solver stops by a rule of its own or by the clock, so that more work would change nothing. */
function ignoresWork(before: Round, round: Round): boolean {
  return (
    before.work >= AMPLE_WORK &&
    round.work >= GROWTH * before.work &&
    round.ms < 2 * before.ms &&
    round.evaluations.every((count, k) => count === before.evaluations[k] || count > round.work)
  );
}
