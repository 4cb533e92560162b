import { once } from 'node:events';
import { existsSync, statSync, writeFileSync } from 'node:fs';
import { dirname, extname, join, parse } from 'node:path';
import { InputError, reasonOf } from '../../core/errors.js';
import { writeAtomically } from '../../core/files.js';
import { printable } from '../../core/wording.js';
import { formatWithExtension, render } from '../../reports/formats/formats.js';
import type { Rendering, Report } from '../../reports/formats/report.js';
import { checkOutput } from './check-outputs.js';

export const EXIT = { regression: 1, badInput: 2, unfinished: 3, bug: 4, interrupted: 130 } as const;

export interface OutputFlags {
  readonly format?: string;
  readonly output?: string;
  readonly all?: boolean;
  /** The warnings that the command has given already. */
  readonly warned?: ReadonlySet<string>;
}

/** Returns the format that `--format` names, or else the one of `--output`'s extension if the command offers it. */
export function formatOf({ format, output = '' }: OutputFlags, offered?: readonly string[]): string {
  const implied = formatWithExtension(extname(output));
  return format ?? (implied !== undefined && (offered?.includes(implied) ?? true) ? implied : 'table');
}

/** Writes a command's report as the flags ask. A page that would fill the terminal goes to `pagePath` instead. */
export async function deliver(report: Report, flags: OutputFlags, pagePath?: string): Promise<void> {
  const format = formatOf(flags);
  const output = flags.output ?? (format === 'html' && process.stdout.isTTY ? pagePath : undefined);
  const isTerminal = output === undefined && process.stdout.isTTY;
  const medium = {
    all: flags.all,
    colour: isTerminal && process.stdout.hasColors(),
    width: isTerminal ? process.stdout.columns : Number(process.env.COLUMNS),
    // Only a regular file can have a folder beside it.
    fileName: output === undefined || isDevice(output) ? undefined : parse(output).name,
  };
  // A table on the screen states the warnings itself.
  if (format !== 'table' || output !== undefined)
    report.warnings?.filter((text) => !flags.warned?.has(text)).forEach(warn);
  await writeOut(await render(report, format, medium), output);
}

/** A device or a pipe, such as /dev/stdout, must be written to and not replaced. */
function isDevice(path: string): boolean {
  return existsSync(path) && !statSync(path).isFile();
}

/** Prints one line on standard error. Whatever it quotes, it carries no control character and no password from a URL. */
export function say(message: string): void {
  const start = process.stderr.isTTY ? '\r\x1b[K' : '';
  process.stderr.write(`${start}${printable(message.replace(/(?<=[a-z]:\/\/)\S*@/gi, ''))}\n`);
}

export function warn(message: string): void {
  say(`warning: ${message}`);
}

/** Writes a text to a file, with any folder that goes beside it, or else to standard output. */
export async function writeOut({ chunks, beside }: Rendering, output?: string): Promise<void> {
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
