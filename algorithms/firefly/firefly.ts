import { equalEvaluations, type Algorithm } from '../problem/algorithm.js';
import type { Run } from '../problem/run.js';
import { fireflySettings, FLIGHT_PARAMETERS, SCOUT_PARAMETERS } from './settings.js';
import { Swarm } from './swarm.js';

const LOG_FINAL_ALPHA_SHARE = Math.log(1e-4 / 9);
const LEAST_VIOLATION_LIMIT = 1e-4;

/** Algorithm 3 of Bacanin and Tuba (2014). Without its scouts it is the plain firefly algorithm. */
function search(run: Run, hasScouts: boolean): void {
  const { budget, evaluations, parameters } = run.options;
  const { assetCount } = run.problem;
  const settings = fireflySettings(
    assetCount,
    budget === 'equal' ? evaluations : equalEvaluations(assetCount),
    parameters,
  );
  const swarm = new Swarm(run, settings);
  for (let firefly = 0; firefly < settings.populationSize && swarm.canEvaluate; firefly++)
    swarm.scatter(firefly);

  for (let t = 0; t < settings.iterations && swarm.canEvaluate; t++) {
    // Scouts spend evaluations too, so the schedules follow whichever runs out first.
    const progress = Math.max(t / settings.iterations, run.spent / evaluations);
    swarm.iteration = t + 1;
    swarm.flight.alpha = settings.alpha * Math.exp(progress * LOG_FINAL_ALPHA_SHARE); // eq. 39

    if (budget === 'paper') moveTowardEveryBrighter(swarm);
    else moveTowardOneBrighter(swarm);

    if (hasScouts && progress * settings.iterations < settings.explorationBreakpoint) {
      sendScouts(swarm, settings.abandonmentThreshold);
    }
    if (swarm.violationLimit > LEAST_VIOLATION_LIMIT) swarm.violationLimit /= settings.violationDecay; // eq. 43
  }
  swarm.secureFeasibleAnswer();
}

/** The double loop as printed, over the fireflies in order of brightness. */
function moveTowardEveryBrighter(swarm: Swarm): void {
  const { scores } = swarm.fireflies;
  const ranked = Int32Array.from(scores.keys()).sort((a, b) => scores[a] - scores[b]);
  if (swarm.canEvaluate) swarm.attract(ranked[0], ranked[0]);
  for (let i = 1; i < ranked.length; i++) {
    for (let j = 0; j < i && swarm.canEvaluate; j++) {
      if (scores[ranked[j]] < scores[ranked[i]]) swarm.attract(ranked[i], ranked[j]);
    }
  }
}

/** One move a firefly, so that an iteration costs the SN evaluations that eq. 41 assumes. */
function moveTowardOneBrighter(swarm: Swarm): void {
  for (let firefly = 0; firefly < swarm.fireflies.size && swarm.canEvaluate; firefly++) {
    swarm.attract(firefly, swarm.pickBrighter(firefly));
  }
}

/** Section 4.3: a firefly that has not improved for more than AT iterations starts afresh. */
function sendScouts(swarm: Swarm, abandonmentThreshold: number): void {
  const brightest = swarm.fireflies.bestMember();
  for (let firefly = 0; firefly < swarm.fireflies.size && swarm.canEvaluate; firefly++) {
    const isStagnant = swarm.iteration - swarm.improvedAt[firefly] > abandonmentThreshold;
    if (isStagnant && firefly !== brightest) swarm.scatter(firefly);
  }
}

export const fa: Algorithm = {
  name: 'fa',
  version: 1,
  parameters: FLIGHT_PARAMETERS,
  nanosecondsPerEvaluation: 200,
  // The most that the double loop and the scouts can spend.
  paperEvaluations: ({ assetCount }, parameters) => {
    const { populationSize, iterations } = fireflySettings(
      assetCount,
      equalEvaluations(assetCount),
      parameters,
    );
    return populationSize + 1 + (iterations * populationSize * (populationSize + 1)) / 2;
  },
  solve: (run) => {
    search(run, false);
  },
};

export const mfa: Algorithm = {
  ...fa,
  name: 'mfa',
  version: 1,
  parameters: { ...FLIGHT_PARAMETERS, ...SCOUT_PARAMETERS },
  solve: (run) => {
    search(run, true);
  },
};
