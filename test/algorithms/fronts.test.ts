import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { unconstrainedFrontier } from '../../algorithms/frontier/frontier.js';
import { Genomes } from '../../algorithms/fronts/genomes.js';
import { RankAndCrowding } from '../../algorithms/fronts/nsga2.js';
import { StrengthAndDensity } from '../../algorithms/fronts/spea2.js';
import { heightOf } from '../../algorithms/problem/curve.js';
import { innerCurve, outerCurve, sidesOf } from '../../algorithms/problem/enclosure.js';
import { boxOf, hypervolume, nonDominated, thinnedFront } from '../../algorithms/problem/front.js';
import { blend, measure } from '../../algorithms/problem/measures.js';
import { createProblem } from '../../algorithms/problem/problem.js';
import { FrontRun } from '../../algorithms/problem/run.js';
import { FRONT_ALGORITHMS } from '../../algorithms/registry.js';
import { Random } from '../../core/random.js';
import { generalOptimum, generalProblem, isFeasible, lotPortfolios } from '../support/general.js';
import { marketOf, problemOf, randomMarket } from '../support/problems.js';

const range = (count) => [...Array(count).keys()];
const rowsOf = ({ means, covariance }) =>
  range(means.length).map((row) => [...covariance.subarray(row * means.length, (row + 1) * means.length)]);

function frontOf(name, problem, { evaluations = 2e9, size = 20, parameters = {} } = {}) {
  const box = boxOf(unconstrainedFrontier(marketOf(problem.means, rowsOf(problem))));
  const options = { budget: 'equal', evaluations, parameters, elapsed: () => 0 };
  const run = new FrontRun(problem, new Random('front'), options, size, box);
  FRONT_ALGORITHMS.get(name).solveFront(run);
  const measured = ({ assets, weights }) => ({ assets, weights, ...measure(problem, assets, weights) });
  const { portfolios, corners, cuts, certificate } = run.found();
  return {
    ...{ run, box, cuts, certificate, portfolios: portfolios.map(measured) },
    corners: corners?.map((one, k) => ({
      ...measured(one),
      middleVariance: one.isJoined ? measured(blend(corners[k - 1], one, 0.5)).variance : undefined,
    })),
  };
}

const generalFront = (seed, options) => {
  const problem = generalProblem(seed, { mostAssets: 6, ...options });
  return createProblem(problem, problem, { lambda: 1 });
};

const coordinate = fc.integer({ min: -2, max: 14 });
const gridPoints = fc.array(fc.record({ return: coordinate, variance: coordinate }), { maxLength: 25 });
const GRID = { highestReturn: 10, returnRange: 10, leastVariance: 0, varianceRange: 10 };
const dominates = (a, b) =>
  a.return >= b.return && a.variance <= b.variance && (a.return > b.return || a.variance < b.variance);

test('the hypervolume is the count of dominated cells, and thinning drops the point that adds least', () => {
  fc.assert(
    fc.property(gridPoints, (points) => {
      const cells = range(20 * 20).filter((cell) => {
        const [variance, expected] = [10 - (cell % 20), Math.floor(cell / 20)];
        return points.some((point) => point.variance <= variance && point.return >= expected);
      });
      expect(hypervolume(points, GRID)).toBeCloseTo(cells.length / 100, 12);
      const front = nonDominated(points);
      if (front.length < 3) return;
      const without = front.slice(1, -1).map((one) =>
        hypervolume(
          front.filter((other) => other !== one),
          GRID,
          2,
        ),
      );
      expect(hypervolume(thinnedFront(points, front.length - 1), GRID, 2)).toBeCloseTo(
        Math.max(...without),
        12,
      );
    }),
  );
});

