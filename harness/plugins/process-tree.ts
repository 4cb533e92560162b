import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { groupBy } from '../../core/groups.js';

interface ListedProcess {
  readonly pid: number;
  readonly parent: number;
}

/**
 * Kills a running process and all that descend from it, such as the solver that a shell script or `conda run` started.
 * A process group would be simpler, but a group of its own no longer gets the terminal's Ctrl-C or hang-up.
 */
export function killProcessTree(root: number): void {
  if (process.platform === 'win32') {
    spawnSync('taskkill', ['/pid', String(root), '/t', '/f'], { stdio: 'ignore' });
    return;
  }
  const children = groupBy(process.platform === 'linux' ? listFromProc() : listFromPs(), (one) => one.parent);
  // The loop also visits what it adds. A parent dies first, so that a script cannot go on to its next command.
  const tree = new Set([root]);
  for (const pid of tree) {
    for (const child of children.get(pid) ?? []) tree.add(child.pid);
    unlessGone(() => process.kill(pid, 'SIGKILL'));
  }
}

/** Linux is read directly, since many of its containers have no `ps`. */
function listFromProc(): ListedProcess[] {
  const pids = unlessGone(() => readdirSync('/proc').filter((name) => /^\d+$/.test(name))) ?? [];
  return pids.flatMap((pid) => {
    const parent = unlessGone(() => /^PPid:\s*(\d+)$/m.exec(readFileSync(`/proc/${pid}/status`, 'latin1')));
    return parent ? { pid: Number(pid), parent: Number(parent[1]) } : [];
  });
}

function listFromPs(): ListedProcess[] {
  const { error, stdout } = spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid='], { encoding: 'utf8' });
  if (error) return [];
  return Array.from(stdout.matchAll(/(\d+) +(\d+)/g), ([, pid, parent]) => ({
    pid: Number(pid),
    parent: Number(parent),
  }));
}

/** A process may end at any moment, or belong to another user, and neither should stop the run. */
function unlessGone<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
