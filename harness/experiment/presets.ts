import { DEFAULT_CONSTRAINTS } from '../../algorithms/problem/constraints.js';
import { log } from '../../core/portable/exp-log.js';
import type { PaperTable } from '../../reports/paper/paper-tables.js';
import type { Experiment } from '../../study/experiment/schema.js';

/** The paper gives only the range [0, ln K] for its floor. Any floor up to 0.5003 never binds at its settings. */
export const PAPER_ENTROPY_FLOOR = Math.LN2;

/** Table 3 sets FA against mFA under the floor, Table 4 mFA without and with it, and Table 5 all without. */
export function tableAlgorithms(tables: readonly PaperTable[], floor: number): Experiment['algorithms'] {
  const hasBaselines = tables.includes(5);
  const mfaFloors = tables.some((table) => table !== 3) ? [0, floor] : [floor];
  return [
    ...(tables.includes(3) ? [{ algorithm: 'fa', minEntropy: floor }] : []),
    { algorithm: 'mfa', minEntropy: mfaFloors },
    ...(hasBaselines ? ['ga', 'ts', 'sa', 'pso'].map((algorithm) => ({ algorithm, minEntropy: 0 })) : []),
  ];
}

/** No floor, then floors as diverse as 2, 3, 5, 7 and 9 equal weights out of 10, in proportion for another K. */
export function sweepFloors(cardinality = DEFAULT_CONSTRAINTS.cardinality): number[] {
  const sizes = [2, 3, 5, 7, 9].map((tenths) => (tenths * cardinality) / 10).filter((size) => size > 1);
  return [0, ...sizes.map((size) => log(size))];
}
