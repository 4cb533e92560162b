import type { Int } from '../../../../core/float-bits.js';
import { exp, log } from '../../../../core/portable/exp-log.js';
import type { Settings } from '../../../problem/algorithm.js';
import { rankAscending } from '../../../problem/order.js';
import type { Run } from '../../../problem/run.js';
import { Swarm } from './swarm.js';

const LOG_FINAL_ALPHA_SHARE = log(1e-4 / 9);
const LEAST_VIOLATION_LIMIT = 1e-4;

/** Algorithm 3 of Bacanin and Tuba (2014). Without its scouts it is the plain firefly algorithm. */
export function fireflySearch(run: Run, settings: Settings): void {
  const iterations = settings.real('iterations');
  const evaluations: number = run.remaining;
  const alpha = settings.real('alpha');
  const violationDecay = settings.real('violationDecay');
  const abandonmentThreshold = settings.whole('abandonmentThreshold');
  const explorationBreakpoint = settings.real('explorationBreakpoint');
  const hasDoubleLoop = settings.flag('hasDoubleLoop');
  const swarm = new Swarm(run, settings);
  const ranked = new Int32Array(swarm.fireflies.size);
  for (let firefly = 0; firefly < swarm.fireflies.size && swarm.canEvaluate; firefly++)
    swarm.scatter(firefly);

  for (let t = 0; t < iterations && swarm.canEvaluate; t++) {
    // Scouts spend evaluations too, so the schedules follow whichever runs out first.
    const progress = Math.max(t / iterations, run.spent / evaluations);
    swarm.iteration = t + 1;
    swarm.flight.alpha = alpha * exp(progress * LOG_FINAL_ALPHA_SHARE); // eq. 39

    if (hasDoubleLoop) moveTowardEveryBrighter(swarm, ranked);
    else moveTowardOneBrighter(swarm);

    if (progress * iterations < explorationBreakpoint) sendScouts(swarm, abandonmentThreshold);
    if (swarm.violationLimit > LEAST_VIOLATION_LIMIT) swarm.violationLimit /= violationDecay; // eq. 43
  }
  swarm.secureFeasibleAnswer();
}

/** The double loop as the paper prints it, over the fireflies in order of brightness. */
function moveTowardEveryBrighter(swarm: Swarm, ranked: Int32Array): void {
  const { scores } = swarm.fireflies;
  rankAscending(scores, ranked);
  if (swarm.canEvaluate) swarm.attract(ranked[0], ranked[0]);
  for (let i = 1; i < ranked.length; i++) {
    for (let j = 0; j < i && swarm.canEvaluate; j++) {
      if (scores[ranked[j]] < scores[ranked[i]]) swarm.attract(ranked[i], ranked[j]);
    }
  }
}

/** Moves each firefly once, so that an iteration costs the SN evaluations that eq. 41 assumes. */
function moveTowardOneBrighter(swarm: Swarm): void {
  for (let firefly = 0; firefly < swarm.fireflies.size && swarm.canEvaluate; firefly++) {
    swarm.attract(firefly, swarm.pickBrighter(firefly));
  }
}

/** Section 4.3: a firefly that has not improved for more than AT iterations starts afresh. */
function sendScouts(swarm: Swarm, abandonmentThreshold: Int): void {
  const brightest = swarm.fireflies.bestMember();
  for (let firefly = 0; firefly < swarm.fireflies.size && swarm.canEvaluate; firefly++) {
    const isStagnant = swarm.iteration - swarm.improvedAt[firefly] > abandonmentThreshold;
    if (isStagnant && firefly !== brightest) swarm.scatter(firefly);
  }
}
