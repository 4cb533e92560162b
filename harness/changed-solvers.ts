import { join } from 'node:path';
import { groupBy } from '../core/groups.js';
import { dataDigest, instancesOf, type Instance } from '../study/instances/instance.js';
import { Ledger, scanRecords } from '../study/results/ledger.js';
import { recordCheck } from '../study/results/record-checks.js';
import { isOutdated } from '../study/results/versions.js';
import { FILES, seriesIn, type Manifest } from '../study/stored/manifest.js';
import { describeTask, isDone, type DoneRecord, type RunRecord } from '../study/stored/record.js';
import { isSameAnswer, type Replay } from './execution/drain.js';
import { createJob, type Job } from './experiment/jobs.js';
import type { Plan } from './experiment/plan.js';
import { knownMarket, withDataset, type PlannedInstance } from './inputs/instances.js';
import { programKey } from './inputs/solvers.js';
import { manifestOf } from './store/plan-manifest.js';
import { reusableManifest } from './store/store.js';
import { findMarkets } from './verification/find-markets.js';

// A solver's digest misses the modules, packages and files that it loads for itself. So before a run adds to a
// solver's results, it repeats some of them.

/** The solvers are named by their labels. */
export interface SolverChanges {
  /** These solvers repeat their own answers, and those answers differ from the stored ones. */
  readonly edited: readonly string[];
  /** These solvers now fail a task that they once completed, so they must add no results. The value says why. */
  readonly broken: ReadonlyMap<string, string>;
}

const NO_CHANGES: SolverChanges = { edited: [], broken: new Map() };

interface Sample {
  readonly job: Job;
  readonly stored: DoneRecord;
}

interface CheckOptions {
  readonly dataDir?: string;
  readonly redis?: string;
  readonly onWarning?: (message: string) => void;
}

const MOST_SAMPLES = 3;
/** A solver's first sample is repeated whatever it costs, and the others while they all fit in this time. */
const SAMPLES_MS = 3000;

export async function changedSolvers(
  folder: string,
  plan: Plan,
  replay: Replay,
  options: CheckOptions,
): Promise<SolverChanges> {
  const { onWarning = () => undefined } = options;
  if (![...plan.solvers.values()].some(({ code }) => code)) return NO_CHANGES;
  const { stored, edited: known } = reusableManifest(folder, plan, manifestOf(plan));
  if (!stored) return NO_CHANGES;
  const { samples, lacking, isComplete } = await samplesOf(folder, stored, plan, known, options);
  // With nothing to send, there may be no workers to ask.
  if (isComplete && options.redis !== undefined) return NO_CHANGES;
  const unchecked = (label: string, reason: string): void => {
    onWarning(`could not check whether ${label} was edited since its stored results, because ${reason}`);
  };
  for (const label of lacking)
    unchecked(
      label,
      'the markets of those are not at hand. They are kept; after an edit, choose another --out',
    );

  const first = await replay(samples.map(({ job }) => job));
  const tries = samples.map((sample, k) => ({ ...sample, answers: [first[k]] }));
  const suspects = [...groupBy(tries, ({ stored: { algorithm } }) => algorithm)].filter(([, own]) =>
    own.some(({ stored: old, answers }) => !isSameAnswer(old, answers[0])),
  );
  // Only a suspect must show that it repeats: in new processes, in another order, and after other tasks.
  const doubted = suspects.flatMap(([, own]) => own);
  const again = [...doubted.toReversed(), ...doubted, ...doubted];
  for (const [k, record] of (await replay(again.map(({ job }) => job))).entries())
    again[k].answers.push(record);

  const programOf = (label: string): string | undefined => {
    const solver = plan.solvers.get(label);
    return solver && programKey(solver);
  };
  const changedPrograms = new Set<string | undefined>();
  const spared = new Set<string>();
  const broken = new Map<string, string>();
  for (const [label, own] of suspects) {
    const failure = own.find(({ answers }) => !answers.some(isDone))?.answers[0];
    if (!failure && own.every(({ answers }) => areAlike(answers))) {
      changedPrograms.add(programOf(label));
      continue;
    }
    spared.add(label);
    if (!failure || isDone(failure)) {
      unchecked(
        label,
        'it does not repeat its own answers. They are kept; after an edit, choose another --out',
      );
      continue;
    }
    const reason = `it now fails a stored task (${describeTask(failure)}: ${failure.error})`;
    // A time-out may be due to today's limit or machine, and says nothing of the code.
    if (failure.status !== 'timeout') broken.set(label, `it was not run, because ${reason}`);
    unchecked(
      label,
      `${reason}. Its results are kept${broken.has(label) ? ', and none are added until it is mended' : ''}`,
    );
  }
  // The points of a grid share their code, so an edit that shows in one is an edit of all.
  const edited = stored.experiment.algorithms
    .map(({ label }) => label)
    .filter((label) => changedPrograms.has(programOf(label)) && !spared.has(label) && !known.includes(label));
  return { edited, broken };
}

