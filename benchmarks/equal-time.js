// Whether --seconds gives equal time: node benchmarks/equal-time.js [MARKETS [FLAGS...]]
// The goal is that, on a quiet machine, the longest median time a task is within 25% of the shortest. It needs the real data.
import { loadavg } from 'node:os';
import { median } from 'simple-statistics';
import { measure, recordsIn, scratch, show } from './support.js';

const SECONDS = 0.15;
const MOST_RATIO = 1.25;
const [markets = 'hang-seng,dax,nikkei', ...flags] = process.argv.slice(2);
const experiment = `--algorithms ts,pso,swap,examples/hill-climb.js --seconds ${SECONDS} --seeds 1 --no-optima`;

const rows = {};
for (const market of markets.split(',')) {
  const out = scratch();
  const { seconds } = await measure(
    ['run', experiment, '--datasets', market, '--out', out, ...flags].join(' '),
  );
  const records = recordsIn(out);
  const medians = Object.fromEntries(
    [...new Set(records.map(({ algorithm }) => algorithm))].map((name) => [
      name,
      median(records.filter(({ algorithm }) => algorithm === name).map(({ ms }) => ms / 1000)),
    ]),
  );
  const ratio = Math.max(...Object.values(medians)) / Math.min(...Object.values(medians));
  rows[market] = { ...medians, 'longest / shortest': ratio, 'whole run, s': seconds, load: loadavg()[0] };
  if (ratio > MOST_RATIO) process.exitCode = 1;
}
show(rows);
