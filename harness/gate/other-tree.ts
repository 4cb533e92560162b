import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, realpathSync, statSync, symlinkSync } from 'node:fs';
import { isAbsolute, join, relative, resolve } from 'node:path';
import { InputError, messageOf } from '../../core/errors.js';
import { isFile } from '../../core/files.js';
import { quoted } from '../../core/wording.js';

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

  /** Where it would have one of our files. Undefined for a file that is installed, or outside the project. */
  copyOf(path: string): string | undefined {
    const inside = relative(this.root, existsSync(path) ? realpathSync(path) : resolve(path));
    const isForeign =
      inside.startsWith('..') || isAbsolute(inside) || /(^|[/\\])(node_modules|\.?venv)[/\\]/.test(inside);
    return isForeign ? undefined : join(this.folder, inside);
  }

  npm(words: readonly string[], failure: string): void {
    run('npm', words, this.folder, failure);
  }

  /** Through an index of its own, so that the repository's index and working tree are left alone. */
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
