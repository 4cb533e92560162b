// How often the speed gate fails unchanged code, and code that does 25% more work: node benchmarks/speed-gate.js [TRIALS]
// Keep the other cores busy meanwhile.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { median } from 'simple-statistics';
import { measure, scratch, show, start } from './support.js';

const [trials = 20] = process.argv.slice(2);
const source = readFileSync(new URL('../examples/hill-climb.js', import.meta.url), 'utf8');

/** A project whose plug-in stops at a share of its budget. */
function project(share) {
  const folder = scratch();
  writeFileSync(
    join(folder, 'search.mjs'),
    source.replace('run.remaining > 0', `run.remaining > ${20_000 * (1 - share)}`),
  );
  return folder;
}

const [base, unchanged, slower] = [project(0.8), project(0.8), project(1)];
const experiment =
  '--algorithms search.mjs --datasets synthetic-31 --evaluations 20000 --lambdas 4 --seeds 4';
await measure(`check --baseline baseline.json --update ${experiment}`, { cwd: unchanged });
cpSync(join(unchanged, 'baseline.json'), join(slower, 'baseline.json'));

const rows = {};
for (const [name, cwd] of Object.entries({ unchanged, slower })) {
  const results = [];
  while (results.length < trials) {
    const { stdout, seconds } = await start(
      `check --baseline baseline.json --threads 1 --against ${base} --format json`,
      { cwd },
    ).ended;
    results.push({ ...JSON.parse(stdout).speed.results[0], seconds });
    console.error(name, JSON.stringify(results.at(-1)));
  }
  const medians = ['ratio', 'rounds', 'seconds'].map((key) => [
    key,
    median(results.map((result) => result[key])),
  ]);
  rows[name] = {
    failed: results.filter(({ hasFailed }) => hasFailed).length,
    of: results.length,
    ...Object.fromEntries(medians),
  };
}
show(rows);
