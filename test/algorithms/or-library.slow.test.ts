import { join } from 'node:path';
import { expect } from 'vitest';
import { loadDataset, solve, unconstrainedFrontier } from '../../dist/index.js';
import { ReferenceFrontier } from '../../reports/analysis/goals/frontier-errors.js';
import { frontierErrors } from '../../reports/analysis/goals/indicators.js';
import { read, readJson } from '../support/files.js';
import { besideData, DATA, MARKETS, testWithData, testWithReferences } from '../support/needs.js';

testWithReferences('exact proves, and swap finds, all 255 reference optima', async () => {
  const optima = readJson(besideData('reference', 'optima-k10.json'));
  for (const [index, name] of MARKETS.entries()) {
    const { market } = await loadDataset(name);
    expect(optima[`port${index + 1}`]).toHaveLength(51);
    for (const { lambda, objective } of optima[`port${index + 1}`]) {
      const proof = solve(market, { lambda });
      const found = solve(market, { lambda, algorithm: 'swap' });
      expect(proof.proven).toBe(true);
      for (const value of [proof.objective, proof.bound, found.objective]) {
        expect(Math.abs(value - objective), `${name} at λ = ${lambda}`).toBeLessThan(1e-10);
      }
    }
  }
});

testWithReferences(
  'by target return, exact proves the reference of Hang Seng and the heuristics come near',
  async () => {
    const { market, publishedFrontier } = await loadDataset('hang-seng');
    const { points } = readJson(besideData('reference', 'target-returns-k10.json')).port1;
    const at = (algorithm, { targetReturn }) =>
      solve(market, { algorithm, targetReturn, cardinality: '1..10', evaluations: 5000 });
    let loss = 0;
    for (const point of points) {
      const { variance, proven } = at('exact', point);
      expect([proven, variance < point.variance * (1 + 1e-8)]).toEqual([true, true]);
      loss += variance / publishedFrontier.find((one) => one.return === point.targetReturn).variance - 1;
    }
    expect(loss).toBeCloseTo(0.00321, 5);
    for (const algorithm of ['fa', 'mfa', 'ga', 'ts', 'sa', 'pso', 'swap']) {
      // Those of --target-returns 25.
      const some = points.filter((_, k) => k % 4 === 3);
      const excess = some.map((point) => at(algorithm, point).variance / point.variance - 1);
      expect(excess.reduce((a, b) => a + b) / some.length, algorithm).toBeLessThan(0.05);
    }
  },
);

testWithReferences('Frangioni-Gentile instances are proven inside their published bounds', async () => {
  const bounds = read(besideData('pard', 'BestUBLB.txt'))
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
  for (const name of ['pard200_f', 'pard300_b', 'pard400_i']) {
    const [, upper, lower] = bounds.find(([file]) => file === name).map(Number);
    const { variance, proven } = solve(await loadDataset(besideData('pard', `${name}.mat`)));
    // The published solvers met their constraints to 1e-6.
    expect([proven, variance >= lower, variance <= upper * (1 + 2e-6)], name).toEqual([true, true, true]);
  }
});

testWithReferences('the published value of pard200_c misses its target by less than 1e-6', async () => {
  const dataset = await loadDataset(besideData('pard', 'pard200_c.mat'));
  const published = 203.799928;
  expect(solve(dataset).bound).toBeGreaterThan(published * (1 + 1e-4));
  expect(solve(dataset, { targetReturn: dataset.instance.targetReturn - 1e-6 }).variance).toBeLessThan(
    published,
  );
});

testWithData('every heuristic comes near the frontier of Hang Seng on the equal budget', async () => {
  const { market, publishedFrontier } = await loadDataset('hang-seng');
  for (const [algorithm, limit] of Object.entries({ fa: 1.9, mfa: 1.9, ga: 1.9, ts: 1.9, sa: 1.9, pso: 3 })) {
    const points = Array.from({ length: 51 }, (_, k) => solve(market, { algorithm, lambda: k / 50 }));
    const errors = frontierErrors(new ReferenceFrontier(publishedFrontier), points);
    expect(errors.varianceOfReturnError, algorithm).toBeLessThan(limit);
  }
});

testWithReferences(
  'every algorithm runs on markets with more stocks than weeks, above the bound',
  async () => {
    for (const [file, size] of Object.entries({ 'indtrack6.txt': 457, 'indtrack7.txt': 1318 })) {
      const { market } = await loadDataset(join(DATA, file));
      expect(market.labels).toHaveLength(size);
      const { bound, proven, objective } = solve(market, { lambda: 1, parameters: { nodeLimit: 10 } });
      expect([proven, bound < objective]).toEqual([false, true]);
      for (const algorithm of ['fa', 'mfa', 'ga', 'ts', 'sa', 'pso', 'swap']) {
        expect(solve(market, { algorithm, lambda: 1, evaluations: 5000 }).objective).toBeGreaterThan(bound);
      }
    }
  },
);

testWithReferences("the frontiers of Udine's eleven markets agree with their portef files", async () => {
  for (const number of [4, 5, 6, 7, 8, 9, 10, 12, 13, 14, 15]) {
    const [path, frontier] = ['port', 'portef'].map((kind) => besideData('udine', `${kind}${number}.txt`));
    const { market, publishedFrontier, warnings } = await loadDataset(path, { frontier });
    const ours = unconstrainedFrontier(market);
    for (const point of publishedFrontier) {
      const at = (1999 * (ours[0].return - point.return)) / (ours[0].return - ours[1999].return);
      const k = Math.min(1998, Math.max(0, Math.floor(at)));
      const variance = ours[k].variance + (at - k) * (ours[k + 1].variance - ours[k].variance);
      if (!(Math.abs(point.variance / variance - 1) < 2.05e-4))
        expect.unreachable(`port${number} at ${point.return}`);
    }
    expect(warnings).toEqual([expect.stringContaining('singular')]);
  }
});
