import { trimCell, type Row } from './rows.js';

/** Matches an argument in braces, which may hold three more levels of them. */
const GROUP = String.raw`\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}`;
const OPTION = String.raw`(?:\s*\[[^\]]*\])?`;

/** Matches a table's columns and its body. The starred and lettered kinds give a width first. */
const TABULAR = new RegExp(
  String.raw`\\begin\{(?:(?:tabular|longtable)\}|tabular[*xy]\}\s*${GROUP})${OPTION}\s*(${GROUP})(.*?)\\end\{(?:tabular|longtable)`,
  'gs',
);
/** Matches a cell of several lines, which is a command or a tabular of one column. */
const STACKED = new RegExp(
  String.raw`\\(?:makecell|shortstack|thead)${OPTION}(${GROUP})|\\begin\{tabular\}${OPTION}\{(?:@\{\})?[lcr](?:@\{\})?\}((?:(?!\\begin)(?:[^&]|(?<=\\)&))*?)\\end\{tabular\}`,
  'gs',
);
const CAPTION = new RegExp(String.raw`\\caption${OPTION}\s*(${GROUP})`, 'g');
const RULE =
  /\\(?:(?:top|mid|bottom|cmid|special)rule|[hcX]line|[hX]hline|hdashline|addlinespace|noalign|rowcolor|end(?:first|last)?(?:head|foot))(?:\[[^\]]*\]|\([lr]+\)|\{[^{}]*\})*/g;
const ACROSS = new RegExp(String.raw`\\multicolumn\s*\{(\d{1,2})\}\s*${GROUP}`);
const DOWN = /\\multirow(?:\[\w\])?\{(-?\d+)[.\d]*\}(?:\[[^\]]*\])?(?:\{[^{}]*\}|\*)/;
/** Matches the next column of a table's preamble, or what stands between two. */
const PREAMBLE_PART = new RegExp(String.raw`[@!<>]${GROUP}|[a-zA-Z]${OPTION}(?:${GROUP})*`, 'g');

const lineAt = (text: string, index: number): number => text.slice(0, index).split('\n').length;

/** Reads the rows of the tables in a LaTeX text, and each caption as a row of one cell. Other text gives undefined. */
export function latexRows(text: string): Row[] | undefined {
  const hasTabular = /\\begin\{(?:tabular|longtable)/.test(text);
  // A table's rows alone are often kept in a file for \input.
  if (!hasTabular && !/&.*\\\\/.test(text)) return undefined;
  const code = (hasTabular ? text : `\\begin{tabular}{}${text}\\end{tabular}`)
    .replace(/(?<!\\)((?:\\\\)*)%.*/g, '$1')
    .replace(STACKED, (_, command?: string, tabular?: string) =>
      (command ?? tabular ?? '').replaceAll('\\\\', ' '),
    );
  const captions = Array.from(code.matchAll(CAPTION), ({ 1: caption, index }) => ({
    line: lineAt(code, index),
    cells: [`Table: ${trimCell(caption)}`],
  }));
  const tables = [...code.matchAll(TABULAR)].flatMap(({ 0: whole, 1: preamble, 2: body, index }) =>
    bodyRows(body, lineAt(code, index + whole.lastIndexOf(body)), jointsOf(preamble)),
  );
  // Rows are told apart by their lines, so two on one line count as two lines.
  let last = 0;
  return [...captions, ...tables]
    .sort((a, b) => a.line - b.line)
    .map(({ line, cells }) => ({ line: (last = Math.max(line, last + 1)), cells }));
}

/** Finds the columns that go on with the number before them, as in r@{.}l, with the sign that joins the two. */
function jointsOf(preamble: string): Map<number, string> {
  const parts = preamble
    .slice(1, -1)
    .replace(new RegExp(String.raw`\*\{(\d{1,2})\}(${GROUP})`, 'g'), (_, count: string, group: string) =>
      group.slice(1, -1).repeat(Number(count)),
    )
    .match(PREAMBLE_PART);
  const joints = new Map<number, string>();
  let column = 0;
  for (const part of parts ?? []) {
    if (/^[a-z]/i.test(part)) column++;
    else if (/^@\{[.,]\}/.test(part)) joints.set(column, part[2]);
    else if (/^@.*(?:\\pm|±)/.test(part)) joints.set(column, ' ± ');
  }
  return joints;
}

/** A cell that spans columns or rows is repeated in each of them. */
function bodyRows(body: string, firstLine: number, joints: ReadonlyMap<number, string>): Row[] {
  const rows: { line: number; cells: string[] }[] = [];
  let line = firstLine;
  for (const part of body.split(/\\\\(?:\[[^\]]*\])?|\\tabularnewline/)) {
    const content = part.replace(CAPTION, '').replace(RULE, '');
    const start = line + lineAt(content, Math.max(0, content.search(/\S/))) - 1;
    line += lineAt(part, part.length) - 1;
    if (content.trim() === '') continue;
    const cells: string[] = [];
    let column = 0;
    for (const cell of content.split(/(?<!\\)&/)) {
      const [across, down] = [ACROSS.exec(cell), DOWN.exec(cell)];
      const own = trimCell(cell.replace(ACROSS, '').replace(DOWN, ''));
      // A negative count reaches upward. The reader of the table fills labels downward itself.
      const reach = Number(down?.[1] ?? 0);
      if (reach < -1) for (const above of rows.slice(reach + 1)) above.cells[cells.length] = own;
      for (let k = 0; k < Number(across?.[1] ?? 1); k++) {
        const joint = joints.get(column++);
        if (joint === undefined) cells.push(own);
        else if (k === 0 && /\d/.test(own)) cells[cells.length - 1] += joint + own;
      }
    }
    rows.push({ line: start, cells });
  }
  return rows.map((row) => ({ ...row, cells: Array.from(row.cells, (cell?: string) => cell ?? '') }));
}
