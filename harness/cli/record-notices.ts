import { resolve } from 'node:path';
import { shellWord } from '../../core/shell.js';
import { counted } from '../../core/wording.js';
import { DEFAULT_NODE_LIMIT } from '../../study/results/best-known.js';
import { describeTask, type OkRecord } from '../../study/stored/record.js';
import type { RunLimits } from '../tasks/task.js';
import { say } from './output.js';

const NAMED_RESULTS = 5;

/** `folder` is where the results are stored, if they are. */
export function announceNewBest(results: readonly OkRecord[], folder?: string): void {
  if (results.length === 0) return;
  for (const result of results.slice(0, NAMED_RESULTS))
    say(
      `A new best known: ${describeTask(result)}, with the objective ${Number(result.objective.toPrecision(7))}`,
    );
  if (results.length > NAMED_RESULTS)
    say(`And a new best known for ${counted(results.length - NAMED_RESULTS, 'more problem')}.`);
  const first = folder === undefined ? 'repeat it with "run --out FOLDER", then ' : '';
  say(
    `Later runs on this machine are judged by that. To hand in a result on a public market, ${first}run this in a clone of ` +
      'frontier-bench, and send the change as a pull request (see docs/records.md):',
  );
  // The clone is another working folder, so the path is absolute.
  say(`  node scripts/merge-records.js ${folder === undefined ? 'FOLDER' : shellWord(resolve(folder))}`);
}

/** Says how to go on with the searches that ended without a proof, unless the user's own clock may have ended them. */
export function adviseOnLimit(unproven: number, { timeout, limits = {} }: RunLimits): void {
  if (unproven === 0 || (timeout ?? limits.timeLimit) !== undefined) return;
  const larger = 10 * Math.max(DEFAULT_NODE_LIMIT, limits.nodeLimit ?? 0);
  say(
    `${unproven === 1 ? 'One optimum is' : `${unproven} optima are`} not proven. To search further, give --node-limit ${larger} ` +
      `(the default is at most about ${DEFAULT_NODE_LIMIT}).`,
  );
}
