import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { codeOf } from './errors.js';

function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** Version 1 of cgroups mounts the CPU controller under its names in any order, which need not be the one in /proc. */
function cpuMounts(hierarchy: string): string[] {
  try {
    return readdirSync(hierarchy).filter(hasCpu);
  } catch {
    return [];
  }
}

function hasCpu(controllers: string): boolean {
  return controllers.split(',').includes('cpu');
}

/** Finds the tightest CPU quota of this process's control groups, in cores. Node 20 does not take it into account. */
export function cpuQuota(root = '/'): number {
  const hierarchy = join(root, 'sys/fs/cgroup');
  const quotas = textOf(join(root, 'proc/self/cgroup'))
    .split('\n')
    .flatMap((line) => {
      const [, controllers = 'none', path = ''] = /^\d+:([^:]*):(.*)$/.exec(line) ?? [];
      if (controllers !== '' && !hasCpu(controllers)) return [];
      const mounts = controllers === '' ? [''] : cpuMounts(hierarchy);
      // A container sees its own group as the root, and a parent's quota binds too.
      const names = path.split('/');
      const groups = mounts.flatMap((mount) =>
        names.map((_, depth) => join(hierarchy, mount, ...names.slice(0, depth + 1))),
      );
      return groups.map((group) => {
        const read = (file: string): string => textOf(join(group, file));
        const [quota, period] =
          controllers === ''
            ? read('cpu.max').split(' ')
            : [read('cpu.cfs_quota_us'), read('cpu.cfs_period_us')];
        return Number(quota) / Number(period);
      });
    });
  return Math.min(...quotas.filter((quota) => quota > 0));
}

export function usableCores(): number {
  return Math.min(availableParallelism(), Math.ceil(cpuQuota()));
}

/** The longest delay that a timer can count. */
const LONGEST_MS = 0x7fffffff;

/**
 * Runs synchronous work, and stops it wherever it is once the time is up. False if it was stopped. No `catch` or
 * `finally` of the work runs then, so what it leaves must be sound at the top of every loop.
 */
export function finishesWithin(seconds: number, work: () => void): boolean {
  if (1000 * seconds > LONGEST_MS) {
    work();
    return true;
  }
  try {
    runInNewContext(
      'work()',
      { work },
      { timeout: Math.max(1, Math.ceil(1000 * seconds)), displayErrors: false },
    );
    return true;
  } catch (error) {
    if (codeOf(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return false;
    throw error;
  }
}
