import { Problem, Random, Run, Settings } from './stand-ins';

export { evolve } from '../chang/evolution';
export { particleSearch } from '../cura/particles';
export { fireflySearch } from '../firefly/search';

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

export function newRun(problem: Problem, evaluations: i32, a: i32, b: i32, c: i32, counter: i32): Run {
  return new Run(problem, new Random(a, b, c, counter), evaluations);
}

export function newSettings(): Settings {
  return new Settings();
}

export function remainingOf(run: Run): i32 {
  return run.remaining;
}
