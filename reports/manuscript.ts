import { latexFloats, toLatex } from './formats/latex.js';
import type { Rendering } from './formats/rendering.js';
import type { Draft } from './report.js';
import type { Figures } from './tables/model.js';

/** A whole LaTeX document. With the name of its file it also has figures, and a folder of its floats to \input. */
export async function renderManuscript(
  manuscript: Pick<Draft, 'title' | 'blocks' | 'warnings'>,
  draw: () => Promise<Figures<string>[]>,
  fileName?: string,
): Promise<Rendering> {
  if (fileName === undefined) return { chunks: [toLatex(manuscript)] };
  const [drawn, { toPdf }] = await Promise.all([draw(), import('./charts/pdf.js')]);
  // TeX reads these names, in paths and in labels.
  const prefix = fileName.replace(/[^\w-]+/g, '-');
  const folder = `${prefix}-floats`;
  const blocks = [
    ...manuscript.blocks,
    ...drawn.map((section) => ({
      ...section,
      charts: section.charts.map(({ name }) => ({ name, content: `${folder}/${name}.pdf` })),
    })),
  ];
  const pdfs = drawn
    .flatMap(({ charts }) => charts)
    .map(async ({ name, content }) => ({ name: `${name}.pdf`, content: await toPdf(content) }));
  const floats = latexFloats(blocks, prefix, manuscript.warnings).map(({ name, text }) => ({
    name: `${name}.tex`,
    content: `${text}\n`,
  }));
  return {
    chunks: [toLatex({ title: manuscript.title, blocks }, prefix)],
    beside: {
      folder,
      holds: 'each table and figure to \\input',
      files: [...floats, ...(await Promise.all(pdfs))],
    },
  };
}
