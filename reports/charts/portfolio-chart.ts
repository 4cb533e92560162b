import type { FrontierPoint } from '../../datasets/market.js';
import { describeTags, type Instance } from '../../study/instances/instance.js';
import type { StoredPortfolio } from '../../study/stored/record.js';
import type { Analysis, SeriesResult } from '../analysis/analysis.js';
import { seriesNamer } from '../analysis/observations.js';
import { holdingsOf } from '../analysis/portfolios.js';
import { firstPortfolios, type HoldingsSource } from '../tables/holdings-table.js';
import { thinned } from '../tables/model.js';
import { figureNamesOf, marketTitle } from '../tables/settings-text.js';
import { choiceOf, type Panel } from './chart.js';
import type { Pair, Plot, Portfolio, Trace } from './plot.js';
import type { Palette } from './style.js';

/** A page has room for the holdings of about this many portfolios. */
const MOST_PORTFOLIOS = 8000;
const [FEWEST_A_SERIES, MOST_A_SERIES] = [51, 250];

export function panelOf(instance: Instance): Panel {
  return { title: describeTags(instance.tags), ...choiceOf(instance.tags), heading: marketTitle(instance) };
}

export function riskAndReturn(point: FrontierPoint): Pair {
  return [Math.sqrt(point.variance), point.return];
}

export function riskAndReturnAxes(market: Instance): Pick<Plot, 'x' | 'y'> {
  const [risk, reward] = figureNamesOf(market);
  return { x: { title: risk }, y: { title: reward } };
}

export function unconstrainedTrace(frontier: readonly FrontierPoint[]): Trace {
  const points = thinned(frontier, 120).map(riskAndReturn);
  return { name: 'unconstrained frontier', mark: 'line', colour: '#c2c6cc', width: 2.5, points };
}

interface PortfolioOptions {
  readonly source: HoldingsSource;
  readonly palette: Palette;
  /** A portfolio is set beside the reference that is nearest to it in this. */
  readonly positionOf: (portfolio: StoredPortfolio) => number;
  /** How far away that reference may be. */
  readonly reach: number;
}

/** Draws the first seed of each series with its holdings, and says in `note` if there are too many to draw. */
export function portfolioCharts(
  analysis: Analysis,
  { source, palette, positionOf, reach }: PortfolioOptions,
): { note: string; plotOf: (series: readonly SeriesResult[]) => Pick<Plot, 'traces' | 'optima'> } {
  const nameOf = seriesNamer(analysis.series);
  const references = source.references(analysis);
  const share = Math.floor(MOST_PORTFOLIOS / analysis.series.length);
  const limit = Math.min(MOST_A_SERIES, Math.max(FEWEST_A_SERIES, share));
  const described = (instance: Instance, portfolios: readonly StoredPortfolio[]): Described[] =>
    portfolios
      .map((stored, index) => ({ stored, key: source.keyOf(stored, index) }))
      .sort((a, b) => a.key - b.key)
      .map(({ stored, key }) => ({
        stored,
        goal: `${source.keyTitle(instance)} ${Number(key.toPrecision(4))}`,
      }));
  const plotOf = (series: readonly SeriesResult[]): Pick<Plot, 'traces' | 'optima'> => {
    const optima = new Map<StoredPortfolio, NonNullable<Plot['optima']>[number] & { place: number }>();
    const traces = series.map((one): Trace => {
      const reference = references.find(({ instance }) => instance.id === one.instance.id);
      const candidates = described(one.instance, reference?.portfolios ?? []);
      const optimumFor = (own: StoredPortfolio): number | undefined => {
        const distance = ({ stored }: Described): number => Math.abs(positionOf(stored) - positionOf(own));
        if (!reference || candidates.length === 0) return undefined;
        const nearest = candidates.reduce((a, b) => (distance(b) < distance(a) ? b : a));
        if (distance(nearest) > reach) return undefined;
        const { stored } = nearest;
        const [name, point] = [nameOf(reference.name, one), riskAndReturn(stored)];
        if (!optima.has(stored))
          optima.set(stored, { ...portfolioOf(nearest), name, point, place: optima.size });
        return optima.get(stored)?.place;
      };
      const shown = thinned(described(one.instance, firstPortfolios(analysis, source, one)), limit);
      const name = nameOf(one.algorithm.label, one);
      return {
        ...palette(name),
        name,
        series: name,
        mark: 'markers',
        points: shown.map(({ stored }) => riskAndReturn(stored)),
        portfolios: shown.map((own) => ({ ...portfolioOf(own), optimum: optimumFor(own.stored) })),
      };
    });
    return { traces: traces.filter(({ points }) => points.length > 0), optima: [...optima.values()] };
  };
  const isThinned = analysis.series.some(({ frontier }) => frontier.length > limit);
  return { plotOf, note: isThinned ? ` At most ${limit} portfolios of each are drawn, evenly spread.` : '' };
}

interface Described {
  readonly stored: StoredPortfolio;
  readonly goal: string;
}

function portfolioOf({ stored, goal }: Described): Portfolio {
  return {
    goal,
    holdings: holdingsOf(stored).map(({ asset, weight }) => [asset, Number(weight.toPrecision(4))]),
  };
}
