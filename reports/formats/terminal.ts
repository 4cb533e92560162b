import CliTable from 'cli-table3';
import { columnsOf } from '../../core/text-width.js';
import { counted, printable } from '../../core/wording.js';
import { linesOf } from '../tables/cells.js';
import { numericColumns, panelsOf, rowsOf, type Cell, type Table, type TableRow } from '../tables/model.js';
import {
  documentOf,
  sectionsOf,
  sentencesOf,
  type Block,
  type Contents,
  type Medium,
  type Writer,
} from './report.js';

/**
 * These widths are in columns. A wider terminal gets no wider a table, and a narrower one wraps the lines by itself.
 */
const [LEAST_WIDTH, WIDTH] = [60, 100];
/** A header that is longer than this is wrapped. */
const LONGEST_HEADER = 16;
/**
 * These are the ways to fit a table to the width, in the order tried. A tight table has no spaces around ±, and an
 * aligned one pads its figures so that their points line up.
 */
const FITS = [60, 40, 30, 22].flatMap((longestText) =>
  [true, false].flatMap((isAligned) => [false, true].map((isTight) => ({ isAligned, isTight, longestText }))),
);
/** Every character with which cli-table3 would draw a border is empty. */
const NO_BORDERS = Object.fromEntries(
  ['top', 'bottom']
    .flatMap((edge) => [edge, `${edge}-mid`, `${edge}-left`, `${edge}-right`])
    .concat(
      ['left', 'mid', 'right'].flatMap((edge) => [edge, `${edge}-mid`]),
      'middle',
    )
    .map((name) => [name, '']),
);
/** A brief has at most this many lines. With the few on standard error, a command then prints at most 180. */
const MOST_LINES = 172;
const MOST_WARNINGS = 8;
/** The time that cli-table3 takes grows with the square of the rows, so it is given no more than these at once. */
const MOST_ROWS = 200;

/** A terminal shows the end of a long text, so the verdicts that follow the headline come last. */
export const terminalWriter: Writer = {
  extension: undefined,
  async write(report, medium) {
    const contents = await report.contents(medium.all ? 'terminal' : 'brief');
    const isShortened = !medium.all && contents.shorterViews !== undefined;
    return {
      chunks: [
        isShortened ? briefText(contents, medium) : toTerminal(documentOf(contents, ['answer']), medium),
      ],
    };
  },
};

/** Shows every section but the details, in the report's order, with the fullest view of the main ones that fits. */
function briefText(contents: Contents, medium: Medium): string {
  const { title, shorterViews = [] } = contents;
  const sections = sectionsOf(contents).filter(({ role }) => role !== 'detail');
  const firstMain = sections.find(({ role }) => role === 'main');
  const textWith = (view: readonly Block[]): string => {
    const blocks = sections.flatMap((section): (Block | Lines)[] => {
      if (section.role === 'main' || section.role === 'detail') return section === firstMain ? [...view] : [];
      const sentences = sentencesOf({ title, sections: [section] }, section.role);
      const lines = section.role === 'warning' ? firstWarnings(sentences) : sentences;
      return lines.length > 0 ? [{ lines }] : [];
    });
    return toTerminal({ title, blocks }, medium);
  };
  const main = sections.flatMap(({ role, blocks }) => (role === 'main' ? blocks : []));
  for (const view of [main, ...shorterViews]) {
    const rows = view.reduce(
      (count, block) => count + (typeof block === 'string' ? 1 : rowsOf(block).length),
      0,
    );
    const text = rows <= MOST_LINES ? textWith(view) : undefined;
    if (text !== undefined && text.split('\n').length <= MOST_LINES) return text;
  }
  return textWith([
    'The figures are too many for a short table. Add --all, or choose some with --algorithms or --datasets.',
  ]);
}

function firstWarnings(warnings: readonly string[]): readonly string[] {
  const hidden = warnings.length - MOST_WARNINGS;
  return hidden > 1
    ? [
        ...warnings.slice(0, MOST_WARNINGS),
        `There are ${counted(hidden, 'more warning')}, which --all shows.`,
      ]
    : warnings;
}

/** Sentences that each begin a line, with no empty line between them. */
interface Lines {
  readonly lines: readonly string[];
}

/**
 * Writes plain text within the terminal's width. With `colour`, titles and best cells are bold and published rows are
 * dim.
 */
function toTerminal(
  { title, blocks }: { title: string; blocks: readonly (Block | Lines)[] },
  { colour, width = WIDTH }: Medium,
): string {
  const limit = Math.max(LEAST_WIDTH, Math.min(WIDTH, width || WIDTH));
  const style = (code: number, text: string): string => (colour ? `\x1b[${code}m${text}\x1b[22m` : text);
  const parts = blocks.map((block) =>
    typeof block === 'string'
      ? wrap(block, limit)
      : 'lines' in block
        ? block.lines.map((line) => wrap(line, limit)).join('\n')
        : tableText(block, style, limit),
  );
  return `${[style(1, wrap(title, limit)), ...parts].join('\n\n')}\n`;
}

type Style = (code: number, text: string) => string;

type Fit = (typeof FITS)[number];

/** Where nothing fits, the table is split into panels, in which the key columns take no more than half. */
function tableText(table: Table, style: Style, limit: number): string {
  const widthsAt = (fit: Fit): number[] => widthsOf(textsOf(table, fit), fit.isTight);
  const within = (room: number, columns?: number): Fit | undefined =>
    FITS.find(
      (one) =>
        widthsAt(one)
          .slice(0, columns)
          .reduce((a, b) => a + b) <= room,
    );
  const fit = within(limit) ?? within(limit / 2, table.keys ?? 1) ?? FITS[FITS.length - 1];
  return panelsOf(table, widthsAt(fit), limit)
    .map((panel) => panelText(panel, fit, style, limit))
    .join('\n\n');
}

