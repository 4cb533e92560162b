import { expect, test } from 'vitest';
import { analyse } from '../../dist/reports/analysis/analyse.js';
import { boardObservations, evaluationsToTargets } from '../../dist/reports/analysis/goals/board-figures.js';
import { fromBestReferences } from '../../dist/reports/comparison/best-references.js';
import { withPlaces } from '../../dist/reports/comparison/board.js';
import { cli, expectBadInput, succeed, words } from '../support/cli.js';
import { experimentFile, plugin, run } from '../support/experiments.js';
import { read, scratch, write } from '../support/files.js';

test('a target costs the evaluations until it is reached, or else all of them', () => {
  const reference = { lambda: 1, objective: 1, variance: 1, return: 0 };
  const convergence = [
    [1, 2],
    [10, 1.05],
    [40, 1.002],
  ];
  const record = { status: 'ok', objective: 1.002, evaluations: 100, convergence };
  expect(evaluationsToTargets(record, reference)).toBeCloseTo((10 + 3 * 40 + 7 * 100) / 11, 10);
});

test('the running time breaks a tie on the gap, unless it is unknown', () => {
  const places = withPlaces([
    { name: 'slow', gap: 0, runningTime: 9 },
    { name: 'unknown', gap: 0 },
    { name: 'worse', gap: 1, runningTime: 1 },
    { name: 'quick', gap: 0, runningTime: 2 },
  ]);
  expect(places.map(({ name, place }) => `${place} ${name}`)).toEqual([
    '1 quick',
    '1 unknown',
    '2 slow',
    '4 worse',
  ]);
});

test('runs from a poorer best known get the figures that the better reference gives', async () => {
  const { out } = await run({ lambdas: [1], cardinality: 4, evaluations: 30 });
  const analysis = analyse(out);
  const fresh = boardObservations(analysis);
  const [{ objective }] = analysis.optima[0].references;
  const stale = fresh.map((one) => ({
    ...one,
    reference: 'best known',
    value: /^reference/.test(one.indicator)
      ? 1.5 * objective
      : /Gap$|Reached$/.test(one.indicator)
        ? 0
        : one.value,
  }));
  const [again, kept] = fromBestReferences([stale, fresh]);
  const figures = (all) =>
    all.map(({ indicator, value, reference = 'proven' }) => [indicator, value, reference]);
  const isCost = ({ indicator }) => indicator === 'evaluationsToTargets';
  expect(kept.filter(isCost)).toHaveLength(4);
  expect(kept.some(({ indicator, value }) => indicator === 'relativeGap' && value > 0)).toBe(true);
  expect(figures(again)).toEqual(figures(kept.filter((one) => !isCost(one))));
});

test("a board's figures do not depend on the order in which the tasks ended", async () => {
  const { out } = await run({ lambdas: 11, evaluations: 300 });
  const inOrder = boardObservations(analyse(out));
  expect(inOrder.some(({ indicator }) => indicator === 'evaluationsToTargets')).toBe(true);
  write('results.jsonl', `${read(out, 'results.jsonl').trim().split('\n').reverse().join('\n')}\n`, out);
  expect(boardObservations(analyse(out))).toEqual(inOrder);
});

test('an experiment file is a protocol, whose baselines run here with the budget given', async () => {
  const scenarios = [2, 3].map((cardinality) => ({ label: `K=${cardinality}`, cardinality }));
  const file = experimentFile({ algorithms: undefined, lambdas: [1], scenarios });
  const { stdout } = await succeed(
    words`leaderboard ${plugin('guesser')} --protocol ${file} --evaluations 100 --threads 1 --out ${scratch()} --format json`,
  );
  const { terms, entries } = JSON.parse(stdout);
  const entry = (name) => entries.find(({ algorithm }) => algorithm === name);
  expect(terms).toMatchObject({ goals: 2, evaluations: 100 });
  expect(entry('swap')).toMatchObject({ optimaFound: 2, isBudgeted: false, place: 1 });
  expect(entry('swap').runningTime).toBeUndefined();
  expect(entry('ga').runningTime).toBeGreaterThan(1);
  expect(entry('guesser').place).toBeGreaterThan(1);
  expectBadInput(
    await cli(words`leaderboard ga --protocol lamdas`),
    /one of lambdas, .* or an experiment file/,
  );
});

test('a report lists the worst missed tasks of each algorithm, and counts them all', async () => {
  const { out } = await run({ cardinality: 4, evaluations: 30, seeds: 4 });
  const [optima, results] = ['optima', 'results'].map((name) =>
    read(out, `${name}.jsonl`)
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  );
  const gaps = results
    .filter(({ algorithm }) => algorithm === 'sa')
    .map(({ lambda, objective }) => {
      const best = optima.find((one) => one.lambda === lambda);
      return (objective - best.objective) / (lambda * best.variance + (1 - lambda) * Math.abs(best.return));
    })
    .filter((gap) => gap > 1e-6)
    .sort((a, b) => b - a);
  const missed = (format) =>
    succeed(words`report ${out} --missed --worst 2 --algorithms sa --format ${format}`);
  const [sa] = JSON.parse((await missed('json')).stdout).algorithms;
  expect(sa).toMatchObject({ tasks: 12, missed: gaps.length });
  expect(sa.worst.map(({ relativeGap }) => relativeGap)).toEqual(
    gaps.slice(0, 2).map((gap) => expect.closeTo(gap, 10)),
  );
  expect((await missed('csv')).stdout.trim().split('\n')).toHaveLength(3);
  for (const format of ['table', 'markdown', 'latex', 'html', 'table-csv'])
    expect((await missed(format)).stdout).toContain('Tasks that sa missed');
  expectBadInput(await cli(words`report ${out} --worst 2`), /--worst is for --missed/);
});
