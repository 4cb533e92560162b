import type { Outcome } from '../tasks/task.js';

/**
 * The idle copies of one plug-in, which are its processes or its imported modules. A copy may keep a market that it has
 * read, and evaluate in private from then on. So it serves only the labels whose results already have `readMarket`.
 */
export class IdleCopies<Copy> {
  private readonly readers = new Set<string | undefined>();
  private readonly blind: Copy[] = [];
  private readonly informed: Copy[] = [];

  constructor(private readonly discard: (copy: Copy) => void = () => undefined) {}

  /** Gives undefined if the label needs a new copy. */
  take(label: string | undefined): Copy | undefined {
    return (this.readers.has(label) ? this.informed.pop() : undefined) ?? this.blind.pop();
  }

  noteOutcome(label: string | undefined, outcome: Outcome): void {
    if (outcome.status === 'ok' && outcome.readMarket) this.readers.add(label);
  }

  /** `hasMarket` says whether the copy has read a market in any of its tasks. Only the latest such copy is kept. */
  put(copy: Copy, hasMarket: boolean): void {
    if (hasMarket) for (const former of this.informed.splice(0)) this.discard(former);
    (hasMarket ? this.informed : this.blind).push(copy);
  }
}
