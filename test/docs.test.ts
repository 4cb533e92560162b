import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import * as options from '../dist/study/experiment/options.js';
import { withOptionTables } from '../scripts/option-tables.js';
import { blocksOf, read, ROOT } from './support/files.js';

const PAGES = [
  'README.md',
  'docs/results/README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

test.each(PAGES)('every link of %s leads to a file, and to a heading in it', (page) => {
  const broken = Array.from(read(ROOT, page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)).filter(
    ([, path, anchor]) => {
      const file = path ? join(ROOT, dirname(page), path) : join(ROOT, page);
      if (!existsSync(file) || anchor === undefined) return !existsSync(file);
      const headings = read(file).match(/(?<=^#+ ).*/gm);
      return !headings.some(
        (one) =>
          one
            .toLowerCase()
            .replace(/[^\w -]/g, '')
            .replaceAll(' ', '-') === anchor,
      );
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the walkthrough shows the examples as they are', () => {
  const page = read(ROOT, 'docs/walkthrough.md');
  expect(blocksOf(page, 'js')).toEqual([read(ROOT, 'examples/hill-climb.js')]);
  expect(read(ROOT, 'examples/paper.tex')).toContain(blocksOf(page, 'latex')[0]);
});

test("the README's verdicts are those that the product wrote", () => {
  const verdictsIn = (page) =>
    read(ROOT, page).match(/(?<=\| (\*\*)?)(mixed|undecided|supported|contradicted)(?=(\*\*)? \|)/g);
  expect(verdictsIn('README.md')).toHaveLength(9);
  expect(verdictsIn('README.md')).toEqual(verdictsIn('docs/reproduction.md'));
});

test("the README's counts of optima are the leaderboard's", () => {
  const board = read(ROOT, 'docs/results/leaderboard.md');
  const found = (name) =>
    Math.round(new RegExp(`^\\| \\d+\\. ${name} \\| \\S+ \\| (\\S+)`, 'm').exec(board)[1]);
  expect(read(ROOT, 'README.md')).toMatch(
    new RegExp(`finds all ${found('ils')} optima[^.]* mFA finds ${found('mfa')},`),
  );
});

test('the manual has a table for every group of options, as "npm run schema" writes it', () => {
  const manual = PAGES.filter((page) => page !== 'docs/code-map.md')
    .map((page) => read(ROOT, page))
    .join('\n');
  expect(withOptionTables(manual)).toBe(manual);
  expect(manual.match(/\w+_OPTIONS(?=[\w ]* -->)/g).sort()).toEqual(
    Object.keys(options)
      .filter((name) => name.endsWith('_OPTIONS'))
      .sort(),
  );
});
