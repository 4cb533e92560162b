import { printable } from '../../core/printable.js';
import { columnsOf } from '../../core/text-width.js';
import { linesOf } from '../tables/words.js';

export const FONT_SIZE = 14;

/** Vega looks texts up in plain objects, so a name such as "constructor" gets an invisible character. */
export function labelOf(text: string): string {
  return text in Object.prototype ? `${text}\u2060` : printable(text);
}

/** A long label is wrapped and never cut, since the points of a grid differ only at their ends. */
export function labelLines(text: string, width: number): string[] {
  return linesOf(printable(text), width).map(labelOf);
}

/** In pixels, and a little more than Arial needs. */
export function textWidth(text: string, fontSize = FONT_SIZE): number {
  const wide = text.match(/[\p{Lu}mw@%&]/gu)?.length ?? 0;
  return fontSize * (0.56 * columnsOf(text) + 0.3 * wide);
}
