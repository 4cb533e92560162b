import { InputError } from '../../core/errors.js';
import { distinctBy } from '../../core/groups.js';
import { listed } from '../../core/wording.js';
import { allowanceOf, timedTags, type Allowance } from '../../study/folder/allowance.js';
import { describeTags } from '../../study/folder/instance.js';
import { seriesKey } from '../../study/folder/series.js';
import type { Shard } from '../experiment/jobs.js';
import type { Plan } from '../experiment/plan.js';
import { takesAllowance } from '../experiment/solvers.js';
import { digestOfTimed, runPilot, type PilotOptions } from './pilot.js';

export interface AllowanceOptions extends PilotOptions {
  readonly shard?: Shard;
  readonly onWarning?: (message: string) => void;
  readonly onPilot?: (series: number) => void;
}

/** Under equal time, gives every series its allowance: the experiment's own, or else a stored one, or else a pilot's. */
export async function withAllowances(
  plan: Plan,
  stored: readonly Allowance[] | undefined,
  options: AllowanceOptions,
): Promise<Plan> {
  const { settings } = plan;
  const { seconds } = settings;
  if (seconds === undefined) return plan;
  const { timeout = Infinity, shard } = options;
  if (timeout <= seconds)
    throw new InputError(
      `a --timeout of ${timeout} s would stop tasks that are given ${seconds} s; raise it`,
    );

  const [given, kept] = [settings.allowances, stored].map((all) => ({
    allowances: all?.filter((one) => one.seconds === seconds),
  }));
  const outdated = new Set<string>();
  // A backtest is timed on its first window, so that no later data has a say.
  const timed = distinctBy(plan.series.toReversed(), ({ algorithm, instance }) =>
    seriesKey({ algorithm, ...timedTags(instance.tags) }),
  ).toReversed();
  const entrants = timed.flatMap(({ algorithm, instance }) => {
    const entry = plan.solvers.get(algorithm)?.entry;
    if (!entry || !takesAllowance(entry)) return [];
    const own = allowanceOf(given, algorithm, instance.tags);
    const isOutdated = own?.digest !== undefined && own.digest !== digestOfTimed({ entry, instance });
    if (isOutdated) outdated.add(algorithm);
    const allowance = (isOutdated ? undefined : own) ?? allowanceOf(kept, algorithm, instance.tags);
    return { entry, instance, allowance };
  });
  if (outdated.size > 0)
    options.onWarning?.(
      `the experiment's allowances for ${listed([...outdated])} were timed with other code, parameters, data or constraints, and are not used`,
    );
  const allowances = entrants.flatMap(({ allowance }) => allowance ?? []);
  const untimed = entrants.filter(({ allowance }) => !allowance);
  if (untimed.length > 0) {
    if (shard && shard.count > 1) {
      const [{ entry, instance }] = untimed;
      throw new InputError(
        `shards must share their allowances, and there is none for ${entry.label} on ${describeTags(instance.tags)}. ` +
          'Run this once with --pilot timed.json in place of --shard, and give every shard that file',
      );
    }
    options.onPilot?.(untimed.length);
    allowances.push(...(await runPilot(plan, untimed, seconds, options)));
  }
  return { ...plan, settings: { ...settings, allowances } };
}
