import { InputError } from '../../../core/errors.js';
import { redisUrl } from '../../environment.js';
import { readExperimentFile } from '../../inputs/file.js';
import { resolveSolvers } from '../../inputs/solvers.js';
import { serve } from '../../queue/worker.js';
import { interruptible } from '../exit.js';
import { list, text, type Arguments } from '../flags.js';
import { say, warn } from '../output.js';
import { poolFlags, splitAlgorithms } from '../shared-flags.js';

export const command = {
  positionals: { experiment: 'an experiment file whose plug-ins and commands it may run' },
  flags: {
    ...text('redis', 'the URL of the Redis (default: FRONTIER_BENCH_REDIS)'),
    ...list('algorithms', 'plug-ins that it may run, besides the built-in algorithms', splitAlgorithms),
    ...poolFlags,
  },
};

export default async function worker(
  flags: Arguments<typeof command, { experiment?: string }>,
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
