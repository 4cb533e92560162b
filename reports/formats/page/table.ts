import { escapeMarkup, printable } from '../../../core/wording.js';
import { describeMarket } from '../../../study/instances/instance.js';
import type { Chart } from '../../charts/chart.js';
import { numericColumns, rowsOf, withColumns, type Cell, type Table } from '../../tables/model.js';
import { SUBJECTS, type Subject } from './data.js';

/** Returns the attributes that say which market, scenario or algorithm some names stand for. */
export type Tagger = (...names: string[]) => string;

/** Tables hold only text, so their rows and columns are matched to the charts by the names that both use. */
export function taggerFor(charts: readonly Chart[]): Tagger {
  const subjects = new Map<string, Subject>();
  for (const { market, scenario, heading, content } of charts) {
    if (market) {
      const both = { market, scenario: scenario || undefined };
      subjects
        .set(describeMarket({ dataset: market, scenario: both.scenario }), both)
        .set(market, { market });
      if (heading) subjects.set(heading, both);
    }
    if (scenario) subjects.set(scenario, { scenario });
    for (const { series } of content.traces) if (series !== undefined) subjects.set(series, { series });
  }
  // A table may put a place before a name, and a remark, a seed or the length of a history after it.
  const subjectOf = (name: string): Subject | undefined =>
    [
      name,
      name.replace(/^\(?\d+[.)] /, ''),
      name.replace(/^\(?\d+[.)] |( \([^()]*\))+$|, seed \d+$|: [\d,]+ periods.*/g, ''),
    ]
      .map((form) => subjects.get(printable(form)))
      .find(Boolean);
  return (...names) => {
    const found = names.map(subjectOf);
    return SUBJECTS.map((key) => {
      const value = found.find((one) => one?.[key] !== undefined)?.[key];
      return value === undefined ? '' : ` data-${key}="${escapeMarkup(value)}"`;
    }).join('');
  };
}

export function noteHtml(text: string): string {
  return `<p class="note">${escapeMarkup(text)}</p>`;
}

/** A narrow screen shows only the first columns, so the verdict comes right after the names. */
function withVerdictFirst(table: Table): Table {
  const verdict = table.columns.findLastIndex((title) => /^verdict$|^against /.test(title));
  const isWords = rowsOf(table).every(({ cells }) => cells.at(verdict)?.value === undefined);
  // A ranking keeps the figure that it is ordered by in front.
  const place = (table.keys ?? 1) + Number(table.columns[verdict] !== 'verdict');
  if (verdict <= place || !isWords) return table;
  return withColumns(table, [...table.columns.keys()].toSpliced(verdict, 1).toSpliced(place, 0, verdict));
}

export function tableHtml(given: Table, tag: Tagger): string {
  const table = withVerdictFirst(given);
  const keys = table.keys ?? 1;
  const isNumeric = numericColumns(table);
  const hasMarks = table.columns.map((_, column) => rowsOf(table).some(({ cells }) => cells[column].mark));
  const columnTags = table.columns.map((name, column) => (column < keys ? '' : tag(name)));
  const isNarrow = (column: number): boolean => column < keys || table.columns[column] === 'verdict';
  const cellHtml = (name: string, cell: Cell, column: number): string => {
    const { text, value, isBest, isPublished, mark = '' } = cell;
    const classes = [isNumeric[column] && 'number', isBest && 'best', isPublished && 'published'].filter(
      Boolean,
    );
    const words = `<span class="words${isNarrow(column) ? ' narrow' : ''}">${escapeMarkup(text)}</span>`;
    const content =
      (isNumeric[column] ? escapeMarkup(text) : words) +
      (hasMarks[column] ? `<span class="mark">${mark}</span>` : '');
    const sortKey = value === undefined ? '' : ` data-value="${Number(value.toPrecision(8))}"`;
    return `<${name}${classes.length > 0 ? ` class="${classes.join(' ')}"` : ''}${sortKey}${columnTags[column]}>${content}</${name}>`;
  };
  const bodies = table.groups.map(({ heading, rows }) => {
    let about = '';
    const lines = rows.map(({ cells, isPublished, subject = '' }) => {
      // A row of medians belongs to the row above it, and is hidden and sorted with it.
      const isMedian = cells[0].text.startsWith('† ');
      if (!isMedian) about = tag(subject, ...cells.slice(0, keys).map(({ text }) => text));
      const kind = isPublished ? ' class="published"' : isMedian ? ' class="median"' : '';
      return `<tr${kind}${about}>${cells.map((cell, column) => cellHtml('td', cell, column)).join('')}</tr>`;
    });
    if (heading === undefined) return `<tbody>${lines.join('\n')}</tbody>`;
    const top = `<tr><th colspan="${table.columns.length}"><span>${escapeMarkup(heading)}</span></th></tr>`;
    return `<tbody${tag(heading)}>${top}${lines.join('\n')}</tbody>`;
  });
  const header = table.columns.map((text, column) => cellHtml('th', { text }, column)).join('');
  const notes = table.notes.map(noteHtml).join('');
  return `<div class="scroll" tabindex="0"><table><thead><tr>${header}</tr></thead>${bodies.join('\n')}</table></div>${notes}`;
}
