import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { shellWord } from '../../dist/core/shell.js';
import { cli, succeed, words } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { testWithShell } from '../support/needs.js';

testWithShell('a POSIX shell reads each quoted text back as one word', () => {
  const texts = ['', 'a.b=1,c=2', 'my runs/b.json', "it's", '"', '$HOME `id` *', 'a\\', '~', 'é\n;#'];
  const line = `printf '%s\\0' ${texts.map((text) => shellWord(text, 'linux')).join(' ')}`;
  expect(String(execFileSync('sh', ['-c', line])).split('\0')).toEqual([...texts, '']);
});

test.each([
  ['C:\\runs\\b.json', 'C:\\runs\\b.json'],
  ['C:\\My Runs\\', '"C:\\My Runs\\\\"'],
  ['ga.a=1,ga.b=2', '"ga.a=1,ga.b=2"'],
  ["it's", `"it's"`],
  ['a "b"', '"a ""b"""'],
  ['', '""'],
])('on Windows %s is written as %s', (text, word) => {
  expect(shellWord(text, 'win32')).toBe(word);
});

test('suggested commands quote a path with a space', async () => {
  const cwd = scratch();
  const folder = join(cwd, 'my data');
  const missing = await cli(words`solve hang-seng --lambda 0.5 --data-dir ${folder}`);
  expect(missing.stderr).toContain(`data fetch --data-dir ${shellWord(folder)}`);
  const pilot = await succeed(
    words`run --algorithms ga --datasets synthetic-12 --lambdas 2 --seconds 0.01 --threads 1 --pilot ${'my pilot.json'}`,
    { cwd },
  );
  expect(pilot.stderr).toMatch(/frontier-bench run (['"])my pilot\.json\1/);
});
