import { InputError } from '../../core/errors.js';
import { counted, quoted } from '../../core/wording.js';
import { readGridFile } from '../../datasets/text/grid-file.js';
import { isMissing, parseNumber, type DecimalMark } from '../../datasets/text/numbers.js';
import { widthOf, type Row } from '../../datasets/text/rows.js';
import { Table, type TableFormat } from '../../datasets/text/table.js';
import { CONDITION_NAMES, traitsIn } from '../../study/experiment/description.js';
import { describeMarket } from '../../study/instances/instance.js';
import type { Observation } from '../analysis/observations.js';
import { isPrivateWork } from '../analysis/private-work.js';

/** Each column has our own heading first, and then jMetal's. */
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

/** The columns that a table must have, and the other header that an error message offers. */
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

/** Reads a paper's table, which has a row for each figure and needs no seeds. */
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
  const table = new Table(grid, figureFormat(layout, decimal));
  const { header } = table;
  checkHeader(table, layout);
  const at = Object.fromEntries(
    (Object.keys(COLUMNS) as Column[]).map((column) => [column, placeOf(header, column)]),
  );
  const stated = [...CONDITION_NAMES, 'reference' as const].map(
    (name) => [name, header.cells.indexOf(name)] as const,
  );
  const privateWorkAt = header.cells.indexOf('privateWork');
  const mark = table.decimalMarkIn([at.value, at.minEntropy]);

  const lines = new Map<string, number>();
  const figures = Array.from(table.records(), (row) => {
    const fail = (cause: string): never => {
      throw new InputError(`${path}, line ${row.line}: ${cause}`);
    };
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
    const privateWork = privateWorkAt < 0 ? '' : row.cells[privateWorkAt];
    if (isPrivateWork(privateWork)) observation.privateWork = privateWork;
    else if (!isMissing(privateWork))
      fail(`privateWork must be empty, "self-counted" or "read the market", not ${quoted(privateWork)}`);
    observation.traits = traitsIn(observation);
    return { line: row.line, observation };
  });
  if (figures.length === 0) throw table.noRows();
  return figures;
}

function placeOf({ cells }: Row, column: Column): number {
  return cells.findIndex((cell) =>
    COLUMNS[column].some((name) => name === cell.toLowerCase().replace(/[^a-z]/g, '')),
  );
}

/** The header is the row with the most of the required columns. */
function figureFormat({ required }: Layout, decimal?: DecimalMark): TableFormat {
  const isComment = (row: Row): boolean => row.cells[0].startsWith('#') && widthOf(row) < required.length;
  return {
    scoreHeader: (head) =>
      head.map((row) => [row, 1 + required.filter((column) => placeOf(row, column) >= 0).length]),
    rowRules: () => ({
      skip: (row) => (isComment(row) ? { why: 'of comment', isExpected: true } : undefined),
      isRectangular: true,
      describeMisfit: ({ line, cells }, width) =>
        `line ${line}: it has ${counted(cells.length, 'cell')}, and the header has ${width}`,
    }),
    decimal,
  };
}

function checkHeader({ source, header }: Table, { required, alternative }: Layout): void {
  if (header.line === 0) throw new InputError(`${source} is empty`);
  const lacking = required.filter((column) => placeOf(header, column) < 0);
  if (lacking.length > 0)
    throw new InputError(
      `${source}, line ${header.line}: the header has no ${lacking.join(', ')}; it needs ${required.join(',')}${alternative}`,
    );
}
