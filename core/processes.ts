import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { groupBy } from './groups.js';

interface ListedProcess {
  readonly pid: number;
  readonly parent: number;
}

interface ProcessState extends ListedProcess {
  readonly isZombie: boolean;
  readonly startTime: string;
}

/** Reads a process's state from /proc, and so gives undefined outside Linux. */
export function processState(pid: number): ProcessState | undefined {
  const line = unlessGone(() => readFileSync(`/proc/${pid}/stat`, 'utf8'));
  const fields = line?.replace(/^.*\) /s, '').split(' ');
  return fields && { pid, parent: Number(fields[1]), isZombie: fields[0] === 'Z', startTime: fields[19] };
}

/**
 * Kills a running process and all its descendants, such as the solver that a shell script or `conda run` started.
 * A process group would be simpler, but a group of its own no longer gets the terminal's Ctrl-C or hang-up.
 */
export function killProcessTree(root: number): void {
  if (process.platform === 'win32') {
    spawnSync('taskkill', ['/pid', String(root), '/t', '/f'], { stdio: 'ignore' });
    return;
  }
  const children = groupBy(process.platform === 'linux' ? listFromProc() : listFromPs(), (one) => one.parent);
  // This is a breadth-first walk. A parent is killed first, so that a script cannot go on to its next command.
  const tree = new Set([root]);
  for (const pid of tree) {
    for (const child of children.get(pid) ?? []) tree.add(child.pid);
    unlessGone(() => process.kill(pid, 'SIGKILL'));
  }
}

/** On Linux the processes are listed from /proc, since many containers have no `ps`. */
function listFromProc(): ListedProcess[] {
  const pids = unlessGone(() => readdirSync('/proc').filter((name) => /^\d+$/.test(name))) ?? [];
  return pids.flatMap((pid) => processState(Number(pid)) ?? []);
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
