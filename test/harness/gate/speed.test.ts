import { describe, expect, test } from 'vitest';
import { Random } from '../../../core/random.js';
import { compareSpeed } from '../../../harness/gate/speed.js';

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
