import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { BranchAndBound } from '../../algorithms/exact/branch-and-bound.js';
import { Spectrum } from '../../algorithms/exact/dnn/portable/spectrum.js';
import { makeValid } from '../../algorithms/exact/dnn/split.js';
import { exact } from '../../algorithms/exact/exact.js';
import { Proof } from '../../algorithms/exact/proof.js';
import { kernelsOf } from '../../algorithms/kernels.js';
import { Random } from '../../core/random.js';
import { compiledKernels } from '../../harness/tasks/compiled.js';
import { generalProblem } from '../support/general.js';
import { enumerateChoices, expectSoundNodes } from '../support/nodes.js';
import { marketOf, problemOf, randomMarket, runOf, solved } from '../support/problems.js';

const range = (count) => [...Array(count).keys()];
const strideOf = (size) => 4 * Math.ceil(size / 4);
const eigenOf = (rows) => new EigenvalueDecomposition(new Matrix(rows), { assumeSymmetric: true });

/** Asset k is a copy of `sources[k]`, with its returns multiplied by `scales[k]` and `ridge` added to its variance. */
function reshaped({ means, covariance }, { sources = [...means.keys()], scales = [], ridge = 0 }) {
  const scaleOf = (k) => scales[k] ?? 1;
  return marketOf(
    sources.map((source, k) => scaleOf(k) * means[source]),
    sources.map((a, i) =>
      sources.map(
        (b, j) => scaleOf(i) * scaleOf(j) * (covariance[a * means.length + b] + (i === j ? ridge : 0)),
      ),
    ),
  );
}

/** Returns with no common factor, as those in excess of an index are. It is singular if there are fewer periods than assets. */
function excessMarket(size, periods, seed) {
  const random = new Random(`excess ${seed}`);
  const returns = range(size).map(() => range(periods).map(() => 0.03 * random.normal()));
  return marketOf(
    returns.map((own) => own.reduce((sum, value) => sum + value) / periods),
    returns.map((a) => returns.map((b) => a.reduce((sum, value, t) => sum + value * b[t], 0) / periods)),
  );
}

const MARKETS = [
  ['singular', (size, seed) => randomMarket(size, seed, Math.ceil(size / 3))],
  [
    'nearly singular',
    (size, seed) => reshaped(randomMarket(size, seed, Math.ceil(size / 3)), { ridge: 1e-11 }),
  ],
  [
    'duplicated',
    (size, seed) => reshaped(randomMarket(size, seed), { sources: range(size).map((k) => k >> 1) }),
  ],
  [
    'badly scaled',
    (size, seed) =>
      reshaped(randomMarket(size, seed), {
        scales: range(size).map((k) => [1, 30, 0.3, 100, 3, 0.1, 10][k % 7]),
      }),
  ],
  ['index-tracking', (size, seed) => excessMarket(size, Math.ceil(0.7 * size), seed)],
];

/** What is wrong with a split, judged from the problem alone and with another library's eigenvalues. */
function splitFault({ lambda, means, covariance }, { semidefinite, curvatures, slopes }, assets) {
  const rows = assets.map((_, i) => assets.map((_, j) => semidefinite[i * strideOf(assets.length) + j]));
  for (const [i, a] of assets.entries()) {
    for (const [j, b] of assets.entries()) {
      const objective =
        lambda * covariance[a * means.length + b] - ((1 - lambda) * (means[a] + means[b])) / 2;
      const remainder = objective - rows[i][j] - (i === j ? curvatures[i] : 0) - (slopes[i] + slopes[j]) / 2;
      if (rows[i][j] !== rows[j][i]) return `P is not symmetric at ${i}, ${j}`;
      if (!(remainder >= 0)) return `N has the entry ${remainder}`;
    }
  }
  const correlations = rows.map((row, i) =>
    row.map((entry, j) => entry / Math.sqrt(rows[i][i] * rows[j][j])),
  );
  const least = Math.min(...eigenOf(correlations).realEigenvalues);
  return least > 0 ? undefined : `P has the eigenvalue ${least}`;
}

function searchedAlone(problem, options, observeSplit) {
  const run = runOf(problem, options);
  new BranchAndBound(new Proof(run, kernelsOf(problem).leaves(run)), () => undefined).searchWithDnnAlone(
    observeSplit,
  );
  return run;
}

/** Holds every node against enumeration and every split against its definition. Returns how much was decisive. */
function expectSound(problem, label, counts = { splits: 0, decisive: 0 }) {
  const faults = [];
  const check = (split, assets) =>
    counts.splits++ % 3 === 0 && faults.push(splitFault(problem, split, assets));
  const nodes = expectSoundNodes(problem, label, enumerateChoices(problem), (tree) =>
    tree.searchWithDnnAlone(check),
  );
  expect(faults.filter(Boolean), label).toEqual([]);
  counts.decisive += nodes.filter(
    ({ before, after, bound, cutoff }) => bound >= cutoff || after.allowed.length < before.allowed.length,
  ).length;
  return counts;
}

test.each(MARKETS)('every node and split is sound under any constraints: %s market', (_, marketFor) => {
  let counts;
  for (const seed of range(12)) {
    const problem = generalProblem(seed, {
      market: marketFor(7, seed),
      zeros: ['none', 'some', 'none', 'all'][seed % 4],
    });
    // Enumerating the lots of seven assets takes too long.
    if (!problem.lots) counts = expectSound(problem, `seed ${seed}`, counts);
  }
  for (const [name, count] of Object.entries(counts)) expect(count, name).toBeGreaterThan(5);
});

test.each(MARKETS)('so they are where the market is larger than the core: %s market', (_, marketFor) => {
  const problem = problemOf(marketFor(50, 1), 0.995, { cardinality: 2, minWeight: 0.05 });
  expect(expectSound(problem, 'pairs').splits).toBeGreaterThan(3);
});

