import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { InputError } from '../core/errors.js';
import type { Dataset, ReadingOptions } from './dataset.js';
import { readJsonMoments, readMomentFiles } from './given-moments.js';
import { partOf } from './market.js';
import { asIndtrack, parseIndtrack, parsePort, parsePortef, readPard } from './orlib/formats.js';
import { checkNeedsNoHistory, checkUndated, NOT_SELECTED, readWithLists, type Reading } from './reading.js';
import { estimateMarket } from './tables/estimate.js';
import type { History } from './tables/history.js';
import { readFolder, readHistory } from './tables/read-history.js';
import { Timeline } from './tables/timeline.js';
import { readText } from './text/decode.js';
import { readGridFile } from './text/grid-file.js';
import { numberLines } from './text/numbers.js';

type Content = Omit<Dataset, 'warnings'>;

/** Reads a user's file or folder, in whichever format its content shows. */
export async function readDatasetFile(path: string, name: string, options: ReadingOptions): Promise<Dataset> {
  const { reading, found } = await readWithLists(path, options, async (own) => ({
    reading: own,
    found: await readByFormat(name, own),
  }));
  const content = 'history' in found ? estimateMarket(found.history, name, found.reading) : found;
  const { frontier } = options;
  return {
    ...content,
    warnings: reading.account.warnings,
    account: reading.account.entries,
    ...(frontier !== undefined && {
      publishedFrontier: parsePortef(numberLines(readText(frontier), frontier), frontier, 2),
    }),
  };
}

/**
 * Reads a user's file or folder as a history, for a backtest. A portfolio earns simple returns, so those are the
 * default.
 */
export async function readTimeline(path: string, name: string, options: ReadingOptions): Promise<Timeline> {
  const found = await readWithLists(path, options, (reading) => readByFormat(name, reading, 'simple'));
  if ('history' in found) return new Timeline(name, found.history, found.reading);
  throw new InputError(
    `${path} has only means and a covariance, and a backtest needs the prices or returns behind them`,
  );
}

async function readByFormat(
  name: string,
  reading: Reading,
  indtrackReturns: 'log' | 'simple' = 'log',
): Promise<Content | { history: History; reading: Reading }> {
  const { source: path, options } = reading;
  if (/^portef\d/.test(basename(path))) {
    throw new InputError(`${path} is a frontier, not a market; give it as --frontier beside its port file`);
  }
  if (statSync(path).isDirectory()) return { history: await readFolder(reading), reading };
  if (/\.mat(\.gz)?$/i.test(path) && existsSync(path.replace(/mat(?=(\.gz)?$)/i, 'rho')))
    return applyToMoments(readPard(name, reading), reading);
  const { grid, text = '' } = await readGridFile(path, options);
  if (options.covariance !== undefined) {
    const matrix = await readGridFile(options.covariance, { encoding: options.encoding });
    return applyToMoments(readMomentFiles(grid, matrix.grid, name, reading), reading);
  }
  const plainPath = path.replace(/\.gz$/i, '');
  if (/\.json$/i.test(plainPath) || /^\s*\{/.test(text))
    return applyToMoments(readJsonMoments(text, name, reading), reading);
  const lines = numberLines(text, path, options.decimal);
  switch (orLibraryFormat(text, plainPath)) {
    case 'port':
      return applyToMoments(parsePort(lines, name, reading), reading);
    case 'indtrack':
      return { reading: asIndtrack(reading, indtrackReturns), history: parseIndtrack(lines, reading) };
    default:
      return { history: readHistory(grid, reading), reading };
  }
}

/** Applies the options to moments that a file gives ready-made. */
function applyToMoments(content: Content, reading: Reading): Content {
  const { source, options, selection, account } = reading;
  if ((options.track ?? options.inSample) !== undefined)
    throw new InputError(
      `${source} has only means and a covariance, and ${options.track === undefined ? '--in-sample' : '--track'} needs the prices or returns behind them`,
    );
  checkNeedsNoHistory(source, options);
  if (options.shrinkage === 'ledoit-wolf')
    throw new InputError(
      `${source} gives a covariance, and Ledoit-Wolf shrinkage needs the returns behind it`,
    );
  checkUndated(reading);
  const { labels } = content.market;
  const kept = [...labels.keys()].filter((asset) => selection.keeps(labels[asset]));
  selection.checkAllMatched(source);
  account.leaveOut(
    'asset',
    NOT_SELECTED,
    labels.filter((label) => !selection.keeps(label)),
  );
  if (kept.length === labels.length) return content;
  const { instance } = content;
  const pick = (values: readonly number[]): number[] => kept.map((asset) => values[asset]);
  return {
    ...content,
    market: partOf(content.market, kept),
    instance: instance && {
      ...instance,
      minWeights: pick(instance.minWeights),
      maxWeights: pick(instance.maxWeights),
    },
  };
}

/**
 * Recognises OR-Library's two formats. Both open with counts on lines of their own, which no table of several assets
 * does.
 */
function orLibraryFormat(text: string, path: string): 'port' | 'indtrack' | undefined {
  const lines = text
    .slice(0, 5000)
    .split('\n')
    .map((line) => line.replace(/#.*/, '').replace(/^[\s"]+|[\s,;"]+$/g, ''));
  const [first = '', second = '', third = ''] = lines
    .slice(lines.findIndex((line) => /^[-+.\d]/.test(line)))
    .filter((line) => line !== '');
  const isCount = (line: string): boolean => /^\d+$/.test(line);
  const isTable = /\.[ct]sv$/i.test(path);
  if (isCount(first) && isCount(second)) return isTable && isCount(third) ? undefined : 'indtrack';
  if (isCount(first)) return /[\s,;]/.test(second) || !isTable ? 'port' : undefined;
  return /^\d+\s+\d+$/.test(first) && !isTable && second.split(/\s+/).length !== 2 ? 'indtrack' : undefined;
}
