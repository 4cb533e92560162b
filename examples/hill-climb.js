// frontier-bench run --algorithms mfa,examples/hill-climb.js --datasets synthetic-31
export default {
  name: 'hill-climb',
  parameters: { step: 0.05, swapRate: 0.2 },
  solve(run) {
    const { assetCount, cardinality, minCardinality = cardinality } = run.problem;
    const { step, swapRate } = run.parameters;
    let best = run.randomPortfolio();
    let bestObjective = run.evaluate(best.assets, best.weights);
    let next;
    while (run.remaining > 0) {
      next = run.copy(best, next); // reusing the arrays saves most of the time
      let { assets, weights } = next;
      const slot = run.randomInteger(assets.length);
      const resizes = minCardinality < cardinality && run.random() < swapRate;
      if (resizes && run.random() < 0.8) {
        assets = [...assets, run.randomInteger(assetCount)];
        weights = [...weights, 2 * step * run.random()];
      } else if (resizes)
        [assets, weights] = [assets, weights].map((all) => all.filter((_, k) => k !== slot));
      else if (run.random() < swapRate) assets[slot] = run.randomInteger(assetCount);
      else weights[slot] += step * (2 * run.random() - 1);
      next = run.repair(assets, weights, next);
      const objective = run.evaluate(next.assets, next.weights);
      if (objective < bestObjective) [best, next, bestObjective] = [next, best, objective];
    }
  },
};
