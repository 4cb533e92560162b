import { exp } from '../../core/exp-log.js';
import { equalEvaluations, realNumber, wholeNumber, type Algorithm } from '../problem/algorithm.js';
import type { Run } from '../problem/run.js';
import { INITIAL_SAMPLE, sampleStart } from './start.js';
import { Walk } from './walk.js';

/** A rise of this many temperatures is less likely to be accepted than one draw can resolve. */
const HOPELESS_RISE = 23;

function anneal(run: Run): void {
  const { levels = 500, cooling = 0.95 } = run.options.parameters;
  sampleStart(run);
  const walk = new Walk(run);
  let temperature = Math.abs(walk.objective) / 10;
  for (let levelsLeft = levels; levelsLeft > 0 && run.remaining > 0; levelsLeft--) {
    // 2N steps a level on the paper budget.
    metropolis(run, walk, temperature, Math.ceil(run.remaining / levelsLeft));
    temperature *= cooling;
  }
}

function metropolis({ random, problem }: Run, walk: Walk, temperature: number, steps: number): void {
  for (let taken = 0; taken < steps; taken++) {
    const step = random.below(2 * problem.cardinality);
    const newcomer = walk.newcomerFor(step);
    const objective = walk.evaluate(step, newcomer);
    const rise = objective - walk.objective;
    if (rise > HOPELESS_RISE * temperature) continue;
    if (rise <= 0 || isBelowExp(random.uniform(), rise / temperature)) walk.take(step, newcomer, objective);
  }
}

/** Whether draw < e^−x. Two bounds on e^−x settle most draws without computing it. */
function isBelowExp(draw: number, x: number): boolean {
  return draw < 1 - x || (draw * (1 + x + 0.5 * x * x) < 1 && draw < exp(-x));
}

export const sa: Algorithm = {
  name: 'sa',
  parameters: { initialSample: wholeNumber(1), levels: wholeNumber(1), cooling: realNumber(0, 1) },
  nanosecondsPerEvaluation: 80,
  paperEvaluations: ({ assetCount }, { initialSample = INITIAL_SAMPLE }) =>
    initialSample + equalEvaluations(assetCount),
  solve: anneal,
};
