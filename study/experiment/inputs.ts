import type { Experiment } from './schema.js';

/** Where a market comes from, and how it is read. */
export type MarketSource = Exclude<Experiment['datasets'][number], string>;

/** Each market's own ways of reading go on top of the experiment's. */
export function marketSourcesOf({ datasets = [], reading }: Partial<Experiment>): MarketSource[] {
  return datasets.map((entry) => ({ ...reading, ...(typeof entry === 'string' ? { path: entry } : entry) }));
}

/** The tables of assets and of groups that are given as files, in any scenario. */
export function tableFilesOf(experiment: Experiment): string[] {
  return [experiment, ...(experiment.scenarios ?? [])]
    .flatMap(({ assets, groups }) => [assets, groups])
    .filter((table) => typeof table === 'string');
}
