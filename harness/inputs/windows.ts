import { returnAndVariance } from '../../algorithms/problem/measures.js';
import { checkSolvable } from '../../algorithms/problem/solvable.js';
import { InputError } from '../../core/errors.js';
import { counted, listed } from '../../core/wording.js';
import type { Dataset } from '../../datasets/dataset.js';
import type { Market } from '../../datasets/market.js';
import type { MarketRules } from '../../datasets/rules/market-rules.js';
import type { Timeline, Window } from '../../datasets/tables/timeline.js';
import { withinScenario } from '../../study/experiment/schema.js';
import { underFloor } from '../../study/instances/instance.js';
import type { Series } from '../../study/instances/series.js';
import type { BacktestSettings } from '../../study/stored/manifest.js';
import { encodeReturns, type StoredHistory, type StoredWindow } from '../../study/stored/market-files.js';
import { noteDropped } from '../tasks/market-cache.js';
import {
  buildInstance,
  rulesOn,
  type GoalsOf,
  type PlannedInstance,
  type PlannedScenario,
} from './instances.js';

export interface PlannedHistory extends StoredHistory {
  readonly warnings: readonly string[];
  readonly caveats: readonly string[];
}

/** Tasks come window by window, and this many may be under way at once. */
const KEPT_WINDOWS = 8;
/** The warnings are limited, because one that names a date may be new in every window. */
const MOST_DOUBTS = 4;

/** Keeps the markets of the latest windows. Any other market is estimated again when it is needed. */
export class WindowCache {
  private readonly kept = new Map<number, Window>();

  constructor(
    private readonly timeline: Timeline,
    private readonly settings: BacktestSettings,
  ) {}

  at(date: number): Window {
    const length = this.settings.expanding ? date : this.settings.window;
    const window = this.kept.get(date) ?? this.timeline.windowAt(date, length);
    this.kept.delete(date);
    this.kept.set(date, window);
    for (const [oldest, { market }] of this.kept) {
      if (this.kept.size <= KEPT_WINDOWS) break;
      this.kept.delete(oldest);
      noteDropped(market.covariance.byteLength);
    }
    return window;
  }
}

/** A window's dataset holds no numbers itself, and fetches them from the cache. */
class WindowDataset implements Dataset {
  readonly facts = [];
  readonly warnings = [];
  readonly market: Market;

  constructor(
    private readonly cache: WindowCache,
    private readonly date: number,
    labels: readonly string[],
  ) {
    this.market = {
      name: cache.at(date).market.name,
      labels,
      get means() {
        return cache.at(date).market.means;
      },
      get covariance() {
        return cache.at(date).market.covariance;
      },
    };
  }

  get lastPrices(): Dataset['lastPrices'] {
    return this.cache.at(this.date).lastPrices;
  }
}

