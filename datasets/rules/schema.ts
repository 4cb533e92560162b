import { z } from 'zod';

const name = z.union([z.string().trim().min(1), z.number()]);
const share = z.number().min(0).max(1).optional();
const count = z.int().min(0).optional();

export const assetRowSchema = z.strictObject({
  asset: name,
  minWeight: share,
  maxWeight: share,
  hold: z.boolean().optional(),
  group: name.optional(),
  lotCost: z.number().positive().optional(),
});

export const groupRowSchema = z.strictObject({
  group: name,
  minWeight: share,
  maxWeight: share,
  minAssets: count,
  maxAssets: count,
});

export type AssetRow = z.infer<typeof assetRowSchema>;
export type GroupRow = z.infer<typeof groupRowSchema>;
