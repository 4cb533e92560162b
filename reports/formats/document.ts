import type { Document } from '../tables/model.js';
import { tablesCsv } from './csv.js';
import { toHtml } from './html.js';
import { toLatex } from './latex.js';
import { toMarkdown } from './markdown.js';
import type { Medium } from './rendering.js';
import { toTerminal } from './terminal.js';

export type DocumentFormat = 'table' | 'markdown' | 'latex' | 'csv' | 'html';

export function renderDocument(document: Document, format: DocumentFormat, medium: Medium = {}): string {
  switch (format) {
    case 'table':
      return toTerminal(document, medium.colour, medium.width);
    case 'markdown':
      return toMarkdown(document);
    case 'latex':
      return toLatex(document);
    case 'html':
      return toHtml({ title: document.title, lead: document.blocks });
    case 'csv':
      return [...tablesCsv(document)].join('');
  }
}

export function toJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}
