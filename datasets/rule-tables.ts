import { z } from 'zod';
import { validated } from '../core/json.js';
import { listed, quoted } from '../core/wording.js';
import { isMissing } from './text/numbers.js';
import { columnKey, Records } from './text/records.js';
import type { Grid } from './text/rows.js';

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

const OTHER_NAMES: Readonly<Partial<Record<string, readonly string[]>>> = {
  asset: ['ticker', 'symbol'],
  group: ['sector'],
  minWeight: ['min'],
  maxWeight: ['max'],
};

interface TableOptions {
  readonly decimal?: 'point' | 'comma';
  readonly onWarning?: (message: string) => void;
}

export function readAssetRows(grid: Grid, options: TableOptions = {}): AssetRow[] {
  return readRows(grid, assetRowSchema, options);
}

export function readGroupRows(grid: Grid, options: TableOptions = {}): GroupRow[] {
  return readRows(grid, groupRowSchema, options);
}

/** The schema's first field is the table's key. */
function readRows<Schema extends z.ZodObject>(
  grid: Grid,
  schema: Schema,
  { decimal, onWarning }: TableOptions,
): z.infer<Schema>[] {
  const fields = Object.keys(schema.shape);
  const namesOf = (field: string): string[] => [
    columnKey(field),
    `${columnKey(field)}s`,
    ...(OTHER_NAMES[field] ?? []),
  ];
  const table = new Records(grid, namesOf(fields[0]), decimal);
  const columns = fields.map((field) => table.columnOf(...namesOf(field)));
  const unused = table.header.cells.filter((cell, index) => cell !== '' && !columns.includes(index));
  if (unused.length > 0)
    onWarning?.(
      `${grid.source}: ${listed(unused.map(quoted))} not used; the columns are ${fields.join(', ')}`,
    );
  return table.rows.map((row) => {
    const values = fields.map((field, k): [string, unknown] => {
      const cell = table.text(row, columns[k]);
      if (k === 0 && cell === '') throw table.fault(row, columns[k], `the ${field} has no name`);
      if (k === 0) return [field, cell];
      if (isMissing(cell)) return [field, undefined];
      if (field === 'group') return [field, cell];
      if (field !== 'hold') return [field, table.number(row, columns[k])];
      if (/^(?:1|true|t|yes|y|x|0|false|f|no|n|[01]\.0+)$/i.test(cell)) return [field, /^[1tyx]/i.test(cell)];
      throw table.fault(row, columns[k], `hold must be yes or no, not ${quoted(cell)}`);
    });
    const given = Object.fromEntries(values.filter(([, value]) => value !== undefined));
    return validated(schema, given, `${grid.source}, row ${row.line}`) as z.infer<Schema>;
  });
}
