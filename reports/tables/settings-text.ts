import { describeConstraints } from '../../algorithms/problem/constraints.js';
import { countGoals } from '../../algorithms/problem/goal.js';
import { exp } from '../../core/exp-log.js';
import { WHOLE_NUMBER } from '../../core/tolerances.js';
import { counted, listed } from '../../core/wording.js';
import { NAMED_MARKETS } from '../../datasets/orlib/catalogue.js';
import type { Analysis } from '../analysis/analyse.js';
import { describeTags, type Instance } from '../folder/instance.js';
import { seedsText } from '../folder/seeds.js';

export function floorText(floor: number): string {
  if (floor === 0) return 'no entropy floor';
  const size = exp(floor);
  const asLogarithm = Math.abs(size - Math.round(size)) < WHOLE_NUMBER ? `ln ${Math.round(size)} = ` : '';
  return `entropy floor ${asLogarithm}${Number(floor.toPrecision(4))}`;
}

export function marketTitle({ market: { name, assetCount, frontier } }: Instance): string {
  const named = frontier === 'published' ? NAMED_MARKETS.find((market) => market.name === name) : undefined;
  return `${named?.title ?? name} (${counted(assetCount, 'asset')})`;
}

export function settingsText({ manifest, markets }: Analysis): string {
  const problems = markets.map(
    ({ constraints, goals }) => `${describeConstraints(constraints)}, ${countGoals(goals)}`,
  );
  const stated =
    new Set(problems).size === 1
      ? problems[0]
      : listed(
          markets.map(({ tags }, k) => `${describeTags(tags)} (${problems[k]})`),
          3,
        );
  const { budget, evaluations, series } = manifest.experiment;
  const seeds = series.reduce((most, one) => (one.seeds > most.seeds ? one : most));
  const allowance = evaluations === undefined ? '1000·N evaluations' : counted(evaluations, 'evaluation');
  const meaning = {
    equal: `${allowance} a task for every heuristic`,
    truncated: `${allowance} a task for every heuristic, which the fireflies spend in their printed double loop`,
    paper: `each heuristic as its source prints it${evaluations === undefined ? '' : `, up to ${allowance}`}`,
  };
  const isScored = manifest.experiment.algorithms.every(({ kind }) => kind === 'scored');
  return `${stated}, ${seedsText(seeds)}.${isScored ? '' : ` Budget "${budget}": ${meaning[budget]}.`}`;
}
