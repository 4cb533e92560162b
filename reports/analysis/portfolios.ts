import { join } from 'node:path';
import { optimumSeries, seriesKey } from '../../study/instances/series.js';
import { Ledger, scanRecords } from '../../study/results/ledger.js';
import { FILES, seriesIn } from '../../study/stored/manifest.js';
import {
  isDone,
  type DoneRecord,
  type FrontRecord,
  type OkRecord,
  type StoredPortfolio,
} from '../../study/stored/record.js';
import { nameOfResult, type Analysis } from './analysis.js';
import type { Reference } from './goals/references.js';

export function optimumName(references: readonly Pick<Reference, 'proven'>[]): string {
  return references.every(({ proven }) => proven) ? 'optimum' : 'best known';
}

/** Reads a file once more, so that the weights never stay in memory. If a task is repeated, its first result counts. */
export function* recordsIn(
  { folder, manifest, rejected }: Analysis,
  file: 'results' | 'optima',
): Generator<DoneRecord, void> {
  const series = seriesIn(manifest);
  const ledger = new Ledger(file === 'optima' ? optimumSeries(series) : series);
  for (const scanned of scanRecords(join(folder, FILES[file]), ledger)) {
    const { record, line } = scanned;
    if (!record || !isDone(record) || rejected[file].has(line)) continue;
    if (file === 'results' && ledger.done[scanned.index]) continue;
    ledger.done[scanned.index] = 1;
    yield record;
  }
}

/** Yields every portfolio or front of the analysis' series, in the order of the file. */
export function* foundPortfolios(analysis: Analysis): Generator<OkRecord | FrontRecord, void> {
  const wanted = new Set(analysis.series.map((one) => seriesKey(nameOfResult(one))));
  for (const record of recordsIn(analysis, 'results'))
    if (record.status === 'ok' && wanted.has(seriesKey(record))) yield record;
}

export interface Holding {
  readonly asset: string;
  readonly weight: number;
  readonly lots?: number;
}

/** Returns the holdings, largest first. An asset with no weight is not held. */
export function holdingsOf({ assets, weights, lots }: StoredPortfolio): Holding[] {
  return assets
    .map((asset, slot) => ({ asset, weight: weights[slot], lots: lots?.[slot] }))
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight);
}
