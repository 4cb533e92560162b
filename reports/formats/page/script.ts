import { readFileSync } from 'node:fs';

/** The built modules that run in the browser, each after those that it imports. They share one scope there. */
const MODULES = [
  '../../charts/plot.js',
  '../../charts/scale.js',
  '../../charts/svg.js',
  '../../charts/draw.js',
  './data.js',
  './browser/address.js',
  './browser/elements.js',
  './browser/holdings.js',
  './browser/figure.js',
  './browser/tables.js',
  './browser/main.js',
];

/** Joins the modules into one script. A bundler would add the start of a process to every report. */
export function pageScript(): string {
  return MODULES.map((path) => readFileSync(new URL(path, import.meta.url), 'utf8'))
    .join('\n')
    .replaceAll('\r', '')
    .replace(/^import [^;]*;$|^export \{[^}]*\};$|^export /gm, '')
    .replace(/^ +/gm, '');
}
