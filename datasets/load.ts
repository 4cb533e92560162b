import { existsSync } from 'node:fs';
import { join, parse, resolve } from 'node:path';
import { checkChoice, InputError } from '../core/errors.js';
import { shellWord } from '../core/shell.js';
import { quoted } from '../core/wording.js';
import { vouchFor } from './covariance.js';
import { READING_CHOICES, type Dataset, type ReadingOptions } from './dataset.js';
import { dataFolder, LARGE_HISTORIES, NAMED_MARKETS, type NamedMarket } from './orlib/catalogue.js';
import { asIndtrack, parseIndtrack, parsePort, parsePortef } from './orlib/formats.js';
import { checkNeedsNoHistory, startReading, type Reading } from './reading.js';
import { syntheticHistory, syntheticMarket, withSyntheticIndex } from './synthetic.js';
import { estimateMarket } from './tables/estimate.js';
import type { History } from './tables/history.js';
import type { Timeline } from './tables/timeline.js';
import { readText } from './text/decode.js';
import { numberLines } from './text/numbers.js';

export interface LoadOptions extends ReadingOptions {
  /** The folder of the OR-Library files. The default is `FRONTIER_BENCH_DATA`, or else the user's cache folder. */
  readonly dataDir?: string;
  /** What results call the market. The default for a file is its name without the extension. */
  readonly name?: string;
}

const SYNTHETIC = /^synthetic-(\d+)$/;

export function isBuiltInDataset(source: string): boolean {
  return SYNTHETIC.test(source) || historyFileOf(source) !== undefined;
}

function historyFileOf(source: string): string | undefined {
  // Earlier releases read a file that is called indtrack6, so such a file comes before the name.
  const large = LARGE_HISTORIES.find(({ name }) => name === source && !existsSync(source));
  return (large ?? NAMED_MARKETS.find(({ name }) => name === source))?.historyFile;
}

export function isFetched({ file, frontierFile }: NamedMarket, dataDir?: string): boolean {
  return [file, frontierFile].every((name) => existsSync(join(dataFolder(dataDir), name)));
}

/** Loads a named market, `synthetic-N`, or a file. */
export async function loadDataset(source: string, options: LoadOptions = {}): Promise<Dataset> {
  const dataset = await readDataset(source, options);
  vouchFor(dataset.market);
  return dataset;
}

function checkChoices(options: LoadOptions): void {
  for (const [option, choices] of Object.entries<readonly unknown[]>(READING_CHOICES)) {
    const value: unknown = Reflect.get(options, option);
    if (value !== undefined) checkChoice(option, value, choices);
  }
  const { inSample, track } = options;
  if (inSample !== undefined && !(Number.isInteger(inSample) && inSample >= 2))
    throw new InputError(`inSample must be a whole number of at least 2, not ${inSample}`);
  if (track !== undefined && typeof track !== 'string')
    throw new InputError('track must be the name of a column');
}

function ignoredOptionWarnings(options: LoadOptions): string[] {
  return (['include', 'exclude', 'start', 'end'] as const)
    .filter((option) => options[option] !== undefined)
    .map((option) => `--${option} applies only to files, so it has no effect here`);
}

/** The name that results give to a file's market, unless the user gives another. */
export function defaultName(path: string): string {
  return parse(resolve(path).replace(/\.gz$/i, '')).name;
}

/** Names the market of a file, and refuses a file that does not exist. */
function nameOfFile(source: string, { name }: LoadOptions): string {
  if (existsSync(source)) return name ?? defaultName(source);
  const names = [...NAMED_MARKETS, ...LARGE_HISTORIES].map((market) => market.name).join(', ');
  throw new InputError(
    `unknown dataset ${quoted(source)}: there is no such file, and the names are ${names} and synthetic-N`,
  );
}

function notFetched(name: string, files: string, dataDir?: string): InputError {
  const large = LARGE_HISTORIES.find(({ historyFile }) => historyFile === files);
  return new InputError(
    `${name} needs ${files} in ${dataFolder(dataDir)}; get ${files.includes(' ') ? 'them' : 'it'} with: ` +
      `frontier-bench data fetch${large ? ` ${large.name}` : ''}${dataDir === undefined ? '' : ` --data-dir ${shellWord(dataDir)}`}`,
  );
}

