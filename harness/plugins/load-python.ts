import { realpathSync } from 'node:fs';
import { basename, parse, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { BUILT_INS } from '../../algorithms/registry.js';
import { shortDigest } from '../../core/digest.js';
import { InputError, messageOf } from '../../core/errors.js';
import { noteInput } from '../../core/files.js';
import { validated } from '../../core/json.js';
import { quoted } from '../../core/wording.js';
import { pythonSchema } from '../../study/stored/manifest.js';
import { START_SECONDS } from './command-pool.js';
import { descriptionSchema, type LoadedPlugin } from './loaded-plugin.js';
import { ServingPool } from './serving-pool.js';
import { probe, type Program } from './solver-process.js';
import { parseLine } from './wire.js';

const CLIENT = fileURLToPath(new URL('../../../python/frontier_bench.py', import.meta.url));

const LEAST_MINOR_VERSION = 9;

/** Every Python can run this, even one that is too old to parse the client. */
const PROBE =
  'import sys, json; print(json.dumps([sys.version_info[0], sys.version_info[1], sys.executable]))';
const probeSchema = z.tuple([z.int(), z.int(), z.string()]);

const failureSchema = z.object({ error: z.string() });
const pythonDescriptionSchema = descriptionSchema.extend({
  name: descriptionSchema.shape.name.nullable(),
  ...pythonSchema.shape,
  sources: z.record(z.string(), z.string()),
  places: z.record(z.string(), z.string()),
});

/** Loads a plug-in in Python. Its processes are given the texts that were read here, whatever is edited in mid-run. */
export async function loadPython(path: string): Promise<LoadedPlugin> {
  let python: string;
  let description: unknown;
  const programFor = (mode: string): Program => ({
    command: [python, CLIENT, mode, resolve(path)],
    env: {
      // A task has one core, and the order of a set of strings must be the same in every process.
      ...{ OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1', MKL_NUM_THREADS: '1', PYTHONHASHSEED: '0' },
      ...process.env,
      PYTHONIOENCODING: 'utf-8',
      // The process is ended by a signal, which would lose whatever a library in C has printed into a buffer.
      PYTHONUNBUFFERED: '1',
    },
    showsLogs: true,
  });
  try {
    python = await findPython();
    description = await firstAnswer(programFor('describe'));
    const failure = failureSchema.safeParse(description);
    if (failure.success) throw new Error(failure.data.error);
  } catch (error) {
    throw new InputError(`cannot load the plug-in ${path}: ${messageOf(error)}`);
  }
  const own = validated(pythonDescriptionSchema, description, `the plug-in ${path}`);
  const { parameters, needsFront, interpreter, packages, sources, places } = own;
  const texts = byRealPath(sources);
  for (const file of texts.keys()) noteInput(file);
  const stem = parse(path).name;
  const name = own.name ?? (BUILT_INS.has(stem) ? basename(path) : stem);
  const program = { ...programFor('serve'), opening: `${JSON.stringify(sources)}\n` };
  const version = shortDigest([...texts.values()]);
  return {
    identity: { parameters, label: name, name, kind: 'module', version, protocol: 2 },
    code: { openProcesses: () => new ServingPool(program) },
    sources: { words: [path], texts, places: byRealPath(places) },
    needsFront,
    python: { interpreter, packages },
  };
}

function byRealPath(byFile: Record<string, string>): Map<string, string> {
  return new Map(Object.entries(byFile).map(([file, value]) => [realpathSync(file), value]));
}

async function firstAnswer(program: Program): Promise<unknown> {
  return parseLine(await probe(program, (python) => python.nextLine(START_SECONDS)));
}

/** On Windows, `python3` is often only a stub that offers to install Python, and `py` is the launcher. */
export function usualPythons(platform: string = process.platform): string[][] {
  return platform === 'win32' ? [['python'], ['py', '-3'], ['python3']] : [['python3'], ['python']];
}

async function findPython(): Promise<string> {
  const named = process.env.FRONTIER_BENCH_PYTHON || undefined;
  const candidates = named === undefined ? usualPythons() : [[named]];
  const needed = `Python 3.${LEAST_MINOR_VERSION} or later`;
  let tooOld: string | undefined;
  let failure = '';
  for (const command of candidates) {
    try {
      const answer = probeSchema.safeParse(await firstAnswer({ command: [...command, '-c', PROBE] }));
      if (!answer.success) throw new Error('it does not answer as Python does');
      const [major, minor, executable] = answer.data;
      // Ending a launcher might leave the interpreter running, so the interpreter itself is started.
      if (major === 3 && minor >= LEAST_MINOR_VERSION) return named ?? (executable || command[0]);
      tooOld ??= `${command[0]} is Python ${major}.${minor}`;
    } catch (error) {
      failure = messageOf(error);
    }
  }
  if (tooOld !== undefined) throw new Error(`${tooOld}; set FRONTIER_BENCH_PYTHON to ${needed}`);
  throw new Error(
    named === undefined
      ? `there is no ${candidates.map(([name]) => name).join(' or ')} on the path; install ${needed}, or name it in FRONTIER_BENCH_PYTHON`
      : `FRONTIER_BENCH_PYTHON names ${quoted(named)}, but ${failure}`,
  );
}
