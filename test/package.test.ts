import semver from 'semver';
import { expect, test } from 'vitest';
import { read, readJson, ROOT } from './support/files.js';

const { engines } = readJson(ROOT, 'package.json');

test('engines.node admits just the versions that every runtime dependency does', () => {
  const ranges = Object.entries(readJson(ROOT, 'package-lock.json').packages).flatMap(([path, entry]) =>
    path !== '' && !entry.dev ? (entry.engines?.node ?? []) : [],
  );
  // Two ranges that differ do so at one of their ends, or just past it.
  const versions = [...ranges, engines.node]
    .flatMap((range) => new semver.Range(range).set.flat())
    .flatMap(({ value }) => semver.coerce(value)?.version ?? [])
    .flatMap((end) => [end, semver.inc(end, 'patch')]);
  expect(versions.filter((version) => semver.satisfies(version, engines.node))).toEqual(
    versions.filter((version) => ranges.every((range) => semver.satisfies(version, range))),
  );
});

test('the README names those versions', () => {
  const named = /^With Node (.*):$/m.exec(read(ROOT, 'README.md'))[1];
  const range = named.replace(/\d+ from ([\d.]+),( or)?/g, '^$1.0 ||').replace(/(\d+) and later/, '>=$1');
  expect(range).toBe(engines.node);
});
