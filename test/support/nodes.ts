import { expect } from 'vitest';
import { BranchAndBound } from '../../algorithms/exact/branch-and-bound.js';
import { Proof } from '../../algorithms/exact/proof.js';
import { kernelsOf } from '../../algorithms/kernels.js';
import { compiledKernels } from '../../harness/tasks/compiled.js';
import { bestOfEachChoice } from './general.js';
import { plainObjective } from './oracle.js';
import { runOf } from './problems.js';

// These checks see only the tree's observer and its leaves, so they hold for any bound that the tree uses.

/** The enumeration may miss a row by 1e-10 and an entropy floor by 1e-8, which buys it at most this share of its terms. */
const SLACK = 1e-6;

/**
 * Each choice of assets with a figure just above its best objective, the best first. Where an asset may be held with
 * a weight of 0, the tree counts it, so a choice with too few assets appears here only with such assets added.
 */
export function enumerateChoices(problem) {
  const sizes = { ...problem, means: problem.means.map((mean) => -Math.abs(mean)) };
  return bestOfEachChoice(problem)
    .filter(({ assets }) => assets.length >= (problem.minCardinality ?? problem.cardinality))
    .map((choice) => ({
      ...choice,
      objective:
        choice.objective + SLACK * Math.max(1e-6, plainObjective(sizes, choice.assets, choice.weights)),
    }));
}

const isIn = ({ held, allowed }, { assets }) =>
  held.every((asset) => assets.includes(asset)) && assets.every((asset) => allowed.includes(asset));

/** What is false in the claims about one node, or undefined. */
export function nodeFault(choices, { before, after, bound, cutoff }) {
  const own = choices.filter((choice) => isIn(before, choice));
  const place = `the node that holds [${before.held}] of [${before.allowed}]`;
  if (own.length > 0 && !(bound <= own[0].objective))
    return `${place} has the bound ${bound}, but [${own[0].assets}] reaches ${own[0].objective}`;
  const lost = own.find((choice) => choice.objective < cutoff && !isIn(after, choice));
  return (
    lost && `${place} was narrowed to [${after.held}] of [${after.allowed}], which loses [${lost.assets}]`
  );
}

/**
 * Searches a problem, checks every node, and returns the nodes. A real search soon finds the optimum, after which a bound
 * that is too high does no visible harm. So the search is also run with its best portfolio frozen at poorer ones, and
 * with none, and must then bring every better choice of assets to a leaf.
 */
export function expectSoundNodes(
  problem,
  label,
  choices = enumerateChoices(problem),
  searchBy = (tree) => tree.search(),
) {
  const nodes = [];
  const search = (run, leaves) =>
    searchBy(new BranchAndBound(new Proof(run, leaves, (node) => nodes.push(node)), () => undefined));

  const real = runOf(problem, { compiledKernels });
  search(real, kernelsOf(problem).leaves(real));
  expect(real.certificate.proven, label).toBe(true);
  expect(real.certificate.bound, label).toBeLessThanOrEqual(choices[0]?.objective ?? Infinity);

  const starts = [1, 4, 20].flatMap((place) => choices[place] ?? []);
  for (const start of choices.length > 20 ? starts : [...starts, undefined]) {
    const [run, reached] = [runOf(problem, { compiledKernels }), new Set()];
    if (start)
      kernelsOf(problem).leaves(run).search(start.assets, { weights: start.weights, eta: 0 }, 1e4, 0);
    const noteChoice = (assets) => (reached.add(String(assets.toSorted((a, b) => a - b))), Infinity);
    search(run, { nodes: 0, eta: 0, search: noteChoice });
    const missed = choices.filter(
      ({ assets, objective }) => objective < run.certificate.bound && !reached.has(String(assets)),
    );
    expect(missed, `${label}: choices that no leaf saw`).toEqual([]);
  }
  expect(nodes.flatMap((node) => nodeFault(choices, node) ?? []).slice(0, 3), label).toEqual([]);
  return nodes;
}
