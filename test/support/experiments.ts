import { shortDigest } from '../../dist/core/digest.js';
import { runExperiment } from '../../dist/index.js';
import { rulesOf } from '../../dist/study/kinds/table.js';
import { scratch, write } from './files.js';

/** Twelve quick tasks. */
export const SMALL = {
  algorithms: ['mfa', 'sa'],
  datasets: ['synthetic-12'],
  lambdas: 3,
  seeds: 2,
  evaluations: 200,
};

/** Runs SMALL with changes, in a new folder unless one is given. */
export async function run(changes = {}, options = {}) {
  const warnings = [];
  const onWarning = (warning) => warnings.push(warning);
  return {
    ...(await runExperiment({ ...SMALL, ...changes }, { out: scratch(), threads: 1, onWarning, ...options })),
    warnings,
  };
}

export function experimentFile(changes = {}) {
  return write('experiment.json', JSON.stringify({ ...SMALL, ...changes }));
}

/** A plug-in's source. `body` may call `guess()`, which evaluates one random portfolio. */
export function pluginSource(name, body = 'guess();') {
  return `export default { name: '${name}', async solve(run) {
    const guess = () => { const { assets, weights } = run.randomPortfolio(); return run.evaluate(assets, weights); };
    const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    ${body}
  } };`;
}

export function plugin(name, body, folder) {
  return write(`${name}.mjs`, pluginSource(name, body), folder);
}

/** A cache entry with the checksum of an earlier release, which covers only its bound. */
export function asEarlierCacheEntry(record) {
  const checksum = shortDigest([JSON.stringify(rulesOf(record).certificateOf(record) ?? null)]);
  return JSON.stringify({ ...record, checksum });
}
