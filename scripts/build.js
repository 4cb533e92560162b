// Builds dist/, unless it is already the build of this source. npm 10's npx runs this before every command.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

const SOURCES = ['core', 'datasets', 'algorithms', 'study', 'reports', 'harness', 'scripts', 'index.ts'];
const SETTINGS = ['package.json', 'package-lock.json', 'tsconfig.json'];
const STAMP = join('dist', '.built-from');

function filesIn(path) {
  if (!existsSync(path)) return [];
  return statSync(path).isFile()
    ? [path]
    : readdirSync(path)
        .sort()
        .flatMap((name) => filesIn(join(path, name)));
}

/** Of the build too, so that one with a file lost or edited is made again. */
function digest() {
  const hash = createHash('sha256');
  for (const file of [...SOURCES, ...SETTINGS, 'dist'].flatMap(filesIn))
    if (file !== STAMP) hash.update(`${file}\0`).update(readFileSync(file));
  return hash.digest('hex');
}

if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== digest()) {
  rmSync('dist', { recursive: true, force: true });
  // Checking the types would take twice as long as the rest, and `npm run typecheck` does it.
  const tsc = [createRequire(import.meta.url).resolve('typescript/bin/tsc'), '--noCheck'];
  const steps = [tsc, ['scripts/write-wasm.js']];
  const ends = steps.map((step) => once(spawn(process.execPath, step, { stdio: 'inherit' }), 'close'));
  // A step that fails has said why.
  if ((await Promise.all(ends)).some(([code]) => code !== 0)) process.exit(1);
  // npx marks the command as executable only when it first links it, and a new build replaces that file.
  chmodSync(join('dist', 'harness', 'cli', 'main.js'), 0o755);
  writeFileSync(STAMP, digest());
}
