import { InputError } from '../../../datasets/input-error.js';
import { redisUrl } from '../../environment.js';
import { readExperimentFile } from '../../experiment/file.js';
import { resolveSolvers } from '../../experiment/solvers.js';
import { serve } from '../../queue/worker.js';
import type { Arguments } from '../command.js';
import { interruptible } from '../interrupt.js';
import { say, warn } from '../output.js';
import type * as usage from '../usage.js';

export default async function worker(
  flags: Arguments<typeof usage.worker, { experiment?: string }>,
): Promise<void> {
  const url = redisUrl(flags.redis);
  if (url === undefined) throw new InputError('name the Redis, with --redis URL or in FRONTIER_BENCH_REDIS');
  const fromFile =
    flags.experiment === undefined ? [] : (readExperimentFile(flags.experiment).algorithms ?? []);
  const solvers = [...(await resolveSolvers(fromFile)), ...(await resolveSolvers(flags.algorithms ?? []))];
  const options = {
    plugins: solvers.filter(({ code }) => code),
    threads: flags.threads,
    heapMegabytes: flags.heap,
    log: say,
    onWarning: warn,
  };
  await interruptible('Its unfinished tasks go to other workers.', (signal) =>
    serve(url, { ...options, signal }),
  );
}
