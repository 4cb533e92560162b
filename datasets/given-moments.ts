import { z } from 'zod';
import type { Dataset, ReadingOptions } from './dataset.js';
import { InputError, quoted } from './input-error.js';
import { checkAssetCount, checkPositiveSemidefinite, emptyMarket } from './market.js';
import { parseJson, validated } from './text/json.js';
import { detectDecimalMark, isNumber, parseNumber } from './text/numbers.js';
import { cellError, headOf, widthOf, type Grid } from './text/rows.js';

interface Moments {
  readonly labels?: readonly string[];
  readonly means: readonly number[];
  readonly covariance: readonly (readonly number[])[];
}

const byLabel = z.record(z.string(), z.number());
const momentsSchema = z.object({
  labels: z.array(z.union([z.string(), z.number()])).optional(),
  means: z.union([z.array(z.number()), byLabel]),
  covariance: z.union([z.array(z.array(z.number())), z.record(z.string(), byLabel)]),
});

const SYNONYMS: Readonly<Partial<Record<string, string>>> = {
  tickers: 'labels',
  assets: 'labels',
  names: 'labels',
  mean: 'means',
  mu: 'means',
  cov: 'covariance',
  sigma: 'covariance',
};

/** `{labels?, means, covariance}`, as arrays or, as pandas writes them, keyed by ticker. */
export function readJsonMoments(text: string, name: string, source: string): Dataset {
  const value = parseJson(text, source);
  const entries = Object.entries(value ?? {}).map(([key, field]) => [
    SYNONYMS[key.toLowerCase()] ?? key.toLowerCase(),
    field as unknown,
  ]);
  const given = validated(momentsSchema, Object.fromEntries(entries), source);
  const keyed = [given.means, given.covariance].find((field) => !Array.isArray(field));
  const labels = given.labels?.map((label) => String(label).trim()) ?? (keyed && Object.keys(keyed));
  const inOrder = <T>(field: T[] | Record<string, T>, what: string): T[] =>
    Array.isArray(field)
      ? field
      : reorder(Object.values(field), Object.keys(field), labels ?? [], `${source}: ${what}`);
  const covariance = inOrder<number[] | Record<string, number>>(given.covariance, 'covariance').map((row) =>
    inOrder(row, 'a row of covariance'),
  );
  return datasetOf({ labels, means: inOrder(given.means, 'means'), covariance }, name, source, 'JSON');
}

/** A row or column of means, and a square matrix. Either may carry tickers. */
export function readMomentFiles(
  meansGrid: Grid,
  covarianceGrid: Grid,
  name: string,
  options: ReadingOptions,
): Dataset {
  const vector = readMatrix(meansGrid, options);
  const matrix = readMatrix(covarianceGrid, options);
  if (vector.rows.length > 1 && vector.rows.some((row) => row.length > 1)) {
    throw new InputError(
      `${meansGrid.source} must hold one row or one column of means, since --covariance is given`,
    );
  }
  const ownLabels = vector.rows.length > 1 ? vector.rowLabels : vector.columnLabels;
  const labels = ownLabels ?? matrix.columnLabels ?? matrix.rowLabels;
  const aligned = <T>(items: T[], itemLabels?: string[]): T[] =>
    labels && itemLabels ? reorder(items, itemLabels, labels, covarianceGrid.source) : items;
  const covariance = aligned(matrix.rows, matrix.rowLabels ?? matrix.columnLabels).map((row) =>
    aligned(row, matrix.columnLabels ?? matrix.rowLabels),
  );
  return datasetOf(
    { labels, means: vector.rows.flat(), covariance },
    name,
    covarianceGrid.source,
    'two files',
  );
}

