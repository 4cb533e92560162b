import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { cli, start, succeed, until, words } from '../support/cli.js';
import { experimentFile } from '../support/experiments.js';
import { scratch, write } from '../support/files.js';

const WRAPPER = `import { spawnSync } from 'node:child_process';
  spawnSync(process.execPath, process.argv.slice(2), { stdio: 'inherit' });`;

/**
 * Prepares a run whose solver is two wrappers deep. On its first task the solver connects to a server here, and then
 * runs `body`. The connection closes when the solver dies, even where nothing reaps orphans.
 */
async function wrappedRun(protocol, body) {
  const seen = { opened: 0, closed: 0, text: '' };
  const server = createServer((socket) => {
    seen.opened++;
    socket.on('data', (bytes) => (seen.text += bytes));
    socket.on('error', () => undefined).on('close', () => seen.closed++);
    onTestFinished(() => socket.destroy());
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close());
  const solver = `import { connect } from 'node:net';
    console.log('{"protocol": ${protocol}}');
    process.stdin.once('data', () => {
      const socket = connect(${server.address().port}, '127.0.0.1', () => { ${body} });
    });`;
  const wrapper = write('wrapper.mjs', WRAPPER);
  const command = [process.execPath, wrapper, wrapper, write('solver.mjs', solver)];
  const file = experimentFile({
    algorithms: [{ label: 'wrapped', command }],
    cardinality: 2,
    lambdas: [0.5],
    seeds: 1,
  });
  return { seen, commandLine: words`run ${file} --no-optima --threads 1 --out ${scratch()}` };
}

async function expectAllEnded(seen) {
  expect(seen.opened).toBeGreaterThan(0);
  await expect.poll(() => seen.opened - seen.closed, { timeout: 10_000 }).toBe(0);
}

// In these tests the open connection keeps the solver alive, and it never answers.
test.each([1, 2])('a wrapped solver of protocol %i ends when it runs past the timeout', async (protocol) => {
  const { seen, commandLine } = await wrappedRun(protocol, '');
  expect((await cli([...commandLine, '--timeout', '2'])).code).toBe(3);
  await expectAllEnded(seen);
});

test.each([1, 2])('a wrapped solver of protocol %i ends when the run is interrupted', async (protocol) => {
  const { seen, commandLine } = await wrappedRun(protocol, '');
  const { child, ended } = start(commandLine);
  await until(() => seen.opened > 0);
  child.kill('SIGTERM');
  await ended;
  await expectAllEnded(seen);
});

test('a wrapped solver ends when it breaks the protocol', async () => {
  const { seen, commandLine } = await wrappedRun(1, 'console.log("nonsense");');
  expect((await cli(commandLine)).code).toBe(3);
  await expectAllEnded(seen);
});

test('a wrapped solver that has answered may finish in its own way when its input ends', async () => {
  const { seen, commandLine } = await wrappedRun(
    1,
    `console.log('{"id": 1, "assets": [0, 1], "weights": [0.5, 0.5], "evaluations": 1}');
    process.stdin.on('end', () => socket.end('saved'));`,
  );
  await succeed(commandLine);
  await expectAllEnded(seen);
  expect(seen.text).toContain('saved');
});
