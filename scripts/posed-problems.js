// How the table of records states a problem, and how the problem is built again from that.
import { basename, dirname, join, resolve } from 'node:path';
import { isBuiltInDataset, loadDataset } from '../dist/datasets/load.js';
import { planInstance } from '../dist/harness/experiment/plan.js';
import { referenceJob } from '../dist/harness/store/references.js';
import { CONSTRAINT_OPTIONS } from '../dist/study/experiment/options.js';
import { underScenario } from '../dist/study/experiment/schema.js';
import { underFloor } from '../dist/study/instances/instance.js';

const FILE_FIELDS = ['path', 'covariance', 'frontier'];

function withFiles(source, change) {
  const files = FILE_FIELDS.filter((field) => source[field] && !isBuiltInDataset(source[field]));
  return { ...source, ...Object.fromEntries(files.map((field) => [field, change(source[field])])) };
}

/** States one problem of an experiment. A file is named with its folder, which must lie beside the OR-Library folder. */
export function pose(experiment, source, { scenario, minEntropy, lambda, targetReturn }) {
  const options = Object.entries(underScenario(experiment, scenario));
  const problem = {
    datasets: [withFiles(source, (path) => `${basename(dirname(resolve(path)))}/${basename(path)}`)],
    ...Object.fromEntries(options.filter(([name]) => name in CONSTRAINT_OPTIONS)),
    minEntropy: minEntropy || undefined,
    ...(targetReturn === undefined ? { lambdas: [lambda] } : { targetReturn }),
  };
  return JSON.parse(JSON.stringify(problem));
}

/** Problems on one market mostly follow each other, so the latest market is kept, and its instance for each rule. */
let latest = {};

/** Builds the job of the reference for a stated problem, from the markets in FRONTIER_BENCH_DATA and beside it. */
export async function jobOf({ datasets: [source], minEntropy = 0, lambdas, targetReturn, ...rules }) {
  if (latest.source !== JSON.stringify(source)) {
    const { path, ...reading } = withFiles(source, (file) =>
      join(process.env.FRONTIER_BENCH_DATA ?? '.', '..', file),
    );
    latest = { source: JSON.stringify(source), dataset: await loadDataset(path, reading), instances: {} };
  }
  const instance = (latest.instances[JSON.stringify([rules, targetReturn])] ??= planInstance(latest.dataset, {
    ...rules,
    lambdas,
    targetReturn,
  }));
  return referenceJob(underFloor(instance, minEntropy), { lambda: lambdas?.[0] ?? 1, targetReturn });
}
