import { BlockList, isIP } from 'node:net';

// The package proxy-from-env takes a name in NO_PROXY for that host alone, and knows no address ranges.

function variable(name: string): string {
  return [name, name.toUpperCase()].map((key) => process.env[key]?.trim()).find(Boolean) ?? '';
}

/** The proxy that HTTPS_PROXY, HTTP_PROXY, ALL_PROXY and NO_PROXY give for a URL, in the way of curl. */
export function proxyInEnvironment(url: URL): string | undefined {
  const proxy = variable(`${url.protocol.slice(0, -1)}_proxy`) || variable('all_proxy');
  const exceptions = variable('no_proxy').match(/[^,\s]+/g) ?? [];
  if (proxy === '' || exceptions.some((entry) => covers(entry.toLowerCase(), url))) return undefined;
  // A bare host:port is a plain proxy, whatever it carries.
  return proxy.includes('://') ? proxy : `http://${proxy}`;
}

/** An entry is a domain with its subdomains, an address or a CIDR range. Beyond curl, it may have a port or a leading `*`. */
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
