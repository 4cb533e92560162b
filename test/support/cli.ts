import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { ROOT, scratch } from './files.js';
import { runInProcess } from './in-process.js';

export const PROGRAM = join(ROOT, 'dist/harness/cli/main.js');
const NODE_WORDS = ['--import', new URL('short-timings.js', import.meta.url).href, PROGRAM];

/** Starts a program. `output` grows as it runs, and `ended` adds its exit code. */
export function launch(program, words, { cwd = scratch(), env = {} } = {}) {
  const child = spawn(program, words, { cwd, env: { ...process.env, FRONTIER_BENCH_DATA: '', ...env } });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const ended = new Promise((resolve) => child.on('close', (code) => resolve({ ...output, code })));
  return { child, output, ended };
}

/** Splits the typed parts at spaces and keeps each inserted value whole; an array inserts its items. */
export function words(parts, ...values) {
  return parts.flatMap((part, k) => [part.split(/\s+/).filter(Boolean), values[k] ?? []].flat()).map(String);
}

/** The command line in the background, killed when the test ends. */
export function start(commandLine, options) {
  const launched = launch(process.execPath, [...NODE_WORDS, ...commandLine], options);
  onTestFinished(() => launched.child.kill('SIGKILL'));
  return launched;
}

/** Starting a process costs more than most commands do, so only one that needs a new Node or a queue gets its own. */
export function cli(commandLine, options = {}) {
  const needsProcess = Object.keys(options.env ?? {}).some(
    (name) => !/^FRONTIER_BENCH_(CACHE|DATA|RECORDS)$/.test(name),
  );
  return needsProcess || commandLine.includes('--redis')
    ? launch(process.execPath, [...NODE_WORDS, ...commandLine], options).ended
    : runInProcess(commandLine, options.cwd ?? scratch(), options.env);
}

/** Runs a command that must succeed. */
export async function succeed(commandLine, options) {
  const result = await cli(commandLine, options);
  expect(result.code, result.stderr).toBe(0);
  return result;
}

export function expectBadInput({ code, stdout, stderr }, cause) {
  expect(stderr).toMatch(cause);
  expect(stderr).toMatch(/^error: .*\n$/);
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
}

export function until(condition) {
  return vi.waitUntil(condition, { timeout: 90_000, interval: 10 });
}
