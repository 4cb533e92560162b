import { InputError } from '../../core/errors.js';
import { counted, quoted } from '../../core/wording.js';
import type { ReadingOptions } from '../../datasets/dataset.js';
import { readPrintedGrid } from '../../datasets/text/grid-file.js';
import { detectDecimalMark, isMissing, parseNumber } from '../../datasets/text/numbers.js';
import { headOf, widthOf, type Grid, type Row } from '../../datasets/text/rows.js';
import { Table } from '../../datasets/text/table.js';
import { CONDITION_NAMES, traitsIn } from '../../study/experiment/description.js';
import type { Observation } from '../analysis/observations.js';
import { Headings } from './printed-headings.js';
import { cardinalityLabel, meaningOf, ownLabels, ROLES, type Label } from './printed-labels.js';
import {
  figureIn,
  filledDown,
  hasFigure,
  headerRows,
  headingIn,
  layoutOf,
  loneText,
  type Layout,
} from './printed-layout.js';

export interface LineFigure {
  readonly line: number;
  /** The number of assets to hold, where the table gives it. */
  readonly cardinality?: number;
  readonly observation: Observation;
}

/** Something in a table that cannot be judged. The reason names it. */
export interface SetAside {
  readonly line: number;
  readonly reason: string;
  /** What would be understood in its place. A report gives each piece of advice once. */
  readonly advice?: string;
}

/** A second line of a market's label may give its size, and a ditto mark repeats the label above. */
const NO_LABEL = /^(?:\(?N ?= ?\d+\)?|\(\d+(?: assets)?\)|["”〃]|'')$/i;

function loadTable(grid: Grid): { table: Table; headers: Row[] } {
  const headers = headerRows(headOf(grid));
  const header = headers.at(-1);
  if (!header)
    throw new InputError(`${grid.source} ${headOf(grid).length > 0 ? 'has no table' : 'is empty'}`);
  const width = Math.max(...headers.map(widthOf));
  const isUpperHeader = (row: Row): boolean => headers.some(({ cells }) => cells.join() === row.cells.join());
  const advice =
    grid.delimiter === ' ' ? '; put commas or tabs between the cells, since a label may have spaces' : '';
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
        `line ${row.line}: it has ${counted(widthOf(row), 'cell')}, and the header has ${width}${advice}`,
    }),
  }).load();
  return { table, headers };
}

/** Gives each row the labels down the side, with those that are printed once for a block. */
function sideLabels(table: Table, { labels, cardinality }: Layout, rows: readonly Row[]): Map<Row, Label[]> {
  const labelIn = (row: Row, column: number): string =>
    table
      .text(row, column)
      .replace(NO_LABEL, '')
      .replace(/^'(?='*[=+\-@])/, '');
  const sides = [...labels, { column: cardinality, role: undefined }].map(({ column, role }) => {
    const textsIn = (isChosen: (other: number) => boolean): string[] =>
      rows.map((row) => labels.map((one) => (isChosen(one.column) ? labelIn(row, one.column) : '')).join(''));
    const own = rows.map((row) => labelIn(row, column));
    const texts = filledDown(
      own,
      textsIn((other) => other > column),
    );
    if (!role) return texts.map(cardinalityLabel);
    // A last label such as "Median" or a unit does not carry over to the next indicator.
    const isLast = role === 'algorithm' && column === labels.at(-1)?.column;
    return texts.map((text, k) => ({ role, text: isLast && labels.length > 2 ? own[k] : text }));
  });
  return new Map(rows.map((row, k) => [row, sides.map((side) => side[k])]));
}

