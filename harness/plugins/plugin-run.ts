import { malformation, violation } from '../../algorithms/problem/feasibility.js';
import { emptyPortfolio, type Portfolio, type Problem } from '../../algorithms/problem/problem.js';
import { arrange, drawAssets, drawOutsider, raiseEntropy } from '../../algorithms/problem/repair.js';
import type { Run } from '../../algorithms/problem/run.js';
import { OVERRUN_EXIT_CODE, type PluginParameters, type PluginRun } from './plugin.js';

/** A plug-in that catches the error at the end of its budget this often is not going to stop. */
const MAX_REFUSALS = 1000;

/** The face that a run shows to a plug-in. It checks every argument and gives away none of the run's state. */
export function pluginRun(
  run: Run,
  visibleProblem: Problem,
  parameters: PluginParameters,
): {
  face: PluginRun;
  whyNothingIsFeasible: () => string;
} {
  const { problem, random } = run;
  const { assetCount, cardinality } = problem;
  const candidate = emptyPortfolio(cardinality);
  let refusals = 0;

  const repaired = (portfolio: Portfolio, count: number): Portfolio => {
    arrange(problem, random, portfolio, count);
    raiseEntropy(problem, portfolio.weights, run.safeSquares);
    return portfolio;
  };

  const face: PluginRun = {
    problem: visibleProblem,
    parameters,
    get remaining() {
      return run.remaining;
    },
    random: () => random.uniform(),
    randomInteger: (count) => random.below(count),
    randomPortfolio: () => {
      const portfolio = emptyPortfolio(cardinality);
      drawAssets(problem, random, portfolio);
      return repaired(portfolio, cardinality);
    },
    repair: (assets, weights) => {
      const fault =
        misuse(assets, weights) ?? malformation({ ...problem, cardinality: assets.length }, assets, weights);
      if (fault !== undefined) throw new Error(`run.repair: ${fault}`);
      const portfolio = emptyPortfolio(cardinality);
      return repaired(portfolio, keepLargest(assets, weights, portfolio));
    },
    evaluate: (assets, weights) => {
      if (run.remaining === 0 && ++refusals > MAX_REFUSALS) process.exit(OVERRUN_EXIT_CODE);
      const fault = misuse(assets, weights) ?? malformation(problem, assets, weights);
      if (fault !== undefined) throw new Error(`run.evaluate: ${fault}`);
      for (let k = 0; k < cardinality; k++) {
        // With ε = 0 a portfolio may be short, and assets without weight fill it.
        const isGiven = k < assets.length;
        candidate.assets[k] = isGiven ? assets[k] : drawOutsider(random, assetCount, candidate.assets, k);
        candidate.weights[k] = isGiven ? weights[k] : 0;
      }
      return run.evaluate(candidate);
    },
  };
  return {
    face: Object.freeze(face),
    whyNothingIsFeasible: () =>
      run.spent === 0
        ? 'it evaluated no portfolio; the answer is the best one passed to run.evaluate'
        : `none of its ${run.spent} portfolios was feasible; in the last, ` +
          String(violation(problem, candidate.assets, candidate.weights, cardinality)),
  };
}

function misuse(assets: unknown, weights: unknown): string | undefined {
  return assets && weights ? undefined : 'it takes two arrays, as in (portfolio.assets, portfolio.weights)';
}

/** Copies distinct assets until the portfolio is full, and then lets each replace a smaller one. Returns the count. */
function keepLargest(assets: ArrayLike<number>, weights: ArrayLike<number>, into: Portfolio): number {
  let count = 0;
  for (let k = 0; k < assets.length; k++) {
    let slot = 0;
    while (slot < count && into.assets[slot] !== assets[k]) slot++;
    if (slot === into.assets.length) slot = into.weights.indexOf(Math.min(...into.weights));
    if (slot === count) count++;
    else if (weights[k] <= into.weights[slot]) continue;
    into.assets[slot] = assets[k];
    into.weights[slot] = weights[k];
  }
  return count;
}
