/**
 * The kinds of study: one portfolio for each goal, a whole front, or a portfolio for each window of a history. Each
 * layer has a table with one entry for each kind, and shared code calls that entry without asking which it has.
 */
export type KindName = 'goals' | 'fronts' | 'backtest';

/** An experiment, or the settings that a results folder stores. */
interface Posed {
  readonly backtest?: unknown;
  readonly front?: boolean;
  readonly frontSize?: number;
}

export function kindNameOf({ backtest, front, frontSize }: Posed): KindName {
  if (backtest) return 'backtest';
  return (front ?? frontSize !== undefined) ? 'fronts' : 'goals';
}
