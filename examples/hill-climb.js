// frontier-bench run --algorithms mfa,examples/hill-climb.js --datasets synthetic-31
export default {
  name: 'hill-climb',
  parameters: { step: 0.05, swapRate: 0.2 },
  solve(run) {
    let best = run.randomPortfolio();
    let bestObjective = run.evaluate(best.assets, best.weights);
    let next;
    while (run.remaining > 0) {
      next = run.copy(best, next); // reusing the arrays saves most of the time
      const { assets, weights } = next;
      const slot = run.randomInteger(assets.length);
      if (run.random() < run.parameters.swapRate) assets[slot] = run.randomInteger(run.problem.assetCount);
      else weights[slot] += run.parameters.step * (2 * run.random() - 1);
      next = run.repair(assets, weights, next);
      const objective = run.evaluate(next.assets, next.weights);
      if (objective < bestObjective) [best, next, bestObjective] = [next, best, objective];
    }
  },
};
