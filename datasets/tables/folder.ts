import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, reasonOf } from '../../core/errors.js';
import { counted, quoted } from '../../core/wording.js';
import type { Reading } from '../reading.js';
import { NOT_SELECTED } from '../selection.js';
import { readBytes } from '../text/decode.js';
import { readGridFile } from '../text/grid-file.js';
import { keyOf } from './column-names.js';
import type { History } from './history.js';
import type { Layout } from './layout.js';
import { Pivot } from './pivot.js';
import { readLong } from './read-history.js';
import { openTable } from './table-rows.js';
import { orderInTime } from './time-order.js';
import { ValueReader } from './values.js';

const TABLE_FILE = /^(?![.~]|readme|licen[cs]e)(.+)\.(?:csv|tsv|txt|dat|xlsx)(?:\.gz)?$/i;

/** A folder with one file for each ticker, named after it. */
export async function readFolder(reading: Reading): Promise<History> {
  const { source, options, selection, account } = reading;
  const [pivot, values] = [new Pivot(), new ValueReader(reading)];
  const files = new Map<string, string>();
  let first: (Layout & { name: string }) | undefined;
  let spent = 0;
  for (const name of namesIn(source)) {
    const [path, ticker] = [join(source, name), TABLE_FILE.exec(name)?.[1].normalize('NFC')];
    if (ticker === undefined || statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
      account.drop('file', 'with no table', [name]);
    } else if (!selection.keeps(ticker)) {
      account.leaveOut('file', NOT_SELECTED, [name]);
    } else {
      if (files.has(ticker))
        throw new InputError(
          `${source} has two files for ${quoted(ticker)}: ${String(files.get(ticker))} and ${name}`,
        );
      const bytes = readBytes(path, spent);
      spent += bytes.length;
      const own = { ...reading, source: path };
      const table = openTable((await readGridFile(path, options, bytes)).grid, own, ticker);
      const { time, field = '' } = table.layout;
      first ??= { ...table.layout, name };
      if (!time || time.holds === 'index')
        throw new InputError(
          `${path} has no dates by which to join it to the other files; see --date-column`,
        );
      if (table.layout.width > 2 && keyOf(field) !== keyOf(first.field ?? '') && first.width > 2)
        throw new InputError(
          `${source}: ${first.name} would give ${quoted(first.field ?? '')} and ${name} ${quoted(field)}; choose one with --column`,
        );
      readLong(table, values, own, pivot);
      files.set(ticker, name);
      account.keep('file', 'asset', [name]);
    }
  }
  if (!first) selection.checkAllMatched(source);
  if (!first) throw new InputError(`${source} is a folder with no CSV, TSV, text or xlsx file to read`);
  const { periods, description } = orderInTime(pivot.periods, first.time?.holds, 'date', reading);
  const format = `a folder of ${counted(files.size, 'file')}, values from ${quoted(first.field ?? '')}`;
  return {
    ...{ labels: pivot.labels, periods, part: 'date', isDated: true, ...values.finish() },
    field: first.field,
    facts: [
      ['Format', format],
      ['Dates', description],
    ],
  };
}

/** In an order that no locale changes, since it decides the market's digest. */
function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => !name.startsWith('.'))
      .sort();
  } catch (error) {
    throw new InputError(`cannot read ${folder}: ${reasonOf(error)}`);
  }
}
