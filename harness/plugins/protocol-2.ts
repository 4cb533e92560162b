import { z } from 'zod';
import { BudgetSpent } from '../../algorithms/problem/run.js';
import { InputError, messageOf } from '../../core/errors.js';
import { validated } from '../../core/json.js';
import { quoted } from '../../core/wording.js';
import { startRun } from '../tasks/perform.js';
import type { Answer, Failure, FrontTask, Outcome, Searcher, Task } from '../tasks/task.js';
import { pluginRun, type PluginViews } from './plugin-run.js';
import { OVERRUN, type FrontPluginRun, type PluginRun, type Point } from './plugin.js';
import { PACKED_HEADER_BYTES, type SolverProcess } from './solver-process.js';
import { holdingsSchema, parseLine, sendWithMarket, taskFields } from './wire.js';

// The harness's side of protocol 2, in which a solver asks for evaluations. docs/protocol-2.md describes it.

type View = PluginRun | FrontPluginRun;

const endingSchema = z.object({
  id: z.int(),
  error: z.string().optional(),
  portfolios: z.array(holdingsSchema).optional(),
});

type Ending = z.infer<typeof endingSchema> & Pick<Answer, 'readMarket'>;

/** A solver that breaks the protocol makes this reject, and its process must then not be used again. */
export function servedSearcher(solver: SolverProcess, timeoutSeconds = Infinity): Searcher {
  const deadline = performance.now() + 1000 * timeoutSeconds;
  const serve = async <Result extends Outcome>(
    task: Task,
    viewOf: (views: PluginViews) => View,
    outcomeOf: (views: PluginViews, ending: Ending) => Result,
  ): Promise<Result | Failure> => {
    const run = startRun(task);
    const views = pluginRun(run, run.problem, task.solver.parameters, () => {
      throw new Overrun(OVERRUN);
    });
    const ending = await converse(solver, task, viewOf(views), deadline);
    if (ending.error !== undefined) return { status: 'error', error: ending.error };
    const outcome = outcomeOf(views, ending);
    return outcome.status === 'ok' && ending.readMarket ? { ...outcome, readMarket: true } : outcome;
  };
  const solveFront = (task: FrontTask): Promise<Outcome> =>
    serve(
      task,
      (views) => views.forFront(task.frontSize, 'every portfolio'),
      (views, { portfolios }) => views.frontAnswer(portfolios ?? views.keptFront(task.frontSize) ?? []),
    );
  return {
    solveGoal: (task) =>
      serve(
        task,
        (views) => views.forGoal(),
        (views) => views.goalAnswer(),
      ),
    ...(solver.takesFronts && { solveFront }),
  };
}

class Overrun extends Error {}

/** Sends a task, and answers the solver's requests until it ends the task. */
async function converse(solver: SolverProcess, task: Task, view: View, deadline: number): Promise<Ending> {
  const id = ++solver.tasksSent;
  const { dimension, problem } = view;
  const { lambda, targetReturn } = problem;
  const goal = { lambda, targetReturn, frontSize: 'frontSize' in view ? view.frontSize : undefined };
  const reply = (fields: object): void => {
    solver.send(`${JSON.stringify({ ...fields, remaining: view.remaining })}\n`);
  };
  let readMarket = false;
  solver.send(`${JSON.stringify({ ...taskFields(task, goal, id), dimension })}\n`);
  for (;;) {
    const message = await solver.nextMessage((deadline - performance.now()) / 1000, dimension);
    const request = typeof message === 'string' ? requestIn(message) : undefined;
    if (request && 'id' in request) {
      const ending = validated(endingSchema, request, 'the line that ends its task');
      if (ending.id !== id) throw new InputError('it ended a task with the id of another');
      return { ...ending, readMarket };
    }
    if (request && 'market' in request) {
      readMarket = true;
      if (request.market === 'if new' && solver.marketDigest === task.market.digest) reply({});
      else sendWithMarket(solver, { remaining: view.remaining }, task.market);
      continue;
    }
    try {
      if (request) reply(answerTo(request, view));
      else solver.send(packedAnswer(message as Float64Array, view));
    } catch (error) {
      if (error instanceof Overrun || error instanceof InputError) throw error;
      reply(error instanceof BudgetSpent ? { stop: true } : { error: messageOf(error) });
    }
  }
}

function requestIn(line: string): Record<string, unknown> {
  const request = parseLine(line);
  if (typeof request === 'object' && request !== null) return request as Record<string, unknown>;
  throw new InputError(`it wrote ${quoted(line)}, which is no request; logs belong on standard error`);
}

/** The members of `view` check their own arguments, as they do for JavaScript. */
function answerTo(request: Record<string, unknown>, view: View): object {
  const [member, valuesAt] =
    'objective' in view ? ['objective', view.objective] : ['objectives', view.objectives];
  if (member in request) return { value: valuesAt(request[member] as Point) };
  const holdingsIn = (given: unknown): [number[], number[]] => {
    const { assets, weights } = holdingsSchema.safeParse(given).data ?? {};
    if (assets && weights) return [assets, weights];
    throw new Error('a portfolio must have "assets" and "weights", as two lists of numbers');
  };
  if ('evaluate' in request) {
    const valueOf = (given: unknown): unknown => view.evaluate(...holdingsIn(given));
    const { evaluate } = request;
    return { value: Array.isArray(evaluate) ? evaluate.map(valueOf) : valueOf(evaluate) };
  }
  if (!('repair' in request || 'randomPortfolio' in request))
    throw new InputError(
      `it wrote ${quoted(JSON.stringify(request))}, which has none of ${member}, evaluate, repair, randomPortfolio, market and id`,
    );
  const found = 'repair' in request ? view.repair(...holdingsIn(request.repair)) : view.randomPortfolio();
  return { assets: Array.from(found.assets), weights: Array.from(found.weights) };
}

function packedAnswer(coordinates: Float64Array, view: View): Buffer {
  const { dimension } = view;
  const count = coordinates.length / dimension;
  const answer = Buffer.allocUnsafe(PACKED_HEADER_BYTES + 8 * count * ('objective' in view ? 1 : 2));
  for (let row = 0, offset = PACKED_HEADER_BYTES; row < count; row++) {
    const point = coordinates.subarray(row * dimension, (row + 1) * dimension);
    if ('objective' in view) offset = answer.writeDoubleLE(view.objective(point), offset);
    else for (const value of view.objectives(point)) offset = answer.writeDoubleLE(value, offset);
  }
  answer.writeUInt32LE(0, 0);
  answer.writeUInt32LE(view.remaining, 4);
  return answer;
}
