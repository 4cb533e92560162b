import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../core/errors.js';
import { writeAtomically } from '../../core/files.js';
import { counted } from '../../core/wording.js';
import {
  floorOf,
  idOf,
  instancesOf,
  marketIdOf,
  marketsOf,
  underFloor,
  type Instance,
  type Tags,
} from '../../study/instances/instance.js';
import { OPTIMUM_ALGORITHM, optimumSeries } from '../../study/instances/series.js';
import { hasBound, isPortfolio, isScoredAlike, isSettled } from '../../study/kinds/table.js';
import { Ledger } from '../../study/results/ledger.js';
import { MARKS, marksOf, withMarks, type Mark } from '../../study/results/marks.js';
import { withOutOfSampleError } from '../../study/results/out-of-sample.js';
import { recordCheck, type RecordCheck } from '../../study/results/record-checks.js';
import { isInDoubt, isOutdated, stoppedTooSoon } from '../../study/results/versions.js';
import { FILES, readManifest, seriesIn, type Manifest } from '../../study/stored/manifest.js';
import { writeMarketFiles, type MarketFiles } from '../../study/stored/market-files.js';
import { isDone, type DoneRecord, type OkRecord, type RunRecord } from '../../study/stored/record.js';
import type { Job } from '../experiment/jobs.js';
import type { Plan } from '../experiment/plan.js';
import { correctionText, knownMarket, type PlannedInstance } from '../inputs/instances.js';
import { differences, editedPlugins, union, withTodaysDigests } from './reconcile.js';
import { LineFile, recover } from './record-file.js';
import { filesToKeep, writeRerunKit, type KeptTexts } from './rerun-kit.js';
import { dropSamples } from './shard-samples.js';

interface StoreOptions {
  readonly optima?: boolean;
  /** The plug-ins whose answers show an edit that their digests do not. */
  readonly changed?: readonly string[];
  readonly onWarning?: (message: string) => void;
}

/** A results folder that this process has locked, open for one plan. */
export class Store {
  private readonly results: { ledger: Ledger; file: LineFile };
  private readonly optima: { ledger: Ledger; file: LineFile };
  private manifest: Manifest;
  /** The references that have no proof, and the best result for each problem, by their places among the optima. */
  private readonly unproven = new Map<number, DoneRecord>();
  private readonly best = new Map<number, OkRecord>();
  /** For each problem that `exact` has met, as the reference or as an algorithm, whether either has a proof. */
  private readonly proofs = new Map<number, boolean>();