function areAlike([first, ...others]: readonly RunRecord[]): boolean {
  return others.every((other) => isSameAnswer(first, other));
}

/**
 * Picks sound stored tasks of each plug-in to run again. It also gives the labels that have no such task on an
 * available market, and whether the plan is complete.
 */
async function samplesOf(
  folder: string,
  manifest: Manifest,
  plan: Plan,
  edited: readonly string[],
  { dataDir }: CheckOptions,
): Promise<{ samples: Sample[]; lacking: string[]; isComplete: boolean }> {
  const ledger = new Ledger(seriesIn(manifest));
  const planned = new Ledger(plan.series);
  const instances = instancesOf(plan.series);
  const byId = new Map(instances.map((instance) => [instance.id, instance]));
  const byDigest = new Map(instances.map(({ market, dataset }) => [dataDigest(market), dataset]));
  const others = await findMarkets(folder, { dataDir, plan });
  const solvable = (instance: Instance): PlannedInstance | undefined => {
    const own = byId.get(instance.id);
    const dataset = own
      ? undefined
      : (byDigest.get(dataDigest(instance.market)) ?? others.datasetOf(instance));
    return dataset ? withDataset(instance, dataset) : own;
  };
  const markets = {
    of: (instance: Instance) => {
      const own = solvable(instance);
      return own && knownMarket(own);
    },
  };
  const check = recordCheck(manifest, markets, 'results');

  const chosen = new Map<string, (Sample & { rank: number })[]>();
  for (const scanned of scanRecords(join(folder, FILES.results), ledger)) {
    const { record } = scanned;
    if (!record || !isDone(record) || ledger.done[scanned.index]) continue;
    const { code, entry } = plan.solvers.get(record.algorithm) ?? {};
    const series = ledger.seriesAt(scanned.index);
    if (!entry || edited.includes(entry.label) || isOutdated(record, entry, series.instance.constraints))
      continue;
    ledger.done[scanned.index] = 1;
    if (planned.indexOf(record) >= 0) planned.done[planned.indexOf(record)] = 1;
    if (!code) continue;
    const best = chosen.get(entry.label) ?? [];
    chosen.set(entry.label, best);
    const rank = rankOf(record, scanned.index);
    if (best.length === MOST_SAMPLES && rank >= best[MOST_SAMPLES - 1].rank) continue;
    const instance = solvable(series.instance);
    // A damaged record is no sign of an edit.
    if (!instance || check(record, series) !== undefined) continue;
    best.push({ job: createJob(entry, instance, manifest.experiment, record), stored: record, rank });
    best.sort((a, b) => a.rank - b.rank).splice(MOST_SAMPLES);
  }
  const samples = [...chosen.values()].flatMap((best) => {
    let ms = 0;
    return best.filter(({ stored }, k) => (ms += stored.ms) <= SAMPLES_MS || k === 0);
  });
  const lacking = [...chosen].flatMap(([label, best]) => (best.length === 0 ? [label] : []));
  return { samples, lacking, isComplete: planned.done.every(Boolean) };
}

/**
 * The lowest ranks are chosen. Multiples of the golden ratio spread them over goals, seeds and markets. Last come the
 * tasks that any two solvers may answer alike: those of λ = 0, and those with no portfolio.
 */
function rankOf(record: DoneRecord, index: number): number {
  return (((index + 1) * 0.618033988749895) % 1) + Number(record.lambda === 0 || record.status !== 'ok');
}
