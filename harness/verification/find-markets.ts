import { statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { InputError } from '../../core/errors.js';
import { inAnyCase, withSlashes } from '../../core/files.js';
import type { Dataset } from '../../datasets/dataset.js';
import { defaultName, isBuiltInDataset, type LoadOptions } from '../../datasets/load.js';
import type { FrontierPoint } from '../../datasets/market.js';
import {
  experimentSchema,
  marketSourcesOf,
  type Experiment,
  type MarketSource,
} from '../../study/experiment/schema.js';
import type { Instance } from '../../study/instances/instance.js';
import type { AvailableMarkets } from '../../study/results/record-checks.js';
import { readManifest, type Manifest } from '../../study/stored/manifest.js';
import type { Plan } from '../experiment/plan.js';
import { frontierOf, knownMarket } from '../inputs/instances.js';
import { orInputError } from '../inputs/windows.js';
import type { Candidate, HarnessKind, MarketSearch } from '../kinds/kind.js';
import { kindOfFolder } from '../kinds/table.js';
import { MarketCache } from '../tasks/market-cache.js';

export interface FindOptions {
  /** The OR-Library files, or a folder that has the experiment's own data files. */
  readonly dataDir?: string;
  /** The plan that has just run, which checked the records on its own markets. */
  readonly plan?: Plan;
}

export interface FoundMarkets extends AvailableMarkets {
  readonly datasetOf: (instance: Instance) => Dataset | undefined;
  /** Gives the places where an experiment's markets were found, or undefined if one of them was not. */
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
        search.offer({ path, reading }, await search.kind.loadCandidate(path, reading, search));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        search.refuse(origin, error.message);
      }
    }
  }
  return search.result();
}

/**
 * Serves a synchronous caller, which cannot wait for a file to be read. It finds only the named and the synthetic
 * markets.
 */
export function findBuiltInMarkets(folder: string): FoundMarkets {
  const search = new Search(folder, {});
  for (const origin of search.origins) {
    const { path, reading } = origin;
    const found = orInputError(
      () => isBuiltInDataset(path) && search.kind.builtInCandidate(path, reading, search),
    );
    if (found instanceof InputError) search.refuse(origin, found.message);
    else if (found) search.offer(origin, found);
    else search.refuse(origin, 'it is a file');
  }
  return search.result();
}

class Search implements MarketSearch {
  readonly kind: HarnessKind;
  readonly manifest: Manifest;
  readonly origins: readonly Origin[];
  private readonly wanted: Set<string>;
  private readonly found = new Map<string, { place: Origin; datasetOf: FoundMarkets['datasetOf'] }>();
  private readonly reasons = new Map<string, string>();
  readonly absent = new Map<string, string>();
  readonly cache = new MarketCache();

  constructor(
    readonly folder: string,
    private readonly options: FindOptions,
  ) {
    this.manifest = readManifest(folder);
    this.kind = kindOfFolder(this.manifest);
    this.wanted = new Set(this.kind.marketNamesIn(this.manifest));
    for (const name of options.plan?.marketNames ?? []) this.wanted.delete(name);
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

  offer(place: Origin, { name, datasetOf }: Candidate): void {
    if (!datasetOf) this.reasons.set(name, `${place.path} has other numbers than the results were made with`);
    else if (this.wanted.delete(name)) this.found.set(name, { place, datasetOf });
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

/** Only files and folders are read, since a device or a pipe might never end. */
function isReadable(path?: string): boolean {
  if (path === undefined) return true;
  try {
    const stats = statSync(path);
    return stats.isFile() || stats.isDirectory();
  } catch {
    return false;
  }
}
