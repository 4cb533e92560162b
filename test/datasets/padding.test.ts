import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { loadDataset } from '../../datasets/load.js';
import { checkPadding, readText } from '../../datasets/text/decode.js';
import { write } from '../support/files.js';

const TABLE = 'A,B\n1.5,2\n1.6,2.1\n1.4,2.3\n';
const MOSTLY = /mostly blank lines, bare separators or comments/;

test.each(['\n', '\r', ' \t\r\n', ',;"",\n', '# a\n', ' //1\n', '\u00a0\n'])(
  'millions of lines of %j are refused, below a table too',
  async (line) => {
    await expect(loadDataset(write('a.csv', TABLE + line.repeat(2.6e6)))).rejects.toThrow(MOSTLY);
  },
);

test('so are UTF-16, long lines, and one endless line', () => {
  expect(() => checkPadding(Buffer.from('\r\n'.repeat(2.6e6), 'utf16le'), 'a')).toThrow(MOSTLY);
  expect(() => checkPadding(Buffer.alloc(11e6, `#${'a'.repeat(999)}\n`), 'a')).toThrow(MOSTLY);
  expect(() => readText(write('a', `${TABLE}1${','.repeat(2e6)}`))).toThrow(/line 5: over 1 MB of spaces/);
});

test('a gzip is refused for its start, before the rest is unpacked', () => {
  const parts = Array(40).fill(gzipSync(Buffer.alloc(1e7, '\n')));
  expect(() => readText(write('a.gz', Buffer.concat(parts).subarray(0, -9)))).toThrow(MOSTLY);
});

test("a spreadsheet's every empty row, and a long file with wide spacing, are let through", async () => {
  const [plain, padded] = [TABLE, TABLE + ',\r\n'.repeat(2 ** 20)].map((text) =>
    write('a.csv', gzipSync(text)),
  );
  expect((await loadDataset(padded)).market).toEqual((await loadDataset(plain)).market);
  expect(() => checkPadding(Buffer.from('1\n\n#\n'.repeat(3e6)), 'a')).not.toThrow();
});
