import { InputError } from '../core/errors.js';
import { counted, listed, quoted } from '../core/wording.js';
import type { Market } from './market.js';
import { Precision } from './text/precision.js';
import { columnKey, Records } from './text/records.js';
import { widthOf, type Grid, type Row } from './text/rows.js';

/** One portfolio of a file, as it is printed there. */
export interface PrintedPortfolio {
  /** The file and the row, in words. */
  readonly place: string;
  /** λ or the target return. */
  readonly goal: number;
  readonly seed?: number;
  readonly evaluations?: number;
  readonly seconds?: number;
  /** By asset index, without the zeros. */
  readonly weights: ReadonlyMap<number, number>;
}

export interface PortfolioTable {
  readonly source: string;
  readonly hasTargets: boolean;
  readonly portfolios: readonly PrintedPortfolio[];
  readonly precision: { readonly goals: Precision; readonly weights: Precision };
}

const NAMES = {
  lambda: ['lambda', 'λ'],
  target: ['targetreturn', 'target'],
  seed: ['seed', 'run'],
  evaluations: ['evaluations'],
  seconds: ['seconds'],
  asset: ['asset', 'ticker', 'symbol'],
  weight: ['weight'],
} as const;

/** Figures that are computed anew from the weights. */
const DERIVED = ['objective', 'return', 'variance', 'risk', 'entropy'];

type Columns = Record<keyof typeof NAMES, number>;

/** A wide table has a row for each portfolio, and a long one a row for each holding. */
export function readPortfolioTable(
  grid: Grid,
  market: Market,
  { decimal, onWarning }: { decimal?: 'point' | 'comma'; onWarning?: (message: string) => void },
): PortfolioTable {
  const { source } = grid;
  const table = new Records(grid, [...NAMES.lambda, ...NAMES.target], decimal);
  const indices = new Map(market.labels.map((label, index) => [label, index]));
  const { cells: header } = table.header;
  const columns = Object.fromEntries(
    Object.entries(NAMES).map(([field, names]) => {
      // A ticker such as RUN is an asset.
      const free = names.filter(
        (name) => !header.some((cell) => indices.has(cell) && columnKey(cell) === name),
      );
      return [field, table.columnOf(...free)];
    }),
  ) as Columns;
  const rest = [...header.keys()]
    .slice(0, widthOf(table.header))
    .filter((column) => !Object.values(columns).includes(column) && header[column] !== '');
  const isLong = columns.asset >= 0 && columns.weight >= 0;
  const held = isLong ? new Map<number, number>() : weightColumns(source, header, rest, market, indices);
  const unused = rest.filter((column) => !held.has(column)).map((column) => quoted(header[column]));
  if (unused.length > 0) onWarning?.(`${source}: ${listed(unused)} not used`);

  // Our own exports give λ = 1 beside a target.
  const hasTargets = columns.lambda < 0 || table.number(table.rows[0], columns.target) !== undefined;
  const goalColumn = hasTargets ? columns.target : columns.lambda;
  const precision = { goals: new Precision(), weights: new Precision() };
  const portfolios = new Map<string, PrintedPortfolio & { weights: Map<number, number> }>();
  for (const row of table.rows) {
    const facts = factsOf(table, row, goalColumn, columns);
    if (!hasTargets && !(facts.goal >= 0 && facts.goal <= 1))
      throw table.fault(row, goalColumn, `λ must be from 0 to 1, not ${facts.goal}`);
    precision.goals.notice(table.text(row, goalColumn));
    const key = isLong ? `${facts.goal} ${facts.seed}` : String(row.line);
    const place = `${source}, ${isLong ? 'from ' : ''}row ${row.line}`;
    const portfolio = portfolios.get(key) ?? { place, ...facts, weights: new Map<number, number>() };
    portfolios.set(key, portfolio);
    for (const [column, asset] of isLong ? [[columns.weight, assetOf(row)]] : held) {
      const weight = table.number(row, column) ?? 0;
      if (weight === 0) continue;
      if (portfolio.weights.has(asset))
        throw table.fault(
          row,
          columns.asset,
          `${market.labels[asset]} is twice in one portfolio; do runs need a column "seed"?`,
        );
      portfolio.weights.set(asset, weight);
      precision.weights.notice(table.text(row, column));
    }
  }
  return { source, hasTargets, portfolios: [...portfolios.values()], precision };

  function assetOf(row: Row): number {
    const cell = table.text(row, columns.asset);
    const index = indices.get(cell) ?? indices.get(cell.replace(/(?<=^\d+)[.,]0+$/, ''));
    if (index !== undefined) return index;
    throw table.fault(
      row,
      columns.asset,
      `${market.name} has no asset ${quoted(cell)}; it has ${listed(market.labels)}`,
    );
  }
}

function factsOf(
  table: Records,
  row: Row,
  goalColumn: number,
  columns: Columns,
): Omit<PrintedPortfolio, 'place' | 'weights'> {
  const goal = table.number(row, goalColumn);
  if (goal === undefined) throw table.fault(row, goalColumn, 'it has neither λ nor a target return');
  const [seed, evaluations, seconds] = (['seed', 'evaluations', 'seconds'] as const).map((field) => {
    const value = table.number(row, columns[field]);
    const isWhole = field === 'seconds' || Number.isSafeInteger(value);
    if (value === undefined ? field !== 'seed' || columns.seed < 0 : value >= 0 && isWhole) return value;
    throw table.fault(
      row,
      columns[field],
      `${field} must be a ${field === 'seconds' ? '' : 'whole '}number of at least 0`,
    );
  });
  return { goal, seed, evaluations, seconds };
}

/** The asset of each column: by name, or by order where there is one for each asset and the names are a count. */
function weightColumns(
  source: string,
  header: readonly string[],
  columns: readonly number[],
  { name, labels }: Market,
  indices: ReadonlyMap<string, number>,
): Map<number, number> {
  const own = columns.filter(
    (column) => indices.has(header[column]) || !DERIVED.includes(columnKey(header[column])),
  );
  const named = new Map(own.map((column) => [column, indices.get(header[column]) ?? -1]));
  const assets = [...named.values()];
  if (own.length > 0 && !assets.includes(-1) && new Set(assets).size === own.length) return named;
  const numbers = own.map((column) => Number(/\d+/.exec(header[column])?.[0]));
  if (own.length === labels.length && numbers.every((number, k) => number === numbers[0] + k))
    return new Map(own.map((column, asset) => [column, asset]));
  const strangers = own.filter((column) => named.get(column) === -1).map((column) => quoted(header[column]));
  throw new InputError(
    `${source} has ${counted(own.length, 'column')} for weights${strangers.length > 0 ? `, with ${listed(strangers, 3)}` : ''}. ` +
      `Name each once after an asset of ${name} (${listed(labels, 3)}), number all ${labels.length} in order (w1, w2, …), or give the columns "asset" and "weight"`,
  );
}
