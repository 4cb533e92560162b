// This build's time over another's, task by task, and whether their portfolios agree: node benchmarks/versus.js FOLDER
// FOLDER is another checkout, built. It needs the real data.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { median } from 'simple-statistics';
import * as ours from '../dist/index.js';
import { show } from './support.js';

const [folder, rounds = 31] = process.argv.slice(2);
const theirs = await import(pathToFileURL(resolve(folder, 'dist/index.js')).href);
const { market } = await ours.loadDataset('dax');

const rows = {};
for (const algorithm of ['fa', 'mfa', 'ga', 'ts', 'sa', 'pso', 'swap', 'exact']) {
  rows[algorithm] = { 'same portfolios': true };
  for (const minEntropy of [0, 1.5]) {
    const ratios = Array.from({ length: Number(rounds) }, (_, round) => {
      const task = { algorithm, minEntropy, lambda: [0.5, 0.8, 0.9][round % 3], seed: 1 + round };
      const timed = (build) => {
        const { assets, weights, ms } = build.solve(market, task);
        return { time: ms, portfolio: [assets, weights].join() };
      };
      const [a, b] = round % 2 ? [ours, theirs].map(timed) : [theirs, ours].map(timed).reverse();
      rows[algorithm]['same portfolios'] &&= a.portfolio === b.portfolio;
      return a.time / b.time;
    });
    rows[algorithm][`time ratio, floor ${minEntropy}`] = median(ratios);
  }
}
show(rows);
