import { InputError } from '../../core/errors.js';
import { listed } from '../../core/wording.js';
import type { NamedTable } from '../text/named-table.js';
import { isNumber } from '../text/numbers.js';
import type { Row } from '../text/rows.js';

// Weights that do not sum to 1 are their author's fault, unless a column that was passed over explains it. Then the
// table was misread, and scoring it would blame the author for that.

/** Sums that rounding leaves this near are the same. */
const NEAR = 0.02;
const MAX_SUBSET_COLUMNS = 12;

export const isWhole = (sum: number): boolean => [1, 100].some((whole) => Math.abs(sum / whole - 1) <= NEAR);

/** Refuses a wide row whose missing weight is in columns that name no asset. `slack` is what rounding may hide. */
export function checkNoWeightIsLeft(
  table: NamedTable,
  row: Row,
  { missing, slack }: { missing: number; slack: number },
  market: string,
): void {
  if (missing <= slack) return;
  const shares = table.freeColumns
    .filter((column) => isNumber(table.text(row, column)))
    .map((column) => ({ column, share: table.number(row, column) ?? 0 }))
    .filter(({ share }) => share > 0 && share <= missing + slack);
  let subsets = [{ columns: [] as number[], total: 0 }];
  for (const { column, share } of shares.slice(0, MAX_SUBSET_COLUMNS))
    subsets = subsets.flatMap((one) => [
      one,
      { columns: [...one.columns, column], total: one.total + share },
    ]);
  const guilty =
    shares.length > MAX_SUBSET_COLUMNS
      ? shares.map(({ column }) => column)
      : subsets.find(({ columns, total }) => Math.abs(total - missing) <= slack * (1 + columns.length))
          ?.columns;
  if (guilty)
    throw new InputError(
      `${table.source}, row ${row.line}: its weights sum to 1 only with ${listed(guilty.map((column) => table.nameOf(column)))}, and ${market} has no such asset`,
    );
}

/** Refuses rows of a long table that make one portfolio only because the column that parts them was passed over. */
export function checkNotPooled(table: NamedTable, weights: ReadonlyMap<Row, number>): void {
  for (const column of table.freeColumns) {
    const sums = new Map<string, number>();
    for (const [row, weight] of weights)
      sums.set(table.text(row, column), weight + (sums.get(table.text(row, column)) ?? 0));
    const [[first]] = weights;
    const total = [...sums.values()].reduce((a, b) => a + b);
    if (sums.size > 1 && [...sums.values()].every(isWhole) && !isWhole(total))
      throw table.fault(
        first,
        column,
        `${table.nameOf(column)} tells portfolios apart; call it "algorithm" or "seed", or give each its own file`,
      );
  }
}

/** Whether most of the portfolios sum to 100. */
export function arePercentages(sums: readonly number[]): boolean {
  return 2 * sums.filter((sum) => Math.abs(sum / 100 - 1) <= NEAR).length > sums.filter(Boolean).length;
}
