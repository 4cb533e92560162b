import { exp } from '../../core/exp-log.js';
import { counted, listed } from '../../datasets/input-error.js';
import { NAMED_MARKETS } from '../../datasets/orlib/catalogue.js';
import type { Analysis } from '../analysis/analyse.js';
import type { AlgorithmEntry, Settings } from '../folder/manifest.js';
import { formatNumber } from './cells.js';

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

/** What a reader must know before setting the columns against each other. */
export function caveatsOf({ manifest, optima }: Analysis): string[] {
  const { algorithms } = manifest.experiment;
  const about = (test: (entry: AlgorithmEntry) => boolean, text: string): string[] => {
    const labels = algorithms.filter(test).map(({ label }) => label);
    return labels.length > 0 ? [`${listed(labels)}: ${text}`] : [];
  };
  const open = optima.flatMap(({ references }) => references.filter(({ proven }) => !proven));
  const widest = open.reduce((most, { objective, bound }) => Math.max(most, objective - bound), 0);
  return [
    ...about(
      ({ budgeted }) => !budgeted,
      'no evaluation budget applies, and the work is not comparable with an evaluation count; compare seconds.',
    ),
    ...about(({ deterministic }) => deterministic, 'deterministic, so it ran once.'),
    ...about(({ kind }) => kind === 'command', 'evaluation counts are self-reported.'),
    ...(open.length > 0
      ? [
          `For ${counted(open.length, 'problem')} the optimum is not proven, and gaps are to the best known portfolio; the optimum may be up to ${formatNumber(widest)} lower.`,
        ]
      : []),
  ];
}
