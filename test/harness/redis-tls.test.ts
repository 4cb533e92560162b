import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { connect, ignore } from '../../harness/queue/connection.js';

const TLS_HANDSHAKE = 0x16;

test.each(['rediss', 'REDISS', 'RedisS', ' rediss'])(
  '%j:// opens with TLS, not the password',
  async (scheme) => {
    const received = [];
    const server = createServer((socket) =>
      socket.on('error', ignore).once('data', (bytes) => {
        received.push(bytes);
        socket.destroy();
      }),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close());
    const url = `${scheme}://:secret@127.0.0.1:${server.address().port}`;
    await expect(connect(url, ignore)).rejects.toThrow('cannot reach Redis');
    expect([received[0][0], received[0].includes('secret')]).toEqual([TLS_HANDSHAKE, false]);
  },
);
