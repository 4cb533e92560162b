import { InputError } from '../../core/errors.js';
import { counted, quoted } from '../../core/wording.js';
import { checkAssetCount } from '../market.js';
import { cellError } from '../text/rows.js';
import type { Period, Place } from './history.js';

const MAX_CELLS = 200e6;

/** Gathers values by date and ticker into a period for each date. */
export class Pivot {
  private readonly assets = new Map<string, number>();
  private readonly dates = new Map<string, { period: Period; values: (number | undefined)[] }>();

  /** False if the ticker has this very value for the date already. */
  add(date: string, place: Place, ticker: string, valueOf: (period: Period) => number): boolean {
    const { assets, dates } = this;
    const asset = assets.get(ticker) ?? assets.size;
    if (asset === assets.size) checkAssetCount(assets.set(ticker, asset).size, place.source);
    const entry = dates.get(date) ?? {
      period: { name: date, ...place, values: new Float64Array() },
      values: [],
    };
    dates.set(date, entry);
    if (assets.size * dates.size > MAX_CELLS) {
      throw new InputError(
        `${place.source}: ${assets.size} tickers on ${dates.size} dates pass the limit of ${counted(MAX_CELLS, 'cell')}`,
      );
    }
    const [earlier, value] = [entry.values[asset], valueOf(entry.period)];
    if (earlier === value || Object.is(earlier, value)) return false;
    if (earlier !== undefined)
      entry.period.fault ??= cellError(
        place.source,
        place,
        place.column,
        `${quoted(ticker)} has a second value for ${date}`,
      ).message;
    entry.values[asset] = value;
    return true;
  }

  get labels(): string[] {
    return [...this.assets.keys()];
  }

  get periods(): Period[] {
    return Array.from(this.dates.values(), ({ period, values }) => ({
      ...period,
      values: new Float64Array(this.assets.size).map((_, asset) => values[asset] ?? NaN),
    }));
  }
}
