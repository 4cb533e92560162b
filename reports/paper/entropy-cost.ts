import { decimalCells, PERCENT } from '../tables/decimals.js';
import { meanAndSd } from '../statistics/describe.js';
import { mean } from 'simple-statistics';
import { goalValue } from '../../algorithms/problem/goal.js';
import { objectiveScale } from '../../algorithms/problem/measures.js';
import {
  floorOf,
  floorsIn,
  onMarket,
  underFloor,
  type Instance,
  type Tagged,
} from '../../study/instances/instance.js';
import { optimumOf, type Analysis } from '../analysis/analysis.js';
import { gapTo } from '../analysis/goals/references.js';
import { referenceName } from '../analysis/unproven.js';
import { fixedCell, meanSdCell, NO_VALUE, numberCell } from '../tables/cells.js';
import { row, type Cell, type Table, type TableRow } from '../tables/model.js';
import { marketTitle } from '../tables/settings-text.js';

/** The effect of one entropy floor on the optima of one market. */
export interface EntropyCost {
  readonly instance: Instance;
  /** The mean over λ of the rise in the optimal objective, and of that rise as a percentage of the objective's scale. */
  readonly cost: number;
  readonly percentCost: number;
  /** The number of λ at which the optimum without a floor violates this floor. */
  readonly binding: number;
  readonly varianceOfReturnError: number;
}

export function entropyCosts(analysis: Analysis): EntropyCost[] {
  return analysis.optima.flatMap(({ instance, references, errors }) => {
    const reached = new Set(references.map(goalValue));
    const free = optimumOf(analysis, underFloor(instance, 0).tags)?.references.filter((one) =>
      reached.has(goalValue(one)),
    );
    if (free?.length !== references.length || free.length === 0) return [];
    const rises = free.map((reference, k) => gapTo(reference, references[k].objective));
    return {
      instance,
      cost: mean(rises),
      percentCost: mean(
        free.map((reference, k) => (100 * rises[k]) / objectiveScale(reference.lambda, reference)),
      ),
      binding: free.filter(({ entropy }) => entropy < floorOf(instance.tags)).length,
      varianceOfReturnError: errors.varianceOfReturnError,
    };
  });
}

/** A brief has every figure in percent, and no spreads. */
export function entropyCostTable(analysis: Analysis, isBrief = false): Table {
  const costs = entropyCosts(analysis);
  const floors = floorsIn(analysis.series).sort((a, b) => a - b);
  const gapCell = decimalCells(
    analysis.series.map(({ indicators }) => meanAndSd(indicators.relativeGap).mean),
    PERCENT,
  );
  const groups = analysis.markets.map((market) => {
    const across = <T extends Tagged>(
      title: string,
      items: readonly T[],
      cellOf: (item: T) => Cell,
    ): TableRow =>
      row(
        title,
        ...floors.map((floor) => {
          const item = onMarket(items, market).find((one) => floorOf(one) === floor);
          return item ? cellOf(item) : NO_VALUE;
        }),
      );
    const rows = [
      across('binds at', costs, ({ binding }) => numberCell(binding)),
      ...(isBrief ? [] : [across('cost', costs, ({ cost }) => numberCell(cost))]),
      across('cost %', costs, ({ percentCost }) => fixedCell(percentCost, 2)),
      across('variance err %', costs, ({ varianceOfReturnError }) => fixedCell(varianceOfReturnError, 2)),
      ...analysis.manifest.experiment.algorithms.map(({ label }) =>
        across(
          `${label} gap${isBrief ? ' %' : ''}`,
          analysis.series.filter(({ algorithm }) => algorithm.label === label),
          ({ indicators }) =>
            isBrief ? gapCell(meanAndSd(indicators.relativeGap).mean) : meanSdCell(indicators.objectiveGap),
        ),
      ),
    ];
    return { heading: marketTitle(market), rows };
  });
  return {
    title: 'What diversity costs',
    columns: ['entropy floor', ...floors.map((floor) => String(Number(floor.toPrecision(4))))],
    groups,
    notes: [
      `The first ${isBrief ? 'three' : 'four'} rows describe the ${referenceName(analysis)}: at how many λ the floor binds, the mean rise in the objective${isBrief ? '' : ', that rise'} as ` +
        `a share of λ·variance + (1 − λ)·|return|, and the paper's variance error. A gap is the mean ${isBrief ? 'over seeds of the relative gap' : '± sd over seeds of f − f*'}, ` +
        `to the ${referenceName(analysis)} under the same floor.`,
    ],
  };
}
