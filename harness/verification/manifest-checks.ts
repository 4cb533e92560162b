import { isDeepStrictEqual } from 'node:util';
import { BUILT_INS } from '../../algorithms/registry.js';
import { FILES, storedInstance, type FolderSettings, type Manifest } from '../../reports/folder/manifest.js';
import type { MarketsAtHand } from '../../reports/folder/markets.js';
import { settingsOf } from '../experiment/plan.js';
import { experimentSchema } from '../experiment/schema.js';
import { builtInEntry } from '../experiment/solvers.js';

/** Where the settings that a report would state are not those of the folder's own experiments, solvers or markets. */
export function manifestFaults({ experiment, datasets }: Manifest, markets: MarketsAtHand): string[] {
  const faults: string[] = [];
  const compare = (subject: string, stated: unknown, due: unknown): void => {
    if (!isDeepStrictEqual(stated, due))
      faults.push(
        `${FILES.manifest}: ${subject} is ${JSON.stringify(stated ?? null)}, and should be ${JSON.stringify(due ?? null)}`,
      );
  };
  const requests = experiment.requests.flatMap(
    (request) => experimentSchema.partial().safeParse({ ...request, algorithms: undefined }).data ?? [],
  );
  // Scenarios have constraints of their own.
  const shared: (keyof FolderSettings)[] = ['lambdas', 'frontSize', 'budget', 'evaluations', 'seconds'];
  if (!experiment.scenarios) shared.push('cardinality', 'minWeight', 'maxWeight');
  const stated = requests.map(settingsOf);
  for (const due of stated) {
    for (const name of shared) compare(name, experiment[name], due[name]);
    for (const name of ['window', 'step', 'expanding'] as const)
      compare(`the backtest's ${name}`, experiment.backtest?.[name], due.backtest?.[name]);
  }
  // The cost of trading may be given anew, so any experiment's will do.
  const costs = stated.map(({ backtest }) => backtest?.cost);
  if (costs.length > 0 && !costs.includes(experiment.backtest?.cost))
    compare("the backtest's cost", experiment.backtest?.cost, costs.at(-1));
  for (const entry of experiment.algorithms.filter(({ kind }) => kind !== 'scored')) {
    const builtIn = entry.kind === 'built-in' ? BUILT_INS.get(entry.name) : undefined;
    const due = builtIn ? builtInEntry(builtIn) : { budgeted: true, deterministic: false };
    for (const name of ['budgeted', 'deterministic'] as const)
      compare(`"${name}" of ${entry.label}`, entry[name], due[name]);
  }
  for (const entry of datasets) {
    const known = markets.of(storedInstance(experiment, entry));
    compare(`the size of ${entry.name}`, entry.assetCount, known?.indices.size ?? entry.assetCount);
  }
  return [...new Set(faults)];
}
