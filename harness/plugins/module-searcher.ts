import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate } from 'node:timers/promises';
import { sideConstraintsOf } from '../../algorithms/problem/constraints.js';
import type { Holdings } from '../../algorithms/problem/front.js';
import type { Problem } from '../../algorithms/problem/problem.js';
import { BudgetSpent } from '../../algorithms/problem/run.js';
import { messageOf } from '../../core/errors.js';
import { perform } from '../tasks/kinds.js';
import { startRun } from '../tasks/perform.js';
import type { Answer, Failure, FrontTask, Outcome, Task } from '../tasks/task.js';
import { IdleCopies } from './idle-copies.js';
import type { LabelledTask } from './loaded-plugin.js';
import { pluginRun, type PluginViews } from './plugin-run.js';
import { importPlugin, OVERRUN_EXIT_CODE, type AnyPlugin } from './plugin.js';

interface ImportedPlugin {
  readonly plugin: AnyPlugin;
  hasMarket: boolean;
}

/** The imported copies of each plug-in, by its code. */
const imported = new Map<string, IdleCopies<ImportedPlugin>>();
let importCount = 0;

/** Typed arrays cannot be frozen, so a plug-in sees this thread's own copy, which is compared after each task. */
let copy: Task['market'] | undefined;

interface MarketUse {
  readonly market: Task['market'];
  wasRead: boolean;
}

const MARKET_USE = Symbol('market use');

/** These note that a plug-in has read the market. All tasks share them, so that `problem` keeps its hidden class. */
const MARKET_GETTERS: PropertyDescriptorMap = {
  means: {
    enumerable: true,
    get(this: { [MARKET_USE]: MarketUse }) {
      this[MARKET_USE].wasRead = true;
      return this[MARKET_USE].market.means;
    },
  },
  covariance: {
    enumerable: true,
    get(this: { [MARKET_USE]: MarketUse }) {
      this[MARKET_USE].wasRead = true;
      return this[MARKET_USE].market.covariance;
    },
  },
};

/** `onStart` is called once the plug-in is imported. */
export async function performWithModule(
  code: string,
  task: LabelledTask,
  onStart: () => void,
): Promise<Outcome> {
  const idle = imported.get(code) ?? new IdleCopies<ImportedPlugin>();
  imported.set(code, idle);
  const own = idle.take(task.label) ?? { plugin: await importPlugin(code, importCount++), hasMarket: false };
  onStart();
  try {
    const outcome = await perform(task, {
      solveGoal: (part) => solveGoal(own, part),
      solveFront: own.plugin.solveFront && ((whole) => solveFront(own, whole)),
    });
    idle.noteOutcome(task.label, outcome);
    return outcome;
  } finally {
    idle.put(own, own.hasMarket);
  }
}

function solveGoal(reader: ImportedPlugin, task: Task): Promise<Answer | Failure> {
  const { plugin } = reader;
  return onOwnMarket(reader, task, async ({ forGoal, goalAnswer }) => {
    try {
      await owningErrors(plugin.name, () => plugin.solve?.(forGoal()));
    } catch (error) {
      if (!(error instanceof BudgetSpent)) throw error;
    }
    return goalAnswer();
  });
}

function solveFront(reader: ImportedPlugin, task: FrontTask): Promise<Outcome> {
  const { plugin } = reader;
  return onOwnMarket(reader, task, async ({ forFront, keptFront, frontAnswer }): Promise<Outcome> => {
    let returned: unknown;
    let fault = 'solveFront must return an array of portfolios, each with assets and weights';
    try {
      await owningErrors(plugin.name, async () => {
        returned = await plugin.solveFront?.(forFront(task.frontSize));
      });
    } catch (error) {
      if (!(error instanceof BudgetSpent)) throw error;
      fault = 'it evaluated past its budget; solveFront must return once run.remaining is 0';
    }
    const front = returned ?? keptFront(task.frontSize);
    const isPortfolio = (one?: Partial<Holdings> | null): one is Holdings =>
      one?.assets?.length !== undefined && one.weights?.length !== undefined;
    return Array.isArray(front) && front.every(isPortfolio)
      ? frontAnswer(front)
      : { status: 'error', error: fault };
  });
}

async function onOwnMarket<Result extends Outcome>(
  reader: ImportedPlugin,
  task: Task,
  solve: (views: PluginViews) => Promise<Result>,
): Promise<Result | Failure> {
  const run = startRun(task);
  const { means, covariance, ...terms } = run.problem;
  const { digest } = task.market;
  const own =
    copy?.digest === digest ? copy : { digest, means: means.slice(), covariance: covariance.slice() };
  copy = undefined;
  const use: MarketUse = { market: own, wasRead: false };
  // A frozen spread would have a new hidden class each time, and slow the plug-in's own code.
  const visible = Object.freeze(
    Object.defineProperties(Object.assign({}, terms, structuredClone(sideConstraintsOf(run.problem))), {
      [MARKET_USE]: { value: use },
      ...MARKET_GETTERS,
    }),
  ) as Problem;
  const result = await solve(
    pluginRun(run, visible, task.solver.parameters, () => process.exit(OVERRUN_EXIT_CODE)),
  ).finally(() => (reader.hasMarket ||= use.wasRead));
  if (!haveSameBytes(own.means, means) || !haveSameBytes(own.covariance, covariance)) {
    return {
      status: 'error',
      error: 'it wrote into the market (run.problem.means or covariance), which is read-only',
    };
  }
  copy = own;
  return use.wasRead && result.status === 'ok' ? { ...result, readMarket: true } : result;
}

function haveSameBytes(a: Float64Array, b: Float64Array): boolean {
  const bytesOf = (numbers: Float64Array): Buffer =>
    Buffer.from(numbers.buffer, numbers.byteOffset, numbers.byteLength);
  return a.length === b.length && bytesOf(a).equals(bytesOf(b));
}

// A plug-in's timer or forgotten promise can throw at any time. That must not end the thread under another's task.

const owners = new AsyncLocalStorage<(error: Error) => void>();
const reported = new Set<string>();

function report(message: string): void {
  if (reported.size < reported.add(message).size) process.stderr.write(`warning: ${message}\n`);
}

process.on('uncaughtException', (error) => {
  const owner = owners.getStore();
  if (owner) owner(error);
  else report(`a plug-in threw outside any task: ${messageOf(error)}`);
});

/** Rejects if anything that `work` started throws while it runs. Later errors become warnings. */
async function owningErrors(name: string, work: () => void | Promise<void>): Promise<void> {
  let hasEnded = false;
  await new Promise((resolve, reject) => {
    const onError = (error: Error): void => {
      if (hasEnded) report(`${name} threw after its task had ended: ${messageOf(error)}`);
      reject(error);
    };
    // One more turn of the event loop brings out promises that are already rejected.
    owners
      .run(onError, async () => work())
      .then(() => setImmediate())
      .then(resolve, reject);
  }).finally(() => (hasEnded = true));
}
