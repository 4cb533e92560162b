import { InputError } from '../../core/errors.js';
import { listed, quoted } from '../../core/wording.js';
import { checkAssetCount } from '../market.js';
import { NOT_SELECTED, type Reading } from '../reading.js';
import { isMissing, isNumber } from '../text/numbers.js';
import { cellError, type Row } from '../text/rows.js';
import {
  bestField,
  chooseField,
  fieldScore,
  keyOf,
  namesField,
  namesOneAsset,
  titleOf,
  tradedField,
  valueRank,
  type Column,
  type Columns,
  type TableSample,
} from './columns.js';
import { checkNotCounter } from './plausibility.js';
import { holdsCounts, holdsDates, type TimeColumn } from './time-column.js';

export interface ValueColumns {
  /** In a wide table, each of these columns is named after its asset. */
  readonly values: readonly Column[];
  /** The field chosen, such as "Adj Close". */
  readonly field?: string;
  /** Where each asset has a column of dates of its own, these must agree with the table's dates. */
  readonly copiesOfTime: readonly Column[];
}

/** A column with no name goes by its number. */
export function namesOf(column: Column, header?: Row): string[] {
  return header && column.name !== '' ? [column.name, titleOf(column)] : [String(column.index + 1)];
}

/** Gives a role to every column that is left in a wide table. */
export function wideColumns(
  columns: Columns,
  { header }: TableSample,
  time: TimeColumn | undefined,
  reading: Reading,
): ValueColumns {
  const { source, options, selection } = reading;
  const isNotSpelledOut = ({ name }: Column): boolean => !selection.spellsOut(name);
  const dated = columns.open.filter((column) => isNotSpelledOut(column) && holdsDates(column));
  columns.drop('of further dates', (column) => dated.includes(column));
  columns.drop(
    'of times or row numbers',
    (column) => !selection.asksFor(...namesOf(column, header)) && holdsCounts(column),
  );
  if (header && time?.holds !== 'index' && (time || options.dateColumn === 'none'))
    columns.drop(
      'with no prices or returns',
      (column) => isNotSpelledOut(column) && isRemark(column, options.missing),
    );

  const { parts, hasFields } = partsOf(columns.open, reading);
  columns.leaveOut(
    NOT_SELECTED,
    (column) => !selection.keeps(...namesOf(column, header), parts.get(column)?.name ?? ''),
  );
  let field: string | undefined;
  const traded = new Map<string | undefined, Column['traded']>();
  if (hasFields && columns.open.length > 0) {
    // For a ticker that it failed to fetch, yfinance writes an empty field that no other has.
    const filled = columns.open.filter(({ cells }) => !cells.every(isMissing));
    const chosen = (field = chooseField(
      filled.map((column) => parts.get(column)?.field ?? ''),
      source,
      options.column,
    ));
    const isChosen = (column: Column): boolean => keyOf(parts.get(column)?.field ?? '') === keyOf(chosen);
    const tickers = new Set(columns.open.filter(isChosen).map((column) => parts.get(column)?.name));
    const lacking = filled
      .map((column) => parts.get(column)?.name ?? '')
      .filter((name) => !tickers.has(name));
    if (lacking.length > 0)
      throw new InputError(
        `${source} has no ${quoted(chosen)} for ${listed([...new Set(lacking)].map(quoted))}; give --column or --exclude`,
      );
    const fields = filled.map((column) => parts.get(column)?.field ?? '');
    const other = tradedField(fields, chosen);
    for (const [k, column] of filled.entries())
      if (fields[k] === other) traded.set(parts.get(column)?.name, { index: column.index, field: other });
    columns.drop(
      `other than ${quoted(chosen)} (see --column)`,
      (column) => !isChosen(column),
      (column) => parts.get(column)?.field || column.name,
    );
  } else {
    const isVolume = ({ name, cells }: Column): boolean =>
      /(?:^|[\W_])volume(?:$|[\W_])/i.test(name) && cells.every((cell) => !/\.\d*[1-9]/.test(cell));
    columns.drop('of volumes', (column) => isNotSpelledOut(column) && isVolume(column));
  }

  const values = columns.open.map((column, k) => ({
    ...column,
    name: header ? (parts.get(column)?.name ?? column.name) : String(k + 1),
    traded: traded.get(parts.get(column)?.name),
  }));
  if (values.length === 0) selection.checkAllMatched(source);
  checkAssetCount(values.length, source);
  for (const [k, column] of columns.open.entries())
    // A cash account rises as evenly as a counter does.
    if (!selection.asksFor(...namesOf(column, header), values[k].name) && !selection.tracks(values[k].name))
      checkNotCounter(column, namesOf(column, header)[0], source);
  if (header) checkLabels(header, values, source);
  columns.assign('asset', columns.open);
  const isOwnDates = (column: Column): boolean =>
    keyOf(column.field ?? column.name).startsWith('date') || column.name === '';
  return { values, field, copiesOfTime: time?.holds === 'dates' ? dated.filter(isOwnDates) : [] };
}

