import { InputError } from '../../core/errors.js';
import { counted, quoted } from '../../core/wording.js';
import type { ReadingOptions } from '../../datasets/dataset.js';
import { readPrintedGrid } from '../../datasets/text/grid-file.js';
import { detectDecimalMark, isMissing, parseNumber } from '../../datasets/text/numbers.js';
import { headOf, widthOf, type Row } from '../../datasets/text/rows.js';
import { Table } from '../../datasets/text/table.js';
import { CONDITION_NAMES, traitsIn } from '../../study/experiment/description.js';
import type { Observation } from '../analysis/observations.js';
import {
  columnHeaded,
  figureIn,
  filledDown,
  hasFigure,
  headerRows,
  loneText,
  roleOf,
  ROLES,
  SCALE,
  type Role,
} from './printed-layout.js';

export interface LineFigure {
  readonly line: number;
  readonly observation: Observation;
}

/** Something in a table that cannot be judged. The reason names it. */
export interface SetAside {
  readonly line: number;
  readonly reason: string;
}

/** These columns describe a market or number the rows. */
const DESCRIPTIVE = /^(?:n|no|size|(?:n|no|num|number)?(?:of)?(?:assets|stocks)n?|unnamed\d+)$/;
/** These columns hold settings, so their numbers are no results. */
const SETTING = /^(?:k|cardinality|seed|runs|year)$/;
/** These labels stand over numbers that were derived from the figures. */
const DERIVED =
  /^(?:s\.?d\.?|std\.?(?: ?dev\.?)?|st\.? ?dev\.?|standard deviation|rank|p-value|improvement.*)$/i;
/** A second line of a market's label may give its size. */
const SIZE = /^\(?N ?= ?\d+\)?$|^\(\d+(?: assets)?\)$/i;

interface Layout {
  readonly labels: readonly { readonly column: number; readonly role: Role }[];
  readonly values: readonly number[];
  /** For each row of the header, its role and its label over each column of values. */
  readonly tiers: readonly { readonly role: Role; readonly texts: readonly string[] }[];
}

function layoutOf(table: Table, headers: readonly Row[], ownMarkets: readonly string[]): Layout {
  const body = table.rows.filter((row) => loneText(row) === undefined);
  const cellsOf = (column: number): string[] => body.map((row) => table.text(row, column));
  const headed = (role: Role | 'value'): number => Math.max(...headers.map((row) => columnHeaded(row, role)));
  const columns = Array.from({ length: table.width }, (_, column) => column);
  const isTidy = headed('value') >= 0;
  const isHeaded = (column: number, pattern: RegExp): boolean =>
    headers.some((row) =>
      pattern.test(
        table
          .text(row, column)
          .toLowerCase()
          .replace(/[^a-z\d]/g, ''),
      ),
    );
  for (const column of columns) if (isHeaded(column, DESCRIPTIVE)) table.use(column, 'a description');
  const free = columns.filter((column) => !isHeaded(column, DESCRIPTIVE) && !isHeaded(column, SETTING));
  const isWorded = (column: number): boolean => {
    const filled = cellsOf(column).filter((cell) => !isMissing(cell));
    return 2 * filled.filter(hasFigure).length < filled.length;
  };
  const firstValue = free.find(
    (column) =>
      !isWorded(column) && headers.some((row) => row.cells[column]) && cellsOf(column).some(hasFigure),
  );
  const values = isTidy ? [headed('value')] : free.filter((column) => column >= (firstValue ?? Infinity));
  const labels = free.flatMap((column) => {
    if (values.includes(column)) return [];
    const named = ROLES.find((role) => headed(role) === column);
    if (isTidy ? !named : !isWorded(column)) return [];
    // In a corner of a wide table, a heading such as "Algorithm" may speak of the row and not of the column.
    const role = isTidy ? named : (roleOf(cellsOf(column), ownMarkets) ?? named);
    return { column, role: role ?? 'algorithm' };
  });
  const tiers = (isTidy ? [] : headers).map((row, tier) => {
    const own = values.map((column) => table.text(row, column));
    // A merged cell has its text only in the first of its columns.
    const texts =
      tier < headers.length - 1
        ? filledDown(
            own,
            own.map((_, k) => table.text(table.header, values[k])),
          )
        : own;
    return { role: roleOf(texts, ownMarkets) ?? 'algorithm', texts };
  });
  for (const { column, role } of labels) table.use(column, role);
  for (const column of values) table.use(column, 'figures');
  return { labels, values, tiers };
}

