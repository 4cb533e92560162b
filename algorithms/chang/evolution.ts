import type { Random } from '../../core/random.js';
import { rankDescending } from '../problem/order.js';
import { Population } from '../problem/population.js';
import type { Int, Settings } from '../problem/portable.js';
import { emptyPortfolio } from '../problem/problem.js';
import type { Run } from '../problem/run.js';
import { Breeder } from './breeder.js';
import { drawSolution } from './shares.js';

/** Steady state: every child replaces the worst member. */
export function evolve(run: Run, settings: Settings): void {
  const members = new Population(settings.whole('populationSize'), run.problem.cardinality);
  const founder = emptyPortfolio(run.problem.cardinality);
  const worstFirst = new Int32Array(members.size);
  const breeder = new Breeder(run, members);
  for (let member = 0; member < members.size; member++) {
    drawSolution(run, founder);
    members.store(member, founder, run.evaluate(founder));
  }
  rankDescending(members.scores, worstFirst);
  while (run.remaining > 0) replaceWorst(run, members, breeder, worstFirst);
}

function replaceWorst(run: Run, members: Population, breeder: Breeder, worstFirst: Int32Array): void {
  const { scores } = members;
  const child = breeder.breed(tournament(run.random, scores), tournament(run.random, scores));
  members.store(worstFirst[0], child, run.evaluate(child));
  sinkTop(worstFirst, scores);
}

function tournament(random: Random, scores: Float64Array): Int {
  const first = random.below(scores.length);
  const second = random.below(scores.length);
  return first + ((second - first) & -+(scores[second] < scores[first]));
}

/** Restores a binary max-heap of members after the score of its top has changed. */
function sinkTop(heap: Int32Array, scores: Float64Array): void {
  const member = heap[0];
  const score = scores[member];
  let place = 0;
  for (let child = 1; child < heap.length; child = 2 * place + 1) {
    if (child + 1 < heap.length) child += +(scores[heap[child + 1]] > scores[heap[child]]);
    if (scores[heap[child]] <= score) break;
    heap[place] = heap[child];
    place = child;
  }
  heap[place] = member;
}
