import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const PROGRAM = fileURLToPath(new URL('../dist/harness/cli/main.js', import.meta.url));
const PRINT_USAGE = `data:text/javascript,import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => console.error('usage ' + JSON.stringify(process.resourceUsage())));`;

const base = mkdtempSync(join(tmpdir(), 'frontier-bench-'));
process.on('exit', () => rmSync(base, { recursive: true, force: true }));

export const scratch = () => mkdtempSync(join(base, 'dir-'));

/** Starts the command line with an empty cache of optima. `ended` gives its output and what it cost. */
export function start(commandLine, { cwd, cache = scratch(), program = PROGRAM } = {}) {
  const began = performance.now();
  const env = { ...process.env, FRONTIER_BENCH_CACHE: cache };
  const child = spawn(process.execPath, ['--import', PRINT_USAGE, program, ...commandLine.split(' ')], {
    cwd,
    env,
  });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) child[name].on('data', (text) => (output[name] += text));
  const ended = once(child, 'close').then(([code]) => {
    const usage = JSON.parse(/usage (\{.*\})/.exec(output.stderr)?.[1] ?? '{}');
    const cpuSeconds = (usage.userCPUTime + usage.systemCPUTime) / 1e6;
    return {
      ...output,
      code,
      seconds: (performance.now() - began) / 1000,
      cpuSeconds,
      megabytes: usage.maxRSS / 1024,
    };
  });
  return { child, ended };
}

export async function measure(commandLine, options) {
  const result = await start(commandLine, options).ended;
  if (result.code !== 0) throw new Error(`${commandLine} ended with ${result.code}: ${result.stderr}`);
  return result;
}

export function recordsIn(folder, file = 'results.jsonl') {
  return readFileSync(join(folder, file), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

/** Prints rows with their numbers cut to three digits. */
export function show(rows) {
  const rounded = (_, value) =>
    typeof value === 'number' && value % 1 ? Number(value.toPrecision(3)) : value;
  console.table(JSON.parse(JSON.stringify(rows, rounded)));
}
