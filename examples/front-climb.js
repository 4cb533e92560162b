// frontier-bench run --front --algorithms nsga2,examples/front-climb.js --datasets synthetic-31
const covers = (a, b) => a.return >= b.return && a.variance <= b.variance;

export default {
  name: 'front-climb',
  solveFront(run) {
    let front = []; // in ascending order of return
    while (run.remaining > 0) {
      const parent = front[run.randomInteger(front.length)] ?? run.randomPortfolio();
      const [assets, weights] = [[...parent.assets], [...parent.weights]];
      const slot = run.randomInteger(assets.length + 1); // one past the end adds an asset
      if (slot === assets.length || run.random() < 0.2)
        assets[slot] = run.randomInteger(run.problem.assetCount);
      weights[slot] = (weights[slot] ?? 0) + 0.3 * (run.random() - 0.5) * run.random();
      const portfolio = run.repair(assets, weights);
      const child = Object.assign(run.evaluate(portfolio.assets, portfolio.weights), portfolio);
      if (!child.isFeasible || front.some((member) => covers(member, child))) continue;
      front = [...front.filter((member) => !covers(child, member)), child].sort(
        (a, b) => a.return - b.return,
      );
      if (front.length <= run.frontSize) continue;
      // The member that adds the least hypervolume goes, and the two ends stay.
      const areas = front.map(
        (one, k) => (one.return - front[k - 1]?.return) * (front[k + 1]?.variance - one.variance) || Infinity,
      );
      front.splice(areas.indexOf(Math.min(...areas)), 1);
    }
    return front;
  },
};
