import { counted, listed } from '../../core/wording.js';
import type { AlgorithmEntry } from '../folder/manifest.js';
import type { Analysis } from './analyse.js';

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
          `For ${counted(open.length, 'problem')} the optimum is not proven, and gaps are to the best known portfolio; the optimum may be up to ${widest.toPrecision(3)} lower.`,
        ]
      : []),
  ];
}

/** What was said when the data was read, and then what is amiss with the folder. */
export function allWarnings({ markets, warnings }: Analysis): string[] {
  return [
    ...markets.flatMap(({ name, warnings: own = [] }) => own.map((text) => `${name}: ${text}`)),
    ...warnings,
  ];
}
