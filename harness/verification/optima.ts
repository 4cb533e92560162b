import { exact } from '../../algorithms/exact/exact.js';
import { boxOf } from '../../algorithms/problem/front.js';
import { isFront } from '../../algorithms/problem/goal.js';
import { optimumResult, type OptimumResult } from '../../reports/analysis/analysis.js';
import { Fronts, type ExactFront } from '../../reports/analysis/fronts/summary.js';
import { ReferenceFrontier } from '../../reports/analysis/goals/frontier-errors.js';
import { References } from '../../reports/analysis/goals/references.js';
import type { Experiment } from '../../study/experiment/schema.js';
import { instancesOf } from '../../study/instances/instance.js';
import { isFrontRecord, type DoneRecord } from '../../study/stored/record.js';
import { collect, type DrainOptions } from '../execution/drain.js';
import type { LocalOptions } from '../execution/local-executor.js';
import { jobsOf, type Job } from '../experiment/jobs.js';
import { planExperiment, type PlanOptions } from '../experiment/plan.js';
import { frontierOf, type PlannedInstance } from '../inputs/instances.js';
import { cachedOptimum, cacheOptimum } from '../store/optima-cache.js';

export type OptimaOptions = PlanOptions & LocalOptions & DrainOptions;

/** The reference optima of an experiment's problems, through the cache and with no folder. */
export async function optimaOf(
  problem: Partial<Experiment>,
  options: OptimaOptions,
): Promise<{ optima: OptimumResult[]; exactFronts: ExactFront[]; instances: PlannedInstance[] }> {
  const plan = await planExperiment({ ...problem, algorithms: [exact.name] }, options);
  const [references, fronts] = [new References(plan.series), new Fronts()];
  const take = (record: DoneRecord): void => {
    if (isFrontRecord(record) || isFront([record])) fronts.offer(record);
    else references.offer(record);
  };
  function* uncached(): Generator<Job, void> {
    for (const job of jobsOf({ ...plan, solvers: new Map() }, true)) {
      const cached = cachedOptimum(job);
      if (cached) take(cached);
      else yield job;
    }
  }
  await collect(plan, uncached(), options, (record, job) => {
    cacheOptimum(job, record);
    take(record);
  });
  const found = { optima: [] as OptimumResult[], exactFronts: [] as ExactFront[] };
  for (const instance of instancesOf(plan.series)) {
    const unconstrained = frontierOf(instance.dataset);
    const [frontier, front] = [references.of(instance), fronts.exactOf(instance, boxOf(unconstrained))];
    if (frontier) found.optima.push(optimumResult(instance, frontier, new ReferenceFrontier(unconstrained)));
    if (front) found.exactFronts.push(front);
  }
  return { ...found, instances: instancesOf(plan.series) };
}
