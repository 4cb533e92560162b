import type { IncomingMessage } from 'node:http';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { proxyInEnvironment } from './proxy.js';

// Node's `fetch` ignores the proxy variables, and needs WebAssembly, which `ulimit -v` can forbid. So can importing
// node:http as a module.

/** Ten times the largest file. */
const MAX_BYTES = 5e6;
const MAX_REDIRECTS = 5;

/** A failure that another attempt would only repeat. */
export class LastingError extends Error {}

export function proxyFor(url: string): URL | undefined {
  const proxy = URL.canParse(url) ? proxyInEnvironment(new URL(url)) : undefined;
  if (proxy === undefined) return undefined;
  if (/^https?:/i.test(proxy) && URL.canParse(proxy)) return new URL(proxy);
  throw new LastingError('the proxy in the environment is not an http:// or https:// URL');
}

export async function download(url: string, signal: AbortSignal, redirects = 0): Promise<Buffer> {
  const isSecure = /^https:/i.test(url);
  const proxy = proxyFor(url);
  const agent = proxy && new (isSecure ? HttpsProxyAgent : HttpProxyAgent)(proxy, { signal });
  const { get } = process.getBuiltinModule(
    isSecure ? 'node:https' : 'node:http',
  ) as typeof import('node:http');
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    get(url, { agent, signal }, resolve).on('error', reject);
  });
  const { statusCode: status = 0, headers } = response;
  if (status !== 200) {
    response.destroy();
    if (status >= 300 && status < 400 && headers.location && redirects < MAX_REDIRECTS)
      return download(new URL(headers.location, url).href, signal, redirects + 1);
    throw new (status >= 500 || status === 429 ? Error : LastingError)(`HTTP ${status}`);
  }
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_BYTES) throw new LastingError(`the answer is larger than ${MAX_BYTES / 1e6} MB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
