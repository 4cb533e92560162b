// How often the quality gate fails harmless changes, and catches real ones: node benchmarks/quality-gate.js [FOLDER]
// The runs are kept in FOLDER, so a second call takes seconds. It needs the real data.
import { join } from 'node:path';
import { objectiveScale } from '../dist/algorithms/problem/measures.js';
import { Random } from '../dist/core/random.js';
import { judgeSeries } from '../dist/harness/gate/judge.js';
import { storedGap } from '../dist/harness/gate/trials.js';
import { runExperiment } from '../dist/index.js';
import { recordsIn, scratch, show } from './support.js';

const [folder = scratch()] = process.argv.slice(2);
const [TRIALS, SEEDS] = [100, 10];
const PLUGIN = 'examples/hill-climb.js';

/** For each λ, its scale and the gaps of all the seeds. */
async function gapsOf(name, experiment) {
  const out = join(folder, name.replace(/\W+/g, '-'));
  await runExperiment(experiment, { out });
  const records = recordsIn(out).sort((a, b) => a.seed - b.seed);
  return recordsIn(out, 'optima.jsonl')
    .sort((a, b) => a.lambda - b.lambda)
    .map((optimum) => {
      const { lambda } = optimum;
      const scale = objectiveScale(lambda, optimum);
      const own = records.filter((record) => record.lambda === lambda);
      return {
        lambda,
        scale,
        gaps: own.map(({ objective }) => storedGap(objective, optimum.objective, scale)),
      };
    });
}

/** `streams(gaps, trial)` gives the gaps of twice SEEDS different seeds: the baseline's, then the change's. */
function verdicts(pool, streams, change) {
  return Array.from({ length: TRIALS }, (_, trial) => {
    const samples = pool.map(({ lambda, scale, gaps }, k) => {
      const both = streams(gaps, trial);
      return {
        goal: { lambda },
        scale,
        before: both.slice(0, SEEDS),
        after: both.slice(SEEDS).map((gap) => change(gap, k)),
      };
    });
    return judgeSeries([samples])[0].verdict;
  });
}

const rows = {};
for (const [algorithm, dataset] of [
  ['mfa', 'hang-seng'],
  ['ts', 'hang-seng'],
  ['ts', 'dax'],
  [PLUGIN, 'hang-seng'],
  ['examples/random-search.ts', 'hang-seng'],
]) {
  const name = `${algorithm.replace('examples/', '')} on ${dataset}`;
  const random = new Random(name);
  const experiment = { algorithms: [algorithm], datasets: [dataset] };
  const small = { ...experiment, lambdas: 4, evaluations: 5000, seeds: 2 * SEEDS * TRIALS };
  const [few, pool, guesses] = [
    await gapsOf(`${name}, small`, small),
    await gapsOf(name, { ...experiment, seeds: 60 }),
    await gapsOf(`${name}, giving up`, { ...experiment, seeds: 60, evaluations: 1 }),
  ];
  const inTurn = (gaps, trial) => gaps.slice(2 * SEEDS * trial, 2 * SEEDS * (trial + 1));
  const drawn = (gaps) => {
    const rest = [...gaps];
    return Array.from({ length: 2 * SEEDS }, () => rest.splice(random.below(rest.length), 1)[0]);
  };
  const givingUp = (gap, k) => (random.uniform() < 0.05 ? drawn(guesses[k].gaps)[0] : gap);
  const count = (all, wanted = 'regressed') => all.filter((verdict) => verdict === wanted).length;
  const harmless = verdicts(pool, drawn, (gap) => gap);
  rows[name] = {
    'false alarms, small': count(verdicts(few, inTurn, (gap) => gap)),
    'false alarms': count(harmless),
    'false warnings': count(harmless, 'suspect'),
    'doubled gap caught': count(verdicts(pool, drawn, (gap) => 2 * gap)),
    'giving up caught': count(verdicts(pool, drawn, givingUp)),
  };
}
show(rows);
