import { median } from 'simple-statistics';
import { describeConstraints } from '../../algorithms/problem/constraints.js';
import { describeGoal } from '../../algorithms/problem/goal.js';
import { modelOf, type Model } from '../../algorithms/problem/model.js';
import { gainOf } from '../../algorithms/problem/portable/objective.js';
import type { Problem } from '../../algorithms/problem/problem.js';
import { InputError } from '../../core/errors.js';
import type { Market } from '../../datasets/market.js';
import {
  adviceOn,
  capitalRows,
  LEAST_COEFFICIENT,
  rowScale,
  scaleFor,
  scalesOf,
  type Row,
  type Scales,
  type Term,
} from './lp-scales.js';

// CPLEX's LP format, which Gurobi and SCIP read too.

/** CPLEX reads no more than 560 characters of a line. */
const LINE = 100;
/** A row of weights is scaled up if it has a figure below the first of these, but never for one below the second. */
const SMALL_SHARE = { plain: 1e-3, least: 1e-12 };

interface Names {
  readonly assets: readonly string[];
  readonly groups: readonly string[];
}

/** Makes a variable's name. The number keeps names apart, and the label after it is only there to be read. */
function nameOf(label: string, index: number): string {
  const plain = label
    .replace(/[^A-Za-z\d]+/g, '_')
    .replace(/^_|_$/g, '')
    .slice(0, 24);
  return plain === '' || plain === String(index + 1) ? String(index + 1) : `${index + 1}_${plain}`;
}

