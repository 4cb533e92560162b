// What checking every record costs a report: node benchmarks/checks.js [CHECKOUT]
// One seed's records are copied to 500,000. CHECKOUT is a built one from before the checks. Without it the yardstick is
// this one with the market out of reach, which still makes the checks that need none. Times are CPU seconds.
import { appendFileSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { median } from 'simple-statistics';
import { syntheticMarket } from '../dist/datasets/synthetic.js';
import { measure, recordsIn, scratch, show } from './support.js';

const [RECORDS, ROUNDS] = [500_000, 3];
const PROTOCOLS = { 'by λ': '--lambdas 51', 'by target return': '--target-returns 100 --cardinality 1..10' };
const [checkout] = process.argv.slice(2);
const file = join(scratch(), 'market.json');
const { means, covariance } = syntheticMarket(85);
const rows = Array.from(means, (_, row) => [...covariance.subarray(85 * row, 85 * (row + 1))]);
writeFileSync(file, JSON.stringify({ means: [...means], covariance: rows }));

async function largeFolder(flags) {
  const out = scratch();
  await measure(
    `run --algorithms mfa,ga,ts,sa,pso --datasets ${file} ${flags} --evaluations 5000 --seeds 1 --out ${out}`,
  );
  const records = recordsIn(out);
  const seeds = Math.ceil(RECORDS / records.length);
  for (let seed = 2; seed <= seeds; seed++)
    appendFileSync(
      join(out, 'results.jsonl'),
      records.map((record) => `${JSON.stringify({ ...record, seed })}\n`).join(''),
    );
  const manifest = JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8'));
  for (const series of manifest.experiment.series) series.seeds = seeds;
  writeFileSync(join(out, 'manifest.json'), JSON.stringify(manifest));
  return { out, records: seeds * records.length };
}

async function unchecked(out) {
  if (checkout) return measure(`report ${out}`, { program: resolve(checkout, 'dist/harness/cli/main.js') });
  renameSync(file, `${file}.away`);
  const cost = await measure(`report ${out}`);
  renameSync(`${file}.away`, file);
  return cost;
}

const table = {};
for (const [protocol, flags] of Object.entries(PROTOCOLS)) {
  const { out, records } = await largeFolder(flags);
  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push([await unchecked(out), await measure(`report ${out}`)]);
  table[protocol] = {
    records,
    unchecked: median(rounds.map(([before]) => before.cpuSeconds)),
    checked: median(rounds.map(([, after]) => after.cpuSeconds)),
    ratio: median(rounds.map(([before, after]) => after.cpuSeconds / before.cpuSeconds)),
    megabytes: rounds[0][1].megabytes,
  };
}
show(table);
