// frontier-bench run --algorithms mfa,examples/hill-climb.js --datasets synthetic-31
export default {
  name: 'hill-climb',
  parameters: { step: 0.05, swapRate: 0.2 },
  solve(run) {
    let best = run.randomPortfolio();
    let bestObjective = run.evaluate(best.assets, best.weights);
    while (run.remaining > 0) {
      const [assets, weights] = [best.assets.slice(), best.weights.slice()];
      const slot = run.randomInteger(assets.length);
      if (run.random() < run.parameters.swapRate) assets[slot] = run.randomInteger(run.problem.assetCount);
      else weights[slot] += run.parameters.step * (2 * run.random() - 1);
      const next = run.repair(assets, weights);
      const objective = run.evaluate(next.assets, next.weights);
      if (objective < bestObjective) [best, bestObjective] = [next, objective];
    }
  },
};
