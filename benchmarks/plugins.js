// What an evaluation costs in the example plug-in, over the built-in GA: node benchmarks/plugins.js [FOLDER]
// FOLDER is another checkout, built. Its example is then run by this build and by its own. It needs the real data.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { median } from 'simple-statistics';
import * as ours from '../dist/index.js';
import { scratch, show } from './support.js';

const EXAMPLE = 'examples/hill-climb.js';
const ROUNDS = 5;
const [folder] = process.argv.slice(2);
const cases = { ga: [ours, 'ga'], example: [ours, EXAMPLE] };
if (folder) {
  cases['its example'] = [ours, resolve(folder, EXAMPLE)];
  cases['its example, its build'] = [
    await import(pathToFileURL(resolve(folder, 'dist/index.js')).href),
    resolve(folder, EXAMPLE),
  ];
}

async function nanoseconds([build, algorithm], dataset) {
  const out = scratch();
  const experiment = { algorithms: [algorithm], datasets: [dataset], lambdas: 11, seeds: 3 };
  await build.runExperiment(experiment, { out, threads: 1, optima: false });
  const { observations } = build.analyseResults(out);
  const of = (name) => median(observations.filter((one) => one.indicator === name).map(({ value }) => value));
  return (1e9 * of('seconds')) / (experiment.lambdas * of('evaluations'));
}

const rows = {};
for (const dataset of ['hang-seng', 'dax', 'nikkei']) {
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    rounds.push({});
    for (const [name, one] of Object.entries(cases)) rounds[round][name] = await nanoseconds(one, dataset);
  }
  rows[dataset] = Object.fromEntries(
    Object.keys(cases).map((name) =>
      name === 'ga'
        ? ['ga, ns', median(rounds.map(({ ga }) => ga))]
        : [`${name} / ga`, median(rounds.map((one) => one[name] / one.ga))],
    ),
  );
}
show(rows);
