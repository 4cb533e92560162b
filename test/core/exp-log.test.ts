import { expect, test } from 'vitest';
import { exp, log } from '../../core/portable/exp-log.js';
import { Random } from '../../core/random.js';

const random = new Random('arguments');
const EDGES = [
  0,
  1,
  2,
  0.5,
  Math.LN2 / 2,
  1.5 * Math.LN2,
  Math.SQRT2,
  Math.SQRT1_2,
  1.38,
  1.42,
  709.782712893384,
  745.1332191019411,
  708.5,
  2 ** -28,
];
const ARGUMENTS = [
  ...[NaN, Infinity, Number.MIN_VALUE, Number.MAX_VALUE, 1e-310, ...EDGES],
  ...EDGES.flatMap((edge) =>
    Array.from({ length: 3000 }, () => edge * (1 + random.normal() * 10 ** -random.below(17))),
  ),
  ...Array.from({ length: 50_000 }, () => random.uniform() * 2 ** (random.below(2098) - 1074)),
  ...Array.from({ length: 50_000 }, () => random.uniform() * [1, 10, 750][random.below(3)]),
].flatMap((x) => [x, -x]);

/** Math's own are fdlibm's to the bit only there. Elsewhere they are within a bit. */
const isReference = process.arch === 'x64' && parseInt(process.versions.node) <= 22;

test.each([
  ['exp', exp],
  ['log', log],
])("%s has the bits of Node's on x64", (name, ours) => {
  const isSame = (a, b) =>
    Object.is(a, b) || (!isReference && Math.abs(a - b) <= 5e-324 + 2.3e-16 * Math.abs(b));
  expect(ARGUMENTS.filter((x) => !isSame(ours(x), Math[name](x))).slice(0, 5)).toEqual([]);
});
