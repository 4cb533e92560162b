import { createHash } from 'node:crypto';
import { counted, escapeMarkup } from '../../core/wording.js';
import type { DrawnSection } from '../charts/chart.js';
import { controlsHtml } from './page/controls.js';
import type { PageData } from './page/data.js';
import { pageScript } from './page/script.js';
import { STYLE } from './page/style.js';
import { noteHtml, tableHtml, taggerFor, type Tagger } from './page/table.js';
import { sectionsOf, sentencesOf, type Contents, type PageBlock, type Writer } from './report.js';

/** The first screen has no room for more warnings than this, and the rest fold away. */
const LEADING_WARNINGS = 2;
/** A table with more columns than this has no room beside a chart, and goes under it. */
const LEADING_COLUMNS = 8;

/**
 * Writes one page that makes no request. It is whole without its script, which adds the controls. Where it goes to a
 * file, its charts go beside it too.
 */
export const htmlWriter: Writer = {
  extension: '.html',
  async write(report, { fileName }) {
    const contents = await report.contents('page');
    const drawn = (await contents.drawFigures?.()) ?? [];
    const files = drawn
      .flatMap(({ charts, isLead }) => (isLead ? [] : charts))
      .map(({ name, content }) => ({ name: `${name}.svg`, content }));
    const hasFolder = fileName !== undefined && files.length > 0;
    return {
      chunks: [toHtml(contents, drawn)],
      beside: hasFolder ? { folder: `${fileName}-charts`, holds: 'its charts as SVG', files } : undefined,
    };
  },
};

interface Part {
  readonly heading: string;
  readonly blocks: readonly PageBlock[];
  readonly isOpen: boolean;
}

/** Sorts the sections into the blocks that have no heading, and the parts that fold. Charts come first, and details start closed. */
function arranged(contents: Contents, drawn: readonly DrawnSection[]): { loose: PageBlock[]; parts: Part[] } {
  const warnings = sentencesOf(contents, 'warning').slice(LEADING_WARNINGS);
  const loose: PageBlock[] = [];
  const tables: Part[] = [];
  const parts: Part[] = [
    { heading: counted(warnings.length, 'more warning'), blocks: warnings, isOpen: false },
  ];
  for (const section of sectionsOf(contents)) {
    if (section.role !== 'main' && section.role !== 'detail') continue;
    const blocks = [...section.blocks, ...(section.onPage?.(drawn) ?? [])];
    const hasCharts = blocks.some((block) => typeof block !== 'string' && 'charts' in block);
    if (section.heading === undefined) loose.push(...blocks);
    else
      (hasCharts ? parts : tables).push({
        heading: section.heading,
        blocks,
        isOpen: section.role === 'main' || hasCharts,
      });
  }
  // A report that has no section for its charts gets one.
  const placed = new Set(parts.flatMap(({ blocks }) => blocks));
  parts.push({ heading: 'Charts', blocks: drawn.filter((one) => !placed.has(one)), isOpen: true });
  return { loose, parts: [...parts, ...tables].filter(({ blocks }) => blocks.length > 0) };
}

/** The first screen has the answer and the first table, with one chart beside them. */
function toHtml(contents: Contents, drawn: readonly DrawnSection[]): string {
  const title = escapeMarkup(contents.title);
  const charts = drawn.flatMap(({ plots }) => plots);
  const first = drawn.find(({ isLead }) => isLead) ?? drawn.at(0);
  const below = drawn.filter((one) => one !== first || (!one.isLead && one.charts.length > 1));
  const { loose, parts } = arranged(contents, below);
  const tag = taggerFor(charts);
  const html = (blocks: readonly PageBlock[]): string =>
    blocks.map((one) => blockHtml(one, drawn, tag)).join('\n');
  const table = loose.find((block) => typeof block !== 'string');
  const fitsBeside = table && 'columns' in table && table.columns.length <= LEADING_COLUMNS;
  const leading = table ? loose.indexOf(table) + Number(fitsBeside) : loose.length;
  const answer = [
    html(sentencesOf(contents, 'warning').slice(0, LEADING_WARNINGS)),
    ...sentencesOf(contents, 'headline').map((text) => `<p class="headline">${escapeMarkup(text)}</p>`),
    html([...sentencesOf(contents, 'answer'), ...loose.slice(0, leading)]),
  ];
  const notice = sentencesOf(contents, 'banner').map((text) => `<p class="notice">${escapeMarkup(text)}</p>`);
  const script = pageScript();
  const digest = createHash('sha256').update(script).digest('base64');
  return [
    '<!doctype html>',
    '<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-${digest}'">`,
    `<link rel="icon" href="data:,"><title>${title}</title><style>${STYLE}</style></head><body>`,
    `<div class="top"><h1>${title}</h1>${notice.join('')}</div>`,
    controlsHtml(charts),
    `<div class="lead"><div>${answer.join('\n')}</div>${first ? chartsHtml(first, drawn, true) : ''}</div><main>`,
    ...sentencesOf(contents, 'settings').map(noteHtml),
    html(loose.slice(leading)),
    ...parts.map(
      ({ heading, blocks, isOpen }) =>
        `<details class="part"${isOpen ? ' open' : ''}><summary><h2>${escapeMarkup(heading)}</h2></summary>\n${html(blocks)}</details>`,
    ),
    ...notice,
    `</main><script type="application/json" id="data">${dataJson(drawn)}</script>`,
    `<script type="module">${script}</script>`,
    '</body></html>\n',
  ].join('\n');
}

/** The JSON has no "<", so that no name in it can end its element or open a comment. */
function dataJson(drawn: readonly DrawnSection[]): string {
  const data: PageData = {
    sections: drawn.map(({ name, title, isPooled, limits, plots }) => ({
      name: name ?? title.toLowerCase().replace(/\W+/g, '-'),
      isPooled,
      limit: limits?.page,
      plots,
    })),
  };
  return JSON.stringify(data).replaceAll('<', '\\u003c');
}

function chartsHtml(section: DrawnSection, drawn: readonly DrawnSection[], isLead = false): string {
  const figures = section.charts
    .slice(0, isLead ? 1 : undefined)
    .map(({ content, name }) => `<figure role="img" aria-label="${escapeMarkup(name)}">${content}</figure>`);
  const grid = `<div class="charts">${figures.join('\n')}</div>`;
  const limit = `<span class="limit">${escapeMarkup(isLead ? '' : (section.limits?.printed ?? ''))}</span>`;
  const caption = `<p class="note">${escapeMarkup(section.caption)} ${limit}</p>`;
  return `<section data-section="${drawn.indexOf(section)}"><header><h3>${escapeMarkup(section.title)}</h3></header>${isLead ? grid + caption : caption + grid}</section>`;
}

function blockHtml(block: PageBlock, drawn: readonly DrawnSection[], tag: Tagger): string {
  if (typeof block === 'string')
    return `<p${block.startsWith('Warning:') ? ' class="notice"' : ''}>${escapeMarkup(block)}</p>`;
  if ('code' in block) return `<pre>${block.code.split('\n').map(escapeMarkup).join('\n')}</pre>`;
  if ('summary' in block) {
    const fold = (summary: string, content: string): string =>
      `<details${tag(summary)}><summary>${escapeMarkup(summary)}</summary>${content}</details>`;
    return fold(
      block.summary,
      block.tables.map((table) => fold(table.title, tableHtml(table, tag))).join('\n'),
    );
  }
  if ('charts' in block) return chartsHtml(block, drawn);
  return `<h3>${escapeMarkup(block.title)}</h3>${tableHtml(block, tag)}`;
}
