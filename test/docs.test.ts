import { cpSync, existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, launch, words } from './support/cli.js';
import { read, ROOT, scratch } from './support/files.js';
import { DATA, testWithDataAndLatex } from './support/needs.js';

const PAGES = [
  'README.md',
  'docs/results/README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

const blocksOf = (text, language) =>
  Array.from(text.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm')), ([, block]) => block);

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

testWithDataAndLatex(
  "the walkthrough's commands, at a small size, end in a PDF with a table and figures",
  async () => {
    const cwd = scratch();
    cpSync(join(ROOT, 'examples'), join(cwd, 'examples'), { recursive: true });
    const small = words`--seeds 5 --lambdas 2 --evaluations 100 --threads 1 --data-dir ${DATA}`;
    let stdout = '';
    for (const line of blocksOf(read(ROOT, 'docs/walkthrough.md'), 'sh').join('').trim().split('\n')) {
      const [program, , ...command] = line.replace('--quick', '--seeds 1 --datasets hang-seng').split(' ');
      const batch = line.replaceAll('pdflatex', 'pdflatex -halt-on-error -interaction=batchmode');
      const result = await (program === 'npx'
        ? cli([...command, ...(['tune', 'run'].includes(command[0]) ? small : [])], {
            cwd,
            env: { FRONTIER_BENCH_DATA: DATA },
          })
        : launch('bash', ['-ec', batch], { cwd }).ended);
      expect(result.code, result.stderr).toBe(0);
      stdout += result.stdout;
    }
    expect(stdout).toMatch(/^(Use: --set|Keep the defaults)/m);
    expect(stdout).toMatch(/^hill-climb is \d+\w\w of 11/m);
    const table = read(cwd, 'results/manuscript/versus-floats/overview.tex');
    expect(
      table
        .match(/^[a-z-]+(?= & )/gm)
        .sort()
        .join(' '),
    ).toBe('abc algorithm de fa ga hill-climb ils mfa pso sa swap ts');
    // At this size the runs are not those that were published, and the table must say so.
    expect(table).toContain('The series solved different problems');
    const log = read(cwd, 'results/manuscript/paper.log');
    expect(log).toMatch(/seeds-2-dax.pdf[^]*frontier-2-dax.pdf[^]*Output written on paper.pdf/);
    expect(log).not.toContain('undefined');
  },
);

test("the README's verdicts are those that the product wrote", () => {
  const verdictsIn = (page) =>
    read(ROOT, page).match(/(?<=\| (\*\*)?)(mixed|undecided|supported|contradicted)(?=(\*\*)? \|)/g);
  expect(verdictsIn('README.md')).toHaveLength(9);
  expect(verdictsIn('README.md')).toEqual(verdictsIn('docs/reproduction.md'));
});
