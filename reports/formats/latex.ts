import { panelsOf, partOf, type Figures, type RowGroup, type Table } from '../tables/model.js';
import { columnWidths, tabular } from './latex-tabular.js';
import { asSentences, escape, prose, withoutAdvice } from './latex-text.js';
import { documentOf, sentencesOf, type Block, type Writer } from './report.js';

/** A table this many characters wide can still be read when it is shrunk to the width of the text. */
const WIDTH = 150;
/** This many rows and headings fit down a page. */
const HEIGHT = 50;
/** Three rows of two charts fit on a page with their caption. */
const CHARTS_A_FIGURE = 6;

const PREAMBLE = [
  '\\documentclass{article}',
  '\\usepackage[a4paper,margin=20mm]{geometry}',
  '\\usepackage{booktabs,graphicx,float}',
  '\\floatplacement{table}{H}\\floatplacement{figure}{H}',
  '\\begin{document}',
  // A user's label may be too long to hyphenate.
  '\\raggedright',
].join('\n');

/** A table or a figure, which needs booktabs and graphicx. Its name is safe as a file name. */
interface Float {
  readonly name: string;
  readonly text: string;
}

/** Each chart's content is the path of its PDF. */
type LatexBlock = Block | Figures<string>;

/** Writes a whole document that pdflatex compiles. A file also gets the figures, and a folder of floats to \input. */
export const latexWriter: Writer = {
  extension: '.tex',
  async write(report, { fileName }) {
    const contents = await report.contents('manuscript');
    const { title, blocks: text } = documentOf(contents);
    if (fileName === undefined || !contents.drawFigures) return { chunks: [toLatex(title, text)] };
    const [sections, { toPdf }] = await Promise.all([contents.drawFigures(), import('../charts/pdf.js')]);
    const drawn = sections.filter(({ isLead }) => !isLead);
    // TeX reads these names, in paths and in labels.
    const prefix = fileName.replace(/[^\w-]+/g, '-');
    const folder = `${prefix}-floats`;
    const figures = drawn.map((section) => ({
      ...section,
      caption: `${section.caption} ${section.limits?.printed ?? ''}`.trim(),
      charts: section.charts.map(({ name }) => ({ name, content: `${folder}/${name}.pdf` })),
    }));
    const blocks = [...text, ...figures];
    // A float that is used on its own leaves the document's warnings behind, so each table carries them.
    const warnings = sentencesOf(contents, 'banner', 'settings', 'warning').flatMap(asSentences);
    const floats = blocks
      .filter((block) => typeof block !== 'string')
      .map(floatMaker(prefix, warnings))
      .map((float) => ({ name: `${float.name}.tex`, content: `${float.text}\n` }));
    const pdfs = drawn
      .flatMap(({ charts }) => charts)
      .map(async ({ name, content }) => ({ name: `${name}.pdf`, content: await toPdf(content) }));
    return {
      chunks: [toLatex(title, blocks, prefix)],
      beside: {
        folder,
        holds: 'each table and figure to \\input',
        files: [...floats, ...(await Promise.all(pdfs))],
      },
    };
  },
};

function toLatex(title: string, blocks: readonly LatexBlock[], prefix = ''): string {
  const floatsOf = floatMaker(prefix, []);
  const parts = blocks.flatMap((block) =>
    typeof block === 'string' ? `\\medskip\\noindent ${prose(block)}` : floatsOf(block).text,
  );
  return `${[PREAMBLE, `\\section*{${escape(title)}}`, ...parts, '\\end{document}'].join('\n\n')}\n`;
}

/** Gives each block a name that no earlier one has, and a label of the prefix and that name. */
function floatMaker(prefix: string, warnings: readonly string[]): (block: Table | Figures<string>) => Float {
  const names = new Set<string>();
  return (block) => {
    const plain =
      (block.name ?? block.title)
        .toLowerCase()
        .match(/[a-z\d]+/g)
        ?.slice(0, 4)
        .join('-') ?? 'table';
    let name = plain;
    for (let copy = 2; names.has(name); copy++) name = `${plain}-${copy}`;
    names.add(name);
    const label = (part: number): string =>
      `${prefix && `${prefix}:`}${name}${part > 0 ? `:${part + 1}` : ''}`;
    const parts =
      'charts' in block
        ? figuresOf(block).map((figure, part) => figureFloat(figure, label(part)))
        : panelsOf(
            { ...block, notes: [...block.notes.map(withoutAdvice), ...warnings] },
            columnWidths(block),
            WIDTH,
          )
            .flatMap(pagesOf)
            .map((page, part) => tableFloat(page, label(part)));
    return { name, text: parts.join('\n\n') };
  };
}

/** Breaks a long table between its groups, or inside one that is longer than a page. */
function pagesOf(table: Table): Table[] {
  const pages: RowGroup[][] = [[]];
  let used = 0;
  for (const group of table.groups) {
    for (let start = 0; start < group.rows.length; start += HEIGHT - 1) {
      const rows = group.rows.slice(start, start + HEIGHT - 1);
      const isFull = used + rows.length + 1 > HEIGHT;
      if (isFull) pages.push([]);
      pages[pages.length - 1].push({ ...group, rows });
      used = (isFull ? 0 : used) + rows.length + 1;
    }
  }
  return pages.map((groups, index) => partOf(table, index, pages.length, { groups }));
}

function tableFloat(table: Table, label: string): string {
  // The paper's own number would read as a second one beside the float's.
  const caption = table.title.replace(/^(Table \d)\. (.*)/, "$2 (the paper's $1)");
  return [
    '\\begin{table}',
    `\\caption{${escape(caption)}.}\\label{tab:${label}}`,
    '\\centering\\footnotesize\\setlength{\\tabcolsep}{4pt}\\smallskip',
    '\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%',
    `${tabular(table)}}`,
    ...(table.notes.length > 0
      ? [`\\par\\smallskip\\parbox{\\linewidth}{\\scriptsize ${table.notes.map(prose).join('\n')}}`]
      : []),
    '\\end{table}',
  ].join('\n');
}

function figuresOf({ title, caption, charts }: Figures<string>): Figures<string>[] {
  return Array.from({ length: Math.ceil(charts.length / CHARTS_A_FIGURE) }, (_, part) => ({
    title: part > 0 ? `${title} (continued)` : title,
    caption,
    charts: charts.slice(part * CHARTS_A_FIGURE, (part + 1) * CHARTS_A_FIGURE),
  }));
}

function figureFloat({ title, caption, charts }: Figures<string>, label: string): string {
  // A section's charts are drawn at one size, so the same limits make their panels equal.
  const height = (0.78 / Math.ceil(charts.length / 2)).toFixed(2);
  const size = `width=${charts.length > 1 ? 0.49 : 0.65}\\linewidth,height=${height}\\textheight,keepaspectratio`;
  return [
    '\\begin{figure}',
    '\\centering',
    ...charts.map(({ content }) => `\\includegraphics[${size}]{${content}}`),
    `\\caption{${escape(title)}. ${prose(caption)}}\\label{fig:${label}}`,
    '\\end{figure}',
  ].join('\n');
}