export function orInputError<T>(work: () => T): T | InputError {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/**
 * Narrows the rules to the assets that a window has. If an asset that must be held is missing, the window is ruled
 * out.
 */
function rulesWithin(rules: MarketRules, labels: readonly string[]): MarketRules {
  const present = new Set(labels);
  const isAbsent = ({ asset }: { asset: string | number }): boolean => !present.has(String(asset));
  const required =
    rules.assets?.filter((row) => row.hold && isAbsent(row)).map(({ asset }) => String(asset)) ?? [];
  return {
    ...rules,
    assets: rules.assets?.filter((row) => !isAbsent(row)),
    hold: required.length > 0 ? required : rules.hold,
    warnings: [],
  };
}

/**
 * An instance for each window, scenario and floor. Where the constraints plainly cannot be met in a window it has none,
 * and the report counts that. Constraints that can be met in no window are an error.
 */
export async function planWindows(
  timeline: Timeline,
  settings: BacktestSettings,
  scenarios: readonly PlannedScenario[],
  goalsOf: GoalsOf,
): Promise<{ history: PlannedHistory; series: Series<PlannedInstance>[] }> {
  const { name, labels, periods, index, riskFree, sparseRows } = timeline;
  const returns = encodeReturns(timeline.simpleReturns());
  const cache = new WindowCache(timeline, settings);
  const posed = [];
  for (const scenario of scenarios) {
    const rules = await withinScenario(scenario.label, () =>
      rulesOn({ market: { name, labels } }, scenario.request),
    );
    posed.push({ ...scenario, rules, refusals: new Map<number, InputError | undefined>() });
  }
  const series: Series<PlannedInstance>[] = [];
  const windows: StoredWindow[] = [];
  const counts = { gaps: 0, absent: 0, singular: 0 };
  const doubts = new Set<string>();
  let [sharedLabels, noMarket]: [readonly string[], InputError?] = [labels];
  for (const date of timeline.datesOf(settings)) {
    const window = orInputError(() => cache.at(date));
    if (window instanceof InputError) {
      noMarket ??= window;
      windows.push({ date, absent: [...labels.keys()] });
      continue;
    }
    const { market, assets } = window;
    const present = new Set(assets);
    const equal = returnAndVariance(
      market,
      [...assets.keys()],
      assets.map(() => 1 / assets.length),
    );
    windows.push({ date, absent: [...labels.keys()].filter((asset) => !present.has(asset)), equal });
    counts.gaps += Number(window.hasGaps);
    counts.absent += Number(assets.length < labels.length);
    counts.singular += Number(window.isSingular);
    if (market.labels.join('\0') !== sharedLabels.join('\0')) sharedLabels = market.labels;
    const dataset = new WindowDataset(cache, date, sharedLabels);
    for (const { label, request, runs, rules, refusals } of posed) {
      const plain = orInputError(() =>
        buildInstance(dataset, request, goalsOf, label, { date, rules: rulesWithin(rules, market.labels) }),
      );
      if (!(plain instanceof InputError) && doubts.size < MOST_DOUBTS)
        for (const doubt of [
          ...plain.rules.warnings,
          ...(plain.constraints.lots ? (window.priceSource?.doubts ?? []) : []),
        ])
          doubts.add(doubt);
      for (const floor of new Set(runs.map((run) => run.floor))) {
        const instance = orInputError(() => {
          if (plain instanceof InputError) throw plain;
          const own = underFloor(plain, floor);
          checkSolvable(market, own.constraints);
          return own;
        });
        const isRefused = instance instanceof InputError;
        if (!isRefused || !refusals.has(floor)) refusals.set(floor, isRefused ? instance : undefined);
        if (isRefused) continue;
        for (const { floor: own, ...run } of runs) if (own === floor) series.push({ ...run, instance });
      }
    }
  }
  if (noMarket && windows.every(({ equal }) => !equal)) throw noMarket;
  for (const { label, refusals } of posed) {
    await withinScenario(label, () => {
      for (const refusal of refusals.values()) if (refusal) throw refusal;
    });
  }
  const inWindows = (count: number, what: string): string[] =>
    count > 0 ? [`in ${count} of ${counted(windows.length, 'window')}, ${what}`] : [];
  const absences = labels.map(() => 0);
  for (const { absent } of windows) for (const asset of absent) absences[asset]++;
  const lacking = labels.filter((_, asset) => absences[asset] > 0);
  const neverHeld = labels.filter((_, asset) => absences[asset] === windows.length);
  const never =
    neverHeld.length > 0
      ? `; ${listed(neverHeld)} ${neverHeld.length > 1 ? 'are' : 'is'} never held${settings.expanding ? ', since an expanding window always starts at the first row' : ''}`
      : '';
  const sizes = windows.map(({ absent }) => labels.length - absent.length);
  const thin = sizes.filter((size) => 2 * size < (sparseRows?.usual ?? 0));
  const fewest = `as few as ${thin.reduce((a, b) => Math.min(a, b), Infinity)} of ${labels.length} assets could be held`;
  const warnings = [
    ...timeline.warnings,
    ...inWindows(thin.length, `${fewest}, also by 1/N, because ${sparseRows?.text ?? ''}`),
    ...new Set(posed.flatMap(({ rules }) => rules.warnings)),
    ...inWindows(
      counts.absent,
      `some assets lacked prices and could not be held (see --late-listings): ${listed(lacking)}${never}`,
    ),
    ...inWindows(counts.gaps, 'rows with a gap were dropped or filled (see --gaps)'),
    ...inWindows(
      counts.singular,
      'there are too few returns for the assets, so a portfolio may look riskless (see --shrinkage)',
    ),
    ...Array.from(doubts, (doubt) => `in some window: ${doubt}`),
  ];
  return {
    history: {
      name,
      labels: [...labels],
      periods: [...periods],
      returns,
      ...(index && { index }),
      ...(riskFree && { riskFree }),
      caveats: [...timeline.caveats, ...inWindows(thin.length, fewest)],
      windows,
      warnings,
    },
    series,
  };
}
