import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const folders = [];

/** A new empty folder, removed when the test file ends. */
export function scratch() {
  folders.push(mkdtempSync(join(tmpdir(), 'frontier-bench-test-')));
  return folders.at(-1);
}

export function removeScratch() {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
}

export function write(name, content, folder = scratch()) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

export function read(...path) {
  return readFileSync(join(...path), 'utf8');
}

export function readJson(...path) {
  return JSON.parse(read(...path));
}

export function recordsIn(folder, file = 'results.jsonl') {
  return read(folder, file)
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

/** The records of a folder without their times, in a fixed order. */
export function timeless(folder) {
  return recordsIn(folder)
    .map((record) => JSON.stringify({ ...record, ms: undefined }))
    .sort();
}

/** The fenced blocks of one language in a page of Markdown. */
export const blocksOf = (text, language) =>
  Array.from(text.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm')), ([, block]) => block);
