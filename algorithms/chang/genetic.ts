import type { Random } from '../../datasets/random.js';
import { equalEvaluations, wholeNumber, type Algorithm } from '../problem/algorithm.js';
import { Population } from '../problem/population.js';
import { emptyPortfolio } from '../problem/problem.js';
import type { Run } from '../problem/run.js';
import { Breeder } from './breeder.js';
import { drawSolution } from './shares.js';

const POPULATION_SIZE = 100;

/** Steady state: every child replaces the worst member. */
function evolve(run: Run): void {
  const { populationSize = POPULATION_SIZE } = run.options.parameters;
  const members = new Population(Math.min(populationSize, run.remaining), run.problem.cardinality);
  const founder = emptyPortfolio(run.problem.cardinality);
  for (let member = 0; member < members.size; member++) {
    drawSolution(run, founder);
    members.store(member, founder, run.evaluate(founder));
  }
  const { scores } = members;
  const worstFirst = Int32Array.from(scores.keys()).sort((a, b) => scores[b] - scores[a]);
  const breeder = new Breeder(run, members);
  while (run.remaining > 0) replaceWorst(run, members, breeder, worstFirst);
}

function replaceWorst(run: Run, members: Population, breeder: Breeder, worstFirst: Int32Array): void {
  const { scores } = members;
  const child = breeder.breed(tournament(run.random, scores), tournament(run.random, scores));
  members.store(worstFirst[0], child, run.evaluate(child));
  sinkTop(worstFirst, scores);
}

function tournament(random: Random, scores: Float64Array): number {
  const first = random.below(scores.length);
  const second = random.below(scores.length);
  return first + ((second - first) & -Number(scores[second] < scores[first]));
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

export const ga: Algorithm = {
  name: 'ga',
  version: 1,
  parameters: { populationSize: wholeNumber(2, 100_000) },
  nanosecondsPerEvaluation: 200,
  paperEvaluations: ({ assetCount }, { populationSize = POPULATION_SIZE }) =>
    populationSize + equalEvaluations(assetCount),
  solve: evolve,
};
