import { readFileSync } from 'node:fs';
import { packageFile } from '../../core/files.js';
import { groupBy } from '../../core/groups.js';
import { floorOf, floorsIn } from '../../study/instances/instance.js';
import type { Observation } from '../analysis/observations.js';
import { testClaimsOn, type Claim, type MarketRuns } from './claims.js';

/** Testing the published runs takes too long for every reproduction, so the package ships the outcome in this file. */
export const VERDICTS_FILE = 'docs/results/verdicts.json';

export type ClaimVerdict = Pick<Claim, 'claim' | 'favourite' | 'verdict' | 'opponents'>;

export interface StoredVerdicts {
  readonly seeds: number;
  readonly markets: readonly string[];
  readonly claims: readonly ClaimVerdict[];
}

export function storedVerdicts(): StoredVerdicts {
  return JSON.parse(readFileSync(packageFile(VERDICTS_FILE), 'utf8')) as StoredVerdicts;
}

/** Tests the paper's claims on the runs of a reproduction, and returns what `VERDICTS_FILE` keeps of them. */
export function verdictsOfRuns(runs: readonly Observation[]): StoredVerdicts {
  const markets = Array.from(
    groupBy(runs, ({ dataset }) => dataset),
    ([dataset, own]): MarketRuns => ({
      dataset,
      valuesOf: ({ algorithm, floor }, indicator) =>
        own
          .filter(
            (one) => one.algorithm === algorithm && floorOf(one) === floor && one.indicator === indicator,
          )
          .map(({ value }) => value),
    }),
  );
  const claims = testClaimsOn(markets, Math.max(...floorsIn(runs)));
  return {
    seeds: new Set(runs.map(({ seed }) => seed)).size,
    markets: markets.map(({ dataset }) => dataset),
    claims: claims.map(({ claim, favourite, verdict, opponents }) => ({
      claim,
      favourite,
      verdict,
      opponents,
    })),
  };
}
