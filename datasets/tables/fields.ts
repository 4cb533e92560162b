import { InputError } from '../../core/errors.js';
import { listed, quoted } from '../../core/wording.js';
import { isMissing } from '../text/numbers.js';
import { bestField, fieldScore, keyOf, namesField, valueRank } from './column-names.js';
import type { Column } from './columns.js';

interface Cut {
  readonly name: string;
  readonly field: string;
}

/** "Small Value" and "High Price" are portfolios too, so these fields need a second known one beside them. */
const ALSO_A_STYLE = /^(?:value|price|last|returns?|ret)$/;

/** The ways to take a name apart at a mark, with the field on one side. The longest known field is the only way. */
function cutsOf(whole: string, isFieldFirst: boolean): Cut[] {
  const cuts = Array.from(whole.slice(0, 200).matchAll(/[_.\s,:|]+/g), ({ 0: gap, index }) => {
    const parts = [whole.slice(0, index), whole.slice(index + gap.length)].map((part) =>
      part.replace(/^[('"]+|[)'"]+$/g, ''),
    );
    const [field, name] = isFieldFirst ? parts : parts.reverse();
    return { field, name };
  }).filter(({ name }) => name !== '');
  const known = cuts.filter(({ field }) => namesField(field)).sort((a, b) => b.field.length - a.field.length);
  return known.length > 0 ? [known[0]] : cuts;
}

/** The tickers are those that have the best field. Each other column fits if it is a further field of one of them. */
function fit(columns: readonly Column[], isFieldFirst: boolean, wanted?: string): (Cut | undefined)[] {
  const cuts = columns.map(({ name }) => cutsOf(name, isFieldFirst));
  const filled = cuts.filter((_, k) => !columns[k].cells.every(isMissing)).flat();
  const best = keyOf(
    bestField(
      filled.map(({ field }) => field),
      wanted,
    ) ?? '',
  );
  if (best === '') return [];
  const anchors = cuts.map((own) => own.find(({ field }) => keyOf(field) === best));
  const tickers = new Set(anchors.flatMap((cut) => cut?.name ?? []));
  return cuts.map((own, k) => anchors[k] ?? own.find(({ name }) => tickers.has(name)));
}

/** Takes apart names such as Close_AAPL and AAPL.Volume, if the whole header is so. Otherwise each column is an asset. */
export function splitFields(columns: readonly Column[], source: string, wanted?: string): Cut[] | undefined {
  const [found] = [true, false]
    .map((isFieldFirst) => fit(columns, isFieldFirst, wanted))
    .sort(
      (a, b) =>
        fieldScore(
          b.map((cut) => cut?.field ?? ''),
          wanted,
        ) -
        fieldScore(
          a.map((cut) => cut?.field ?? ''),
          wanted,
        ),
    );
  const fields = found.flatMap((cut) => cut?.field ?? []);
  const best = keyOf(bestField(fields, wanted) ?? '');
  const others = fields.filter((field) => keyOf(field) !== best);
  const isSure = wanted !== undefined || !ALSO_A_STYLE.test(best) || others.some(namesField);
  if (others.length === 0 || !isSure) return undefined;
  const strays = columns.filter((column, k) => !found[k] && !column.cells.every(isMissing));
  if (strays.length === 0) return columns.map(({ name }, k) => found[k] ?? { name, field: '' });
  const example = columns[found.findIndex((cut) => cut && valueRank(cut.field, wanted) < Infinity)].name;
  throw new InputError(
    `${source} names its columns by ticker and field, as in ${quoted(example)}, but not ${listed(strays.map(({ name }) => quoted(name)))}; ` +
      'choose a field that all have with --column, or the columns with --include or --exclude',
  );
}