/** Reads the figures of a paper's table, whichever of their labels run across the top and whichever down the side. */
export async function readPrintedFigures(
  path: string,
  reading: Pick<ReadingOptions, 'sheet' | 'encoding' | 'decimal'> = {},
  ownMarkets: readonly string[] = [],
): Promise<{ lines: LineFigure[]; setAside: SetAside[]; warnings: string[] }> {
  const grid = await readPrintedGrid(path, reading);
  const { table, headers } = loadTable(grid);
  const { header } = table;
  const layout = layoutOf(table, headers, ownMarkets);
  const { labels, values, tiers } = layout;
  const lacking = ROLES.filter((role) => ![...labels, ...tiers].some((one) => one.role === role));
  const sideOf = (row: Row): string =>
    labels
      .map(({ column }) => table.text(row, column))
      .join(' ')
      .trim();
  // A market's name alone in its own column is a label like any other.
  const rows = table.rows.filter(
    (row) =>
      headingIn(row, headers) === undefined ||
      labels.some(({ column, role }) => role === 'dataset' && table.text(row, column) !== ''),
  );
  const sides = sideLabels(table, layout, rows);
  const stated = [...CONDITION_NAMES, 'reference', 'scenario'].flatMap((name) =>
    header.cells.includes(name) ? [[name, table.use(header.cells.indexOf(name), name)] as const] : [],
  );
  const floorAt = table.use(table.columnOf('minentropy'), 'the entropy floor');
  const numbers = rows.flatMap((row) => values.flatMap((column) => figureIn(table.text(row, column)) ?? []));
  const mark = reading.decimal ?? detectDecimalMark(numbers, grid.delimiter, path);

  const prose = headOf(grid).flatMap((row) => {
    const text = loneText(row);
    return text === undefined || headers.some(({ line }) => line === row.line)
      ? []
      : { line: row.line, text };
  });
  const headings = new Headings(prose, header.line, ownMarkets);
  // In a table with a column for each problem, K has a row.
  const rowOfK = rows.find((row) => /^(?:k|cardinality)$/i.test(sideOf(row)));

  const lines: LineFigure[] = [];
  const setAside: SetAside[] = [];
  for (const row of [...table.titles, header, ...table.rows]) {
    const { line } = row;
    const heading = headingIn(row, headers);
    if (heading !== undefined) headings.read(heading, line > header.line ? lacking.at(0) : undefined);
    if (heading !== undefined || line <= header.line || row === rowOfK) continue;
    const cells = values.map((column) => table.text(row, column));
    const words = new Set(cells.filter((cell) => /^\p{L}/u.test(cell) && !isMissing(cell)));
    const isHeader =
      words.size > 1 || (words.size > 0 && sideOf(row) !== '' && sideOf(row) === sideOf(header));
    if (isHeader && !row.cells.some(hasFigure))
      throw new InputError(
        `${path}, line ${line}: another header begins here; give each table a file of its own`,
      );
    if (labels.length > 0 && sideOf(row) + table.text(row, layout.cardinality) === '') {
      setAside.push({ line, reason: 'the row has no label' });
      continue;
    }
    for (const [k, cell] of cells.entries()) {
      const top = tiers.map(({ role, texts }) => ({ role, text: texts[k] }));
      const ofK = rowOfK ? [cardinalityLabel(table.text(rowOfK, values[k]))] : [];
      const own = ownLabels([...(sides.get(row) ?? []), ...top]);
      const { power, cardinality, fault, ...names } = meaningOf(
        [...ofK, ...headings.complete(own)],
        tiers.length > 0,
      );
      const figure = figureIn(cell) ?? '';
      const printed = figure && power ? `${figure}e${power}` : figure;
      const value = parseNumber(printed, mark);
      const isRepeat = k > 0 && tiers.every(({ texts }) => texts[k] === texts[k - 1]);
      const reason = [
        fault,
        tiers.length > 0 &&
          (isRepeat || top.every(({ text }) => text === '')) &&
          `column ${values[k] + 1} has no heading of its own, and may hold deviations`,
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
        ...names,
        minEntropy: table.number(row, floorAt) ?? 0,
        seed: 1,
        value,
        printed,
      };
      lines.push({
        line,
        cardinality,
        observation: { ...observation, traits: traitsIn(observation as Observation) },
      });
    }
  }
  for (const doubt of headings.doubts) table.account.doubt(doubt);
  return { lines, setAside, warnings: table.close() };
}