describe('selection, against the definitions', () => {
  const populations = fc
    .tuple(fc.nat(), fc.integer({ min: 2, max: 30 }), fc.constantFrom(0.02, 0.3, 5), fc.boolean())
    .map(([seed, size, noise, hasTwins]) => {
      const random = new Random(`population ${seed}`);
      const points = range(2 * size)
        .map(() => random.uniform())
        .map((x) => ({ variance: x * x + noise * random.uniform(), return: x }));
      if (hasTwins) points[0] = { ...points[1] };
      points.sort((a, b) => a.variance - b.variance);
      const objectives = {
        variances: Float64Array.from(points, (one) => one.variance),
        losses: Float64Array.from(points, (one) => -one.return),
      };
      return { points, size, objectives, members: Int32Array.from(points.keys()) };
    });

  test('NSGA-II keeps the lowest ranks', () => {
    fc.assert(
      fc.property(populations, ({ points, size, objectives, members }) => {
        const ranks = [];
        for (const point of points)
          ranks.push(Math.max(0, ...ranks.map((rank, k) => (dominates(points[k], point) ? rank + 1 : 0))));
        const survival = new RankAndCrowding(objectives);
        survival.select(members, 2 * size, size);
        expect([...survival.ranks]).toEqual(ranks);
        const ascending = (values) => values.toSorted((a, b) => a - b);
        expect(ascending(Array.from(members.subarray(0, size), (member) => ranks[member]))).toEqual(
          ascending(ranks).slice(0, size),
        );
      }),
    );
  });

  test('SPEA2 fills its archive by fitness, and thins it by the nearest neighbours', () => {
    fc.assert(
      fc.property(populations, ({ points, size, objectives, members }) => {
        const strengths = points.map((one) => points.filter((other) => dominates(one, other)).length);
        const raw = points.map((one) =>
          points.reduce((total, other, k) => total + (dominates(other, one) ? strengths[k] : 0), 0),
        );
        let archive = range(2 * size).filter((k) => raw[k] === 0);
        const [width, height] = ['variance', 'return'].map(
          (axis) => points[archive.at(-1)][axis] - points[archive[0]][axis] || 1,
        );
        const distances = (k, among) =>
          among
            .filter((other) => other !== k)
            .map((other) =>
              Math.hypot(
                (points[k].variance - points[other].variance) / width,
                (points[k].return - points[other].return) / height,
              ),
            )
            .sort((a, b) => a - b);
        const fitness = raw.map(
          (own, k) => own + 1 / (2 + distances(k, range(2 * size))[Math.floor(Math.sqrt(2 * size)) - 1]),
        );
        if (archive.length < size)
          archive = range(2 * size)
            .sort((a, b) => fitness[a] - fitness[b])
            .slice(0, size);
        while (archive.length > size) {
          const lists = new Map(archive.map((k) => [k, distances(k, archive)]));
          const [closest] = archive.toSorted(
            (a, b) =>
              lists
                .get(a)
                .map((own, place) => own - lists.get(b)[place])
                .find(Boolean) ?? 0,
          );
          archive = archive.filter((k) => k !== closest);
        }
        const survival = new StrengthAndDensity(objectives);
        survival.select(members, 2 * size, size);
        const described = (kept, values) =>
          Array.from(kept, (k) => `${points[k].variance} ${values[k].toFixed(9)}`).sort();
        expect(described(members.subarray(0, size), survival.fitness)).toEqual(described(archive, fitness));
      }),
    );
  });
});

describe.each(['nsga2', 'spea2', 'moead'])('%s', (name) => {
  test('returns feasible portfolios that do not dominate one another, within any budget and size', () => {
    for (let seed = 0; seed < 40; seed++) {
      const problem = generalFront(seed, { zeros: seed % 4 === 0 ? 'some' : 'none' });
      const [evaluations, size] = [[1, 2, 7, 300][seed % 4], [1, 2, 12][seed % 3]];
      const { portfolios, run } = frontOf(name, problem, { evaluations, size });
      expect(run.spent).toBe(evaluations);
      expect(portfolios.length).toBeLessThanOrEqual(size);
      expect(nonDominated(portfolios)).toHaveLength(portfolios.length);
      for (const { assets, weights } of portfolios)
        expect(isFeasible(problem, assets, weights), `seed ${seed}`).toBe(true);
    }
  });

  test('comes near the exact front, repeats itself, and heeds each parameter', () => {
    const problem = problemOf(randomMarket(12, 1), 1, { cardinality: 4, minCardinality: 1 });
    const found = (parameters, evaluations = 600) =>
      frontOf(name, problem, { evaluations, size: 30, parameters }).portfolios;
    const { portfolios, box } = frontOf('exact', problem, { size: 30, parameters: { proofLimit: 8 } });
    expect(hypervolume(found({}, 8000), box)).toBeGreaterThan(hypervolume(portfolios, box) - 0.02);
    expect(found({})).toEqual(found({}));
    for (const [key, { min }] of Object.entries(FRONT_ALGORITHMS.get(name).parameters))
      expect(found({ [key]: min }), key).not.toEqual(found({}));
  });
});

