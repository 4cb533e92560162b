// Merges what results folders improve into the table of records. docs/records.md describes it.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { InputError } from '../dist/core/errors.js';
import { writeAtomically } from '../dist/core/files.js';
import { defaultName } from '../dist/datasets/load.js';
import { verify } from '../dist/harness/execution/verify.js';
import { recordOfEntry } from '../dist/harness/store/references.js';
import { performBuiltIn } from '../dist/harness/tasks/perform.js';
import { findMarkets } from '../dist/harness/verification/find-markets.js';
import { optimumSeries } from '../dist/study/instances/series.js';
import { isPortfolio } from '../dist/study/kinds/table.js';
import { isBelow } from '../dist/study/results/best-known.js';
import { Ledger, scanRecords } from '../dist/study/results/ledger.js';
import { recordCheck } from '../dist/study/results/record-checks.js';
import { problemKey, readRecordTable, recordTablePath } from '../dist/study/results/record-table.js';
import { isInDoubt } from '../dist/study/results/versions.js';
import { FILES, readManifest, seriesIn } from '../dist/study/stored/manifest.js';
import { describeTask } from '../dist/study/stored/record.js';
import { jobOf, pose } from './posed-problems.js';

const USAGE = 'usage: node scripts/merge-records.js FOLDER... [--new] [--trust-bounds] [--by NAME]';
const OPTIONS = {
  new: { type: 'boolean' },
  'trust-bounds': { type: 'boolean' },
  by: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
};

/** Whether the first has a proof that the second lacks, or else a higher bound. */
function hasBetterBound(first, second) {
  return !second?.proven && (first.proven || first.bound > (second?.bound ?? -Infinity));
}

/** Adds a folder's best portfolio and best bound for each problem to `offers`, after checking every record. */
async function gather(folder, offers) {
  const manifest = readManifest(folder);
  const markets = await findMarkets(folder);
  for (const [name, reason] of markets.absent)
    throw new InputError(`${folder}: ${name} is not at hand: ${reason}`);
  const series = seriesIn(manifest);
  for (const file of ['optima', 'results']) {
    const ledger = new Ledger(file === 'optima' ? optimumSeries(series) : series);
    const path = join(folder, FILES[file]);
    for (const { record, line, damage } of scanRecords(path, ledger, recordCheck(manifest, markets, file))) {
      if (!record) throw new InputError(`${path}, line ${line}: ${damage}`);
      if (!isPortfolio(record) || record.window !== undefined) continue;
      const instance = ledger.instanceOf(record);
      const key = problemKey(instance, record);
      const offer = offers.get(key) ?? { problems: posings(manifest, markets, record) };
      offers.set(key, offer);
      // The first finder keeps a tie, except that a proof needs its own portfolio's last digits.
      const { objective = Infinity } = offer.best ?? {};
      if (isBelow(record, objective) || (record.proven && record.objective < objective)) {
        const { indices } = markets.of(instance);
        offer.best = { ...record, assets: record.assets.map((label) => indices.get(label)) };
      }
      if (!isInDoubt(record, instance.constraints) && hasBetterBound(record, offer.bounded)) {
        const solver =
          file === 'results' && manifest.experiment.algorithms.find((one) => one.label === record.algorithm);
        offer.bounded = { ...record, limits: solver ? solver.parameters : record.limits };
      }
    }
  }
}

/** The ways in which a folder's experiments may have posed a record's problem. */
function posings({ experiment: { requests } }, markets, record) {
  return requests
    .filter(({ scenarios }) => scenarios?.some(({ label }) => label === record.scenario) ?? true)
    .flatMap((request) =>
      (markets.sourcesOf(request) ?? [])
        .filter(({ name, path }) => (name ?? defaultName(path)) === record.dataset)
        .map((source) => pose(request, source, record)),
    );
}

