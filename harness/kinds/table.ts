import type { Goal } from '../../algorithms/problem/goal.js';
import type { Experiment } from '../../study/experiment/schema.js';
import { kindNameOf, type KindName } from '../../study/kind.js';
import type { Manifest } from '../../study/stored/manifest.js';
import { backtestKind } from './backtest.js';
import { frontsKind } from './fronts.js';
import { goalsKind } from './goals.js';
import type { HarnessKind } from './kind.js';

const KINDS: Readonly<Record<KindName, HarnessKind>> = {
  goals: goalsKind,
  fronts: frontsKind,
  backtest: backtestKind,
};

export function kindOfExperiment({
  backtest,
  front = false,
}: Pick<Experiment, 'backtest' | 'front'>): HarnessKind {
  return KINDS[kindNameOf({ backtest, front })];
}

/** The histories say how a folder's markets are stored. `verify` reports a manifest whose settings disagree with them. */
export function kindOfFolder({ histories, experiment: { frontSize } }: Manifest): HarnessKind {
  return KINDS[kindNameOf({ backtest: histories, frontSize })];
}

/** Serves for making and checking one task. A task of a backtest is a task of goals. */
export function kindOfGoal({ frontSize }: Goal): HarnessKind {
  return KINDS[kindNameOf({ frontSize })];
}
