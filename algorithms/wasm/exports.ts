import { Decoder } from '../repair/portable/repair';
import { Model, Problem, Random, Run, Settings } from './stand-ins';

export { anneal, tabuSearch } from '../heuristics/portable/chang/local-searches';
export { evolve } from '../heuristics/portable/chang/genetic';
export { particleSearch } from '../heuristics/portable/particle-swarm';
export { fireflySearch } from '../heuristics/portable/firefly/search';
export { iteratedSearch } from '../heuristics/portable/ils/search';
export { colonySearch } from '../heuristics/portable/keys/colony';
export { differentialEvolution } from '../heuristics/portable/keys/l-shade';

/** Frees all that the last run allocated. */
export function newProblem(
  assetCount: i32,
  cardinality: i32,
  minWeight: f64,
  maxWeight: f64,
  minEntropy: f64,
  lambda: f64,
): Problem {
  heap.reset();
  return new Problem(assetCount, cardinality, minWeight, maxWeight, minEntropy, lambda);
}

/** A ceiling above 0 makes this an encoded run, which repairs each position before scoring it. */
export function newRun(
  problem: Problem,
  evaluations: i32,
  ceiling: f64,
  a: i32,
  b: i32,
  c: i32,
  counter: i32,
): Run {
  const decoder = ceiling > 0 ? new Decoder(new Model(), problem.minWeight) : null;
  return new Run(problem, new Random(a, b, c, counter), evaluations, decoder, ceiling);
}

export function newSettings(): Settings {
  return new Settings();
}

export function remainingOf(run: Run): i32 {
  return run.remaining;
}