/** Finds the ticker and the field of each column, in a table where each asset has several columns. */
function partsOf(
  columns: readonly Column[],
  { source, options, selection }: Reading,
): { parts: Map<Column, { name: string; field?: string }>; hasFields: boolean } {
  if (columns.some(({ field }) => field !== undefined))
    return { parts: new Map(columns.map((column) => [column, column])), hasFields: true };
  const asked = columns.filter(({ name }) => selection.asksFor(name));
  const candidates = asked.length > 0 ? asked : columns;
  const names = candidates.map(({ name }) => name);
  if (names.every((name) => selection.spellsOut(name))) return { parts: new Map(), hasFields: false };
  if (namesOneAsset(names)) {
    throw new InputError(
      `${source} holds the fields of one asset (${listed(names)}); a market needs a column for each asset, a column of tickers, ` +
        'or a folder of such files. If these are tickers, list them with --include',
    );
  }
  const cuts = splitFields(candidates, source, options.column);
  return { parts: new Map(cuts?.map((cut, k) => [candidates[k], cut])), hasFields: cuts !== undefined };
}

/** Whether a column beside the times holds only words, or the date's own year, month or time of day. */
function isRemark({ name, cells }: Column, codes: Reading['options']['missing'] = []): boolean {
  const filled = cells.filter((cell) => !isMissing(cell) && !codes.includes(cell));
  const isCalendar = /^(?:year|quarter|month|yyyymm|week|weekday|day|time)$/i.test(name);
  const isWords = (cell: string): boolean => /^\p{L}/u.test(cell) && !isNumber(cell);
  return (
    filled.length > 1 &&
    filled.every((cell) => isWords(cell) || (isCalendar && /^(?:\d{1,6}|\d\d?:\d\d.*)$/.test(cell)))
  );
}

function checkLabels(header: Row, columns: readonly Column[], source: string): void {
  const seen = new Map<string, number>();
  for (const { index: column, name: label } of columns) {
    const earlier = seen.get(label);
    if (label === '')
      throw cellError(
        source,
        header,
        column,
        `this column has values but no name; --exclude ${column + 1} leaves it out`,
      );
    if (earlier !== undefined)
      throw cellError(source, header, column, `the ticker ${quoted(label)} is also in column ${earlier + 1}`);
    if (/^-?\d*[.,]\d+$/.test(label)) {
      throw new InputError(
        `${source}, row ${header.line}: ${quoted(header.cells[0])} starts neither a header nor a row of data`,
      );
    }
    seen.set(label, column);
  }
}

interface TickerAndField {
  readonly name: string;
  readonly field: string;
}

/** "Small Value" and "High Price" are portfolios too, so these fields need a second known one beside them. */
const AMBIGUOUS_FIELD = /^(?:value|price|last|returns?|ret)$/;

/**
 * Lists the ways to split a heading at a separator into a ticker and a field. If any field is known, only the longest
 * such is kept.
 */
function splitsOf(whole: string, isFieldFirst: boolean): TickerAndField[] {
  const cuts = Array.from(whole.slice(0, 200).matchAll(/[_.\s,:|]+/g), ({ 0: gap, index }) => {
    const parts = [whole.slice(0, index), whole.slice(index + gap.length)].map((part) =>
      part.replace(/^[('"]+|[)'"]+$/g, ''),
    );
    const [field, name] = isFieldFirst ? parts : parts.reverse();
    return { field, name };
  }).filter(({ name }) => name !== '');
  const known = cuts.filter(({ field }) => namesField(field)).sort((a, b) => b.field.length - a.field.length);
  return known.length > 0 ? [known[0]] : cuts;
}

/**
 * Splits each heading. The tickers are those that have the best field, and another column fits if it is a further field
 * of one of them.
 */
function fit(
  columns: readonly Column[],
  isFieldFirst: boolean,
  wanted?: string,
): (TickerAndField | undefined)[] {
  const cuts = columns.map(({ name }) => splitsOf(name, isFieldFirst));
  const filled = cuts.filter((_, k) => !columns[k].cells.every(isMissing)).flat();
  const best = keyOf(
    bestField(
      filled.map(({ field }) => field),
      wanted,
    ) ?? '',
  );
  if (best === '') return [];
  const anchors = cuts.map((own) => own.find(({ field }) => keyOf(field) === best));
  const tickers = new Set(anchors.flatMap((cut) => cut?.name ?? []));
  return cuts.map((own, k) => anchors[k] ?? own.find(({ name }) => tickers.has(name)));
}

/**
 * Splits headings such as Close_AAPL and AAPL.Volume, if the whole header has that form. Otherwise each column is an
 * asset.
 */
function splitFields(
  columns: readonly Column[],
  source: string,
  wanted?: string,
): TickerAndField[] | undefined {
  const [found] = [true, false]
    .map((isFieldFirst) => fit(columns, isFieldFirst, wanted))
    .sort(
      (a, b) =>
        fieldScore(
          b.map((cut) => cut?.field ?? ''),
          wanted,
        ) -
        fieldScore(
          a.map((cut) => cut?.field ?? ''),
          wanted,
        ),
    );
  const fields = found.flatMap((cut) => cut?.field ?? []);
  const best = keyOf(bestField(fields, wanted) ?? '');
  const others = fields.filter((field) => keyOf(field) !== best);
  const isSure = wanted !== undefined || !AMBIGUOUS_FIELD.test(best) || others.some(namesField);
  if (others.length === 0 || !isSure) return undefined;
  const strays = columns.filter((column, k) => !found[k] && !column.cells.every(isMissing));
  if (strays.length === 0) return columns.map(({ name }, k) => found[k] ?? { name, field: '' });
  const example = columns[found.findIndex((cut) => cut && valueRank(cut.field, wanted) < Infinity)].name;
  throw new InputError(
    `${source} names its columns by ticker and field, as in ${quoted(example)}, but not ${listed(strays.map(({ name }) => quoted(name)))}; ` +
      'choose a field that all have with --column, or the columns with --include or --exclude',
  );
}
