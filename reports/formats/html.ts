import { counted, escapeMarkup } from '../../core/wording.js';
import { numericColumns, rowsOf, withColumns, type Cell, type Figures, type Table } from '../tables/model.js';
import { sectionsOf, sentencesOf, type Contents, type PageBlock, type Writer } from './report.js';

const STYLE = `
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 76rem; margin: 0 auto; padding: 1rem; }
h1 { font-size: 1.7rem; line-height: 1.2; margin-bottom: .5rem; }
h2 { display: inline; font-size: 1.2rem; }
.part { border-top: 1px solid #bbb; padding: .5rem 0; }
.lead { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(28rem, 100%), 1fr)); gap: 0 2rem; margin-bottom: 1rem; }
.lead > div { min-width: 0; }
.lead p { margin: .6rem 0; }
h3 { margin: 1.8rem 0 .4rem; }
h1, h3, p { overflow-wrap: anywhere; }
p { max-width: 50rem; }
.notice { background: #fff4d6; border-left: 4px solid #e69f00; padding: .6rem .8rem; }
.note { color: #555; font-size: .875rem; margin: .4rem 0; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-size: .875rem; font-variant-numeric: tabular-nums; border-bottom: 1px solid #888; }
th, td { padding: .15rem .55rem; text-align: left; vertical-align: top; }
td.number { white-space: nowrap; }
thead th { border-bottom: 1px solid #888; vertical-align: bottom; }
tbody tr:hover td { background: #f3f6f8; }
.mark { display: inline-block; width: 1.25em; text-align: right; font-weight: 400; }
details details details { margin-left: 1rem; }
summary { cursor: pointer; padding: .15rem 0; overflow-wrap: anywhere; }
tr > :first-child:not([colspan]) { position: sticky; left: 0; background: #fff; }
th[colspan] { background: #eef2f5; padding-top: .3rem; }
th[colspan] span { position: sticky; left: .7rem; display: inline-block; max-width: 85vw; white-space: normal; }
.number { text-align: right; }
.best { font-weight: 700; }
.published { color: #7a4a00; font-style: italic; }
.published td:first-child { padding-left: 1.6rem; }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(30rem, 100%), 1fr)); gap: 1.5rem; }
figure { margin: 0; }
svg { width: 100%; max-width: 37rem; height: auto; }
pre { background: #f4f4f4; padding: .7rem; overflow-x: auto; font-size: .85rem; }
.words { display: block; width: max-content; max-width: min(44rem, 70vw); overflow-wrap: anywhere; }
.narrow { max-width: min(22rem, 27vw); }
@media print { details::details-content { content-visibility: visible; display: contents; } .scroll { overflow: visible; } table { font-size: .6rem; } figure { break-inside: avoid; } summary, h2, h3 { break-after: avoid; } .charts { grid-template-columns: 1fr 1fr; } pre { white-space: pre-wrap; } }
@media (max-width: 40rem) { body { font-size: 14px; line-height: 1.35; padding: .6rem; } h1 { font-size: 1.25rem; margin: .2rem 0; } th, td { padding: .15rem .3rem; } table { font-size: .8rem; } }
`;

/** The first screen has no room for more warnings than this, and the rest fold away. */
const LEADING_WARNINGS = 2;

/** Writes one page, with no script and no request. Where it goes to a file, its charts go beside it too. */
export const htmlWriter: Writer = {
  extension: '.html',
  async write(report, { fileName }) {
    const contents = await report.contents('page');
    const drawn = (await contents.drawFigures?.()) ?? [];
    const files = drawn
      .flatMap(({ charts }) => charts)
      .map(({ name, content }) => ({ name: `${name}.svg`, content }));
    const hasFolder = fileName !== undefined && files.length > 0;
    return {
      chunks: [toHtml(contents, drawn)],
      beside: hasFolder ? { folder: `${fileName}-charts`, holds: 'its charts as SVG', files } : undefined,
    };
  },
};

