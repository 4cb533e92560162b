import { exp } from '../../core/exp-log.js';
import { counted } from '../../core/wording.js';
import { NAMED_MARKETS } from '../../datasets/orlib/catalogue.js';
import type { Analysis } from '../analysis/analyse.js';
import type { Settings } from '../folder/manifest.js';

export function floorText(minEntropy: number): string {
  if (minEntropy === 0) return 'no entropy floor';
  const size = exp(minEntropy);
  const asLogarithm = Math.abs(size - Math.round(size)) < 1e-9 ? `ln ${Math.round(size)} = ` : '';
  return `entropy floor ${asLogarithm}${Number(minEntropy.toPrecision(4))}`;
}

export function marketTitle({ name, assetCount, frontier }: Analysis['markets'][number]): string {
  const named = frontier === 'published' ? NAMED_MARKETS.find((market) => market.name === name) : undefined;
  return `${named?.title ?? name} (${counted(assetCount, 'asset')})`;
}

export function boundsText({ cardinality, minWeight, maxWeight }: Settings): string {
  const size =
    minWeight === 0 ? `At most K = ${cardinality} assets (since ε = 0)` : `K = ${cardinality} assets`;
  return `${size}, weights from ${minWeight} to ${maxWeight}`;
}

export function settingsText({ manifest }: Analysis): string {
  const { lambdas, budget, evaluations, series } = manifest.experiment;
  const seeds = series.reduce((most, one) => Math.max(most, one.seeds), 0);
  const allowance = evaluations === undefined ? '1000·N evaluations' : counted(evaluations, 'evaluation');
  const meaning = {
    equal: `${allowance} a task for every heuristic`,
    truncated: `${allowance} a task for every heuristic, which the fireflies spend in their printed double loop`,
    paper: `each heuristic as its source prints it${evaluations === undefined ? '' : `, up to ${allowance}`}`,
  };
  return `${boundsText(manifest.experiment)}, ${counted(lambdas.length, 'value')} of λ, ${counted(seeds, 'seed')}. Budget "${budget}": ${meaning[budget]}.`;
}