test('moead mates two different members, and visits its subproblems in a new order in each generation', () => {
  const breed = vi.spyOn(Genomes.prototype, 'breed');
  const problem = problemOf(randomMarket(12, 1), 1, { cardinality: 4, minCardinality: 1 });
  const parameters = { neighbours: 2, localMating: 1 };
  frontOf('moead', problem, { evaluations: 90, size: 30, parameters });
  const parents = breed.mock.calls.map(([, mother, father]) => [mother, father]);
  breed.mockRestore();
  expect(parents.map(([mother, father]) => Math.abs(mother - father))).toEqual(Array(60).fill(1));
  // With two neighbours, the later parent is the subproblem itself, except that subproblem 0 mates as 1 does.
  const [first, second] = [parents.slice(0, 30), parents.slice(30)].map((generation) =>
    generation.map((pair) => Math.max(...pair)),
  );
  const inOrder = range(30).map((subproblem) => Math.max(1, subproblem));
  for (const generation of [first, second]) expect(generation.toSorted((a, b) => a - b)).toEqual(inOrder);
  expect(first).not.toEqual(inOrder);
  expect(second).not.toEqual(first);
});

/** The least variance with at least this return on what is invested, by enumeration. */
function leastVariance(problem) {
  if (!problem.lots) return (targetReturn) => generalOptimum({ ...problem, targetReturn });
  const all = lotPortfolios(problem).map(([assets, weights]) => measure(problem, assets, weights));
  return (target) =>
    Math.min(...all.filter((one) => one.return >= target - 1e-14).map(({ variance }) => variance));
}

test('the two sides of the exact front enclose that of enumeration, and meet, under every kind of constraint', () => {
  const seen = { lots: 0, groups: 0, empty: 0 };
  for (let seed = 0; seed < 26; seed++) {
    const problem = generalFront(seed, { zeros: seed % 5 === 0 ? 'some' : 'none' });
    const { corners, cuts, portfolios, box, certificate } = frontOf('exact', problem);
    const truthAt = leastVariance(problem);
    const lowest = Math.min(...problem.means) - 1e-3;
    if (!corners) {
      expect([truthAt(lowest), certificate.proven], `seed ${seed}`).toEqual([Infinity, true]);
      seen.empty++;
      continue;
    }
    for (const kind of ['lots', 'groups']) seen[kind] += Number(kind in problem);
    for (const { assets, weights } of [...corners, ...portfolios].filter((_, k) => k % 7 === 0))
      expect(isFeasible(problem, assets, weights), `seed ${seed}`).toBe(true);
    const [inner, outer] = [innerCurve(corners, lowest), outerCurve(cuts, lowest)];
    const [from, to] = [corners[0].return - 1e-5, corners.at(-1).return - 1e-7];
    for (const target of [...range(5).map((k) => from + ((to - from) * k) / 4.1), to + 1e-5]) {
      const truth = truthAt(target);
      expect(heightOf(outer, target), `seed ${seed} at ${target}`).toBeLessThanOrEqual(
        truth * (1 + 1e-5) + 1e-11,
      );
      expect(heightOf(inner, target), `seed ${seed} at ${target}`).toBeGreaterThanOrEqual(
        truth * (1 - 1e-5) - 1e-11,
      );
    }
    const sides = sidesOf(corners, cuts, box);
    expect(sides.hypervolumeBound - sides.hypervolume, `seed ${seed}`).toBeLessThanOrEqual(1e-4);
  }
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(2);
});