  constructor(
    private readonly folder: string,
    plan: Plan,
    wanted: Manifest,
    { optima: withOptima = true, changed = [], onWarning = () => undefined }: StoreOptions,
  ) {
    const { stored, edited } = reusableManifest(folder, plan, wanted, changed);
    for (const label of edited) {
      const sign = changed.includes(label)
        ? ' (its code, or something that it loads, now answers a stored task otherwise)'
        : '';
      onWarning(`${label} was edited, so its results move to ${FILES.setAside} and it runs again${sign}`);
    }
    dropSamples(folder, edited);
    const manifest = stored ? union(stored, wanted) : wanted;

    const series = seriesIn(manifest);
    const planned = new Ledger(plan.series);
    const instances = new Map(instancesOf(plan.series).map((instance) => [instance.id, instance]));
    const markets = new Map(marketsOf(plan.series).map((plain) => [marketIdOf(plain.tags), plain]));
    // The folder may have other floors than the plan, and their records are checked too.
    const instanceOf = (tags: Tags): PlannedInstance | undefined => {
      const plain = markets.get(marketIdOf(tags));
      return instances.get(idOf(tags)) ?? (plain && underFloor(plain, floorOf(tags)));
    };
    const available = {
      of: ({ tags }: Instance) => {
        const plain = markets.get(marketIdOf(tags));
        return plain && knownMarket(plain);
      },
    };
    const [results, optima] = [new Ledger(series), new Ledger(optimumSeries(series))];
    const scored = new Map(plan.scored?.map((record) => [results.indexOf(record), record]));
    let replaced = 0;
    const isReplaced = (record: RunRecord): boolean => {
      const again = scored.size > 0 ? scored.get(results.indexOf(record)) : undefined;
      return again !== undefined && !isScoredAlike(record, again) && ++replaced > 0;
    };
    const revised = new Map<string, number>();
    const isRevised = (record: RunRecord): boolean => {
      const [solver, instance] = [plan.solvers.get(record.algorithm), instanceOf(record)];
      if (!solver || !instance || !isDone(record) || !isOutdated(record, solver.entry, instance.constraints))
        return false;
      revised.set(record.algorithm, 1 + (revised.get(record.algorithm) ?? 0));
      return true;
    };
    const marks = new Set<Mark>();
    const noting =
      (check: RecordCheck, isOptimum: boolean): RecordCheck =>
      (record, own) => {
        const fault = check(record, own);
        if (fault !== undefined) return fault;
        this.note(record, isOptimum, optima);
        for (const mark of marksOf(record)) marks.add(mark);
        return undefined;
      };
    let doubted = 0;
    const needsProof = (record: RunRecord): boolean => {
      const instance = instanceOf(record);
      if (!withOptima || !instance || !isDone(record)) return false;
      const isDoubted =
        isInDoubt(record, instance.constraints) || stoppedTooSoon(record, instance.constraints);
      return (isDoubted && ++doubted > 0) || record.provisional === true;
    };
    // Outdated records go before the manifest names the new version, so a crash between the two mixes nothing.
    recover(join(folder, FILES.results), results, {
      isOutdated: (record) => edited.includes(record.algorithm) || isReplaced(record) || isRevised(record),
      willRetry: (record) => planned.indexOf(record) >= 0,
      check: noting(recordCheck(manifest, available, 'results'), false),
      onWarning,
    });
    recover(join(folder, FILES.optima), optima, {
      isOutdated: needsProof,
      willRetry: () => true,
      check: noting(recordCheck(manifest, available, 'optima'), true),
      onWarning,
    });
    this.manifest = withMarks(manifest, marks);
    writeDescription(
      folder,
      this.manifest,
      plan.kind.marketFiles(folder, plan, manifest),
      filesToKeep(plan).texts,
    );
    this.results = { ledger: results, file: new LineFile(join(folder, FILES.results), 'a') };
    this.optima = { ledger: optima, file: new LineFile(join(folder, FILES.optima), 'a') };
    for (const [label, count] of revised)
      onWarning(
        `the version of ${label} has risen on these problems, so ${counted(count, 'old result')} ${count > 1 ? 'move' : 'moves'} to ${FILES.setAside} and it runs again`,
      );
    if (doubted > 0)
      onWarning(
        `the proofs of ${counted(doubted, 'stored optimum', 'stored optima')} are in doubt, so they move to ${FILES.setAside} and are made anew`,
      );
    if (replaced > 0)
      onWarning(
        `the files differ from ${counted(replaced, 'result')} of the same label and seed, which move to ${FILES.setAside}`,
      );
    for (const [index, record] of scored) {
      if (!results.done[index]) this.results.file.write(JSON.stringify(record));
      results.done[index] = 1;
      this.note(record, false);
    }
  }

  isDone({ identity, isOptimum }: Job): boolean {
    return (isOptimum ? this.optima : this.results).ledger.isDone(identity);
  }

  /** Gives the folder's reference for the job of an optimum, if it has one and that has no proof. */
  unprovenReference({ identity }: Job): DoneRecord | undefined {
    return this.unproven.get(this.optima.ledger.indexOf(identity));
  }

  /** Gives the best portfolio that the folder's algorithms have found for the job of an optimum. */
  bestResult({ identity }: Job): OkRecord | undefined {
    return this.best.get(this.optima.ledger.indexOf(identity));
  }

  get unprovenCount(): number {
    return [...this.proofs.values()].filter((isProven) => !isProven).length;
  }