function widthsOf(texts: readonly string[][], isTight: boolean): number[] {
  const widthOf = (text: string): number => Math.max(...text.split('\n').map(columnsOf));
  return texts[0].map(
    (_, column) =>
      texts.reduce((most, line) => Math.max(most, widthOf(line[column])), 1) + gapBefore(column, isTight),
  );
}

function gapBefore(column: number, isTight: boolean): number {
  return column === 0 ? 0 : isTight ? 1 : 2;
}

/**
 * Returns the texts of the header and of every row. A column keeps one place free for the asterisk of the best, and
 * one for a mark.
 */
function textsOf(table: Table, { isAligned, isTight, longestText }: Fit): string[][] {
  const rows = rowsOf(table);
  const [hasBest, hasMark] = (['isBest', 'mark'] as const).map((key) =>
    table.columns.map((_, column) => rows.some(({ cells }) => cells[column][key])),
  );
  const suffix = (column: number, cell?: Cell): string =>
    (cell?.isBest ? '*' : hasBest[column] || hasMark[column] ? ' ' : '') +
    (cell?.mark ?? (hasMark[column] ? ' ' : ''));
  const figureOf = ({ text, sd }: Cell): string =>
    isTight && sd !== undefined ? text.replace(' ± ', '±') : text;
  const tailOf = (cell: Cell): number =>
    isAligned && cell.value !== undefined ? figureOf(cell).replace(/^[^\d.]*[\d,]*/, '').length : 0;
  const tails = table.columns.map((_, column) =>
    rows.reduce((most, { cells }) => Math.max(most, tailOf(cells[column])), 0),
  );
  const textsOfRow = ({ cells, isPublished }: TableRow): string[] =>
    cells.map((cell, column) => {
      const isFigure = cell.value !== undefined;
      const text = isFigure ? figureOf(cell) : linesOf(printable(cell.text), longestText).join('\n');
      const padding = isFigure ? ' '.repeat(tails[column] - tailOf(cell)) : '';
      return (isPublished && column === 0 ? '  ' : '') + text + suffix(column, cell) + padding;
    });
  const header = (name: string): string =>
    wrap(name, LONGEST_HEADER).replace(/.+/g, (line) => linesOf(line, longestText).join('\n'));
  return [
    table.columns.map((name, column) => header(name).replace(/$/gm, suffix(column))),
    ...rows.map(textsOfRow),
  ];
}

/** Returns the lines of the header and of each row, all of one width. */
function layOut(table: Table, fit: Fit, style: Style): string[][] {
  const [rows, texts, isNumeric] = [rowsOf(table), textsOf(table, fit), numericColumns(table)];
  const styled = (text: string, { isBest, isPublished }: Cell): string =>
    isBest ? style(1, text) : isPublished ? style(2, text) : text;
  const cells = texts.map((line, index) =>
    line.map((text, column): CliTable.CellOptions => ({
      content: (index > 0 ? styled(text, rows[index - 1].cells[column]) : text) || ' ',
      hAlign: isNumeric[column] ? 'right' : 'left',
      style: { 'padding-left': gapBefore(column, fit.isTight), 'padding-right': 0 },
    })),
  );
  // Only a table that must be laid out in parts is told its widths, so that the parts line up.
  const colWidths = cells.length > MOST_ROWS ? widthsOf(texts, fit.isTight) : [];
  const lines: string[] = [];
  for (let start = 0; start < cells.length; start += MOST_ROWS) {
    const layout = new CliTable({ chars: NO_BORDERS, colWidths, style: { head: [], border: [] } });
    layout.push(...cells.slice(start, start + MOST_ROWS));
    lines.push(...layout.toString().split('\n'));
  }
  let next = 0;
  return texts.map((line) =>
    lines.slice(next, (next += Math.max(...line.map((text) => text.split('\n').length)))),
  );
}

function panelText(table: Table, fit: Fit, style: Style, limit: number): string {
  const [rows, laidOut] = [rowsOf(table), layOut(table, fit, style)];
  const width = Math.min(limit, columnsOf(laidOut[0][0]));
  const [header, ...lines] = laidOut.map((own, index) => {
    const text = own.join('\n').replace(/ +$/gm, '');
    return index > 0 && rows[index - 1].isPublished ? style(2, text) : text;
  });
  const rule = (heading?: string): string => {
    const label = heading === undefined ? '' : `── ${style(1, printable(heading))} `;
    return label + '─'.repeat(Math.max(0, width - columnsOf(label)));
  };
  const body = table.groups.flatMap(({ heading, rows: own }) => [
    rule(heading),
    ...lines.splice(0, own.length),
  ]);
  return [
    style(1, wrap(table.title, limit)),
    header,
    ...body,
    rule(),
    ...table.notes.map((note) => wrap(note, limit)),
  ].join('\n');
}

function wrap(text: string, width: number): string {
  const lines: string[] = [];
  // A command after "with:" stays on one line, so that it can be copied.
  const [prose, ...command] = printable(text).split(/(?<=with:) /);
  for (const word of [...prose.split(' '), ...command]) {
    const joined = `${lines.at(-1) ?? ''} ${word}`;
    if (lines.length > 0 && columnsOf(joined) <= width) lines[lines.length - 1] = joined;
    else lines.push(word);
  }
  return lines.join('\n');
}
