import { sa } from './chang/annealing.js';
import { ga } from './chang/genetic.js';
import { ts } from './chang/tabu.js';
import { pso } from './cura/pso.js';
import { fa, mfa } from './firefly/firefly.js';
import { exact } from './optimal/exact.js';
import { swap } from './optimal/swap.js';
import type { Algorithm } from './problem/algorithm.js';

export const BUILT_IN_ALGORITHMS: ReadonlyMap<string, Algorithm> = new Map(
  [fa, mfa, ga, ts, sa, pso, swap, exact].map((algorithm) => [algorithm.name, algorithm]),
);
