import { expect, test } from 'vitest';
import { kernelsOf } from '../../algorithms/kernels.js';
import { BUILT_IN_ALGORITHMS } from '../../algorithms/registry.js';
import { MovePrices } from '../../algorithms/swap/move-prices.js';
import { bestOfEachChoice, generalOptimum, generalProblem } from '../support/general.js';
import { bestWeights, enumeratedOptimum, plainObjective } from '../support/oracle.js';
import { problemOf, randomMarket, runOf, solved } from '../support/problems.js';

const tabuSwap = BUILT_IN_ALGORITHMS.get('tabu-swap');
const NOTHING_TABU = { isTabu: () => false, aspiration: 0 };

const movedBy = (assets, { slot, newcomer }) =>
  [...assets.filter((_, place) => place !== slot), newcomer].filter((asset) => asset >= 0);

test('the price of an exchange is its true change where no bound binds, also after pivots', () => {
  const problem = problemOf(randomMarket(12, 3, 60), 1, { cardinality: 3, minWeight: 0 });
  const prices = new MovePrices(problem, Infinity);
  prices.replication.reset([0, 1, 2]);
  for (const [newcomer, slot] of [
    [7, 0],
    [9, 2],
    [0, 1],
  ]) {
    prices.replication.add(newcomer);
    prices.replication.remove(slot);
  }
  const current = kernelsOf(problem).choiceSolver(runOf(problem)).solve([7, 0, 9], [0.3, 0.3, 0.4], Infinity);
  const moves = prices.bestMoves(current, NOTHING_TABU);
  expect(moves).toHaveLength(3 * 9);
  for (const move of moves) {
    const assets = movedBy(current.assets, move);
    const truth = plainObjective(problem, assets, bestWeights(problem, assets));
    expect((current.objective + move.change) / truth).toBeCloseTo(1, 6);
  }
});

test('the price of a move is never above its true change, under any linear constraints', () => {
  let checked = 0;
  for (let seed = 0; seed < 80; seed++) {
    const problem = { ...generalProblem(seed), minEntropy: 0 };
    if (problem.lots || problem.orderedGroups) continue;
    const current = kernelsOf(problem).choiceSolver(runOf(problem)).start(0);
    if (!current) continue;
    const optima = new Map(
      bestOfEachChoice(problem).map(({ assets, objective }) => [String(assets), objective]),
    );
    const prices = new MovePrices(problem, Infinity);
    prices.replication.reset(current.assets);
    for (const move of prices.bestMoves(current, NOTHING_TABU)) {
      const truth = optima.get(String(movedBy(current.assets, move).sort((a, b) => a - b))) ?? Infinity;
      expect(current.objective + move.change, `seed ${seed}`).toBeLessThan(truth + 1e-8);
      checked += Number(truth < Infinity);
    }
  }
  expect(checked).toBeGreaterThan(100);
});

test('it reaches the optimum of enumeration, on singular markets too', () => {
  for (let seed = 0; seed < 12; seed++) {
    const market = randomMarket(11, seed, [2, 5, 14][seed % 3]);
    const constraints = { cardinality: 1 + (seed % 5), minWeight: [0.01, 0.15][seed % 2] };
    const problem = problemOf(market, [1, 0.97, 0.5, 0][seed % 4], constraints);
    expect(solved(tabuSwap, problem).bestObjective, `seed ${seed}`).toBeCloseTo(
      enumeratedOptimum(problem),
      10,
    );
  }
});

test('it reaches the optimum of nearly every small general problem', () => {
  const missed = Array.from({ length: 60 }, (_, seed) => generalProblem(seed)).filter(
    (problem) => solved(tabuSwap, problem).bestObjective > generalOptimum(problem) + 2e-9,
  );
  expect(missed.length).toBeLessThanOrEqual(2);
});

test('each of its parameters changes how much it searches', () => {
  const problem = problemOf(randomMarket(30, 1), 1, { cardinality: 6, minWeight: 0.12 });
  const spent = (parameters) => solved(tabuSwap, problem, { parameters }).spent;
  for (const name of Object.keys(tabuSwap.parameters))
    expect(spent({ [name]: 1 }), name).toBeLessThan(spent({}));
});
