import { existsSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../core/errors.js';
import { FILES } from '../../reports/folder/manifest.js';

const OUTPUT_FLAGS = ['output', 'summary', 'junit', 'export'];

/** Before any work: no output may replace an input, a folder or stored results. */
export function checkOutputs(values: Readonly<Record<string, unknown>>): void {
  const inputs = Object.entries(values)
    .flatMap(([flag, value]) => (OUTPUT_FLAGS.includes(flag) ? [] : value))
    .filter((value) => typeof value === 'string');
  for (const flag of OUTPUT_FLAGS) {
    const path = values[flag];
    const fault = typeof path === 'string' && faultOf(path, inputs);
    if (fault) throw new InputError(`cannot write --${flag} ${path}: ${fault}`);
  }
}

function faultOf(path: string, inputs: readonly string[]): string | undefined {
  if (/\.(?:pdf|xlsx?|docx?|png|svg)$/i.test(path)) return 'no format makes such a file (see --format)';
  if (!existsSync(path)) return undefined;
  if (statSync(path).isDirectory()) return 'it is a folder';
  if (inputs.some((input) => resolve(input) === resolve(path))) return 'it is also an input';
  const isStored =
    Object.values<string>(FILES).includes(basename(path)) && existsSync(join(dirname(path), FILES.manifest));
  return isStored ? 'it is part of a results folder' : undefined;
}