  /** Adds a record. A reference takes the place of the one that the folder has, which is set aside. */
  append(job: Job, record: RunRecord): void {
    if (marksOf(record).some((mark) => !this.manifest[mark])) {
      const stated = MARKS.filter((mark) => this.manifest[mark]);
      this.manifest = withMarks(this.manifest, new Set([...stated, ...marksOf(record)]));
      writeManifest(this.folder, this.manifest);
    }
    if (job.isOptimum && this.isDone(job)) {
      // A search that failed leaves the reference as it was.
      if (!isDone(record)) return;
      this.setReferenceAside(job);
    }
    const { ledger, file } = job.isOptimum ? this.optima : this.results;
    // A reference may come from another market with the same sample, and other returns after it.
    file.write(
      JSON.stringify(job.isOptimum ? withOutOfSampleError(record, knownMarket(job.instance)) : record),
    );
    if (!isDone(record)) return;
    ledger.done[ledger.indexOf(record)] = 1;
    this.note(record, job.isOptimum);
  }

  private note(record: DoneRecord, isOptimum: boolean, ledger = this.optima.ledger): void {
    const index = ledger.indexOf({ ...record, algorithm: OPTIMUM_ALGORITHM, seed: 1 });
    if (hasBound(record) && !this.proofs.get(index)) this.proofs.set(index, isSettled(record));
    if (!isOptimum) {
      if (isPortfolio(record) && record.objective < (this.best.get(index)?.objective ?? Infinity))
        this.best.set(index, record);
    } else if (isSettled(record)) this.unproven.delete(index);
    else this.unproven.set(index, record);
  }

  private setReferenceAside({ identity }: Job): void {
    const { ledger, file } = this.optima;
    const [path, index] = [join(this.folder, FILES.optima), ledger.indexOf(identity)];
    file.close();
    ledger.done.fill(0);
    try {
      recover(path, ledger, {
        isOutdated: (record) => ledger.indexOf(record) === index,
        willRetry: () => false,
        check: () => undefined,
        onWarning: () => undefined,
      });
    } finally {
      this.optima.file = new LineFile(path, 'a');
    }
  }

  close(): void {
    this.results.file.close();
    this.optima.file.close();
  }
}

/**
 * Gives the part of a folder's manifest that is still valid, and the plug-ins that were edited. It refuses a plan
 * that does not fit the folder.
 */
export function reusableManifest(
  folder: string,
  plan: Plan,
  wanted: Manifest,
  changed: readonly string[] = [],
): { stored?: Manifest; edited: string[] } {
  const found = storedManifest(folder);
  if (!found) return { edited: [] };
  const stored = withTodaysDigests(found, plan);
  const edited = [...editedPlugins(stored, wanted), ...changed];
  const conflicts = differences(stored, wanted, edited);
  if (conflicts.length > 0) {
    throw new InputError(
      `${folder} holds results for ${conflicts.join('; ')}${correctionText(plan.series)}. Choose another folder with --out`,
    );
  }
  // An edit may have changed a plug-in's speed.
  stored.experiment.allowances &&= stored.experiment.allowances.filter(
    ({ algorithm }) => !edited.includes(algorithm),
  );
  return { stored, edited };
}

/** Reads a folder's manifest, or gives undefined if the folder has no results yet. */
export function storedManifest(folder: string): Manifest | undefined {
  if (existsSync(join(folder, FILES.manifest))) return readManifest(folder);
  if (statSync(join(folder, FILES.results), { throwIfNoEntry: false })?.size) {
    throw new InputError(
      `${folder} has ${FILES.results} but no ${FILES.manifest}, so nothing says what those results are`,
    );
  }
  return undefined;
}

/** The manifest goes last: it must never name a market whose frontier or history is not there. */
export function writeDescription(
  folder: string,
  manifest: Manifest,
  markets: MarketFiles,
  plugins: KeptTexts,
): void {
  writeRerunKit(folder, manifest, plugins);
  writeMarketFiles(folder, markets);
  writeManifest(folder, manifest);
}

function writeManifest(folder: string, manifest: Manifest): void {
  writeAtomically(join(folder, FILES.manifest), `${JSON.stringify(manifest, null, 2)}\n`);
}
