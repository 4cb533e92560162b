import { counted } from '../../core/wording.js';
import { FILES } from '../../study/stored/manifest.js';

export const RECORD_FILES = ['optima', 'results'] as const;
export type RecordFile = (typeof RECORD_FILES)[number];

/** A line of a file of records, or an experiment of the manifest. Both count from 1. */
export interface Item {
  readonly list: RecordFile | 'requests';
  readonly number: number;
}

/** Each item is counted once. One that failed a check is not also counted as unchecked. */
export interface Tally {
  readonly checked: number;
  readonly failed: number;
  readonly unchecked: number;
}

const MOST_FAULTS = 1000;
/** The states of an item. Each reason for leaving one unchecked is a further state, after these. */
const [CHECKED, FAILED, NO_MARKET] = [0, 1, 2];

/** What `verify` found, with one state for every record and every experiment, so that none can be skipped in silence. */
export class Findings {
  faultCount = 0;
  readonly faults: string[] = [];
  private readonly states: Record<Item['list'], (number | undefined)[]> = {
    optima: [],
    results: [],
    requests: [],
  };
  private readonly reasons = new Map<string, number>();

  /** A fault of the folder as a whole. */
  readonly fault = (text: string): void => {
    if (this.faultCount++ < MOST_FAULTS) this.faults.push(text);
  };

  /** The item counts as checked unless it is failed or skipped. */
  begin({ list, number }: Item): void {
    this.states[list][number] ??= CHECKED;
  }

  /** The text is left out when the fault is reported elsewhere. */
  fail({ list, number }: Item, text?: string): void {
    this.states[list][number] = FAILED;
    if (text !== undefined)
      this.fault(
        list === 'requests' ? `${FILES.manifest}: ${text}` : `${FILES[list]}, line ${number}: ${text}`,
      );
  }

  hasFailed({ list, number }: Item): boolean {
    return this.states[list][number] === FAILED;
  }

  /** The reason follows a count of the items, as in "3 records of de could not be run again: …". */
  skip(item: Item, reason: string): void {
    if (!this.reasons.has(reason)) this.reasons.set(reason, NO_MARKET + 1 + this.reasons.size);
    this.leave(item, this.reasons.get(reason));
  }

  /** A market that is not at hand is named once, and not with each of its items. */
  skipWithoutMarket(item: Item): void {
    this.leave(item, NO_MARKET);
  }

  private leave({ list, number }: Item, state?: number): void {
    if (!this.states[list][number]) this.states[list][number] = state;
  }

  summary(): { records: Tally; requests: Tally; unchecked: string[] } {
    const unchecked: string[] = [];
    const tallyOf = (noun: string, lists: readonly Item['list'][]): Tally => {
      const counts = new Array<number>(NO_MARKET + 1 + this.reasons.size).fill(0);
      for (const list of lists)
        for (const state of this.states[list]) if (state !== undefined) counts[state]++;
      for (const [reason, state] of this.reasons)
        if (counts[state] > 0) unchecked.push(`${counted(counts[state], noun)} ${reason}.`);
      const skipped = counts.slice(NO_MARKET).reduce((sum, count) => sum + count);
      return { checked: counts[CHECKED], failed: counts[FAILED], unchecked: skipped };
    };
    return {
      records: tallyOf('record', RECORD_FILES),
      requests: tallyOf('experiment', ['requests']),
      unchecked,
    };
  }
}