/** Writes a comment in ASCII and in short lines, so that no text can end it. */
function comment(text: string): string {
  const ascii = text.replace(/[^ -~]/g, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return (ascii.match(new RegExp(`.{1,${LINE}}(?= |$)|.{${LINE}}`, 'g')) ?? [])
    .map((line) => `\\ ${line.trimStart()}\n`)
    .join('');
}

function* wrapped(words: Iterable<string>): Generator<string, void> {
  let line = '';
  for (const word of words) {
    if (line.length + word.length > LINE) {
      yield `${line}\n`;
      line = '  ';
    }
    line += ` ${word}`;
  }
  yield `${line}\n`;
}

function* termTexts(terms: Iterable<Term>): Generator<string, void> {
  for (const [coefficient, variable] of terms) {
    // After scaling, a term this small is below the rounding of the others.
    const size = Math.abs(coefficient) < LEAST_COEFFICIENT ? 0 : Math.abs(coefficient);
    yield `${coefficient < 0 ? '-' : '+'} ${size === 1 ? '' : `${size} `}${variable}`;
  }
}

/** Multiplies a row so that a tiny least weight or lot is not lost in a solver's feasibility tolerance. */
function lifted(row: Row): Row {
  const [name, terms, sense, rightSide] = row;
  const smallest = [rightSide, ...terms.map(([coefficient]) => coefficient)].reduce(
    (least, figure) => (figure === 0 ? least : Math.min(least, Math.abs(figure))),
    1,
  );
  if (smallest >= SMALL_SHARE.plain) return row;
  const scale = scaleFor(Math.max(smallest, SMALL_SHARE.least), 1);
  return [
    name,
    terms.map(([coefficient, variable]) => [scale * coefficient, variable]),
    sense,
    scale * rightSide,
  ];
}

/** The weights sum to 1, so the target can be taken off each mean. The row then tells even close means apart. */
function targetRow({ means }: Problem, target: number, weights: readonly string[], sense: Row[2]): Row {
  const excesses = Array.from(means, (mean) => mean - target);
  const sizes = excesses.map(Math.abs);
  const scale = rowScale(
    sizes.reduce((a, b) => Math.max(a, b)),
    Math.min(median(sizes), Math.abs(target) || Infinity),
  );
  return ['target', weights.map((weight, k) => [scale * excesses[k], weight]), sense, 0];
}

function refuseInexpressible({ minEntropy, lots }: Problem): void {
  if (minEntropy > 0)
    throw new InputError(
      'the LP format has no logarithm, and so cannot express an entropy floor (--min-entropy, --max-concentration)',
    );
  if (lots && lots.minInvested < 1)
    throw new InputError(
      'the LP format cannot express --capital with some of it left over, since a weight is then a ratio to the sum invested; ' +
        'give --min-invested 1, or --lot',
    );
}

/**
 * Writes the problem as a mixed-integer program, whose optimal value is our objective times `scales.objective`.
 * `returnSense` says whether the return must equal a target, or only reach it.
 */
export function toLp(
  problem: Problem,
  { name, labels }: Pick<Market, 'name' | 'labels'>,
  returnSense: '>=' | '=' = '>=',
  scales: Scales = scalesOf(problem),
): Iterable<string> {
  refuseInexpressible(problem);
  const model = modelOf(problem);
  const names = { assets: labels.map(nameOf), groups: model.groups.map((group, k) => nameOf(group.name, k)) };
  const { assetCount, lambda, means, covariance, targetReturn } = problem;
  const weights = names.assets.map((asset) => `w${asset}`);
  const { return: returnScale, variance: varianceScale } = scales;

  function* variance(): Generator<string, void> {
    yield 'variance: - scaled_variance + [';
    for (let i = 0; i < assetCount; i++) {
      for (let j = i; j < assetCount; j++) {
        const product = i === j ? `${weights[i]} ^2` : `${weights[i]} * ${weights[j]}`;
        yield* termTexts([[(i === j ? 1 : 2) * varianceScale * covariance[i * assetCount + j], product]]);
      }
    }
    yield '] <= 0';
  }
  const counts = names.assets.map((asset) => `n${asset}`);
  const capital = problem.lots && capitalRows(problem.lots, counts);
  const rows: Row[] = [
    [
      'return',
      [[-1, 'scaled_return'], ...weights.map((weight, k): Term => [returnScale * means[k], weight])],
      '=',
      0,
    ],
    ...(targetReturn === undefined ? [] : [targetRow(problem, targetReturn, weights, returnSense)]),
    ['budget', weights.map((weight) => [1, weight]), '=', 1],
    ...[...assetRows(model, names), ...groupRows(model, names)].map(lifted),
    ...(capital?.rows ?? []),
  ];

  return (function* () {
    yield comment(
      `frontier-bench: the market ${JSON.stringify(name)} at ${describeGoal(problem).replace('λ', 'lambda')}.`,
    );
    yield comment(`${describeConstraints(problem).replaceAll('ε', 'epsilon')}.`);
    yield comment(
      `Our objective is lambda * variance - (1 - lambda) * return. scaled_variance is ${varianceScale} times the variance, ` +
        `and scaled_return ${returnScale} times the return. For each asset, w is its weight and z whether it is held` +
        `${model.hasLots ? ', and n its lots' : ''}.`,
    );
    yield comment(adviceOn(scales));
    for (const [k, label] of labels.entries())
      if (label !== names.assets[k]) yield comment(`${weights[k]} is ${JSON.stringify(label)}`);
    for (const [k, group] of model.groups.entries())
      yield comment(`group${names.groups[k]} is ${JSON.stringify(group.name)}`);
    yield 'Minimize\n';
    yield* wrapped([
      'objective:',
      ...termTexts([
        [lambda / (varianceScale / scales.objective), 'scaled_variance'],
        [-gainOf(lambda, 1) / (returnScale / scales.objective), 'scaled_return'],
      ]),
    ]);
    yield 'Subject To\n';
    yield* wrapped(variance());
    for (const [row, terms, sense, rightSide] of rows)
      yield* wrapped([`${row}:`, ...termTexts(terms), `${sense} ${rightSide}`]);
    yield 'Bounds\n scaled_return free\n';
    for (const weight of weights) yield ` 0 <= ${weight} <= 1\n`;
    yield 'Binaries\n';
    yield* wrapped([
      ...names.assets.map((asset) => `z${asset}`),
      ...(model.orderedGroups ? names.groups.map((group) => `y${group}`) : []),
    ]);
    if (capital) yield* ['Generals\n', ...wrapped([...counts, ...capital.integers])];
    yield 'End\n';
  })();
}

/**
 * Yields the rows of eqs. 21-25. An asset with a least weight of 0 counts toward the least K, whether it is held or
 * not.
 */
function* assetRows(model: Model, { assets }: Names): Generator<Row, void> {
  const { floors, caps, hold, lotShares, maxCount, minWithFloor } = model;
  const held = assets.map((asset): Term => [1, `z${asset}`]);
  const withFloor = held.filter((_, k) => floors[k] > 0);
  yield ['most_assets', held, '<=', maxCount];
  if (minWithFloor > 0)
    yield ['fewest_assets', withFloor.length > 0 ? withFloor : [[0, held[0][1]]], '>=', minWithFloor];
  for (const k of hold) yield [`hold${assets[k]}`, [held[k]], '=', 1];
  for (const [k, asset] of assets.entries()) {
    const weight: Term = [1, `w${asset}`];
    if (floors[k] > 0) yield [`min_weight${asset}`, [weight, [-floors[k], `z${asset}`]], '>=', 0];
    yield [`max_weight${asset}`, [weight, [-caps[k], `z${asset}`]], '<=', 0];
    if (model.hasLots) yield [`lots${asset}`, [weight, [-lotShares[k], `n${asset}`]], '=', 0];
  }
}

/** Yields the rows of eqs. 13-18. y is 1 for a group that is held, and only then does it cap the later groups. */
function* groupRows({ groups, orderedGroups }: Model, names: Names): Generator<Row, void> {
  for (const [k, { assets, minWeight, maxWeight, minAssets, maxAssets }] of groups.entries()) {
    const group = names.groups[k];
    const members = assets.map((asset) => names.assets[asset]);
    const weight: Term = [1, `group${group}`];
    const held: Term[] = members.length > 0 ? members.map((asset) => [1, `z${asset}`]) : [[0, weight[1]]];
    yield [
      `group_weight${group}`,
      [[-1, weight[1]], ...members.map((asset): Term => [1, `w${asset}`])],
      '=',
      0,
    ];
    const shares: Term[] = members.length > 0 ? members.map((asset) => [1, `w${asset}`]) : [weight];
    if (minWeight > 0) yield [`group_min_weight${group}`, shares, '>=', minWeight];
    if (maxWeight < 1) yield [`group_max_weight${group}`, shares, '<=', maxWeight];
    if (minAssets > 0) yield [`group_fewest_assets${group}`, held, '>=', minAssets];
    if (maxAssets < members.length) yield [`group_most_assets${group}`, held, '<=', maxAssets];
    if (!orderedGroups) continue;
    yield [`group_held${group}`, [[-Math.max(1, members.length), `y${group}`], ...held], '<=', 0];
    for (const later of names.groups.slice(k + 1))
      yield [`order${group}_before${later}`, [weight, [-1, `group${later}`], [-1, `y${group}`]], '>=', -1];
  }
}
