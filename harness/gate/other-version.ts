import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, realpathSync, statSync, symlinkSync } from 'node:fs';
import { isAbsolute, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError, messageOf } from '../../core/errors.js';
import { isFile } from '../../core/files.js';
import { quoted } from '../../core/wording.js';
import type { AlgorithmChoice } from '../../study/experiment/schema.js';
import type { Plan } from '../experiment/plan.js';
import type { Baseline } from './baseline.js';
import { choicesByLabel, counterpartsOf } from './counterparts.js';

/** A version of the code under test: the program to time, and the algorithms to give it under today's labels. */
export interface Version {
  readonly program: string;
  readonly algorithms: ReadonlyMap<string, AlgorithmChoice>;
}

export interface OtherVersion extends Version {
  /** For each algorithm of which that version has no code of its own, the reason why. */
  readonly lacking: ReadonlyMap<string, string>;
}

const PROGRAM = join('dist', 'harness', 'gate', 'timed-program.js');

export function currentVersion(plan: Plan): Version {
  return {
    program: fileURLToPath(new URL('timed-program.js', import.meta.url)),
    algorithms: choicesByLabel(plan),
  };
}

/**
 * The other tree's plug-ins stand in for ours. So does its harness, if the tree is frontier-bench itself or has one
 * installed.
 */
export function otherVersion(tree: OtherTree, plan: Plan, baseline?: Baseline): OtherVersion {
  const ours = currentVersion(plan);
  const program = programOf(tree) ?? ours.program;
  const hasOwnHarness = realpathSync(program) !== realpathSync(ours.program);
  const earlier = new Map<string, AlgorithmChoice | undefined>();
  if (baseline) {
    const choices = choicesByLabel(baseline);
    for (const [old, label] of counterpartsOf(baseline, plan).algorithms)
      earlier.set(label, choices.get(old));
  }

  const algorithms = new Map<string, AlgorithmChoice>();
  const lacking = new Map<string, string>();
  let hasNewFile = false;
  for (const [label, today] of ours.algorithms) {
    // Its own baseline knows what a plug-in's file was called there, and which parameters it had.
    const choice = earlier.get(label) ?? today;
    const copies = new Map(
      (choice.command ?? [choice.algorithm ?? ''])
        .filter((word) => isFile(word) || /^\.\.?\//.test(word))
        .flatMap((word) => [tree.copyOf(word) ?? []].flat().map((copy) => [word, copy] as const)),
    );
    const missing = [...copies.values()].find((copy) => !isFile(copy));
    const moved = (word: string): string => copies.get(word) ?? word;
    hasNewFile ||= missing !== undefined;
    if (missing !== undefined)
      lacking.set(label, `new; ${tree.name} has no ${relative(tree.folder, missing)}`);
    else if (copies.size === 0 && !hasOwnHarness) lacking.set(label, 'both have the same code');
    else {
      const { algorithm, command } = choice;
      algorithms.set(label, {
        ...choice,
        algorithm: algorithm && moved(algorithm),
        command: command?.map(moved),
      });
    }
  }
  if (algorithms.size === 0 && !baseline && !(hasNewFile && tree.isRef)) {
    throw new InputError(
      `${tree.name} has neither the baseline, its plug-ins nor a frontier-bench of its own, so there is nothing to check against`,
    );
  }
  return { program, algorithms, lacking };
}

function programOf(tree: OtherTree): string | undefined {
  const { folder } = tree;
  if (isFile(join(folder, 'harness', 'gate', 'timed-program.ts')) && !isFile(join(folder, PROGRAM)))
    tree.npm(
      existsSync(join(folder, 'node_modules')) ? ['run', 'build'] : ['ci'],
      `cannot build ${tree.name}`,
    );
  return [join(folder, PROGRAM), join(folder, 'node_modules', 'frontier-bench', PROGRAM)].find(isFile);
}

/** The same project at a git ref, or in another folder. */
export class OtherTree {
  readonly folder: string;
  readonly isRef: boolean;
  private readonly root = projectRoot();

  constructor(
    readonly name: string,
    scratch: string,
  ) {
    this.isRef = !(existsSync(name) && statSync(name).isDirectory());
    this.folder = this.isRef ? join(scratch, 'tree') : resolve(name);
    if (this.isRef) this.checkOut();
  }

  /**
   * Gives the path that one of our files would have in that tree, or undefined for a file that is installed or
   * outside the project.
   */
  copyOf(path: string): string | undefined {
    const inside = relative(this.root, existsSync(path) ? realpathSync(path) : resolve(path));
    const isForeign =
      inside.startsWith('..') || isAbsolute(inside) || /(^|[/\\])(node_modules|\.?venv)[/\\]/.test(inside);
    return isForeign ? undefined : join(this.folder, inside);
  }

  npm(words: readonly string[], failure: string): void {
    run('npm', words, this.folder, failure);
  }

  /** Checks the ref out through a separate index, so that the repository's index and working tree are left alone. */
  private checkOut(): void {
    const { name, root, folder } = this;
    const failure = `--against ${quoted(name)} is neither a folder nor a git ref here (a shallow clone may lack it)`;
    const commit = run(
      'git',
      ['rev-parse', '--verify', '--end-of-options', `${name}^{commit}`],
      root,
      failure,
    );
    const env = { ...process.env, GIT_INDEX_FILE: `${folder}.index` };
    mkdirSync(folder);
    run('git', ['read-tree', commit], root, failure, env);
    run('git', ['checkout-index', '--all', `--prefix=${folder}/`], root, failure, env);
    const [ours, theirs] = [root, folder]
      .map((tree) => join(tree, 'package-lock.json'))
      .map((path) => (isFile(path) ? readFileSync(path, 'utf8') : ''));
    if (ours !== theirs && theirs !== '') this.npm(['ci'], `cannot install the packages of ${name}`);
    else if (existsSync(join(root, 'node_modules')) && !existsSync(join(folder, 'node_modules')))
      symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  }
}

function projectRoot(): string {
  try {
    return run('git', ['rev-parse', '--show-toplevel'], '.', '');
  } catch {
    return realpathSync('.');
  }
}

function run(
  program: string,
  words: readonly string[],
  cwd: string,
  failure: string,
  env = process.env,
): string {
  // On Windows npm is a batch file. Its words here are all constants.
  const shell = program === 'npm' && process.platform === 'win32';
  try {
    return execFileSync(program, words, { cwd, env, shell, encoding: 'utf8', stdio: 'pipe' }).trim();
  } catch (error) {
    throw new InputError(`${failure}: ${messageOf(error).trim().split('\n').slice(-1)[0]}`);
  }
}
