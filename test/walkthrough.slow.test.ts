import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { cli, launch, words } from './support/cli.js';
import { blocksOf, read, ROOT, scratch } from './support/files.js';
import { DATA, testWithDataAndLatex } from './support/needs.js';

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
