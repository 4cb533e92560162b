import { z } from 'zod';
import { InputError } from '../core/errors.js';
import { parseJson, validated } from '../core/json.js';
import { SAME_FIGURE } from '../core/portable/tolerances.js';
import { quoted } from '../core/wording.js';
import { printedPrecision, settleCovariance } from './covariance.js';
import type { Dataset } from './dataset.js';
import { checkAssetCount, emptyMarket } from './market.js';
import type { Reading } from './reading.js';
import { checkNotTriplets, mirrored, readMatrix } from './text/matrix.js';
import type { Grid } from './text/rows.js';

type Given = Omit<Dataset, 'warnings'>;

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

/** Reads `{labels?, means, covariance}`, whose fields are arrays or, as pandas writes them, are keyed by ticker. */
export function readJsonMoments(text: string, name: string, reading: Reading): Given {
  const { source } = reading;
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
  return datasetOf(
    { labels, means: inOrder(given.means, 'means'), covariance: asSquare(covariance, reading) },
    name,
    reading,
    'JSON',
  );
}

/** Reads a row or column of means, and a square covariance matrix. Either may carry tickers. */
export function readMomentFiles(
  meansGrid: Grid,
  covarianceGrid: Grid,
  name: string,
  reading: Reading,
): Given {
  const vector = readMatrix(meansGrid, reading.options.decimal);
  const matrix = readMatrix(covarianceGrid, reading.options.decimal);
  if (vector.rows.length > 1 && vector.rows.some((row) => row.length > 1)) {
    throw new InputError(
      `${meansGrid.source} must hold one row or one column of means, since --covariance is given`,
    );
  }
  if (matrix.rows.length !== vector.rows.flat().length) checkNotTriplets(covarianceGrid);
  const ownLabels = vector.rows.length > 1 ? vector.rowLabels : vector.columnLabels;
  const labels = ownLabels ?? matrix.columnLabels ?? matrix.rowLabels;
  const aligned = <T>(items: T[], itemLabels?: string[]): T[] =>
    labels && itemLabels ? reorder(items, itemLabels, labels, covarianceGrid.source) : items;
  const covariance = aligned(asSquare(matrix.rows, reading), matrix.rowLabels ?? matrix.columnLabels).map(
    (row) => aligned(row, matrix.columnLabels ?? matrix.rowLabels),
  );
  return datasetOf(
    { labels, means: vector.rows.flat(), covariance },
    name,
    { ...reading, source: covarianceGrid.source },
    'two files',
  );
}

function asSquare(rows: number[][], { account }: Reading): number[][] {
  const square = mirrored(rows);
  if (square && rows.every((row) => row.length === rows.length))
    account.doubt('one triangle of the covariance is all zeros, so the other was mirrored');
  return square ?? rows;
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
  reading: Reading,
  form: string,
): Given {
  const { source, account } = reading;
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
      if (Math.abs(entry - mirror) > SAME_FIGURE * Math.sqrt(Math.abs(row[i] * covariance[j][j]))) {
        throw new InputError(
          `${source}: the covariance is not symmetric: row ${i + 1}, column ${j + 1} has ${entry} and its mirror ${mirror}`,
        );
      }
      market.covariance[i * size + j] = (entry + mirror) / 2;
    });
  });
  const errors = (): ((i: number, j: number) => number) => {
    const errorOf = printedPrecision(covariance.flat());
    return (i, j) => errorOf(covariance[i][j]);
  };
  const rounding = settleCovariance(market, errors, reading);
  if (size > 1 && covariance.every((row, i) => Math.abs(row[i] - 1) < 1e-4))
    account.doubt('every variance is 1, as in a correlation matrix; it is used as the covariance');
  return { market, facts: [['Format', `means and covariance, as ${form}`]], rounding };
}
