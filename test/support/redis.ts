import { once } from 'node:events';
import { createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { launch, until, words } from './cli.js';

export const PASSWORD = 'open-sesame';

/** A Redis of this test's own, on a free loopback port, that keeps nothing over a restart. */
export async function startRedis() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');

  let server;
  const boot = async () => {
    server = launch(
      'redis-server',
      words`--port ${port} --bind 127.0.0.1 --requirepass ${PASSWORD} --save ${''}`,
    );
    await until(() => server.output.stdout.includes('Ready to accept'));
  };
  const stop = async () => {
    server.child.kill('SIGKILL');
    await server.ended;
  };
  onTestFinished(stop);
  await boot();
  const ask = async (...command) =>
    (await launch('redis-cli', words`-h 127.0.0.1 -p ${port} -a ${PASSWORD} ${command}`).ended).stdout.trim();
  return { url: `redis://:${PASSWORD}@127.0.0.1:${port}`, ask, stop, boot };
}
