import { once } from 'node:events';
import { existsSync, statSync, writeFileSync } from 'node:fs';
import { dirname, extname, join, parse } from 'node:path';
import { InputError, reasonOf } from '../../core/errors.js';
import { writeAtomically } from '../../core/files.js';
import { printable } from '../../core/wording.js';
import { renderDocument, toJson, type DocumentFormat } from '../../reports/formats/document.js';
import type { Medium, Rendering } from '../../reports/formats/rendering.js';
import type { Document } from '../../reports/tables/model.js';
import { checkOutput } from './check-outputs.js';

export const EXIT = { regression: 1, badInput: 2, unfinished: 3, bug: 4, interrupted: 130 } as const;

const FORMATS_BY_EXTENSION: Readonly<Partial<Record<string, string>>> = {
  '.csv': 'csv',
  '.json': 'json',
  '.md': 'markdown',
  '.tex': 'latex',
  '.html': 'html',
};

export interface Destination<Format> extends Medium {
  readonly format: Format | 'table';
  readonly output?: string;
}

export function destinationOf<Format extends string>(
  { format, output, all }: { format?: Format; output?: string; all?: boolean },
  formats: readonly Format[],
): Destination<Format> {
  const implied = formats.find((one) => one === FORMATS_BY_EXTENSION[extname(output ?? '').toLowerCase()]);
  const isTerminal = output === undefined && process.stdout.isTTY;
  const colour = isTerminal && process.stdout.hasColors();
  const width = isTerminal ? process.stdout.columns : Number(process.env.COLUMNS);
  // Only a regular file can have a folder beside it.
  const fileName = output === undefined || isDevice(output) ? undefined : parse(output).name;
  return { format: format ?? implied ?? 'table', output, colour, width, all, fileName };
}

/** A device or a pipe, such as /dev/stdout, must be written to and not replaced. */
function isDevice(path: string): boolean {
  return existsSync(path) && !statSync(path).isFile();
}

/** One line on standard error. Whatever it quotes, it carries no control character and no password from a URL. */
export function say(message: string): void {
  const start = process.stderr.isTTY ? '\r\x1b[K' : '';
  process.stderr.write(`${start}${printable(message.replace(/(?<=[a-z]:\/\/)\S*@/gi, ''))}\n`);
}

export function warn(message: string): void {
  say(`warning: ${message}`);
}

/** To a file, with any folder beside it, or else to standard output. */
export async function deliver({ chunks, beside }: Rendering, output?: string): Promise<void> {
  if (output === undefined) {
    for (const batch of batches(chunks))
      if (!process.stdout.write(batch)) await once(process.stdout, 'drain');
    return;
  }
  if (isDevice(output)) {
    try {
      for (const batch of batches(chunks)) writeFileSync(output, batch, { flag: 'a' });
    } catch (error) {
      throw new InputError(`cannot write ${output}: ${reasonOf(error)}`);
    }
    return;
  }
  const whole = Buffer.concat(Array.from(batches(chunks), (batch) => Buffer.from(batch)));
  const folder = join(dirname(output), beside?.folder ?? '');
  for (const path of [output, ...(beside?.files ?? []).map(({ name }) => join(folder, name))])
    checkOutput(path);
  writeAtomically(output, whole);
  for (const { name, content } of beside?.files ?? []) writeAtomically(join(folder, name), content);
  say(`Wrote ${output}${beside ? `, and ${beside.holds} in ${folder}` : ''}`);
}

function* batches(chunks: Iterable<string>): Generator<string, void> {
  let batch = '';
  for (const chunk of chunks) {
    batch += chunk;
    if (batch.length < 1 << 16) continue;
    yield batch;
    batch = '';
  }
  yield batch;
}

export function announcePilot(series: number): void {
  say(`Timing ${series} series, to turn --seconds into allowances. Keep this machine quiet.`);
}

export const TABLE_FORMATS = ['table', 'json', 'markdown', 'latex', 'csv', 'html'] as const;

/** Writes a command's result as the flags ask: `data` as JSON, or `document` in any other format. */
export async function show(
  flags: { format?: DocumentFormat | 'json'; output?: string },
  document: Document,
  data: unknown,
): Promise<void> {
  const { format, output, ...medium } = destinationOf(flags, TABLE_FORMATS);
  await deliver(
    { chunks: [format === 'json' ? toJson(data) : renderDocument(document, format, medium)] },
    output,
  );
}
