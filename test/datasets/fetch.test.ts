import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { fetchOrLibrary } from '../../datasets/orlib/catalogue.js';
import { proxyFor } from '../../datasets/orlib/download.js';
import { expectBadInput, launch, PROGRAM, succeed, words } from '../support/cli.js';
import { read, scratch, write } from '../support/files.js';
import { DATA, testWithData } from '../support/needs.js';

const digests = { 'a.txt': createHash('sha256').update('content').digest('hex') };

/** A mirror on loopback that gives the replies in turn. */
async function mirror(...replies) {
  const requests = [];
  const server = createServer((request, response) => replies[requests.push(request.url) - 1](response));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  server.on('connect', (request, socket) => {
    requests.push(`CONNECT ${request.url}`);
    socket.end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
  });
  const from = `http://127.0.0.1:${server.address().port}/files`;
  return { requests, options: { folder: scratch(), from, digests, timeoutMs: 1500, retryDelayMs: 1 } };
}

const answer = (status, body) => (response) => response.writeHead(status).end(body);
const stall = (response) => response.write('cont');

test('a download survives a server error and a stall, and is not repeated', async () => {
  const { requests, options } = await mirror(answer(503), stall, answer(200, 'content'));
  await fetchOrLibrary(options);
  await fetchOrLibrary(options);
  expect(requests).toEqual(Array(3).fill('/files/a.txt'));
  expect(read(options.folder, 'a.txt')).toBe('content');
});

test.each([
  [[answer(200, 'altered')], /SHA-256.*not saved/],
  [[answer(404)], /HTTP 404/],
  [Array(3).fill(answer(500)), /HTTP 500/],
])('a failed download leaves no file: %#', async (replies, cause) => {
  const { requests, options } = await mirror(...replies);
  await expect(fetchOrLibrary(options)).rejects.toThrow(cause);
  expect([requests.length, readdirSync(options.folder)]).toEqual([replies.length, []]);
});

function useProxy(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
}

test('HTTP_PROXY is used, through a redirect too, unless NO_PROXY says not to', async () => {
  const moved = (response) => response.writeHead(302, { location: '/new/a.txt' }).end();
  const [proxy, origin] = [await mirror(moved, answer(200, 'content')), await mirror(answer(200, 'content'))];
  const { from } = origin.options;
  useProxy({ HTTP_PROXY: new URL(proxy.options.from).origin });
  await fetchOrLibrary(origin.options);
  expect([proxy.requests, origin.requests]).toEqual([
    [`${from}/a.txt`, new URL('/new/a.txt', from).href],
    [],
  ]);
  useProxy({ NO_PROXY: '127.0.0.1' });
  await fetchOrLibrary({ ...origin.options, folder: scratch() });
  expect(origin.requests).toHaveLength(1);
});

test.each([
  ['uni.test', ['uni.test', 'a.b.UNI.test', 'www.uni.test.:8080'], ['alumni.test', 'uni.test.other']],
  ['other.test , .Uni.Test.', ['uni.test', 'www.uni.test'], ['alumni.test']],
  ['*.uni.test', ['www.uni.test'], ['alumni.test']],
  ['uni.test:443', ['www.uni.test'], ['uni.test:8443']],
  ['10.1.0.0/16,0.0.1,10.0.0.0/99', ['10.1.255.3'], ['10.2.0.1', '10.0.0.1']],
  ['::1 fd00::/8 [::2]:444', ['[::1]', '[fd12::1]', '[::2]:444'], ['[::2]', '127.0.0.1']],
  ['*', ['uni.test', '[::1]'], []],
  [', .', [], ['uni.test']],
])('NO_PROXY=%s covers %j and not %j', (no_proxy, covered, others) => {
  useProxy({ https_proxy: 'HTTP://127.0.0.1:1', no_proxy });
  expect([...covered, ...others].filter((host) => !proxyFor(`HTTPS://${host}/a`))).toEqual(covered);
});

test.each(['http://me:secret@', 'HTTP://', ''])(
  'HTTPS_PROXY as %shost:port is asked for a tunnel, and its refusal is told',
  async (prefix) => {
    const { requests, options } = await mirror();
    const { host } = new URL(options.from);
    useProxy({ HTTPS_PROXY: prefix + host });
    const { message } = await fetchOrLibrary({ ...options, from: `https://${host}` }).catch((error) => error);
    expect(message).toMatch(
      /through the proxy 127.0.0.1:\d+: HTTP 407. To fetch them by hand.*--from FOLDER/,
    );
    expect(requests).toEqual([`CONNECT ${host}`]);
  },
);

test('a download needs no WebAssembly, which ulimit -v forbids', async () => {
  const { options } = await mirror(answer(200, 'altered'));
  const fetch = words`${process.execPath} ${PROGRAM} data fetch --from ${options.from} --data-dir ${options.folder}`;
  expectBadInput(
    await launch('bash', ['-c', 'ulimit -v 4000000; exec "$@"', '-', ...fetch]).ended,
    /SHA-256/,
  );
});

test('a damaged file is replaced', async () => {
  const [from, folder] = [scratch(), scratch()];
  write('a.txt', 'content', from);
  write('a.txt', 'cont', folder);
  await fetchOrLibrary({ from, folder, digests });
  expect(read(folder, 'a.txt')).toBe('content');
});

testWithData(
  'the OR-Library files have the pinned digests, and --download brings them to the cache',
  async () => {
    const env = { FRONTIER_BENCH_CACHE: scratch() };
    const command = words`reproduce --download --from ${DATA} --table 3 --lambdas 2 --evaluations 100 --seeds 1`;
    expect((await succeed(command, { env })).stdout).toContain('Nikkei 225');
    expect(readdirSync(`${env.FRONTIER_BENCH_CACHE}/orlib`)).toHaveLength(15);
  },
);
