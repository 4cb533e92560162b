import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkBaseline, updateBaseline } from '../../../dist/harness/gate/check.js';
import { plugin } from '../../support/experiments.js';
import { scratch } from '../../support/files.js';

const OPTIONS = { threads: 1, deadBand: 5, threshold: 10, exact: false };
const tries = (count) => `for (let k = 0; k < ${count}; k++) guess();`;

async function stored(targetReturn) {
  const folder = scratch();
  const path = join(folder, 'baseline.json');
  const algorithms = [plugin('mine', tries(60), folder)];
  const experiment = { algorithms, datasets: ['synthetic-12'], cardinality: 3, targetReturn, seeds: 6 };
  const update = await updateBaseline(path, undefined, { experiment, changes: [] }, OPTIONS);
  const check = (body, options) => {
    plugin('mine', body, folder);
    return checkBaseline(path, { ...OPTIONS, ...options });
  };
  return { update, check };
}

test('a goal out of reach changes no figure and no verdict', async () => {
  const [plain, wider] = [await stored([0.001, 0.002]), await stored([0.001, 0.002, 0.5])];
  const leftOut = [{ lambda: 1, targetReturn: 0.5 }];
  expect(wider.update.quality).toEqual([{ ...plain.update.quality[0], leftOut }]);
  const { quality } = await plain.check(tries(1));
  expect(quality[0].verdict).toBe('regressed');
  expect((await wider.check(tries(1))).quality).toEqual([{ ...quality[0], leftOut }]);

  const givingUp = (above) => `if (run.problem.targetReturn > ${above}) return void guess(); ${tries(60)}`;
  expect((await wider.check(givingUp(0.1), { exact: true })).quality[0].verdict).toBe('identical');
});

test('a check with no goal within reach says that it guards nothing', async () => {
  expect(await (await stored([0.5])).check(tries(1))).toMatchObject({
    quality: [{ verdict: 'out of reach', ratio: NaN }],
    warnings: [expect.stringContaining('no goal within reach')],
  });
});
