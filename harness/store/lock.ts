import { createHash, randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readlinkSync, statSync, utimes, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, InputError, reasonOf } from '../../core/errors.js';
import { discard } from '../../core/files.js';
import { processState } from '../../core/processes.js';
import { timings } from '../environment.js';

const CLAIM = /^\.lock-([0-9a-f]+)-(\d+)-(\d+)-[0-9a-f]+$/;
const HEARTBEAT_MS = 5_000;
const STALE_MS = 60_000;

/**
 * Each run leaves an empty claim file that names its process, and goes on only if no other claim is alive. A dead
 * process's claim lapses at once on the same machine, and on another when its heartbeat stops.
 * Returns the function that releases the folder.
 */
export async function lockFolder(folder: string, onWarning?: (message: string) => void): Promise<() => void> {
  const name = `.lock-${machineId()}-${process.pid}-${processState(process.pid)?.startTime ?? 0}-${randomBytes(4).toString('hex')}`;
  const claim = join(folder, name);
  for (let attempt = 1; ; attempt++) {
    try {
      mkdirSync(folder, { recursive: true });
      writeFileSync(claim, '');
    } catch (error) {
      throw new InputError(`cannot write to ${folder}: ${reasonOf(error)}`);
    }
    const rival = readdirSync(folder).find((other) => other !== name && isLiveClaim(folder, other));
    if (rival === undefined) break;
    discard(claim, onWarning);
    if (attempt === 3) {
      const [, machine, pid] = CLAIM.exec(rival) ?? [];
      const where =
        machine === machineId()
          ? ''
          : ` on another machine; if it has died, its claim lapses within ${STALE_MS / 1000} s`;
      throw new InputError(`${folder} is in use by another run (process ${pid}${where})`);
    }
    // Two runs that start together see each other, so both step back for a random while.
    await sleep((timings.lockBackOff * randomBytes(1)[0]) / 256);
  }
  const heartbeat = setInterval(() => {
    utimes(claim, new Date(), new Date(), () => undefined);
  }, HEARTBEAT_MS).unref();
  return () => {
    clearInterval(heartbeat);
    discard(claim, onWarning);
  };
}

/** Whether a file is the claim of a live process. A dead claim is removed. */
function isLiveClaim(folder: string, name: string): boolean {
  const match = CLAIM.exec(name);
  if (!match) return false;
  const [, machine, pid, startTime] = match;
  const path = join(folder, name);
  const isAlive =
    machine === machineId()
      ? isRunning(Number(pid), startTime)
      : Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0) < STALE_MS;
  if (!isAlive) discard(path);
  return isAlive;
}

function isRunning(pid: number, startTime: string): boolean {
  const state = processState(pid);
  // The start time tells a process from a later one with the same number.
  if (state) return !state.isZombie && state.startTime === startTime;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** Containers may share a host name and still not see each other's processes. */
function machineId(): string {
  let namespace = '';
  try {
    namespace = readlinkSync('/proc/self/ns/pid');
  } catch {
    // Outside Linux the host name is all there is.
  }
  return createHash('sha256')
    .update(hostname() + namespace)
    .digest('hex')
    .slice(0, 8);
}