/** Finds the statement that gives the problem again, as the table's test will have to. */
async function rebuilt(key, problems, record) {
  let reason = 'the market of that name has other numbers';
  for (const problem of problems) {
    try {
      const job = await jobOf(problem);
      if (problemKey(job.instance, job.task) === key) return { problem, job };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      reason = error.message;
    }
  }
  throw new InputError(
    `the problem of ${describeTask(record)} cannot be built again from a public market, which must be built in or be ` +
      `a file in a folder beside FRONTIER_BENCH_DATA (${reason})`,
  );
}

/** Gives the entry with an offer's improvements, or undefined if it has none. */
async function improved(key, entry, { problems, best, bounded }, flags) {
  const isBetter = !entry || isBelow(best, entry.objective);
  const isTighter = bounded !== undefined && hasBetterBound(bounded, entry);
  if (!isBetter && !isTighter) return undefined;
  const { problem, job } = await rebuilt(key, entry ? [entry.problem] : problems, best);
  let certificate = entry;
  if (isTighter) {
    const limits = { nodeLimit: bounded.limits?.nodeLimit, timeLimit: bounded.limits?.timeLimit };
    const checked = flags['trust-bounds'] ? bounded : verify(job, performBuiltIn({ ...job.task, limits }));
    if (isPortfolio(checked) && isBelow(checked, bounded.bound))
      throw new InputError(
        `the bound of ${describeTask(bounded)} is false: a new proof finds ${checked.objective}`,
      );
    if (hasBetterBound(checked, entry)) certificate = checked;
    else if (!isBetter) return undefined;
  }
  const finder = best.foundBy ?? best.algorithm;
  // A proof holds only with a portfolio that is as good as its own, to the last digits.
  const takesPortfolio = isBetter || (certificate.proven && best.objective < entry.objective);
  const { objective, assets, weights } = takesPortfolio ? best : entry;
  if (isBelow({ ...best, objective }, certificate.bound))
    throw new InputError(`a portfolio is below the bound ${certificate.bound} at ${describeTask(best)}`);
  const merged = {
    ...{ key, problem, objective, bound: Math.min(certificate.bound, objective), proven: certificate.proven },
    foundBy: isBetter ? finder + (flags.by ? ` (${flags.by})` : '') : entry.foundBy,
    ...{ assets, weights },
  };
  const fault = recordOfEntry(job, merged);
  if (typeof fault === 'string') throw new InputError(`${describeTask(best)}: ${fault}`);
  return merged;
}

async function main() {
  const { values: flags, positionals: folders } = parseArgs({ options: OPTIONS, allowPositionals: true });
  if (flags.help) return console.log(USAGE);
  if (folders.length === 0) throw new InputError(USAGE);
  const table = readRecordTable();
  const offers = new Map();
  for (const folder of folders) await gather(folder, offers);
  const counts = {
    added: 0,
    improved: 0,
    unchanged: 0,
    'left out without --new': 0,
    'left out for want of a bound from exact': 0,
  };
  for (const [key, offer] of offers) {
    const entry = table.get(key);
    if (!entry && !flags.new) counts['left out without --new']++;
    else if (!entry && !offer.bounded) counts['left out for want of a bound from exact']++;
    else {
      const merged = await improved(key, entry, offer, flags);
      counts[merged ? (entry ? 'improved' : 'added') : 'unchanged']++;
      if (merged) table.set(key, merged);
    }
  }
  // One line for each problem, in the order of their markets, keeps a change easy to review.
  const lines = [...table.values()]
    .map((entry) => [JSON.stringify(entry.problem), JSON.stringify(entry)])
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, line]) => line);
  if (counts.added + counts.improved > 0) writeAtomically(recordTablePath(), `[\n${lines.join(',\n')}\n]\n`);
  const outcomes = Object.entries(counts).filter(([, count]) => count > 0);
  console.log(`Problems: ${outcomes.map(([name, count]) => `${count} ${name}`).join(', ') || 'none'}.`);
}

await main().catch((error) => {
  if (!(error instanceof InputError) && !error.code?.startsWith('ERR_PARSE_ARGS')) throw error;
  console.error(`error: ${error.message}. The table is unchanged.`);
  process.exitCode = 2;
});
