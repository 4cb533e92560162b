import { printable } from '../../core/printable.js';

/** Vega looks texts up in plain objects, so a name such as "constructor" gets an invisible character. */
export function labelOf(text: string): string {
  return text in Object.prototype ? `${text}\u2060` : printable(text);
}
