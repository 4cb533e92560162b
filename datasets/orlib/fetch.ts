import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeAtomically } from '../atomic-write.js';
import { InputError, messageOf } from '../input-error.js';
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
/** Ten times the largest file. */
const MAX_BYTES = 5e6;

/** Brings every file that is absent or altered. Only bytes with the pinned digest are ever written. */
export async function fetchOrLibrary(options: FetchOptions): Promise<void> {
  const { folder, from = OR_LIBRARY_URL, digests = PINNED_SHA256, onFile } = options;
  for (const [file, pinned] of Object.entries(digests)) {
    const target = join(folder, file);
    if (existsSync(target) && sha256(readBytes(target)) === pinned) {
      onFile?.(file, 'present');
      continue;
    }
    const bytes = /^https?:/i.test(from) ? await download(file, from, options) : readBytes(join(from, file));
    if (sha256(bytes) !== pinned) {
      throw new InputError(
        `${file} from ${from} has the SHA-256 ${sha256(bytes)}, not ${pinned}; it was not saved`,
      );
    }
    writeAtomically(target, bytes);
    onFile?.(file, 'fetched');
  }
}

async function download(file: string, from: string, options: FetchOptions): Promise<Buffer> {
  const { timeoutMs = 30_000, retryDelayMs = 500 } = options;
  const url = `${from.replace(/\/+$/, '')}/${file}`;
  for (let attempt = 1; ; attempt++) {
    let mayPass = true;
    try {
      const response = await fetch(url, { signal: AbortSignal.timeout(timeoutMs) });
      if (response.ok && response.body) return await readBody(response.body);
      await response.body?.cancel();
      mayPass = response.status >= 500 || response.status === 429;
      throw new Error(`HTTP ${response.status}`);
    } catch (error) {
      if (!mayPass || attempt === ATTEMPTS) {
        const reason = messageOf(error instanceof Error && error.cause ? error.cause : error);
        throw new InputError(`cannot download ${url}: ${reason}; --from takes a mirror or a local folder`);
      }
      await sleep(retryDelayMs * attempt);
    }
  }
}

async function readBody(body: AsyncIterable<Uint8Array>): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > MAX_BYTES) throw new Error(`the answer is larger than ${MAX_BYTES / 1e6} MB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function sha256(bytes: Uint8Array): string {
  return createHash('sha256').update(bytes).digest('hex');
}
