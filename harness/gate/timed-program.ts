import { messageOf } from '../../core/errors.js';
import {
  describeMarket,
  floorOf,
  marketIdOf,
  marketsOf,
  underFloor,
} from '../../study/instances/instance.js';
import type { TaskIdentity } from '../../study/stored/record.js';
import { labelledTask } from '../execution/drain.js';
import { LocalExecutor } from '../execution/local-executor.js';
import { createJob } from '../experiment/jobs.js';
import { planExperiment } from '../experiment/plan.js';

// The process that the speed gate times. The gate of another release may start it, so its path and messages must stay:
// the argument is {experiment, dataDir, timeout}, and each task's identity is answered with {ms} or {error}.

const { experiment, dataDir, timeout } = JSON.parse(process.argv[2]) as {
  experiment: unknown;
  dataDir?: string;
  timeout?: number;
};
const ready = planExperiment(experiment, { dataDir }).then((plan) => ({
  plan,
  executor: new LocalExecutor(plan.solvers.values(), { threads: 1 }),
}));

async function time(identity: TaskIdentity): Promise<number> {
  const { plan, executor } = await ready;
  const solver = plan.solvers.get(identity.algorithm);
  const plain = marketsOf(plan.series).find(({ tags }) => marketIdOf(tags) === marketIdOf(identity));
  if (!solver || !plain) throw new Error(`it has no ${identity.algorithm} on ${describeMarket(identity)}`);
  const job = createJob(solver.entry, underFloor(plain, floorOf(identity)), plan.settings, identity);
  const outcome = await executor.run(labelledTask(job), timeout);
  if (outcome.status !== 'ok') throw new Error(outcome.error);
  return outcome.ms;
}

process.on('message', (identity: TaskIdentity) => {
  void time(identity)
    .then(
      (ms) => ({ ms }),
      (error: unknown) => ({ error: messageOf(error) }),
    )
    .then((reply) => process.connected && process.send?.(reply));
});
process.on('disconnect', () => {
  void ready.then(({ executor }) => executor.close()).finally(() => process.exit());
});
// A failure to plan is the answer to the first task.
ready.catch(() => undefined);
