import { describe, expect, test } from 'vitest';
import { Random } from '../../../core/random.js';
import { speedDoubts } from '../../../harness/gate/result.js';
import { compareSpeed } from '../../../harness/gate/speed.js';
import { junitXml } from '../../../harness/gate/summary.js';

describe('the speed gate, on made-up ratios with 10% noise', () => {
  async function failures(slowdown) {
    const random = new Random(`times ${slowdown}`);
    const round = async () => new Map([['a', slowdown * Math.exp(0.1 * random.normal())]]);
    let count = 0;
    for (let trial = 0; trial < 100; trial++) count += (await compareSpeed(round, 10))[0].hasFailed;
    return count;
  }

  test('never fails unchanged code, nor a slowdown under the threshold', async () => {
    expect([await failures(1), await failures(1.05)]).toEqual([0, 0]);
  });

  test('catches a slowdown of 25%', async () => {
    expect(await failures(1.25)).toBeGreaterThanOrEqual(95);
  });
});

test('only a timing that settles nothing gets a warning, and is skipped in JUnit', async () => {
  const ratios = (round) =>
    new Map(Object.entries({ steady: 1, slow: 2, noisy: round % 2 === 0 ? 1.1 * 2 : 1.1 / 2 }));
  const results = await compareSpeed(async (round) => ratios(round), 10);
  const speed = { against: 'HEAD', threshold: 10, results, notTimed: [] };
  expect(speedDoubts(speed)).toEqual([
    expect.stringMatching(/noisy is inconclusive: .* 10% is neither shown nor ruled out/),
  ]);
  const xml = junitXml({ quality: [], speed });
  expect(xml).toContain('tests="3" failures="1" errors="0" skipped="1"');
  expect(xml).toContain('name="noisy"><skipped');
});