function readMatrix(
  grid: Grid,
  { decimal }: ReadingOptions,
): { rows: number[][]; rowLabels?: string[]; columnLabels?: string[] } {
  const head = headOf(grid).filter(({ cells }) => !cells[0].startsWith('#'));
  const last = head.at(-1);
  // pandas leaves the corner of a labelled table empty.
  const hasRowLabels = last !== undefined && (!isNumber(last.cells[0]) || head[0].cells[0] === '');
  const skip = hasRowLabels ? 1 : 0;
  const start = head.findIndex(({ cells }) => cells[0] !== '' && isNumber(cells.at(skip) ?? ''));
  if (!last || start < 0) throw new InputError(`${grid.source} holds no numbers`);
  const width = widthOf(head[start]) - skip;
  checkAssetCount(width, grid.source);
  const above = head.slice(0, start);
  // Whatever follows a header of full width is data, even if it starts with a faulty cell.
  const fullHeader = above.find((row) => widthOf(row) >= Math.max(2, width + skip));
  const header = fullHeader ?? above.findLast((row) => widthOf(row) >= width);
  const firstLine = fullHeader ? fullHeader.line + 1 : head[start].line;
  const mark =
    decimal ??
    detectDecimalMark(
      head.slice(start).flatMap(({ cells }) => cells.slice(skip)),
      grid.delimiter,
      grid.source,
    );
  const rows: number[][] = [];
  const rowLabels: string[] = [];
  for (const row of grid) {
    if (row.line < firstLine || row.cells[0].startsWith('#')) continue;
    rowLabels.push(row.cells[0]);
    rows.push(
      row.cells.slice(skip, Math.max(skip + 1, widthOf(row))).map((cell, k) => {
        const value = parseNumber(cell, mark);
        if (Number.isNaN(value))
          throw cellError(grid.source, row, skip + k, `${quoted(cell)} is not a number`);
        return value;
      }),
    );
  }
  return {
    rows,
    rowLabels: hasRowLabels ? rowLabels : undefined,
    columnLabels: header?.cells.slice(widthOf(header) - width, widthOf(header)),
  };
}

function reorder<T>(
  items: readonly T[],
  itemLabels: readonly string[],
  labels: readonly string[],
  source: string,
): T[] {
  if (items.length !== labels.length)
    throw new InputError(`${source} has ${items.length} entries for ${labels.length} assets`);
  const places = new Map(itemLabels.map((label, index) => [label, index]));
  return labels.map((label) => {
    const place = places.get(label);
    if (place === undefined) throw new InputError(`${source} has no entry for ${quoted(label)}`);
    return items[place];
  });
}

function datasetOf(
  { labels, means, covariance }: Moments,
  name: string,
  source: string,
  form: string,
): Dataset {
  const size = means.length;
  checkAssetCount(size, source);
  if (labels && labels.length !== size)
    throw new InputError(`${source}: ${labels.length} labels for ${size} means`);
  const repeated = labels?.findIndex((label, index) => labels.indexOf(label) !== index) ?? -1;
  if (labels && repeated >= 0)
    throw new InputError(
      `${source}: the ticker ${quoted(labels[repeated])} of asset ${repeated + 1} is used twice`,
    );
  const ragged = covariance.findIndex((row) => row.length !== size);
  if (covariance.length !== size || ragged >= 0) {
    const found =
      ragged >= 0
        ? `row ${ragged + 1} has ${covariance[ragged].length} values`
        : `it has ${covariance.length} rows`;
    throw new InputError(`${source}: ${size} means need a ${size} × ${size} covariance, but ${found}`);
  }
  const market = emptyMarket(name, size, labels);
  market.means.set(means);
  covariance.forEach((row, i) => {
    row.forEach((entry, j) => {
      const mirror = covariance[j][i];
      if (Math.abs(entry - mirror) > 1e-9 * Math.sqrt(Math.abs(row[i] * covariance[j][j]))) {
        throw new InputError(
          `${source}: the covariance is not symmetric: row ${i + 1}, column ${j + 1} has ${entry} and its mirror ${mirror}`,
        );
      }
      market.covariance[i * size + j] = (entry + mirror) / 2;
    });
  });
  checkPositiveSemidefinite(market, source);
  const isCorrelation = size > 1 && covariance.every((row, i) => row[i] === 1);
  return {
    market,
    facts: [['Format', `means and covariance, as ${form}`]],
    warnings: isCorrelation
      ? ['every variance is 1, as in a correlation matrix; it is used as the covariance']
      : [],
  };
}
