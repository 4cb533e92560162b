import { isDeepStrictEqual } from 'node:util';
import { describeTask } from '../../study/folder/record.js';
import type { Job } from '../experiment/jobs.js';
import type { Answer, Executor, FrontAnswer, Outcome } from '../tasks/task.js';

/** Catches a plug-in whose answer depends on more than its task, by running its last and cheapest task again. */
export class RepeatCheck {
  /** By the plug-in's version, since all the points of a grid share its code. */
  private readonly latest = new Map<string, { job: Job; answer: Answer | FrontAnswer; count: number }>();

  note(job: Job, outcome: Outcome): void {
    const { kind, version } = job.task.solver;
    if (kind === 'built-in' || outcome.status !== 'ok') return;
    this.latest.set(version, { job, answer: outcome, count: 1 + (this.latest.get(version)?.count ?? 0) });
  }

  /** Twice, since another thread may have come as far by chance. A plug-in with one task has nothing to carry over. */
  async run(
    executor: Executor,
    timeout: number | undefined,
    onWarning: (message: string) => void,
  ): Promise<void> {
    const portfolioOf = (one: Answer | FrontAnswer): unknown => [
      'portfolios' in one ? one.portfolios : [one.assets, one.weights],
      one.evaluations,
    ];
    for (const { job, answer, count } of this.latest.values()) {
      for (let repeat = 0; repeat < 2 && count > 1; repeat++) {
        const again = await executor.run(job.task, timeout);
        if (again.status !== 'ok' || isDeepStrictEqual(portfolioOf(again), portfolioOf(answer))) continue;
        onWarning(
          `${describeTask(job.identity)} gave another result when it was run again. The plug-in keeps state between ` +
            'tasks, or uses the clock or Math.random, so its results depend on --threads and cannot be repeated',
        );
        break;
      }
    }
  }
}
