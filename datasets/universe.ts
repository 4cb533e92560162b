import { InputError } from '../core/errors.js';
import { listed, quoted } from '../core/wording.js';
import type { Dataset } from './dataset.js';
import { NameIndex } from './text/names.js';

/** All of a dataset that it takes to know its assets by name. */
export type AssetNames = Pick<Dataset, 'account'> & {
  readonly market: Pick<Dataset['market'], 'name' | 'labels'>;
};

/** The names that the first column of a table may have: a market's assets, or their groups. */
export interface KnownNames {
  readonly names: readonly string[];
  /** Whether a cell means one of them, or one that was left out. */
  has(cell: string): boolean;
}

/** A ticker without its exchange, as in NYSE: MMM, VOD.L and AAPL US Equity, or the zeros before a number. */
function stemOf(ticker: string): string {
  return ticker
    .replace(/^[A-Za-z ]+:\s*|\s+[A-Z]{2}(?:\s+Equity)?$|\s+Equity$|\.[A-Z]{1,2}$/g, '')
    .replace(/^0+(?=\d+$)/, '');
}

/** A market's assets, by any name that a table may give them. */
export class Universe implements KnownNames {
  readonly name: string;
  readonly names: readonly string[];
  private readonly labels: NameIndex;
  private readonly stems?: NameIndex;
  private readonly dropped: NameIndex;
  private readonly droppedAsWritten: ReadonlySet<string>;

  constructor(
    private readonly dataset: AssetNames,
    ignoresExchanges = false,
  ) {
    const { market, account = [] } = dataset;
    const dropped = account
      .flatMap(({ fate, names }) => (fate === 'dropped' ? names : []))
      .map((name) => name.replace(/ \((?:from|until) .*\)$|\.(?:csv|tsv|txt|dat|xlsx)(?:\.gz)?$/, ''));
    this.name = market.name;
    this.names = market.labels;
    this.labels = new NameIndex(market.labels);
    this.stems = ignoresExchanges ? new NameIndex(market.labels.map(stemOf)) : undefined;
    this.dropped = new NameIndex(dropped);
    this.droppedAsWritten = new Set(dropped);
  }

  /** For a list in which no ticker is the market's own. In any other, VOD and VOD.L may well be two assets. */
  fittedTo(cells: readonly string[]): Universe {
    const fits =
      areCounted(this.names) || cells.some((cell) => /\p{L}|\d{4}/u.test(cell) && this.labels.has(cell));
    return fits ? this : new Universe(this.dataset, true);
  }

  has(cell: string): boolean {
    return this.candidates(cell).length > 0 || this.wasDropped(cell);
  }

  /** The reading of the market has accounted for such an asset. */
  wasDropped(name: string): boolean {
    return this.candidates(name).length === 0 && this.dropped.has(name);
  }

  /** The market's own spelling. `where` is the flag that gave the name. */
  labelOf(name: string, where: string): string | undefined {
    const labels = this.candidates(name).map((asset) => this.names[asset]);
    if (labels.length > 1)
      throw new InputError(
        `${where} names ${quoted(name)}, which could be any of ${listed(labels)} in ${this.name}`,
      );
    return labels.at(0);
  }

  private candidates(name: string): readonly number[] {
    const found = this.labels.candidates(name);
    if (found.length === 1 && this.names[found[0]] === name) return found;
    if (this.droppedAsWritten.has(name)) return [];
    return found.length > 0 || !this.stems ? found : this.stems.spelledLike(stemOf(name));
  }
}

/** Whether the names are only 1, 2, 3 and so on, which any column of ranks or counts would match too. */
export function areCounted(names: readonly string[]): boolean {
  return names.every((name) => /^\d+$/.test(name) && Number(name) <= 2 * names.length);
}
