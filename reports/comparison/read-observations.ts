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

const REQUIRED: readonly Column[] = ['dataset', 'algorithm', 'seed', 'indicator', 'value'];

type Writable<T> = { -readonly [Key in keyof T]: T[Key] };

/** Reads our tidy CSV or jMetal's, by the names in the header. */
export async function readObservations(path: string, decimal?: DecimalMark): Promise<Observation[]> {
  const { grid } = await readGridFile(path);
  const table = new Table(grid, figureFormat(decimal));
  const { header } = table;
  checkHeader(table);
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
    const seed = parseNumber(text('seed'), mark);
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
    if (earlier !== undefined)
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
    return observation;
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
function figureFormat(decimal?: DecimalMark): TableFormat {
  const isComment = (row: Row): boolean => row.cells[0].startsWith('#') && widthOf(row) < REQUIRED.length;
  return {
    scoreHeader: (head) =>
      head.map((row) => [row, 1 + REQUIRED.filter((column) => placeOf(row, column) >= 0).length]),
    rowRules: () => ({
      skip: (row) => (isComment(row) ? { why: 'of comment', isExpected: true } : undefined),
      isRectangular: true,
      describeMisfit: ({ line, cells }, width) =>
        `line ${line}: it has ${counted(cells.length, 'cell')}, and the header has ${width}`,
    }),
    decimal,
  };
}

function checkHeader({ source, header }: Table): void {
  if (header.line === 0) throw new InputError(`${source} is empty`);
  const lacking = REQUIRED.filter((column) => placeOf(header, column) < 0);
  if (lacking.length > 0)
    throw new InputError(
      `${source}, line ${header.line}: the header has no ${lacking.join(', ')}; it needs ${REQUIRED.join(',')}, or jMetal's Algorithm,Problem,IndicatorName,ExecutionId,IndicatorValue`,
    );
}
