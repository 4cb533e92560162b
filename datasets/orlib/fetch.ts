import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, messageOf } from '../../core/errors.js';
import { writeAtomically } from '../../core/files.js';
import { readBytes } from '../text/decode.js';
import { OR_LIBRARY_URL, PINNED_SHA256 } from './catalogue.js';

export interface FetchOptions {
  readonly folder: string;
  /** A mirror's URL, or a local folder. */
  readonly from?: string;
  readonly digests?: Readonly<Record<string, string>>;
  readonly timeoutMs?: number;
  readonly retryDelayMs?: number;
  readonly onFile?: (file: string, state: 'fetched' | 'present') => void;
}

const ATTEMPTS = 3;

/** Brings every file that is absent or altered. Only bytes with the pinned digest are ever written. */
export async function fetchOrLibrary(options: FetchOptions): Promise<void> {
  const { folder, from = OR_LIBRARY_URL, digests = PINNED_SHA256, onFile } = options;
  for (const [file, pinned] of Object.entries(digests)) {
    const target = join(folder, file);
    if (existsSync(target) && sha256(readBytes(target)) === pinned) {
      onFile?.(file, 'present');
      continue;
    }
    const bytes = /^https?:/i.test(from) ? await fetchFile(file, from, options) : readBytes(join(from, file));
    if (sha256(bytes) !== pinned) {
      throw new InputError(
        `${file} from ${from} has the SHA-256 ${sha256(bytes)}, not ${pinned}; it was not saved`,
      );
    }
    writeAtomically(target, bytes);
    onFile?.(file, 'fetched');
  }
}

async function fetchFile(file: string, from: string, options: FetchOptions): Promise<Buffer> {
  const { timeoutMs = 30_000, retryDelayMs = 500, digests = PINNED_SHA256 } = options;
  const { download, LastingError, proxyFor } = await import('./download.js');
  const url = `${from.replace(/\/+$/, '')}/${file}`;
  for (let attempt = 1; ; attempt++) {
    const signal = AbortSignal.timeout(timeoutMs);
    let proxy: URL | undefined;
    try {
      proxy = proxyFor(url);
      return await download(url, signal);
    } catch (error) {
      if (error instanceof LastingError || attempt === ATTEMPTS) {
        const cause = messageOf(error instanceof AggregateError ? error.errors[0] : error);
        throw new InputError(
          `cannot download ${url}${proxy ? ` through the proxy ${proxy.host}` : ''}: ${signal.aborted ? `no answer in ${timeoutMs / 1000} s` : cause}. ` +
            `To fetch them by hand, save ${Object.keys(digests).join(', ')} from ${from} in a folder, and then run: frontier-bench data fetch --from FOLDER`,
        );
      }
      await sleep(retryDelayMs * attempt);
    }
  }
}

function sha256(bytes: Uint8Array): string {
  return createHash('sha256').update(bytes).digest('hex');
}
