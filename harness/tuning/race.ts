import { mean, median } from 'simple-statistics';
import { UnfinishedError } from '../../core/errors.js';
import { compareSamples, type CorrectedFinding } from '../../reports/statistics/compare-samples.js';
import { SIGNIFICANCE } from '../../reports/statistics/distributions.js';
import { mannWhitney, rank, withoutNoise } from '../../reports/statistics/nonparametric-tests.js';
import type { Range } from '../../study/instances/series.js';

/** The scores of one setting, indexed by problem and then by seed. Lower is better. */
export type Scores = readonly (readonly number[])[];

/** Runs some settings on some seeds. A setting with a failed task has no scores. */
export type Measure = (labels: readonly string[], seeds: Range) => Promise<(Scores | undefined)[]>;

export interface Standing {
  readonly label: string;
  readonly fate: 'won' | 'not told from the winner' | 'dropped' | 'failed';
  /** The number of seeds that the setting ran, and its median score over them. */
  readonly seeds: number;
  readonly median: number;
}

export interface Contest extends CorrectedFinding {
  /** The median scores of the winner and of the defaults. */
  readonly winner: number;
  readonly defaults: number;
}

export interface Confirmation {
  readonly seeds: Range;
  readonly overall: Contest;
  readonly byProblem: readonly Contest[];
}

export interface RaceResult {
  readonly verdict: 'gain' | 'mixed' | 'no gain shown' | 'defaults won';
  readonly seeds: Range;
  /** The winner is listed first. */
  readonly standings: readonly Standing[];
  readonly confirmation?: Confirmation;
}

/** The first stage has this many seeds. With fewer on each side, a rank test can barely reach the 5% level. */
export const FIRST_STAGE = 5;
const GROWTH = 1.5;
const NOISE = 1e-12;

/**
 * Races the settings, of which the first is the defaults. Picking the best of many flatters the winner, so a gain is
 * claimed only after one test on new seeds.
 */
export async function race(labels: readonly string[], seeds: Range, measure: Measure): Promise<RaceResult> {
  const standings = await eliminate(labels, seeds, measure);
  const winner = standings[0].label;
  if (winner === labels[0]) return { verdict: 'defaults won', seeds, standings };

  const unseen: Range = [seeds[1] + 1, 2 * seeds[1] - seeds[0] + 1];
  const [own, defaults] = await measure([winner, labels[0]], unseen);
  if (!own || !defaults)
    throw new UnfinishedError(
      `${winner} won the race, but tasks failed, so it cannot be set against ${labels[0]}`,
    );
  const [overall] = contests([overProblems(own)], [overProblems(defaults)]);
  const byProblem = contests(own, defaults);
  const isWorseSomewhere = byProblem.some(({ finding }) => finding === 'worse');
  const verdict = overall.finding !== 'better' ? 'no gain shown' : isWorseSomewhere ? 'mixed' : 'gain';
  return { verdict, seeds, standings, confirmation: { seeds: unseen, overall, byProblem } };
}

async function eliminate(
  labels: readonly string[],
  [first, last]: Range,
  measure: Measure,
): Promise<Standing[]> {
  const out: Standing[] = [];
  let running = labels;
  for (let seeds = FIRST_STAGE; ; seeds = Math.min(last - first + 1, Math.ceil(GROWTH * seeds))) {
    const measured = await measure(running, [first, first + seeds - 1]);
    const whole = running.filter((_, index) => measured[index]);
    if (whole.length === 0) throw new UnfinishedError('every setting has a failed task');
    const failed = running.filter((label) => !whole.includes(label));
    out.unshift(...failed.map((label): Standing => ({ label, fate: 'failed', seeds, median: NaN })));

    const field = bestFirst(
      whole,
      measured.flatMap((scores) => (scores ? [overProblems(scores)] : [])),
    );
    const standings = field.map(({ label, values }, place): Standing => {
      const { p, a12 } = mannWhitney(field[0].values, values);
      const fate = p <= SIGNIFICANCE && a12 > 0.5 ? 'dropped' : 'not told from the winner';
      return { label, fate: place === 0 ? 'won' : fate, seeds, median: median(values) };
    });
    const left = standings.filter(({ fate }) => fate !== 'dropped');
    out.unshift(...standings.filter(({ fate }) => fate === 'dropped'));
    if (left.length === 1 || first + seeds > last) return [...left, ...out];
    // The settings keep their original order, so that a tie goes to the defaults.
    running = labels.filter((label) => left.some((one) => one.label === label));
  }
}

/** Sorts the settings by their mean rank, which is also what the test uses. */
function bestFirst(labels: readonly string[], scores: Scores): { label: string; values: number[] }[] {
  const samples = withoutNoise(scores, NOISE);
  const { ranks } = rank(samples.flat());
  return samples
    .map((values, k) => ({
      label: labels[k],
      values,
      meanRank: mean(ranks.slice(k * values.length, (k + 1) * values.length)),
    }))
    .sort((a, b) => a.meanRank - b.meanRank);
}

function overProblems(scores: Scores): number[] {
  return scores[0].map((_, seed) => mean(scores.map((own) => own[seed])));
}

function contests(winner: Scores, defaults: Scores): Contest[] {
  const family = winner.map((own, k) => ({ sets: [{ samples: [own, defaults[k]], noise: NOISE }] }));
  return compareSamples(family, 'lower').map(({ outcome: { pAdjusted, finding }, strata: [[a, b]] }) => ({
    pAdjusted,
    finding,
    winner: median([...a]),
    defaults: median([...b]),
  }));
}
