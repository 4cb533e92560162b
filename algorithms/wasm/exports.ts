import { Admm } from '../exact/dnn/portable/admm';
import { RowSearch } from '../exact/dnn/portable/row-search';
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

/** Frees all that the last run allocated. */
export function newAdmm(capacity: i32, mostRows: i32): Admm {
  heap.reset();
  return new Admm(capacity, mostRows);
}

export function newRowSearch(capacity: i32): RowSearch {
  return new RowSearch(capacity);
}

/** The address of one of a kernel's public arrays, which its class declares first. */
export function arrayOf(kernel: usize, place: i32): usize {
  return load<usize>(kernel + place * sizeof<usize>());
}

export function admmBegin(admm: Admm, size: i32, rowCount: i32, freeSlots: i32): void {
  admm.begin(size, rowCount, freeSlots);
}

export function admmIterate(admm: Admm, steps: i32): f64 {
  return admm.iterate(steps);
}

export function admmShortfall(admm: Admm): f64 {
  return admm.shortfall();
}

export function rowSearchBegin(search: RowSearch, size: i32, known: i32, scale: f64): void {
  search.begin(size, known, scale);
}

export function rowSearchExtend(search: RowSearch, asset: i32, count: i32, price: f64, present: f64): i32 {
  return search.extend(asset, count, price, present);
}