/** Loads the history of a named market, of `synthetic-N`, or of a file. */
export async function loadTimeline(source: string, options: LoadOptions = {}): Promise<Timeline> {
  checkChoices(options);
  const [{ readTimeline }, { Timeline }] = await Promise.all([
    import('./files.js'),
    import('./tables/timeline.js'),
  ]);
  if (!isBuiltInDataset(source)) return readTimeline(source, nameOfFile(source, options), options);
  const { history, reading } = builtInHistory(source, options, 'simple');
  return new Timeline(options.name ?? source, history, reading);
}

function builtInHistory(
  source: string,
  options: LoadOptions,
  indtrackReturns: 'log' | 'simple',
): { history: History; reading: Reading } {
  const file = historyFileOf(source);
  if (file === undefined) {
    const { returns, shrinkage, track, inSample, riskFree, delisted } = options;
    const reading = startReading(source, {
      returns,
      shrinkage,
      track,
      inSample,
      riskFree,
      delisted,
      values: 'prices',
    });
    for (const warning of ignoredOptionWarnings(options)) reading.account.doubt(warning);
    const history = syntheticHistory(Number(SYNTHETIC.exec(source)?.[1]));
    const hasIndex = track !== undefined && !history.labels.includes(track);
    return { history: hasIndex ? withSyntheticIndex(history) : history, reading };
  }
  const path = join(dataFolder(options.dataDir), file);
  if (!existsSync(path)) throw notFetched(`the history of ${source}`, file, options.dataDir);
  // The assets' names are numbers, so a space in a list of them can only stand for a comma.
  const [include, exclude] = [options.include, options.exclude].map((names) =>
    names?.flatMap((name) => name.split(/\s+/)),
  );
  const reading = asIndtrack(startReading(path, { ...options, include, exclude }), indtrackReturns);
  return { history: parseIndtrack(numberLines(readText(path), path), reading), reading };
}

async function readDataset(source: string, options: LoadOptions): Promise<Dataset> {
  checkChoices(options);
  if (isBuiltInDataset(source)) return loadBuiltIn(source, options);
  const name = nameOfFile(source, options);
  return (await import('./files.js')).readDatasetFile(source, name, options);
}

/** Loads a named market, or `synthetic-N`. Unlike loading a file, this is synchronous. */
export function loadBuiltIn(source: string, options: LoadOptions): Dataset {
  const hasMoments = !LARGE_HISTORIES.some(({ name }) => name === source);
  if (!hasMoments || (options.track ?? options.inSample) !== undefined) {
    const { history, reading } = builtInHistory(source, options, 'log');
    const estimate = estimateMarket(history, options.name ?? source, reading);
    return { ...estimate, warnings: reading.account.warnings, account: reading.account.entries };
  }
  checkNeedsNoHistory(source, options);
  const warnings = [
    ...(options.shrinkage === 'ledoit-wolf'
      ? ['it is not shrunk, since that needs a table of prices or returns']
      : []),
    ...ignoredOptionWarnings(options),
  ];
  const named = NAMED_MARKETS.find(({ name }) => name === source);
  if (named) return { ...loadNamed(named, options), warnings };
  const market = syntheticMarket(Number(SYNTHETIC.exec(source)?.[1]));
  const facts = [['Format', 'a seeded factor model of weekly returns']] as const;
  return { market: { ...market, name: options.name ?? market.name }, facts, warnings };
}

function loadNamed(
  named: NamedMarket,
  { dataDir, name = named.name }: LoadOptions,
): Omit<Dataset, 'warnings'> {
  const folder = dataFolder(dataDir);
  if (!isFetched(named, dataDir))
    throw notFetched(named.name, `${named.file} and ${named.frontierFile}`, dataDir);
  const [path, frontierPath] = [join(folder, named.file), join(folder, named.frontierFile)];
  const { market } = parsePort(numberLines(readText(path), path), name, startReading(path, {}));
  if (market.labels.length !== named.assetCount) {
    throw new InputError(
      `${path} has ${market.labels.length} assets, but ${named.title} has ${named.assetCount}`,
    );
  }
  return {
    market,
    facts: [['Format', `OR-Library's ${named.file} (${named.title}), weekly returns`]],
    publishedFrontier: parsePortef(numberLines(readText(frontierPath), frontierPath), frontierPath),
  };
}
