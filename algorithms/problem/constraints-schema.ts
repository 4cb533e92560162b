import { z } from 'zod';
import type { Constraints } from './constraints.js';

const share = z.number().min(0).max(1);
const count = z.int().min(0);

/** Constraints as they are stored and sent. */
export const constraintsSchema: z.ZodType<Constraints> = z.object({
  cardinality: z.int().min(1),
  minWeight: share,
  maxWeight: share,
  minEntropy: z.number().min(0),
  minCardinality: z.int().min(1).optional(),
  minWeights: z.array(share).optional(),
  maxWeights: z.array(share).optional(),
  hold: z.array(count).optional(),
  groups: z
    .array(
      z.object({
        name: z.string(),
        assets: z.array(count),
        minWeight: share,
        maxWeight: share,
        minAssets: count,
        maxAssets: count,
      }),
    )
    .optional(),
  orderedGroups: z.boolean().optional(),
  lots: z
    .object({ capital: z.number().positive(), minInvested: share, costs: z.array(z.number().positive()) })
    .optional(),
} satisfies Record<keyof Constraints, z.ZodType>);