/** Reads the figures of a paper's table, whichever of their labels run across the top and whichever down the side. */
export async function readPrintedFigures(
  path: string,
  reading: Pick<ReadingOptions, 'sheet' | 'encoding' | 'decimal'> = {},
  ownMarkets: readonly string[] = [],
): Promise<{ lines: LineFigure[]; setAside: SetAside[]; warnings: string[] }> {
  const grid = await readPrintedGrid(path, reading);
  const headers = headerRows(headOf(grid));
  const header = headers.at(-1);
  if (!header) throw new InputError(`${path} ${headOf(grid).length > 0 ? 'has no table' : 'is empty'}`);
  const width = Math.max(...headers.map(widthOf));
  const isUpperHeader = (row: Row): boolean => headers.some(({ cells }) => cells.join() === row.cells.join());
  const table = new Table(grid, {
    scoreHeader: () => [[header, 1]],
    rowRules: () => ({
      width,
      skip: (row) => {
        if (isUpperHeader(row)) return 'header';
        const isNote = row.cells[0].startsWith('#')
          ? widthOf(row) < width
          : widthOf(row) > width && loneText(row) !== undefined;
        return isNote ? { why: 'of comment', isExpected: true } : undefined;
      },
      describeMisfit: (row) =>
        `line ${row.line}: it has ${counted(widthOf(row), 'cell')}, and the header has ${width}`,
    }),
  }).load();
  const { labels, values, tiers } = layoutOf(table, headers, ownMarkets);
  const lacking = ROLES.filter((role) => ![...labels, ...tiers].some((one) => one.role === role));
  const isFigureRow = (row: Row): boolean => loneText(row) === undefined;
  // A market's name alone in its own column is a label like any other.
  const rows = table.rows.filter(
    (row) =>
      isFigureRow(row) ||
      labels.some(({ column, role }) => role === 'dataset' && table.text(row, column) !== ''),
  );
  const labelIn = (row: Row, column: number): string =>
    table
      .text(row, column)
      .replace(SIZE, '')
      .replace(/^'(?='*[=+\-@])/, '');
  const sides = labels.map(({ column, role }) => {
    const rest = rows.map((row) =>
      labels.map((one) => (one.column > column ? labelIn(row, one.column) : '')).join(),
    );
    return {
      role,
      texts: filledDown(
        rows.map((row) => labelIn(row, column)),
        rest,
      ),
    };
  });
  const stated = [...CONDITION_NAMES, 'reference', 'scenario'].flatMap((name) =>
    header.cells.includes(name) ? [[name, table.use(header.cells.indexOf(name), name)] as const] : [],
  );
  const floorAt = table.use(table.columnOf('minentropy'), 'the entropy floor');
  const numbers = rows.flatMap((row) => values.flatMap((column) => figureIn(table.text(row, column)) ?? []));
  const mark = reading.decimal ?? detectDecimalMark(numbers, grid.delimiter, path);

  const lines: LineFigure[] = [];
  const setAside: SetAside[] = [];
  const places = new Map(rows.map((row, place) => [row, place]));
  const headings: Partial<Record<Role, string>> = {};
  for (const row of [...table.titles.filter((one) => !isFigureRow(one)), ...table.rows]) {
    const { line } = row;
    const lone = loneText(row);
    if (lone !== undefined) {
      // An unknown heading still ends the block above it, so that its figures go to no other market.
      const role = roleOf([lone], ownMarkets) ?? (line > header.line ? lacking.at(0) : undefined);
      if (role) headings[role] = lone;
      continue;
    }
    const isUnlabelled = labels.length > 0 && labels.every(({ column }) => table.text(row, column) === '');
    const words = new Set(
      values
        .map((column) => table.text(row, column))
        .filter((cell) => /^\p{L}/u.test(cell) && !isMissing(cell)),
    );
    if (words.size > 1 && !row.cells.some(hasFigure))
      throw new InputError(
        `${path}, line ${line}: another header begins here; give each table a file of its own`,
      );
    if (isUnlabelled) {
      setAside.push({ line, reason: 'the row has no label' });
      continue;
    }
    for (const [k, column] of values.entries()) {
      const parts = [
        ...sides.map(({ role, texts }) => ({ role, text: texts[places.get(row) ?? 0] })),
        ...tiers.map(({ role, texts }) => ({ role, text: texts[k] })),
      ].filter(({ text }) => text !== '');
      const [dataset, algorithm, indicator] = ROLES.map(
        (role) =>
          [...new Set(parts.filter((one) => one.role === role).map(({ text }) => text))].join(' ') ||
          (headings[role] ?? ''),
      );
      const cell = table.text(row, column);
      const figure = figureIn(cell);
      const power = SCALE.exec(indicator)?.[1];
      const printed = figure && power ? `${figure}e-${power}` : (figure ?? '');
      const value = parseNumber(printed, mark);
      const derived = parts.find(({ text }) => tiers.length > 0 && DERIVED.test(text));
      const reason = [
        derived && `${quoted(derived.text)} is no score of a portfolio`,
        dataset === '' && 'no column, header or heading names the market',
        indicator === '' && 'no column, header or heading names the indicator',
        Number.isNaN(value) &&
          !isMissing(cell.replace(/^[-−–—]+$/, '')) &&
          `the value ${quoted(cell)} is not a finite number`,
      ].find(Boolean);
      if (reason) {
        setAside.push({ line, reason });
        continue;
      }
      const observation = {
        ...Object.fromEntries(
          stated.filter(([, at]) => row.cells[at]).map(([name, at]) => [name, row.cells[at]]),
        ),
        dataset,
        algorithm: algorithm || 'unnamed',
        indicator: indicator.replace(SCALE, ''),
        minEntropy: table.number(row, floorAt) ?? 0,
        seed: 1,
        value,
        printed,
      };
      lines.push({ line, observation: { ...observation, traits: traitsIn(observation as Observation) } });
    }
  }
  return { lines, setAside, warnings: table.close() };
}
