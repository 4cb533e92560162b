import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { constraintsIdentity } from '../../algorithms/problem/constraints.js';
import { goalOf, type Goal } from '../../algorithms/problem/goal.js';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import { shortDigest } from '../../core/digest.js';
import { InputError, reasonOf } from '../../core/errors.js';
import { packageFile } from '../../core/files.js';
import { parseJson, validated } from '../../core/json.js';
import { OPTIMUM_TOLERANCE, SAME_FIGURE } from '../../core/portable/tolerances.js';
import type { Instance } from '../instances/instance.js';
import type { OkRecord } from '../stored/record.js';

const entrySchema = z.object({
  /** The digest of the problem's content, by which the entry is found. */
  key: z.string(),
  /** The problem as an experiment file would state it. Only the table's script and its test read this. */
  problem: z.record(z.string(), z.unknown()),
  objective: z.number(),
  bound: z.number(),
  proven: z.boolean(),
  foundBy: z.string(),
  /** The assets' places in the market, from 0, since the same numbers may come with other labels. */
  assets: z.array(z.int().min(0)),
  weights: z.array(z.number()),
});

/** The best portfolio and the best bound that are known for one problem. */
export type TableEntry = z.infer<typeof entrySchema>;

export function recordTablePath(): string {
  return process.env.FRONTIER_BENCH_RECORDS || packageFile('records/table.json');
}

export function readRecordTable(path = recordTablePath()): Map<string, TableEntry> {
  let text: string;
  try {
    text = readFileSync(path, 'utf8');
  } catch (error) {
    throw new InputError(`cannot read the table of records ${path}: ${reasonOf(error)}`);
  }
  const entries = validated(z.array(entrySchema), parseJson(text, path), path);
  return new Map(entries.map((entry) => [entry.key, entry]));
}

/** Identifies a problem by its numbers. The names of its market, its assets and its scenario play no part. */
export function problemKey({ market, constraints }: Instance, goal: Goal): string {
  return shortDigest([JSON.stringify([market.digest, constraintsIdentity(constraints), goalOf(goal)])]);
}

/** The tables that have been read, by the value of FRONTIER_BENCH_RECORDS. */
const tables = new Map<string | undefined, ReadonlyMap<string, TableEntry>>();

export function shippedEntry(instance: Instance, goal: Goal): TableEntry | undefined {
  const table = tables.get(process.env.FRONTIER_BENCH_RECORDS) ?? readRecordTable();
  tables.set(process.env.FRONTIER_BENCH_RECORDS, table);
  return table.get(problemKey(instance, goal));
}

/**
 * Holds a reference that is marked as shipped to the table, so that the mark can claim nothing that the table does not.
 * The table only ever improves, so what an earlier release shipped still passes.
 */
export function shippedFault(record: OkRecord, instance: Instance): string | undefined {
  const entry = shippedEntry(instance, record);
  const scale = objectiveScale(record.lambda, record);
  const isBacked =
    entry !== undefined &&
    (record.bound ?? Infinity) <= entry.bound + SAME_FIGURE * scale &&
    (entry.proven || !record.proven);
  if (!isBacked) return "it is marked as shipped, but this release's table of records has no such bound";
  return record.objective < entry.bound - OPTIMUM_TOLERANCE * scale
    ? `its objective is below the bound ${entry.bound} in the table of records`
    : undefined;
}
