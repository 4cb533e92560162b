import type { z } from 'zod';
import { InputError } from '../../core/errors.js';
import { validated } from '../../core/json.js';
import { listed, quoted } from '../../core/wording.js';
import { loadAnnotatedTable } from '../text/annotated-table.js';
import { columnKey, isSameHeading } from '../text/names.js';
import { isMissing, type DecimalMark } from '../text/numbers.js';
import type { Grid, Row } from '../text/rows.js';
import { Table } from '../text/table.js';
import {
  GROUP_CAP_HEADINGS,
  guessedGroupColumn,
  HEADINGS,
  matchingColumn,
  noColumn,
  scoreRuleHeader,
} from './columns.js';
import type { KnownNames } from './matching.js';
import { assetRowSchema, groupRowSchema, type AssetRow, type GroupRow } from './schema.js';

export interface RuleOptions {
  /** A column is given by its name, or by its number from 1. */
  readonly assetColumn?: string | number;
  readonly groupColumn?: string | number;
  /** The decimal mark to take for numbers that could be read both ways. */
  readonly decimal?: DecimalMark;
  /** Whether a column of groups must be there, or is looked for, under any heading. */
  readonly groups?: 'needed' | 'wanted';
}

/** A table of assets or groups as it is written, before its names are matched. */
export interface RuleTable<Rule> {
  readonly table: Table;
  /** The row of the file that each rule is from. */
  readonly rules: ReadonlyMap<Rule, Row>;
  /** Describes whatever earlier releases read differently in this table. */
  readonly corrections: readonly string[];
}

