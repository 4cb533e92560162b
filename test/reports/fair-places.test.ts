import { expect, test } from 'vitest';
import { cli, expectBadInput, succeed, words } from '../support/cli.js';
import { experimentFile, plugin, run } from '../support/experiments.js';
import { read, scratch, write } from '../support/files.js';

/** It gets far by private work on the covariance, and asks for one evaluation. */
const PRIVATE_SEARCH = `const { assetCount, covariance } = run.problem;
  const variance = ({ assets, weights }) => weights.reduce((sum, w, i) => weights.reduce((s, v, j) => s + w * v * covariance[assets[i] * assetCount + assets[j]], sum), 0);
  const tried = Array.from({ length: 2000 }, () => run.randomPortfolio()).map((one) => [variance(one), one]);
  const [, best] = tried.reduce((a, b) => (a[0] < b[0] ? a : b));
  run.evaluate(best.assets, best.weights);`;
const PROBLEM = { lambdas: [1], cardinality: 4, seeds: 6, evaluations: 5 };
const CAVEAT = 'read the market, and so may have done work that was not counted';

const sentencesIn = (text) => text.replace(/\s+/g, ' ').split(/(?<=\.) /);

test('only the records of a plug-in that reads the means or the covariance say so', async () => {
  const bodies = {
    terms: 'const { assetCount, lambda } = run.problem; Object.keys(run.problem);',
    means: 'run.problem.means[0];',
    spread: 'if (({ ...run.problem }).covariance.length !== 144) throw new Error();',
  };
  const algorithms = Object.entries(bodies).map(([name, body]) => plugin(name, `${body} guess();`));
  const { out } = await run({ algorithms, seeds: 1, lambdas: [1] });
  const records = read(out, 'results.jsonl')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(Object.fromEntries(records.map((one) => [one.algorithm, one.readMarket]))).toEqual({
    means: true,
    spread: true,
  });
  await succeed(words`verify ${out}`);
});

test('a report and a comparison, even from the CSV, give the caveat in the sentence that names the winner', async () => {
  const { out } = await run({ ...PROBLEM, algorithms: ['ga', plugin('reader', PRIVATE_SEARCH)] });
  const csv = (await succeed(words`report ${out} --format csv`)).stdout;
  for (const command of [
    words`report ${out}`,
    words`compare ${out} --control reader`,
    words`compare ${write('tidy.csv', csv)} --control ga`,
  ]) {
    const { stdout } = await succeed(command);
    const claims = sentencesIn(stdout).filter((one) =>
      /((ga|reader) is significantly|reader (is best|has the least))/.test(one),
    );
    expect(claims.length).toBeGreaterThan(0);
    for (const claim of claims) expect(claim).toContain(`but reader ${CAVEAT}`);
    expect(stdout.match(/Equal evaluations may not be equal work/g)).toHaveLength(1);
  }
  expect((await succeed(words`compare ${out} --all`)).stdout).toContain('reader (read the market) is better');
  expectBadInput(
    await cli(words`compare ${write('bad.csv', csv.replace('read the market', 'yes'))}`),
    /privateWork must be/,
  );
});

test('a solver that counts for itself or reads the market has its place in brackets', async () => {
  const protocol = experimentFile({ ...PROBLEM, algorithms: undefined, seeds: 7 });
  const script = write(
    'counter.cjs',
    `console.log('{"protocol": 1}');
    require('node:readline').createInterface({ input: process.stdin }).on('line', (line) =>
      console.log(JSON.stringify({ id: JSON.parse(line).id, assets: [0, 1, 2, 3], weights: [0.25, 0.25, 0.25, 0.25], evaluations: 1 })));`,
  );
  const counter = experimentFile({ algorithms: [{ label: 'counter', command: [process.execPath, script] }] });
  const out = scratch();
  const place = async (entrant) =>
    (
      await succeed(
        words`leaderboard ${entrant} --protocol ${protocol} --threads 1 --out ${out} --format markdown`,
      )
    ).stdout.replaceAll('\\', '');
  const reader = await place(plugin('reader', PRIVATE_SEARCH));
  expect(reader).toContain(`reader is (3rd) of 12, but it ${CAVEAT}`);
  expect(reader).toMatch(/\(1\) tabu-swap \(no budget\).*\n.*\(3\) reader \(read the market\).*\n\| 4\. /);
  const claims = sentencesIn(reader).filter((one) => /(It is b|B)etter than/.test(one));
  expect(claims).toHaveLength(2);
  for (const claim of claims) expect(claim).toContain(CAVEAT);
  expect(await place(counter)).toMatch(/\(\d+\) counter \(self-counted\)/);
});

test('equal time marks no solver, and says that it measures the language too', async () => {
  const body = 'run.problem.means; while (run.remaining > 0) guess();';
  const { out } = await run({
    algorithms: [plugin('reader', body)],
    lambdas: [1],
    evaluations: undefined,
    seconds: 0.01,
  });
  const { stdout } = await succeed(words`report ${out}`);
  expect(stdout).toContain('measures the language');
  expect(stdout).not.toContain('read the market');
});
