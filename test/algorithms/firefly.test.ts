import { expect, test } from 'vitest';
import { fa, fireflySettings, mfa } from '../../algorithms/heuristics/firefly.js';
import { Flight } from '../../algorithms/heuristics/portable/firefly/flight.js';
import { Population } from '../../algorithms/heuristics/portable/population.js';
import { Random } from '../../core/random.js';
import { problemOf, randomMarket, solved } from '../support/problems.js';

/** The mover holds assets 0 and 1, and its target 0 and 2. Neither holds 3. */
function flightWith(alpha) {
  const fireflies = new Population(2, 2);
  fireflies.store(0, { assets: [0, 1], weights: [0.7, 0.3] }, 1);
  fireflies.store(1, { assets: [0, 2], weights: [0.4, 0.6] }, 0);
  const problem = problemOf(randomMarket(4, 1), 0.5, { cardinality: 2 });
  const flight = new Flight(problem, new Random('flight'), fireflies, 0.2, 1);
  flight.alpha = alpha;
  return (visit) => {
    const count = flight.move(0, 1);
    for (let k = 0; k < count; k++) visit(flight.position.assets[k], flight.position.weights[k]);
  };
}

const MOVES = 40_000;

test('a move holds each asset as often as eq. 38 does, as printed', () => {
  const printed = (own, other) => {
    const phis = Array.from({ length: 1000 }, (_, k) => (k + 0.5) / 1000);
    return (
      phis.filter((phi) => Math.round(1 / (1 + Math.exp(-own - phi * (other - own))) - 0.06)).length / 1000
    );
  };
  const move = flightWith(0.1);
  const shares = [0, 0, 0, 0];
  for (let k = 0; k < MOVES; k++) move((asset) => (shares[asset] += 1 / MOVES));
  [printed(1, 1), printed(1, 0), printed(0, 1), printed(0, 0)].forEach((share, asset) =>
    expect(Math.abs(shares[asset] - share)).toBeLessThan(0.008),
  );
});

test('a move follows eq. 37: the pull of β0·exp(−γr²), and noise uniform on ±α/2', () => {
  const beta = 0.2 * Math.exp(-(0.3 ** 2 + 0.3 ** 2 + 0.6 ** 2));
  const pulled = [0.7 - beta * 0.3, 0.3 - beta * 0.3, beta * 0.6];
  const move = flightWith(0.1);
  const noise = [];
  for (let k = 0; k < MOVES; k++) move((asset, weight) => noise.push(weight - pulled[asset]));
  noise.sort((a, b) => a - b);
  for (const share of [0, 0.25, 0.5, 0.75, 1]) {
    expect(noise[Math.round(share * (noise.length - 1))]).toBeCloseTo(0.1 * (share - 0.5), 3);
  }
});

test('the settings are those of Table 2 at its sizes, and of eqs. 40-42 elsewhere', () => {
  const table = (size) => {
    const settings = fireflySettings(size, 1000 * size, {});
    return ['populationSize', 'iterations', 'abandonmentThreshold', 'explorationBreakpoint'].map(
      (key) => settings[key],
    );
  };
  expect(table(31)).toEqual([111, 279, 3, 140]);
  expect(table(225)).toEqual([300, 750, 3, 375]);
  expect(table(100)).toEqual([200, 500, 3, 250]);
});

test('FA is mFA without scouts', () => {
  const problem = problemOf(randomMarket(15, 1), 0.9);
  const scoutless = solved(mfa, problem, { evaluations: 5000, parameters: { explorationBreakpoint: 0 } });
  expect(solved(fa, problem, { evaluations: 5000 }).best).toEqual(scoutless.best);
});

test('the paper budget runs the double loop', () => {
  const problem = problemOf(randomMarket(15, 1), 0.9);
  const parameters = { populationSize: 30, iterations: 10 };
  const evaluations = mfa.paperEvaluations(problem, parameters);
  expect(solved(mfa, problem, { budget: 'paper', evaluations, parameters }).spent).toBeGreaterThan(
    5 * 30 * 10,
  );
});