/** The first screen has the answer, with the first chart beside it. The other sections are closed, except in print. */
function toHtml(contents: Contents, drawn: readonly Figures<string>[]): string {
  const { title } = contents;
  const warnings = sentencesOf(contents, 'warning');
  const lead: PageBlock[] = [
    ...warnings.slice(0, LEADING_WARNINGS),
    ...sentencesOf(contents, 'headline', 'answer'),
  ];
  const moreWarnings = warnings.slice(LEADING_WARNINGS);
  const folds: { heading: string; blocks: PageBlock[] }[] = [
    { heading: counted(moreWarnings.length, 'more warning'), blocks: moreWarnings },
  ];
  for (const section of sectionsOf(contents)) {
    if (section.role !== 'main' && section.role !== 'detail') continue;
    const blocks = [...section.blocks, ...(section.onPage?.(drawn) ?? [])];
    if (section.heading === undefined) lead.push(...blocks);
    else folds.push({ heading: section.heading, blocks });
  }
  const chart = drawn.at(0);
  const notice = sentencesOf(contents, 'banner').map((text) => `<p class="notice">${escapeMarkup(text)}</p>`);
  const beside = chart
    ? `<div>${figureHtml(chart.charts[0])}${noteHtml(`${chart.title}. ${chart.caption}`)}</div>`
    : '';
  return [
    '<!doctype html>',
    '<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">`,
    `<link rel="icon" href="data:,"><title>${escapeMarkup(title)}</title><style>${STYLE}</style></head><body>`,
    `<h1>${escapeMarkup(title)}</h1>`,
    ...notice,
    `<div class="lead"><div>${lead.map(blockHtml).join('\n')}</div>${beside}</div>`,
    ...sentencesOf(contents, 'settings').map(noteHtml),
    ...folds
      .filter(({ blocks }) => blocks.length > 0)
      .map(
        ({ heading, blocks }) =>
          `<details class="part"><summary><h2>${escapeMarkup(heading)}</h2></summary>\n${blocks.map(blockHtml).join('\n')}</details>`,
      ),
    ...notice,
    '</body></html>\n',
  ].join('\n');
}

function figureHtml({ content, name }: Figures<string>['charts'][number]): string {
  return `<figure role="img" aria-label="${escapeMarkup(name)}">${content}</figure>`;
}

function blockHtml(block: PageBlock): string {
  if (typeof block === 'string')
    return `<p${block.startsWith('Warning:') ? ' class="notice"' : ''}>${escapeMarkup(block)}</p>`;
  if ('code' in block) return `<pre>${block.code.split('\n').map(escapeMarkup).join('\n')}</pre>`;
  if ('summary' in block) {
    const tables = block.tables.map((table) => foldHtml(table.title, tableHtml(table)));
    return foldHtml(block.summary, tables.join('\n'));
  }
  const heading = `<h3>${escapeMarkup(block.title)}</h3>`;
  if ('charts' in block) {
    const figures = block.charts.map(figureHtml);
    return `${heading}${noteHtml(block.caption)}<div class="charts">${figures.join('\n')}</div>`;
  }
  return heading + tableHtml(block);
}

function foldHtml(summary: string, content: string): string {
  return `<details><summary>${escapeMarkup(summary)}</summary>${content}</details>`;
}

/** A narrow screen shows only the first columns, so the verdict comes right after the names. */
function withVerdictFirst(table: Table): Table {
  const verdict = table.columns.lastIndexOf('verdict');
  const isWords = rowsOf(table).every(({ cells }) => cells.at(verdict)?.value === undefined);
  if (verdict < 1 || !isWords) return table;
  return withColumns(
    table,
    [...table.columns.keys()].toSpliced(verdict, 1).toSpliced(table.keys ?? 1, 0, verdict),
  );
}

function noteHtml(text: string): string {
  return `<p class="note">${escapeMarkup(text)}</p>`;
}

function tableHtml(given: Table): string {
  const table = withVerdictFirst(given);
  const isNumeric = numericColumns(table);
  const hasMarks = table.columns.map((_, column) => rowsOf(table).some(({ cells }) => cells[column].mark));
  const isNarrow = (column: number): boolean =>
    column < (table.keys ?? 1) || table.columns[column] === 'verdict';
  const cellHtml = (tag: string, { text, isBest, isPublished, mark = '' }: Cell, column: number): string => {
    const classes = [
      isNumeric[column] ? 'number' : [],
      isBest ? 'best' : [],
      isPublished ? 'published' : [],
    ].flat();
    const words = `<span class="words${isNarrow(column) ? ' narrow' : ''}">${escapeMarkup(text)}</span>`;
    const content =
      (isNumeric[column] ? escapeMarkup(text) : words) +
      (hasMarks[column] ? `<span class="mark">${mark}</span>` : '');
    return `<${tag}${classes.length > 0 ? ` class="${classes.join(' ')}"` : ''}>${content}</${tag}>`;
  };
  const bodies = table.groups.map(({ heading, rows }) => {
    const lines = rows.map(
      ({ cells, isPublished }) =>
        `<tr${isPublished ? ' class="published"' : ''}>${cells.map((cell, column) => cellHtml('td', cell, column)).join('')}</tr>`,
    );
    const top =
      heading === undefined
        ? ''
        : `<tr><th colspan="${table.columns.length}"><span>${escapeMarkup(heading)}</span></th></tr>`;
    return `<tbody>${top}${lines.join('\n')}</tbody>`;
  });
  const header = table.columns.map((text, column) => cellHtml('th', { text }, column)).join('');
  const notes = table.notes.map(noteHtml).join('');
  return `<div class="scroll" tabindex="0"><table><thead><tr>${header}</tr></thead>${bodies.join('\n')}</table></div>${notes}`;
}