const TITLE_WITH_UNIT = /(?:\bin\s+|[([])(?:%|per ?cent|pct\b|bps\b|basis points)/i;

type Field = keyof typeof HEADINGS;
type Columns = Partial<Record<Field, number>>;

function open(grid: Grid, known: KnownNames, { decimal }: RuleOptions): Table {
  return loadAnnotatedTable(grid, {
    scoreHeader: (head) => scoreRuleHeader(head, known),
    isName: (cell) => known.has(cell),
    isList: true,
    decimalInDoubt: decimal,
  });
}

export function readAssetTable(grid: Grid, assets: KnownNames, options: RuleOptions): RuleTable<AssetRow> {
  const table = open(grid, assets, options);
  const [asset, group] = (['asset', 'group'] as const).map((field) => {
    const choice = options[`${field}Column`];
    return choice === undefined ? -1 : table.use(table.chosenColumn(choice, `--${field}-column`), field);
  });
  if (asset >= 0 && asset === group)
    throw new InputError('--asset-column and --group-column name the same column');
  const columns: Columns = {};
  const takeNamed = (field: Field): number => {
    const column = table.columnOf(...HEADINGS[field]);
    return table.freeColumns.includes(column) ? table.use(column, field) : -1;
  };
  for (const field of ['minWeight', 'maxWeight', 'hold', 'lotCost'] as const)
    columns[field] = takeNamed(field);
  const advice = 'name it with --asset-column';
  columns.asset =
    asset >= 0 ? asset : table.use(matchingColumn(table, assets, HEADINGS.asset, advice), 'asset');
  if (columns.asset < 0)
    throw noColumn(table, `"asset", nor one with any of ${listed(assets.names, 4)}`, 'See --asset-column');
  columns.group = group >= 0 ? group : takeNamed('group');
  if (columns.group < 0 && options.groups) {
    columns.group = table.use(guessedGroupColumn(table), 'group');
    if (columns.group >= 0 && !table.keys[columns.group].includes('sector'))
      table.account.doubt(`the groups are taken from ${table.nameOf(columns.group)} (see --group-column)`);
  }
  if (columns.group < 0 && options.groups === 'needed')
    throw noColumn(table, '"group"', 'Name the column of groups with --group-column');
  return rulesOf(table, assetRowSchema, columns, assets, options);
}

export function readGroupTable(grid: Grid, groups: KnownNames, options: RuleOptions): RuleTable<GroupRow> {
  const table = open(grid, groups, options);
  const columns: Columns = {};
  for (const field of ['minWeight', 'maxWeight', 'minAssets', 'maxAssets'] as const)
    columns[field] = table.use(
      table.columnOf(...(field === 'maxWeight' ? GROUP_CAP_HEADINGS : HEADINGS[field])),
      field,
    );
  // The flag is for the table of assets, and settles this one too if it has that heading.
  const key = columnKey(String(options.groupColumn ?? ''));
  const chosen = key === '' ? -1 : table.columnOf(key);
  const advice = 'call one of them "group"';
  columns.group = table.use(
    chosen >= 0 ? chosen : matchingColumn(table, groups, HEADINGS.group, advice),
    'group',
  );
  if (columns.group < 0)
    throw noColumn(
      table,
      `"group", nor one with any of ${listed(groups.names.map(quoted), 4)}`,
      'See --group-column',
    );
  return rulesOf(table, groupRowSchema, columns, groups, options);
}

/** Reads a rule from each row. The schema's first field is the table's key. */
function rulesOf<Schema extends z.ZodObject>(
  table: Table,
  schema: Schema,
  columns: Columns,
  known: KnownNames,
  options: RuleOptions,
): RuleTable<z.infer<Schema>> {
  const [key, ...fields] = Object.keys(schema.shape) as Field[];
  checkOneHeader(table, columns, columns[key] ?? -1, known);
  const corrections = new Set<string>();
  const valueOf = (row: Row, field: Field, isKnown: boolean): unknown => {
    const column = columns[field] ?? -1;
    const cell = table.text(row, column);
    if (field === 'group' && isKnown && options.groups && isMissing(cell) && /\p{L}/u.test(cell)) {
      corrections.add(`the group ${quoted(cell)} for a blank`);
      if (cell !== 'NA') table.account.doubt(`${quoted(cell)} is taken as the name of a group`);
      return cell;
    }
    if (isMissing(cell)) return undefined;
    if (field === 'group') return cell;
    if (isKnown && !wasAlwaysRead(table.keys[column], field))
      corrections.add(`${table.nameOf(column)} for a column of no use`);
    if (field === 'hold') {
      if (/^(?:1|true|t|yes|y|x|0|false|f|no|n|[01]\.0+)$/i.test(cell)) return /^[1tyx]/i.test(cell);
      throw table.fault(row, column, `hold must be yes or no, not ${quoted(cell)}`);
    }
    const value = table.number(row, column) ?? 0;
    const isScaled = table.shiftOf(row, column) > 0;
    if (isKnown && isScaled && value > 0) corrections.add(`${table.nameOf(column)} without its unit`);
    if (field.endsWith('Weight') && value > 1 && !isScaled && !cell.includes('%'))
      throw table.fault(
        row,
        column,
        `${field} must be at most 1, not ${cell}; for percentages, put (%) in the heading`,
      );
    return value;
  };
  const rules = new Map<z.infer<Schema>, Row>();
  for (const row of table.rows) {
    const name = table.text(row, columns[key] ?? -1);
    const given: Record<string, unknown> = { [key]: name };
    const isKnown = known.has(name);
    for (const field of fields) {
      try {
        const value = valueOf(row, field, isKnown);
        if (value !== undefined) given[field] = value;
      } catch (error) {
        // A row of cash or a total may have anything in it.
        if (isKnown || !(error instanceof InputError)) throw error;
      }
    }
    const rule = isKnown ? validated(schema, given, `${table.source}, row ${row.line}`) : given;
    rules.set(rule as z.infer<Schema>, row);
  }
  doubtUnits(table, columns);
  return { table, rules, corrections: [...corrections] };
}

/** Refuses a second table with other headings, whose rows would be read under the headings of the first. */
function checkOneHeader(table: Table, columns: Columns, keyColumn: number, known: KnownNames): void {
  const { rows, keys, header } = table;
  const hasName = ({ cells }: Row): boolean => cells.some((cell) => known.has(cell));
  const isHeader = (row: Row): boolean =>
    keys[keyColumn] !== '' && !hasName(row) && row.cells.some((cell) => columnKey(cell) === keys[keyColumn]);
  for (const row of rows.slice(0, Math.max(0, rows.findLastIndex(hasName))).filter(isHeader)) {
    const other = Object.values(columns).find(
      (column) => column >= 0 && !isSameHeading(table.text(row, column), table.text(header, column)),
    );
    if (other !== undefined)
      throw table.fault(
        row,
        other,
        `a second table has ${quoted(table.text(row, other))} under ${table.nameOf(other)}; join the two under one header`,
      );
  }
}

/** Whether every release has known this heading for the field. */
function wasAlwaysRead(key: string, field: Field): boolean {
  return [columnKey(field), `${columnKey(field)}s`, 'min', 'max'].includes(key);
}

/**
 * Warns where the unit of a limit is in doubt. A workbook keeps 40% as 0.4, whatever its heading says, and few people
 * cap a weight at under 1%.
 */
function doubtUnits(table: Table, { minWeight = -1, maxWeight = -1 }: Columns): void {
  const title = table.titles.flatMap(({ cells }) => cells).find((cell) => TITLE_WITH_UNIT.test(cell));
  for (const column of [minWeight, maxWeight]) {
    const isShare = (row: Row): boolean =>
      table.shiftOf(row, column) === 0 && /^[^%％]*[1-9][^%％]*$/.test(table.text(row, column));
    if (title !== undefined && table.rows.some(isShare))
      table.account.doubt(
        `${table.nameOf(column)} is read as shares of 1, though a title says ${quoted(title)}; for percentages, put (%) in the heading`,
      );
  }
  for (const column of table.isWorkbook ? [minWeight, maxWeight] : [maxWeight]) {
    const cells = table.rows
      .filter((row) => table.shiftOf(row, column) === 2)
      .map((row) => table.text(row, column))
      .filter((cell) => /[1-9]/.test(cell));
    if (cells.length > 0 && cells.every((cell) => /^(?:0?[.,]\d+|1)$/.test(cell)))
      table.account.doubt(
        `${cells[0]} under ${table.nameOf(column)} is read as ${cells[0]}%; if it is a share of 1, take the unit out of the heading`,
      );
  }
}
