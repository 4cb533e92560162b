import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../core/errors.js';
import { identityOf, isFile, watchInputs } from '../../core/files.js';
import { FILES } from '../../study/stored/manifest.js';

const OUTPUT_FLAGS = ['output', 'summary', 'junit', 'export'];

/** The identities of the files that the running command was given or has read. */
const inputs = new Set<string>();

/**
 * Runs a command so that no output replaces an input, a folder, stored results or another output. What the flags show
 * is refused before any work, and a file that another file names is refused as it is read.
 */
export async function withOutputsChecked(
  values: Readonly<Record<string, unknown>>,
  command: () => Promise<void> | void,
): Promise<void> {
  const outputs = new Map<string, string>();
  const refusal = (output: string, fault: string): InputError =>
    new InputError(`cannot write ${output}: ${fault}`);
  const addInput = (path: string): void => {
    const identity = identityOf(path);
    inputs.add(identity);
    const output = outputs.get(identity);
    if (output !== undefined) throw refusal(output, 'it is also an input');
  };
  try {
    for (const flag of OUTPUT_FLAGS) {
      const path = values[flag];
      if (typeof path !== 'string') continue;
      const other = outputs.get(identityOf(path));
      const fault = /\.(?:pdf|xlsx?|docx?|png|svg)$/i.test(path)
        ? 'no format makes such a file (see --format)'
        : (faultOf(path) ?? (other && `it is also ${other}`));
      if (fault) throw refusal(`--${flag} ${path}`, fault);
      // A device, such as /dev/null, is written to and not replaced.
      if (isFile(path) || !existsSync(path)) outputs.set(identityOf(path), `--${flag} ${path}`);
    }
    for (const [flag, value] of Object.entries(values)) {
      for (const path of OUTPUT_FLAGS.includes(flag) ? [] : [value].flat()) {
        if (typeof path !== 'string') continue;
        // A baseline and a pilot file are written too, so they count even before they exist.
        if (isFile(path) || flag === 'baseline' || flag === 'pilot') addInput(path);
        else if (isResultsFolder(path)) storedFilesOf(path).forEach(addInput);
      }
    }
    // The files of a new results folder are outputs too.
    if (typeof values.out === 'string' && !isResultsFolder(values.out)) {
      for (const path of storedFilesOf(values.out).filter(isFile)) {
        if (inputs.has(identityOf(path))) throw refusal(path, 'it is also an input');
        outputs.set(identityOf(path), path);
      }
    }
    watchInputs(addInput);
    await command();
  } finally {
    watchInputs(undefined);
    inputs.clear();
  }
}

/** Checks a path again just before it is written, since the command may have made or read more files by then. */
export function checkOutput(path: string): void {
  const fault = faultOf(path);
  if (fault) throw new InputError(`cannot write ${path}: ${fault}`);
}

function faultOf(path: string): string | undefined {
  if (!existsSync(path)) return undefined;
  if (statSync(path).isDirectory()) return 'it is a folder';
  if (!isFile(path)) return undefined;
  if (isStored(realpathSync.native(path))) return 'it is part of a results folder';
  return inputs.has(identityOf(path)) ? 'it is also an input' : undefined;
}

function isStored(realPath: string): boolean {
  const folder = dirname(realPath);
  if (isResultsFolder(folder) && storedFilesOf(folder).map(identityOf).includes(identityOf(realPath)))
    return true;
  // `verify` checks the results against the kept copies of the plug-ins, so those are protected too.
  for (let above = folder; above !== dirname(above); above = dirname(above)) {
    const kit = dirname(above);
    if (basename(above) === 'plugins' && basename(kit) === FILES.rerun && isResultsFolder(dirname(kit)))
      return true;
  }
  return false;
}

function isResultsFolder(path: string): boolean {
  return isFile(join(path, FILES.manifest));
}

function storedFilesOf(folder: string): string[] {
  return Object.values(FILES).map((name) => join(folder, name));
}
