import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, realpathSync, statSync, symlinkSync } from 'node:fs';
import { isAbsolute, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError, messageOf, quoted } from '../../datasets/input-error.js';
import type { Experiment } from '../experiment/schema.js';
import { isFile } from '../plugins/digest.js';

/** A version of the code under test: the program to time, and the algorithms to give it. */
export interface Version {
  readonly program: string;
  readonly algorithms: Experiment['algorithms'];
}

const PROGRAM = join('dist', 'harness', 'gate', 'timed-program.js');

export function currentVersion(algorithms: Experiment['algorithms']): Version {
  return { program: fileURLToPath(new URL('timed-program.js', import.meta.url)), algorithms };
}

/**
 * The same project at a git ref, or in another folder. Its plug-ins stand in for ours; and if it is frontier-bench
 * itself, or has one installed, so does that.
 */
export function otherVersion(
  against: string,
  algorithms: Experiment['algorithms'],
  scratch: string,
): Version {
  const root = projectRoot();
  const tree =
    existsSync(against) && statSync(against).isDirectory()
      ? resolve(against)
      : checkOut(against, root, join(scratch, 'tree'));
  let hasPlugin = false as boolean;
  const moved = (path: string): string => {
    const inside = isFile(path) ? relative(root, realpathSync(path)) : '..';
    if (inside.startsWith('..') || isAbsolute(inside) || /(^|[/\\])(node_modules|\.?venv)[/\\]/.test(inside))
      return path;
    if (!isFile(join(tree, inside))) throw new InputError(`${against} has no ${inside} to time against`);
    hasPlugin = true;
    return join(tree, inside);
  };
  const theirs = algorithms.map((entry) =>
    typeof entry === 'string'
      ? moved(entry)
      : {
          ...entry,
          algorithm: entry.algorithm && moved(entry.algorithm),
          command: entry.command?.map(moved),
        },
  );

  const isHarness = isFile(join(tree, 'harness', 'gate', 'timed-program.ts'));
  if (isHarness && !isFile(join(tree, PROGRAM))) {
    run(
      'npm',
      existsSync(join(tree, 'node_modules')) ? ['run', 'build'] : ['ci'],
      tree,
      `cannot build ${against}`,
    );
  }
  const program = [join(tree, PROGRAM), join(tree, 'node_modules', 'frontier-bench', PROGRAM)].find(isFile);
  const ours = currentVersion(theirs).program;
  if (!hasPlugin && !isHarness && (program === undefined || realpathSync(program) === realpathSync(ours))) {
    throw new InputError(
      `${against} has neither the baseline's plug-ins nor a frontier-bench of its own, so there is nothing to time against`,
    );
  }
  return { program: program ?? ours, algorithms: theirs };
}

function projectRoot(): string {
  try {
    return run('git', ['rev-parse', '--show-toplevel'], '.', '');
  } catch {
    return realpathSync('.');
  }
}

/** Through an index of its own, so that the repository's index and working tree are left alone. */
function checkOut(ref: string, root: string, tree: string): string {
  const failure = `--against ${quoted(ref)} is neither a folder nor a git ref here (a shallow clone may lack it)`;
  const commit = run('git', ['rev-parse', '--verify', '--end-of-options', `${ref}^{commit}`], root, failure);
  const env = { ...process.env, GIT_INDEX_FILE: `${tree}.index` };
  mkdirSync(tree);
  run('git', ['read-tree', commit], root, failure, env);
  run('git', ['checkout-index', '--all', `--prefix=${tree}/`], root, failure, env);
  const [ours, theirs] = [root, tree]
    .map((folder) => join(folder, 'package-lock.json'))
    .map((path) => (isFile(path) ? readFileSync(path, 'utf8') : ''));
  if (ours !== theirs && theirs !== '') run('npm', ['ci'], tree, `cannot install the packages of ${ref}`);
  else if (existsSync(join(root, 'node_modules')) && !existsSync(join(tree, 'node_modules'))) {
    symlinkSync(join(root, 'node_modules'), join(tree, 'node_modules'), 'junction');
  }
  return tree;
}

function run(
  program: string,
  words: readonly string[],
  cwd: string,
  failure: string,
  env = process.env,
): string {
  try {
    return execFileSync(program, words, { cwd, env, encoding: 'utf8', stdio: 'pipe' }).trim();
  } catch (error) {
    throw new InputError(`${failure}: ${messageOf(error).trim().split('\n').slice(-1)[0]}`);
  }
}
