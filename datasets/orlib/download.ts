import type { IncomingMessage } from 'node:http';
import { BlockList, isIP } from 'node:net';
import { HttpProxyAgent } from 'http-proxy-agent';
import { HttpsProxyAgent } from 'https-proxy-agent';

// Node's `fetch` ignores the proxy variables, and needs WebAssembly, which `ulimit -v` can forbid. So can importing
// node:http as a module.

/** The limit leaves room for the largest file, indtrack7.txt, which has 3.9 MB. */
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

// The package proxy-from-env takes a name in NO_PROXY for that host alone, and knows no address ranges.

function variable(name: string): string {
  return [name, name.toUpperCase()].map((key) => process.env[key]?.trim()).find(Boolean) ?? '';
}

/** Finds the proxy that HTTPS_PROXY, HTTP_PROXY, ALL_PROXY and NO_PROXY give for a URL, by the same rules as curl. */
function proxyInEnvironment(url: URL): string | undefined {
  const proxy = variable(`${url.protocol.slice(0, -1)}_proxy`) || variable('all_proxy');
  const exceptions = variable('no_proxy').match(/[^,\s]+/g) ?? [];
  if (proxy === '' || exceptions.some((entry) => covers(entry.toLowerCase(), url))) return undefined;
  // A bare host:port is a plain proxy, whatever it carries.
  return proxy.includes('://') ? proxy : `http://${proxy}`;
}

/**
 * Whether an entry of NO_PROXY covers a URL. An entry is a domain with its subdomains, an address or a CIDR range.
 * Unlike in curl, it may also have a port or a leading `*`.
 */
function covers(entry: string, url: URL): boolean {
  const [, name = entry, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  const ownPort = url.port || (url.protocol === 'https:' ? 443 : 80);
  if (port && Number(port) !== Number(ownPort)) return false;
  const [host, pattern] = [url.hostname, name].map((text) => text.replace(/[[\]]|\.$/g, ''));
  if (/^\*(?!\.)/.test(pattern)) return host.endsWith(pattern.slice(1));
  if (isIP(host)) return isInRange(host, pattern);
  return `.${host}`.endsWith(`.${pattern.replace(/^\*?\./, '')}`);
}

function isInRange(address: string, range: string): boolean {
  const [family, width] = isIP(address) === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  const [, network = '', bits = width] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? [];
  if (isIP(network) !== isIP(address) || Number(bits) > width) return false;
  const subnet = new BlockList();
  subnet.addSubnet(network, Number(bits), family);
  return subnet.check(address, family);
}
