import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The tightest CPU quota of this process's control groups, in cores. Node 20 knows nothing of it. */
export function cpuQuota(root = '/'): number {
  const quotas = textOf(join(root, 'proc/self/cgroup'))
    .split('\n')
    .flatMap((line) => {
      const [, controllers = 'none', path = ''] = /^\d+:([^:]*):(.*)$/.exec(line) ?? [];
      if (controllers !== '' && !controllers.split(',').includes('cpu')) return [];
      // A container sees its own group as the root, and a parent's quota binds too.
      const names = path.split('/');
      return names.map((_, depth) => {
        const read = (file: string): string =>
          textOf(join(root, 'sys/fs/cgroup', controllers, ...names.slice(0, depth + 1), file));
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
