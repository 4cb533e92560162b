import { statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { InputError } from '../../core/errors.js';
import { inAnyCase, withSlashes } from '../../core/files.js';
import type { Dataset } from '../../datasets/dataset.js';
import {
  defaultName,
  isBuiltInDataset,
  loadBuiltIn,
  loadDataset,
  loadTimeline,
  type LoadOptions,
} from '../../datasets/load.js';
import { marketDigest, type FrontierPoint } from '../../datasets/market.js';
import {
  experimentSchema,
  marketSourcesOf,
  type Experiment,
  type MarketSource,
} from '../../study/experiment/schema.js';
import type { Instance } from '../../study/instances/instance.js';
import type { MarketsAtHand } from '../../study/results/record-checks.js';
import { readManifest, type Manifest } from '../../study/stored/manifest.js';
import { encodeReturns, readHistories } from '../../study/stored/market-files.js';
import type { Plan } from '../experiment/plan.js';
import { frontierOf, knownMarket } from '../inputs/instances.js';
import { orInputError, WindowCache } from '../kinds/backtest.js';
import { MarketCache } from '../tasks/market-cache.js';

export interface FindOptions {
  /** The OR-Library files, or a folder that has the experiment's own data files. */
  readonly dataDir?: string;
  /** The plan that has just run, which checked the records on its own markets. */
  readonly plan?: Plan;
}

export interface FoundMarkets extends MarketsAtHand {
  readonly datasetOf: (instance: Instance) => Dataset | undefined;
  /** An experiment's markets, where they were found. Undefined if one was not. */
  readonly sourcesOf: (experiment: Experiment) => MarketSource[] | undefined;
}

/** Where an experiment took a market from. */
interface Origin {
  readonly path: string;
  readonly reading: LoadOptions;
}

const requestSchema = experimentSchema.pick({ datasets: true, reading: true }).loose();

/** Looks for the markets of a folder where its experiments had them, and takes only those with the same numbers. */
export async function findMarkets(folder: string, options: FindOptions = {}): Promise<FoundMarkets> {
  const search = new Search(folder, options);
  for (const origin of search.origins) {
    for (const { path, reading } of search.placesOf(origin)) {
      try {
        if (search.manifest.histories) await search.offerHistory(path, reading);
        else search.offer({ path, reading }, await loadDataset(path, reading));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        search.refuse(origin, error.message);
      }
    }
  }
  return search.result();
}

/** For a caller that cannot wait for a file to be read. It finds only the named and the synthetic markets. */
export function findBuiltInMarkets(folder: string): FoundMarkets {
  const search = new Search(folder, {});
  for (const origin of search.origins) {
    if (search.manifest.histories || !isBuiltInDataset(origin.path)) {
      search.refuse(origin, 'it is a file');
      continue;
    }
    const dataset = orInputError(() => loadBuiltIn(origin.path, origin.reading));
    if (dataset instanceof InputError) search.refuse(origin, dataset.message);
    else search.offer(origin, dataset);
  }
  return search.result();
}

class Search {
  readonly manifest: Manifest;
  readonly origins: readonly Origin[];
  private readonly wanted: Set<string>;
  private readonly found = new Map<string, { place: Origin; datasetOf: FoundMarkets['datasetOf'] }>();
  private readonly reasons = new Map<string, string>();
  /** A window may be found wanting only when its records are read, so this can grow after the search. */
  private readonly absent = new Map<string, string>();
  private readonly cache = new MarketCache();

  constructor(
    private readonly folder: string,
    private readonly options: FindOptions,
  ) {
    this.manifest = readManifest(folder);
    this.wanted = new Set((this.manifest.histories ?? this.manifest.datasets).map(({ name }) => name));
    for (const { instance } of options.plan?.series ?? []) this.wanted.delete(instance.market.name);
    for (const { name } of options.plan?.histories ?? []) this.wanted.delete(name);
    const stated = this.manifest.experiment.requests
      .flatMap((request) => marketSourcesOf(requestSchema.safeParse(request).data ?? {}))
      .map(({ path, ...reading }) => ({ path, reading: { ...reading, dataDir: options.dataDir } }))
      .flatMap(spellingsOf);
    // An edit of the experiments must not hide a market that every installation has.
    const named = [...this.wanted]
      .filter(isBuiltInDataset)
      .map((path) => ({ path, reading: { dataDir: options.dataDir } }));
    this.origins = [...stated, ...named];
  }

  /** A path was relative to where the experiment ran, which is mostly a folder above its results. */
  *placesOf(origin: Origin): Generator<Origin, void> {
    const { path, reading } = origin;
    const isWanted = (): boolean => this.wanted.has(nameOf(origin));
    if (!isWanted()) return;
    if (isBuiltInDataset(path)) {
      yield origin;
      return;
    }
    const bases = [resolve('.'), resolve(this.folder)];
    while (dirname(bases[bases.length - 1]) !== bases[bases.length - 1])
      bases.push(dirname(bases[bases.length - 1]));
    const moves = [
      ...bases.map((base) => (file: string) => (isAbsolute(file) ? file : join(base, file))),
      ...[this.options.dataDir ?? [], this.folder]
        .flat()
        .map((base) => (file: string) => join(base, basename(file))),
    ];
    const tried = new Set<string>();
    this.refuse(origin, `there is no ${path} here; --data-dir can name the folder that has it`);
    for (const move of moves) {
      const [own, covariance, frontier] = [path, reading.covariance, reading.frontier].map(
        (file) => file && inAnyCase(move(file)),
      );
      if (!own || !isWanted() || tried.has(own) || ![own, covariance, frontier].every(isReadable)) continue;
      tried.add(own);
      yield { path: own, reading: { ...reading, covariance, frontier, name: nameOf(origin) } };
    }
  }

  refuse(origin: Origin, reason: string): void {
    this.reasons.set(nameOf(origin), reason);
  }

  offer(place: Origin, loaded: Dataset): void {
    const { name } = loaded.market;
    const digest = marketDigest(loaded.market);
    if (!this.manifest.datasets.every((entry) => entry.name !== name || entry.digest === digest)) {
      this.reasons.set(name, `${place.path} has other numbers than the results were made with`);
      return;
    }
    const dataset = { ...loaded, market: this.cache.onDemand(loaded.market) };
    this.take(name, place, () => dataset);
  }

  async offerHistory(path: string, reading: LoadOptions): Promise<void> {
    const timeline = await loadTimeline(path, reading);
    const { name } = timeline;
    const { backtest } = this.manifest.experiment;
    const stored = readHistories(this.folder, this.manifest).find((one) => one.name === name);
    if (!backtest || stored?.returns !== encodeReturns(timeline.simpleReturns())) {
      this.reasons.set(name, `${path} has other numbers than the results were made with`);
      return;
    }
    const windows = new WindowCache(timeline, backtest);
    this.take(name, { path, reading }, ({ tags, market: { digest } }) => {
      const window = orInputError(() => windows.at(tags.window ?? 0));
      if (!(window instanceof InputError) && marketDigest(window.market) === digest)
        return { market: window.market, facts: [], warnings: [] };
      this.absent.set(name, `some windows of ${path} have other numbers than the results were made with`);
      return undefined;
    });
  }

  private take(name: string, place: Origin, datasetOf: FoundMarkets['datasetOf']): void {
    if (this.wanted.delete(name)) this.found.set(name, { place, datasetOf });
  }

  result(): FoundMarkets {
    for (const name of this.wanted)
      this.absent.set(name, this.reasons.get(name) ?? 'the folder does not say where it came from');
    const datasetOf = (instance: Instance): Dataset | undefined =>
      this.found.get(instance.market.name)?.datasetOf(instance);
    const frontiers = new Map<string, readonly FrontierPoint[] | undefined>();
    return {
      absent: this.absent,
      datasetOf,
      sourcesOf: (experiment) => {
        const sources = marketSourcesOf(experiment).map(({ path, ...reading }) => {
          const place = spellingsOf({ path, reading })
            .map((one) => this.found.get(nameOf(one))?.place)
            .find(Boolean);
          const { covariance, frontier, name } = place?.reading ?? {};
          return place && { ...reading, path: place.path, covariance, frontier, name };
        });
        return sources.every((source) => source !== undefined) ? sources : undefined;
      },
      of: (instance) => {
        const dataset = datasetOf(instance);
        return dataset && knownMarket({ dataset });
      },
      frontierOf: (instance) => {
        const { name } = instance.market;
        const dataset = frontiers.has(name) ? undefined : datasetOf(instance);
        if (dataset) frontiers.set(name, frontierOf(dataset));
        return frontiers.get(name);
      },
    };
  }
}

/** A backslash is a separator if the folder was made on Windows, and otherwise part of a name. */
function spellingsOf(origin: Origin): Origin[] {
  const files = [origin.path, origin.reading.covariance, origin.reading.frontier];
  if (!files.some((file) => file?.includes('\\'))) return [origin];
  const [covariance, frontier] = files.slice(1).map((file) => file && withSlashes(file));
  return [origin, { path: withSlashes(origin.path), reading: { ...origin.reading, covariance, frontier } }];
}

function nameOf({ path, reading }: Origin): string {
  return reading.name ?? (isBuiltInDataset(path) ? path : defaultName(path));
}

/** A device or a pipe might never end. */
function isReadable(path?: string): boolean {
  if (path === undefined) return true;
  try {
    const stats = statSync(path);
    return stats.isFile() || stats.isDirectory();
  } catch {
    return false;
  }
}
