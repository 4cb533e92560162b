import { existsSync } from 'node:fs';
import { join, parse, resolve } from 'node:path';
import { checkChoice, InputError } from '../core/errors.js';
import { quoted } from '../core/wording.js';
import { vouchFor } from './check-market.js';
import { READING_CHOICES, type Dataset, type ReadingOptions } from './dataset.js';
import { dataFolder, NAMED_MARKETS, type NamedMarket } from './orlib/catalogue.js';
import { parsePort, parsePortef } from './orlib/port.js';
import { startReading } from './reading.js';
import { syntheticMarket } from './synthetic.js';
import { readText } from './text/decode.js';
import { numberLines } from './text/number-lines.js';

export interface LoadOptions extends ReadingOptions {
  /** The OR-Library files. The default is `FRONTIER_BENCH_DATA`, or else the user's cache folder. */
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

async function readDataset(source: string, options: LoadOptions): Promise<Dataset> {
  for (const [option, choices] of Object.entries<readonly unknown[]>(READING_CHOICES)) {
    const value: unknown = Reflect.get(options, option);
    if (value !== undefined) checkChoice(option, value, choices);
  }
  const ignored = (['include', 'exclude', 'start', 'end'] as const).filter(
    (option) => options[option] !== undefined,
  );
  const warnings = [
    ...(options.shrinkage === 'ledoit-wolf'
      ? ['it is not shrunk, since that needs a table of prices or returns']
      : []),
    ...ignored.map((option) => `--${option} applies only to files, so it has no effect here`),
  ];
  const named = NAMED_MARKETS.find(({ name }) => name === source);
  if (named) return { ...loadNamed(named, options), warnings };
  const size = SYNTHETIC.exec(source)?.[1];
  if (size !== undefined) {
    const market = syntheticMarket(Number(size));
    const facts = [['Format', 'a seeded factor model of weekly returns']] as const;
    return { market: { ...market, name: options.name ?? market.name }, facts, warnings };
  }
  if (!existsSync(source)) {
    const names = NAMED_MARKETS.map(({ name }) => name).join(', ');
    throw new InputError(
      `unknown dataset ${quoted(source)}: there is no such file, and the names are ${names} and synthetic-N`,
    );
  }
  const { readDatasetFile } = await import('./files.js');
  return readDatasetFile(source, options.name ?? parse(resolve(source).replace(/\.gz$/i, '')).name, options);
}

function loadNamed(
  named: NamedMarket,
  { dataDir, name = named.name }: LoadOptions,
): Omit<Dataset, 'warnings'> {
  const folder = dataFolder(dataDir);
  if (!isFetched(named, dataDir)) {
    throw new InputError(
      `${named.name} needs ${named.file} and ${named.frontierFile} in ${folder}; get them with: ` +
        `frontier-bench data fetch${dataDir === undefined ? '' : ` --data-dir ${dataDir}`}`,
    );
  }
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
