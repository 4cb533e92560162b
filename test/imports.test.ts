import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { read, ROOT } from './support/files.js';

const LAYERS = ['core', 'datasets'];

function importsOf(file) {
  return Array.from(read(ROOT, file).matchAll(/(?:from |import ?\(?)'(\.[^']*)\.js'/g), ([, path]) =>
    join(dirname(file), `${path}.ts`),
  );
}

test('no files import each other in a circle, even for types alone', () => {
  const [seen, circles] = [new Set(), []];
  const visit = (file, path) => {
    if (path.includes(file)) circles.push([...path.slice(path.indexOf(file)), file].join(' -> '));
    if (seen.has(file)) return;
    seen.add(file);
    for (const next of importsOf(file)) visit(next, [...path, file]);
  };
  for (const layer of LAYERS)
    for (const name of readdirSync(join(ROOT, layer), { recursive: true }))
      if (name.endsWith('.ts')) visit(join(layer, name), []);
  expect(circles).toEqual([]);
});
