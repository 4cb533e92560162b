import { sideConstraintsOf } from '../../algorithms/problem/constraints.js';
import { mayGoUnsolved } from '../../algorithms/problem/problem.js';
import { BudgetSpent } from '../../algorithms/problem/run.js';
import { answerOf, startRun } from '../tasks/perform.js';
import type { Outcome, Task } from '../tasks/task.js';
import { importPlugin } from './import-plugin.js';
import { pluginRun } from './plugin-run.js';
import type { Plugin } from './plugin.js';
import { owningErrors } from './stray-errors.js';

const plugins = new Map<string, Plugin>();

/** Typed arrays cannot be frozen, so a plug-in sees this thread's own copy, which is compared after each task. */
let copy: Task['market'] | undefined;

export async function pluginPerformer(code: string): Promise<(task: Task) => Promise<Outcome>> {
  const plugin = plugins.get(code) ?? (await importPlugin(code));
  plugins.set(code, plugin);
  return (task) => perform(plugin, task);
}

async function perform(plugin: Plugin, task: Task): Promise<Outcome> {
  const { digest, means, covariance } = task.market;
  const own =
    copy?.digest === digest ? copy : { digest, means: means.slice(), covariance: covariance.slice() };
  copy = undefined;
  const run = startRun(task);
  // A frozen spread would have a new hidden class each time, and slow the plug-in's own code.
  const visible = Object.freeze(
    Object.assign({}, run.problem, structuredClone(sideConstraintsOf(run.problem)), {
      means: own.means,
      covariance: own.covariance,
    }),
  );
  const { face, counts, whyNothingIsFeasible } = pluginRun(run, visible, task.solver.parameters);
  try {
    await owningErrors(plugin.name, () => plugin.solve(face));
  } catch (error) {
    if (!(error instanceof BudgetSpent)) throw error;
  }
  const answer = { ...answerOf(run), neverAdds: counts.neverAdds(run.problem) };
  if (!haveSameBytes(own.means, means) || !haveSameBytes(own.covariance, covariance)) {
    return {
      status: 'error',
      error: 'it wrote into the market (run.problem.means or covariance), which is read-only',
    };
  }
  copy = own;
  return run.bestCount > 0 || (run.spent > 0 && mayGoUnsolved(run.problem))
    ? answer
    : { status: 'infeasible', error: whyNothingIsFeasible() };
}

function haveSameBytes(a: Float64Array, b: Float64Array): boolean {
  const bytesOf = (numbers: Float64Array): Buffer =>
    Buffer.from(numbers.buffer, numbers.byteOffset, numbers.byteLength);
  return a.length === b.length && bytesOf(a).equals(bytesOf(b));
}
