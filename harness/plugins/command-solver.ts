import { isUtf8 } from 'node:buffer';
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, isAbsolute } from 'node:path';
import { z } from 'zod';
import { goalOf, type Goal } from '../../algorithms/problem/goal.js';
import { shortDigest } from '../../core/digest.js';
import { InputError, messageOf } from '../../core/errors.js';
import { isFile, noteInput } from '../../core/files.js';
import { validated } from '../../core/json.js';
import { Random } from '../../core/random.js';
import { quoted } from '../../core/wording.js';
import { perform, streamIdentity } from '../tasks/kinds.js';
import {
  timedOut,
  type Answer,
  type Failure,
  type FrontTask,
  type Outcome,
  type Searcher,
  type Task,
} from '../tasks/task.js';
import type { LoadedPlugin, ProcessPool } from './loaded-plugin.js';
import { isBatchFile, SilenceError, SolverProcess } from './solver-process.js';

const START_SECONDS = 30;

const greetingSchema = z.object({ protocol: z.literal(1), fronts: z.unknown().optional() });
const replySchema = z.object({ id: z.int() });
const failureSchema = z.object({ error: z.string() });
const holdingsSchema = z.object({ assets: z.array(z.number()), weights: z.array(z.number()) });
const frontSchema = z.object({ portfolios: z.array(holdingsSchema), evaluations: z.int().min(0) });
const answerSchema = holdingsSchema.extend({
  evaluations: z.int().min(0),
  // Protocol 1 lets an answer carry fields of its own, so one of this name and another shape is no fault.
  convergence: z
    .array(z.tuple([z.number(), z.number()]))
    .optional()
    .catch(undefined),
});

export async function loadCommand(command: readonly string[], label?: string): Promise<LoadedPlugin> {
  if (label === undefined) throw new InputError(`the command ${quoted(command.join(' '))} needs a "label"`);
  const words = command.filter(isFile);
  words.forEach(noteInput);
  await checkCommand(command);
  return {
    identity: { parameters: {}, label, name: 'command', kind: 'command', version: commandDigest(command) },
    code: {
      openProcesses: () => new CommandPool(command),
      formerVersion: () => commandDigest(command, 'as they are'),
    },
    sources: { words, texts: commandSources(command) },
  };
}

/** Starts an external solver once, so that a solver that cannot start gives one error before any work. */
async function checkCommand(command: readonly string[]): Promise<void> {
  let solver: SolverProcess | undefined;
  try {
    solver = new SolverProcess(command);
    await awaitGreeting(solver);
  } catch (error) {
    const hint =
      isBatchFile(command[0]) && process.platform !== 'win32' ? '; a batch file runs only on Windows' : '';
    throw new InputError(`cannot use the command ${quoted(command.join(' '))}: ${messageOf(error)}${hint}`);
  } finally {
    solver?.kill();
  }
}

/** Long-lived processes of one external solver, started as they are needed. docs/plug-ins.md has the protocol. */
class CommandPool implements ProcessPool {
  private readonly all = new Set<SolverProcess>();
  private readonly idle: SolverProcess[] = [];
  private sent = 0;

  constructor(private readonly command: readonly string[]) {}

  async run(task: Task, timeoutSeconds?: number): Promise<Outcome> {
    const waiting = this.idle.pop();
    const solver = waiting && !waiting.hasEnded ? waiting : new SolverProcess(this.command);
    let hasStarted = false;
    try {
      this.all.add(solver);
      if (solver !== waiting) await awaitGreeting(solver);
      hasStarted = true;
      const outcome = await perform(task, this.searcherOn(solver, timeoutSeconds));
      this.idle.push(solver);
      return outcome;
    } catch (error) {
      // After any fault the next line might answer the wrong task, so the process is not used again.
      solver.kill();
      this.all.delete(solver);
      if (error instanceof SilenceError && hasStarted) return timedOut(timeoutSeconds ?? 0);
      return { status: error instanceof InputError ? 'error' : 'crashed', error: messageOf(error) };
    }
  }

  close(): void {
    for (const solver of this.all) solver.kill();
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
    const id = ++this.sent;
    sendTask(solver, task, goal, id);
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

async function awaitGreeting(solver: SolverProcess): Promise<void> {
  const expected = 'its first line must be {"protocol": 1}';
  const line = await solver.nextLine(START_SECONDS).catch((error: unknown) => {
    throw error instanceof SilenceError ? new Error(`${error.message}; ${expected}`) : error;
  });
  const greeting = greetingSchema.safeParse(parseLine(line));
  if (!greeting.success) throw new InputError(`${expected}, not ${quoted(line)}`);
  solver.takesFronts = greeting.data.fronts === true;
}

function parseLine(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    throw new InputError(`it wrote ${quoted(line)}, which is not JSON; logs belong on standard error`);
  }
}

function sendTask(solver: SolverProcess, task: Task, goal: Partial<Goal>, id: number): void {
  const { digest, means, covariance } = task.market;
  const fields = {
    id,
    assetCount: means.length,
    ...task.constraints,
    ...goal,
    evaluations: task.evaluations,
    seconds: task.seconds,
    seed: new Random(streamIdentity(task)).bits() >>> 1,
    parameters: task.solver.parameters,
  };
  if (solver.marketDigest === digest) {
    solver.send(`${JSON.stringify(fields)}\n`);
    return;
  }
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

/** Git may check a text file out with either line ending, and the digest must not depend on that. */
function withUnixLines(bytes: Buffer): Buffer {
  return bytes.includes(0) ? bytes : Buffer.from(bytes.toString('latin1').replaceAll('\r\n', '\n'), 'latin1');
}

/** A word that names a file counts by its content, so an edit changes the digest and a move does not. */
export function commandDigest(
  command: readonly string[],
  lineEnds: 'alike' | 'as they are' = 'alike',
): string {
  const hasScript = command.slice(1).some(isFile);
  return shortDigest(
    command.map((word, index) => {
      const isInterpreter = index === 0 && hasScript && isAbsolute(word);
      if (isInterpreter) return basename(word);
      if (!isFile(word)) return word;
      return lineEnds === 'alike' ? withUnixLines(readFileSync(word)) : readFileSync(word);
    }),
  );
}

/** A larger file is taken to be data rather than a script. */
const MOST_SCRIPT_BYTES = 1 << 20;

/** The text of the scripts that a command names, by path. */
function commandSources(command: readonly string[]): Map<string, string> {
  const hasScript = command.slice(1).some(isFile);
  const files = command
    .filter((word, index) => isFile(word) && !(index === 0 && hasScript && isAbsolute(word)))
    .filter((word) => statSync(word).size <= MOST_SCRIPT_BYTES)
    .map((word) => [realpathSync(word), withUnixLines(readFileSync(word))] as const);
  return new Map(
    files
      .filter(([, bytes]) => isUtf8(bytes) && !bytes.includes(0))
      .map(([path, bytes]) => [path, bytes.toString()]),
  );
}
