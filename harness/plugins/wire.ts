import { z } from 'zod';
import type { Goal } from '../../algorithms/problem/goal.js';
import { InputError } from '../../core/errors.js';
import { Random } from '../../core/random.js';
import { quoted } from '../../core/wording.js';
import { streamIdentity } from '../tasks/kinds.js';
import type { Task } from '../tasks/task.js';
import type { SolverProcess } from './solver-process.js';

// The lines of JSON that protocols 1 and 2 have in common.

export const holdingsSchema = z.object({ assets: z.array(z.number()), weights: z.array(z.number()) });

export function parseLine(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    throw new InputError(`it wrote ${quoted(line)}, which is not JSON; logs belong on standard error`);
  }
}

export function taskFields(task: Task, goal: Partial<Goal>, id: number): object {
  return {
    id,
    assetCount: task.market.means.length,
    ...task.constraints,
    ...goal,
    evaluations: task.evaluations,
    seconds: task.seconds,
    seed: new Random(streamIdentity(task)).bits() >>> 1,
    parameters: task.solver.parameters,
  };
}

/** Sends a line that has the given fields and the market. */
export function sendWithMarket(solver: SolverProcess, fields: object, market: Task['market']): void {
  const { digest, means, covariance } = market;
  // The covariance is sent a row at a time, since a large matrix does not fit in one string.
  solver.send(`${JSON.stringify(fields).slice(0, -1)},"market":{"means":[${means.join()}],"covariance":[`);
  means.forEach((_, row) => {
    solver.send(
      `${row > 0 ? ',' : ''}[${covariance.subarray(row * means.length, (row + 1) * means.length).join()}]`,
    );
  });
  solver.send(']}}\n');
  solver.marketDigest = digest;
}
