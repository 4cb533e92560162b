import { z } from 'zod';
import { goalOf, type Goal } from '../../algorithms/problem/goal.js';
import { InputError, messageOf } from '../../core/errors.js';
import { validated } from '../../core/json.js';
import { quoted } from '../../core/wording.js';
import { perform } from '../tasks/kinds.js';
import {
  timedOut,
  type Answer,
  type Failure,
  type FrontTask,
  type Outcome,
  type Searcher,
  type Task,
} from '../tasks/task.js';
import { IdleCopies } from './idle-copies.js';
import type { LabelledTask, ProcessPool } from './loaded-plugin.js';
import { servedSearcher } from './protocol-2.js';
import { SilenceError, SolverProcess, type Program } from './solver-process.js';
import { holdingsSchema, parseLine, sendWithMarket, taskFields } from './wire.js';

export const START_SECONDS = 30;

const greetingSchema = z.object({ protocol: z.literal([1, 2]), fronts: z.unknown().optional() });
const replySchema = z.object({ id: z.int() });
const failureSchema = z.object({ error: z.string() });
const frontSchema = z.object({ portfolios: z.array(holdingsSchema), evaluations: z.int().min(0) });
const answerSchema = holdingsSchema.extend({
  evaluations: z.int().min(0),
  // Protocol 1 lets an answer carry fields of its own, so one of this name and another shape is no fault.
  convergence: z
    .array(z.tuple([z.number(), z.number()]))
    .optional()
    .catch(undefined),
});

/** Long-lived processes of one external solver, started as they are needed. docs/plug-ins.md has protocol 1. */
export class CommandPool implements ProcessPool {
  private readonly all = new Set<SolverProcess>();
  private readonly busy = new Set<SolverProcess>();
  private readonly idle = new IdleCopies<SolverProcess>((solver) => {
    this.discard(solver);
  });

  constructor(private readonly program: Program) {}

  async run(task: LabelledTask, timeoutSeconds?: number): Promise<Outcome> {
    const waiting = this.idle.take(task.label);
    const solver = waiting && !waiting.hasEnded ? waiting : new SolverProcess(this.program);
    let hasStarted = false;
    try {
      this.all.add(solver);
      this.busy.add(solver);
      const protocol = task.solver.protocol ?? 1;
      if (solver !== waiting && (await awaitGreeting(solver)) !== protocol)
        throw new InputError(`it no longer speaks protocol ${protocol}, as it did when the run began`);
      hasStarted = true;
      const searcher =
        protocol === 2 ? servedSearcher(solver, timeoutSeconds) : this.searcherOn(solver, timeoutSeconds);
      const outcome = await perform(task, searcher);
      this.idle.noteOutcome(task.label, outcome);
      // A solver of protocol 1 always has the market, and its results are marked as self-reported.
      this.idle.put(solver, protocol === 2 && solver.marketDigest !== undefined);
      return outcome;
    } catch (error) {
      // After any fault the next line might answer the wrong task, so the process is not used again.
      this.discard(solver);
      if (error instanceof SilenceError && hasStarted) return timedOut(timeoutSeconds ?? 0);
      return { status: error instanceof InputError ? 'error' : 'crashed', error: messageOf(error) };
    } finally {
      this.busy.delete(solver);
    }
  }

  close(): void {
    for (const solver of this.all) this.discard(solver);
  }

  private discard(solver: SolverProcess): void {
    solver.kill({ isIdle: !this.busy.has(solver) });
    this.all.delete(solver);
  }

  private searcherOn(solver: SolverProcess, timeoutSeconds?: number): Searcher {
    const solveFront = (task: FrontTask): Promise<Outcome> =>
      this.ask(solver, task, { frontSize: task.frontSize }, frontSchema, timeoutSeconds);
    return {
      solveGoal: (task, secondsUsed = 0) => {
        const secondsLeft = timeoutSeconds && Math.max(0.001, timeoutSeconds - secondsUsed);
        return this.ask(solver, task, goalOf(task), answerSchema, secondsLeft);
      },
      ...(solver.takesFronts && { solveFront }),
    };
  }

  private async ask<Reply>(
    solver: SolverProcess,
    task: Task,
    goal: Partial<Goal>,
    schema: z.ZodType<Reply>,
    timeoutSeconds?: number,
  ): Promise<(Reply & Pick<Answer, 'status' | 'ms'>) | Failure> {
    const id = ++solver.tasksSent;
    const fields = taskFields(task, goal, id);
    if (solver.marketDigest === task.market.digest) solver.send(`${JSON.stringify(fields)}\n`);
    else sendWithMarket(solver, fields, task.market);
    const start = performance.now();
    const reply = parseLine(await solver.nextLine(timeoutSeconds));
    const ms = performance.now() - start;
    if (validated(replySchema, reply, 'its answer').id !== id)
      throw new InputError('its answer has the id of another task; it must write one line for each');
    const failure = failureSchema.safeParse(reply);
    return failure.success
      ? { status: 'error', error: failure.data.error }
      : { status: 'ok', ...validated(schema, reply, 'its answer'), ms };
  }
}

/** Gives the protocol that the solver speaks. */
export async function awaitGreeting(solver: SolverProcess): Promise<1 | 2> {
  const expected = 'its first line must be {"protocol": 1} or {"protocol": 2}';
  const line = await solver.nextLine(START_SECONDS).catch((error: unknown) => {
    throw error instanceof SilenceError ? new Error(`${error.message}; ${expected}`) : error;
  });
  const greeting = greetingSchema.safeParse(parseLine(line));
  if (!greeting.success) throw new InputError(`${expected}, not ${quoted(line)}`);
  solver.takesFronts = greeting.data.fronts === true;
  return greeting.data.protocol;
}
