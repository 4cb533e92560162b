import { InputError } from '../../core/errors.js';
import { counted, quoted } from '../../core/wording.js';
import { readGridFile } from '../../datasets/text/grid-file.js';
import { detectDecimalMark, isMissing, parseNumber, type DecimalMark } from '../../datasets/text/numbers.js';
import { headOf, widthOf, type Grid, type Row } from '../../datasets/text/rows.js';
import { describeMarket } from '../../study/instances/instance.js';
import { CONDITION_NAMES } from '../analysis/conditions.js';
import type { Observation } from '../analysis/observations.js';

/** Our names for the columns, then jMetal's. */
const COLUMNS = {
  dataset: ['dataset', 'problem'],
  algorithm: ['algorithm'],
  seed: ['seed', 'executionid'],
  indicator: ['indicator', 'indicatorname'],
  value: ['value', 'indicatorvalue'],
  scenario: ['scenario'],
  minEntropy: ['minentropy'],
} as const;

type Column = keyof typeof COLUMNS;

/** What a table must have, and how to say so. */
interface Layout {
  readonly required: readonly Column[];
  readonly alternative: string;
}

const BY_SEED: Layout = {
  required: ['dataset', 'algorithm', 'seed', 'indicator', 'value'],
  alternative: ", or jMetal's Algorithm,Problem,IndicatorName,ExecutionId,IndicatorValue",
};
const AS_PRINTED: Layout = { required: ['dataset', 'algorithm', 'indicator', 'value'], alternative: '' };

/** Reads our tidy CSV or jMetal's, by the names in the header. */
export async function readObservations(path: string, decimal?: DecimalMark): Promise<Observation[]> {
  return (await readFigures(path, BY_SEED, decimal)).map(({ observation }) => observation);
}

/** A paper's table, which has a row for each figure and needs no seeds. */
export async function readPrintedFigures(path: string, decimal?: DecimalMark): Promise<LineFigure[]> {
  return readFigures(path, AS_PRINTED, decimal);
}

type Writable<T> = { -readonly [Key in keyof T]: T[Key] };

export interface LineFigure {
  readonly line: number;
  readonly observation: Observation;
}

async function readFigures(path: string, layout: Layout, decimal?: DecimalMark): Promise<LineFigure[]> {
  const { grid } = await readGridFile(path);
  const header = findHeader(grid, layout);
  const isComment = (row: Row): boolean =>
    row.cells[0].startsWith('#') && widthOf(row) < layout.required.length;
  const body = [...grid].filter(
    (row) => row.line > header.line && !isComment(row) && row.cells.join() !== header.cells.join(),
  );
  if (body.length === 0) throw new InputError(`${path} has a header but no rows`);
  const at = Object.fromEntries(
    (Object.keys(COLUMNS) as Column[]).map((column) => [column, placeOf(header, column)]),
  );
  const stated = [...CONDITION_NAMES, 'reference' as const].map(
    (name) => [name, header.cells.indexOf(name)] as const,
  );
  const mark =
    decimal ??
    detectDecimalMark(
      body.flatMap(({ cells }) => [cells[at.value] ?? '', cells[at.minEntropy] ?? '']),
      grid.delimiter,
      path,
    );

  const lines = new Map<string, number>();
  return body.map((row) => {
    const fail = (cause: string): never => {
      throw new InputError(`${path}, line ${row.line}: ${cause}`);
    };
    if (row.cells.length < widthOf(header) || widthOf(row) > widthOf(header)) {
      fail(`it has ${counted(row.cells.length, 'cell')}, and the header has ${widthOf(header)}`);
    }
    // An apostrophe before a formula's first sign only guards spreadsheets.
    const text = (column: Column): string =>
      row.cells[at[column]].replace(/^'(?='*[=+\-@])/, '') || fail(`the ${column} is empty`);
    const number = (column: Column, ifMissing: number): number => {
      const cell = at[column] < 0 ? '' : row.cells[at[column]];
      if (isMissing(cell)) return ifMissing;
      const value = parseNumber(cell, mark);
      return Number.isNaN(value) ? fail(`the ${column} ${quoted(cell)} is not a finite number`) : value;
    };
    const seed = at.seed < 0 ? 1 : parseNumber(text('seed'), mark);
    const run = {
      dataset: text('dataset'),
      algorithm: text('algorithm'),
      ...(row.cells[at.scenario] && { scenario: text('scenario') }),
      minEntropy: number('minEntropy', 0),
      seed: Number.isNaN(seed) ? text('seed') : seed,
      indicator: text('indicator'),
    };
    const key = Object.values(run).join('\0');
    const earlier = lines.get(key);
    // A paper may print one figure in two tables.
    if (earlier !== undefined && layout === BY_SEED)
      fail(
        `it repeats line ${earlier}: ${run.indicator} of ${run.algorithm} on ${describeMarket(run)}, seed ${run.seed}`,
      );
    lines.set(key, row.line);
    const observation: Writable<Observation> = Object.assign(run, {
      value: number('value', NaN),
      printed: row.cells[at.value],
    });
    for (const [name, place] of stated) if (row.cells[place]) observation[name] = row.cells[place];
    return { line: row.line, observation };
  });
}

function placeOf({ cells }: Row, column: Column): number {
  return cells.findIndex((cell) =>
    COLUMNS[column].some((name) => name === cell.toLowerCase().replace(/[^a-z]/g, '')),
  );
}

function findHeader(grid: Grid, { required, alternative }: Layout): Row {
  const lacking = (row: Row): Column[] => required.filter((column) => placeOf(row, column) < 0);
  const header = headOf(grid)
    .sort((a, b) => lacking(a).length - lacking(b).length)
    .at(0);
  if (!header) throw new InputError(`${grid.source} is empty`);
  if (lacking(header).length === 0) return header;
  throw new InputError(
    `${grid.source}, line ${header.line}: the header has no ${lacking(header).join(', ')}; it needs ${required.join(',')}${alternative}`,
  );
}
