import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { DrainOptions } from '../execution/drain.js';
import type { LocalOptions } from '../execution/local-executor.js';
import { planExperiment, type PlanOptions } from '../experiment/plan.js';
import { EXPERIMENT_VERSION, type Experiment } from '../experiment/schema.js';
import { BASELINE_VERSION, readBaseline, writeBaseline, type Baseline } from './baseline.js';
import { currentVersion, otherVersion } from './other-version.js';
import { checkCanFail, checkMatches, judgeQuality, measureQuality } from './quality.js';
import { compareSpeed } from './speed.js';
import type { GateResult } from './summary.js';
import { roundsOf } from './timing.js';

type GateOptions = PlanOptions & LocalOptions & DrainOptions;

export interface CheckOptions extends GateOptions {
  readonly exact: boolean;
  /** Both in percent. */
  readonly deadBand: number;
  readonly threshold: number;
  /** A git ref or a folder to time against. */
  readonly against?: string;
}

const DEFAULT_SEEDS = 10;

export async function updateBaseline(
  path: string,
  experiment: Partial<Experiment>,
  options: GateOptions,
): Promise<Baseline> {
  const plan = await planExperiment(
    { version: EXPERIMENT_VERSION, seeds: DEFAULT_SEEDS, ...experiment },
    options,
  );
  checkCanFail(plan);
  const baseline: Baseline = {
    formatVersion: BASELINE_VERSION,
    experiment: plan.experiment,
    datasets: Array.from(plan.datasets, ([name, { digest }]) => ({ name, digest })),
    series: await measureQuality(plan, options),
  };
  writeBaseline(path, baseline);
  return baseline;
}

export async function checkBaseline(path: string, options: CheckOptions): Promise<GateResult> {
  const { against, threshold, deadBand, exact } = options;
  const baseline = readBaseline(path);
  const plan = await planExperiment(baseline.experiment, options);
  checkMatches(baseline, plan, path);
  checkCanFail(plan);
  const scratch = mkdtempSync(join(tmpdir(), 'frontier-bench-'));
  try {
    const { algorithms } = plan.experiment;
    const other = against === undefined ? undefined : otherVersion(against, algorithms, scratch);
    const quality = judgeQuality(baseline.series, await measureQuality(plan, options), options);
    let speed: GateResult['speed'];
    if (other && against !== undefined) {
      const rounds = roundsOf(plan, [currentVersion(algorithms), other], options);
      speed = { against, threshold, results: await compareSpeed(rounds, threshold) };
    }
    return {
      passed: ![...quality, ...(speed?.results ?? [])].some(({ hasFailed }) => hasFailed),
      deadBand,
      exact,
      quality,
      speed,
    };
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
