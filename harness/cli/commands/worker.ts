import { readExperimentFile } from '../../experiment/file.js';
import { resolveSolvers } from '../../experiment/solvers.js';
import { serve } from '../../queue/worker.js';
import type { Arguments } from '../command.js';
import { interruptible } from '../interrupt.js';
import { say } from '../output.js';
import type * as usage from '../usage.js';

export default async function worker(
  flags: Arguments<typeof usage.worker, { redis: string; experiment?: string }>,
): Promise<void> {
  const fromFile =
    flags.experiment === undefined ? [] : (readExperimentFile(flags.experiment).algorithms ?? []);
  const solvers = [...(await resolveSolvers(fromFile)), ...(await resolveSolvers(flags.algorithms ?? []))];
  const options = {
    plugins: solvers.filter(({ code }) => code),
    threads: flags.threads,
    heapMegabytes: flags.heap,
    log: say,
  };
  await interruptible('Its unfinished tasks go to other workers.', (signal) =>
    serve(flags.redis, { ...options, signal }),
  );
}
