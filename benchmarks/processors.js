// Whether another processor gives the same digests and portfolios: node benchmarks/processors.js COMMAND...
// COMMAND starts the other Node, as in: qemu-aarch64 -L /usr/aarch64-linux-gnu arm64/bin/node
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { marketDigest } from '../dist/datasets/market.js';
import { loadDataset, solve, unconstrainedFrontier } from '../dist/index.js';

const ALGORITHMS = ['fa', 'mfa', 'ga', 'ts', 'sa', 'pso', 'swap', 'tabu-swap', 'exact'];
const digest = (value) => createHash('sha256').update(JSON.stringify(value)).digest('hex');

async function fingerprints() {
  const prices = await loadDataset('examples/prices.csv', { returns: 'log', shrinkage: 'ledoit-wolf' });
  const markets = await Promise.all(
    ['synthetic-40', 'hang-seng'].map(async (name) => (await loadDataset(name)).market),
  );
  const found = {
    markets: [prices.market, ...markets].map(marketDigest),
    frontiers: markets.map((market) => digest(unconstrainedFrontier(market))),
  };
  for (const algorithm of ALGORITHMS) {
    found[algorithm] = markets.flatMap((market) =>
      [0, 1.5].flatMap((minEntropy) =>
        [0.3, 0.8, 1].map((lambda) => digest({ ...solve(market, { algorithm, lambda, minEntropy }), ms: 0 })),
      ),
    );
  }
  // Shows that the two processors do differ, so that the comparison could fail.
  found["Math's own exp and log"] = Array.from({ length: 2000 }, (_, k) =>
    [Math.exp(k / 300), Math.log(k / 300)].join(),
  );
  return found;
}

const [program, ...words] = process.argv.slice(2);
const ours = await fingerprints();
if (program === undefined) console.log(JSON.stringify({ arch: process.arch, found: ours }));
else {
  const { arch, found } = JSON.parse(execFileSync(program, [...words, fileURLToPath(import.meta.url)]));
  const rows = Object.entries(ours).map(([what, own]) => ({
    what,
    compared: own.length,
    differing: own.filter((one, k) => one !== found[what][k]).length,
  }));
  console.log(`${process.arch} against ${arch}`);
  console.table(rows);
  process.exitCode = Number(rows.slice(0, -1).some(({ differing }) => differing > 0));
}
