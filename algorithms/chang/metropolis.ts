import { exp } from '../../core/exp-log.js';
import type { Int, Settings } from '../problem/portable.js';
import type { Run } from '../problem/run.js';
import { sampleStart } from './start.js';
import { Walk } from './walk.js';

/** A rise of this many temperatures is less likely to be accepted than one draw can resolve. */
const HOPELESS_RISE = 23.0;

export function anneal(run: Run, settings: Settings): void {
  const cooling = settings.real('cooling');
  sampleStart(run, settings);
  const walk = new Walk(run);
  let temperature = Math.abs(walk.objective) / 10;
  for (let levelsLeft = settings.real('levels'); levelsLeft > 0 && run.remaining > 0; levelsLeft--) {
    // 2N steps a level on the paper budget.
    metropolis(run, walk, temperature, Math.trunc(Math.ceil(run.remaining / levelsLeft)));
    temperature *= cooling;
  }
}

function metropolis(run: Run, walk: Walk, temperature: number, steps: Int): void {
  const { random, problem } = run;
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