test('so they are with lots, and at λ = 0', () => {
  const problems = range(60)
    .map((seed) => generalProblem(seed))
    .filter(({ lots, lambda }) => lots || lambda === 0);
  expect(problems.length).toBeGreaterThan(5);
  problems.forEach((problem, k) => expectSound(problem, `problem ${k}`));
});

test('the check of a split finds a negative entry of N and an indefinite P', () => {
  const problem = problemOf(
    marketOf(
      [0, 0],
      [
        [1, 0.5],
        [0.5, 1],
      ],
    ),
    1,
    { cardinality: 1 },
  );
  const splitWith = (shared, curvature) => ({
    semidefinite: Float32Array.of(1 - curvature, shared, 0, 0, shared, 1 - curvature),
    curvatures: [curvature, curvature],
    slopes: [0, 0],
  });
  expect(splitFault(problem, splitWith(0.25, 0.5), [0, 1])).toBeUndefined();
  expect(splitFault(problem, splitWith(0.625, 0.25), [0, 1])).toMatch('N has');
  expect(splitFault(problem, splitWith(0.5, 0.75), [0, 1])).toMatch('P has');
});

test('a rough split is mended or refused, and never passed as it is', () => {
  const outcomes = range(60).map((seed) => {
    const [size, random] = [1 + (seed % 13), new Random(`rough ${seed}`)];
    const problem = problemOf(randomMarket(size, seed, 3), 1, { cardinality: 1 });
    const noise = [0, 1e-9, 1e-7, 1e-3, NaN][seed % 5];
    const stride = strideOf(size);
    const semidefinite = new Float32Array(stride * stride);
    const objectiveAt = (i, j) => problem.covariance[i * size + j];
    for (const i of range(size))
      for (const j of range(i + 1))
        semidefinite[i * stride + j] = semidefinite[j * stride + i] =
          objectiveAt(i, j) + noise * random.normal();
    const [curvatures, slopes] = [new Float64Array(size), new Float64Array(size)];
    const split = { assets: Int32Array.from(range(size)), semidefinite, curvatures, slopes };
    const isValid = makeValid(split, { scale: 1e-3, objectiveAt }, new Float64Array(stride * stride));
    if (isValid) expect(splitFault(problem, split, range(size)), `seed ${seed}`).toBeUndefined();
    return isValid;
  });
  expect(outcomes.filter(Boolean).length).toBeGreaterThan(30);
  expect(outcomes.filter((isValid) => !isValid).length).toBeGreaterThan(15);
});

test.each([2, 5, 16, 23])("the eigenvalue step on %i rows gives another library's positive part", (size) => {
  const random = new Random(`matrix ${size}`);
  const normal = Float64Array.from(range(size), () => random.normal());
  const unit = Matrix.columnVector([...normal]);
  const projection = Matrix.eye(size).sub(unit.mmul(unit.transpose()).div(unit.norm() ** 2));
  const spectrum = new Spectrum(size);
  spectrum.reduction.begin(size, normal);
  const noise = new Matrix(range(size).map(() => range(size).map(() => random.normal())));
  const symmetric = noise.clone().add(noise.transpose());
  // The shifts move most eigenvalues to one side and then to the other, and the identity has equal ones.
  const shifted = [0, 5, 5, -5, -5].map((shift) => Matrix.eye(size).mul(shift).add(symmetric));
  for (const matrix of [...shifted, Matrix.eye(size), Matrix.zeros(size, size)]) {
    spectrum.reduction.matrix.fill(0);
    for (const i of range(size)) spectrum.reduction.matrix.set(matrix.getRow(i), i * strideOf(size));
    spectrum.keepPositivePart();
    const { realEigenvalues, eigenvectorMatrix: vectors } = eigenOf(projection.mmul(matrix).mmul(projection));
    const due = vectors
      .mmul(Matrix.diag(realEigenvalues.map((value) => Math.max(0, value))))
      .mmul(vectors.transpose());
    for (const i of range(size))
      for (const j of range(i + 1))
        expect(spectrum.reduction.matrix[i * strideOf(size) + j]).toBeCloseTo(due.get(i, j), 2.5);
  }
});

test('JavaScript and WebAssembly give the same splits, to the bit', () => {
  const problem = problemOf(randomMarket(44, 2, 20), 1, { cardinality: 3, maxWeight: 0.6 });
  const [plain, compiled] = [undefined, compiledKernels].map((kernels) => {
    const splits = [];
    const note = ({ curvatures, slopes }) => splits.push([...curvatures, ...slopes]);
    const run = searchedAlone(problem, { compiledKernels: kernels, parameters: { nodeLimit: 15 } }, note);
    return { splits, certificate: run.certificate };
  });
  expect(plain.splits[0]).toHaveLength(2 * 44);
  expect(compiled).toEqual(plain);
});

test('exact turns to this bound by itself where the first one stalls, and keeps to its limit on nodes', () => {
  const problem = problemOf(excessMarket(50, 35, 1), 1, { cardinality: 5 });
  const bounds = [];
  const run = solved(exact, problem, { compiledKernels, onBound: (bound) => bounds.push(bound) });
  expect(run.certificate.proven).toBe(true);
  expect(run.bestObjective / searchedAlone(problem, { compiledKernels }).bestObjective).toBeCloseTo(1, 9);
  expect(bounds).toEqual(bounds.toSorted((a, b) => a - b));
  expect(new Set(bounds).size).toBeGreaterThan(2);
  const { certificate } = solved(exact, problem, { compiledKernels, parameters: { nodeLimit: 100 } });
  expect(certificate.proven).toBe(false);
  expect(certificate.bound).toBeLessThan(run.bestObjective);
});
