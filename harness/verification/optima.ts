import { exact } from '../../algorithms/exact/exact.js';
import { analysisKindOf, isSampled } from '../../reports/analysis/analyse.js';
import type { ExactFront, OptimumResult } from '../../reports/analysis/analysis.js';
import type { Experiment } from '../../study/experiment/schema.js';
import { instancesOf } from '../../study/instances/instance.js';
import { kindNameOf } from '../../study/kind.js';
import type { DrainOptions } from '../execution/drain.js';
import type { LocalOptions } from '../execution/local-executor.js';
import { jobsOf } from '../experiment/jobs.js';
import { planExperiment, type PlanOptions } from '../experiment/plan.js';
import { frontierOf, type PlannedInstance } from '../inputs/instances.js';
import { collectWithKnown } from '../store/references.js';

export type OptimaOptions = PlanOptions & LocalOptions & DrainOptions;

/** The reference optima of an experiment's problems, through the cache and with no folder. */
export async function optimaOf(
  problem: Partial<Experiment>,
  options: OptimaOptions,
): Promise<{ optima: OptimumResult[]; exactFronts: ExactFront[]; instances: PlannedInstance[] }> {
  const plan = await planExperiment({ ...problem, algorithms: [exact.name] }, options);
  const kind = kindNameOf(problem);
  if (!isSampled(kind)) throw new Error(`a ${kind} has no reference optima`);
  const collector = analysisKindOf(kind).collector(plan.series, 0);
  await collectWithKnown(plan, jobsOf({ ...plan, solvers: new Map() }, true), options, (record) => {
    collector.offer(record);
  });
  const instances = instancesOf(plan.series);
  const measured = instances.map((instance) => collector.measure([instance], frontierOf(instance.dataset)));
  return {
    optima: measured.flatMap(({ optima }) => optima),
    exactFronts: measured.flatMap(({ exactFronts }) => exactFronts),
    instances,
  };
}
