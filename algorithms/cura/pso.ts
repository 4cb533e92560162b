import { equalEvaluations, wholeNumber, type Algorithm } from '../problem/algorithm.js';
import type { Run } from '../problem/run.js';
import { Particles } from './particles.js';

/** A reconstruction of Cura (2009) from later descriptions. */
function fly(run: Run): void {
  const { populationSize = Math.round(20 * Math.sqrt(run.problem.assetCount)) } = run.options.parameters;
  const size = Math.min(populationSize, run.remaining);
  const particles = new Particles(run, size);
  for (let particle = 0; particle < size; particle++) particles.scatter(particle);
  while (run.remaining > 0) {
    for (let particle = 0; particle < size && run.remaining > 0; particle++) particles.move(particle);
  }
}

export const pso: Algorithm = {
  name: 'pso',
  version: 1,
  parameters: { populationSize: wholeNumber(1, 10_000) },
  nanosecondsPerEvaluation: 500,
  paperEvaluations: ({ assetCount }) => equalEvaluations(assetCount),
  solve: fly,
};
