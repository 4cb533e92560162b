import { basename } from 'node:path';
import type { Dataset, ReadingOptions } from './dataset.js';
import { readJsonMoments, readMomentFiles } from './given-moments.js';
import { InputError } from './input-error.js';
import { parseIndtrack } from './orlib/indtrack.js';
import { parsePort, parsePortef } from './orlib/port.js';
import { estimateMarket } from './tables/estimate.js';
import { readHistory } from './tables/history.js';
import { readText } from './text/decode.js';
import { readGridFile } from './text/grid-file.js';
import { numberLines } from './text/number-lines.js';

/** Reads a user's file, in whichever format its content shows. */
export async function readDatasetFile(path: string, name: string, options: ReadingOptions): Promise<Dataset> {
  const dataset = await readByFormat(path, name, options);
  const { frontier, shrinkage } = options;
  if (shrinkage === 'ledoit-wolf' && !dataset.facts.some(([subject]) => subject === 'Covariance')) {
    throw new InputError(`${path} gives a covariance, and Ledoit-Wolf shrinkage needs the returns behind it`);
  }
  if (frontier === undefined) return dataset;
  return {
    ...dataset,
    publishedFrontier: parsePortef(numberLines(readText(frontier), frontier), frontier, 2),
  };
}

async function readByFormat(path: string, name: string, options: ReadingOptions): Promise<Dataset> {
  if (/^portef\d/.test(basename(path))) {
    throw new InputError(`${path} is a frontier, not a market; give it as --frontier beside its port file`);
  }
  const { grid, text = '' } = await readGridFile(path, options.sheet);
  if (options.covariance !== undefined)
    return readMomentFiles(grid, (await readGridFile(options.covariance)).grid, name, options);
  if (/\.json$/i.test(path) || /^\s*\{/.test(text)) return readJsonMoments(text, name, path);
  const lines = numberLines(text, path, options.decimal);
  switch (orLibraryFormat(text, path)) {
    case 'port':
      return { market: parsePort(lines, name, path), facts: [['Format', 'OR-Library port']], warnings: [] };
    case 'indtrack':
      return estimateMarket(parseIndtrack(lines, path), name, path, {
        ...options,
        values: 'prices',
        returns: options.returns ?? 'log',
      });
    default:
      return estimateMarket(readHistory(grid, options), name, path, options);
  }
}

/** Both formats open with counts on lines of their own, which no table of several assets does. */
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
