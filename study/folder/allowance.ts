import { z } from 'zod';
import { MAX_EVALUATIONS } from '../../algorithms/problem/run.js';
import { idOf, tagsOf, tagsSchema, type Tagged, type Tags } from './instance.js';

/** What a pilot made of `seconds` for one series. */
export const allowanceSchema = z.strictObject({
  algorithm: z.string(),
  ...tagsSchema.omit({ window: true }).shape,
  seconds: z.number().positive().describe('The time that it stands for. Under another it is not used.'),
  work: z.int().min(1).max(MAX_EVALUATIONS).describe('Evaluations a task, or the steps of swap.'),
  machine: z.string().describe('Where it was timed.'),
  digest: z
    .string()
    .optional()
    .describe('Of the algorithm and the problem that were timed. For others it is not used.'),
});

export type Allowance = z.infer<typeof allowanceSchema>;

/** The windows of a history share their allowances. */
export function timedTags(on: Tagged): Tags {
  return tagsOf({ ...tagsOf(on), window: undefined });
}

export function allowanceOf(
  { allowances }: { readonly allowances?: readonly Allowance[] },
  algorithm: string,
  on: Tagged,
): Allowance | undefined {
  return allowances?.find((one) => one.algorithm === algorithm && idOf(one) === idOf(timedTags(on)));
}

export function machinesOf(allowances: readonly Allowance[]): string[] {
  return [...new Set(allowances.map(({ machine }) => machine))];
}
