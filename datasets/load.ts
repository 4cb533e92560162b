import { existsSync } from 'node:fs';
import { join, parse, resolve } from 'node:path';
import { checkChoice, InputError } from '../core/errors.js';
import { quoted } from '../core/wording.js';
import { vouchFor } from './covariance.js';
import { READING_CHOICES, type Dataset, type ReadingOptions } from './dataset.js';
import { dataFolder, NAMED_MARKETS, type NamedMarket } from './orlib/catalogue.js';
import { parsePort, parsePortef } from './orlib/formats.js';
import { startReading } from './reading.js';
import { syntheticHistory, syntheticMarket } from './synthetic.js';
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
  return SYNTHETIC.test(source) || NAMED_MARKETS.some(({ name }) => name === source);
}

export function isFetched({ file, frontierFile }: NamedMarket, dataDir?: string): boolean {
  return [file, frontierFile].every((name) => existsSync(join(dataFolder(dataDir), name)));
}

/** Loads one of the five named markets, `synthetic-N`, or a file. */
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
  const names = NAMED_MARKETS.map((market) => market.name).join(', ');
  throw new InputError(
    `unknown dataset ${quoted(source)}: there is no such file, and the names are ${names} and synthetic-N`,
  );
}

function notFetched(name: string, files: string, dataDir?: string): InputError {
  return new InputError(
    `${name} needs ${files} in ${dataFolder(dataDir)}; get ${files.includes(' ') ? 'them' : 'it'} with: ` +
      `frontier-bench data fetch${dataDir === undefined ? '' : ` --data-dir ${dataDir}`}`,
  );
}

/** Loads the history of one of the five named markets, of `synthetic-N`, or of a file. */
export async function loadTimeline(source: string, options: LoadOptions = {}): Promise<Timeline> {
  checkChoices(options);
  const [{ readTimeline }, { Timeline }] = await Promise.all([
    import('./files.js'),
    import('./tables/timeline.js'),
  ]);
  const size = SYNTHETIC.exec(source)?.[1];
  if (size !== undefined) {
    const reading = startReading(source, {
      returns: options.returns,
      shrinkage: options.shrinkage,
      values: 'prices',
    });
    for (const warning of ignoredOptionWarnings(options)) reading.account.doubt(warning);
    return new Timeline(options.name ?? source, syntheticHistory(Number(size)), reading);
  }
  const named = NAMED_MARKETS.find(({ name }) => name === source);
  if (!named) return readTimeline(source, nameOfFile(source, options), options);
  const path = join(dataFolder(options.dataDir), named.historyFile);
  if (!existsSync(path)) throw notFetched(`the history of ${source}`, named.historyFile, options.dataDir);
  return readTimeline(path, options.name ?? source, options);
}

async function readDataset(source: string, options: LoadOptions): Promise<Dataset> {
  checkChoices(options);
  if (isBuiltInDataset(source)) return loadBuiltIn(source, options);
  const name = nameOfFile(source, options);
  return (await import('./files.js')).readDatasetFile(source, name, options);
}

/** Loads one of the five named markets, or `synthetic-N`. Unlike loading a file, this is synchronous. */
export function loadBuiltIn(source: string, options: LoadOptions): Dataset {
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
