import { quoted } from '../../core/wording.js';
import { isBuiltInDataset } from '../../datasets/load.js';
import { indicatorNamed, marketNamed, mentionIn } from './printed-names.js';

/** A figure has three labels. Each may stand in a column, in a row of the header, or in a heading over a block. */
export const ROLES = ['dataset', 'algorithm', 'indicator'] as const;

export type Role = (typeof ROLES)[number];

export interface Label {
  readonly role: Role;
  readonly text: string;
}

/** What all the labels of one figure say of it. */
export interface Meaning extends Record<Role, string> {
  /** The power of ten by which the printed number is to be multiplied. */
  readonly power: number;
  /** The number of assets to hold, if a label gives it. */
  readonly cardinality?: number;
  /** Why the number cannot be judged. */
  readonly fault?: string;
}

/** Matches a power of ten in a label, as in "Distance (×10^-3)" or "Distance × 1e-3". */
export const SCALE =
  /\s*(?:[([]\s*(?:in )?[×x*]?\s*(?:10\^|1?e)([-−–+]?\d+)\s*[)\]]|(?:[×*]|\bx|^)\s*(?:10\^|1e)([-−–+]?\d+))/i;
export const CARDINALITY = /[([]?\bK ?= ?(\d+)\b(?![.,]? ?\d| ?(?:\.\.|…|to\b|and\b))[)\]]?/i;
const OVER_RUNS = /^(?:best|worst|mean|average|avg|median|med|min(?:imum)?|max(?:imum)?)\.?$/i;
const PERCENT = /^[([]?%[)\]]?$/;
/** These words are for numbers that were derived from the figures. */
const DERIVED = String.raw`s\.?d|s\.?e|std(?:\.? ?dev)?|st\.? ?dev|(?:standard )?deviations?|iqr|variance|σ|ranks?|p[- ]?val(?:ue)?s?|[tz][- ](?:stat|value|test)\w*|impr(?:ov\w*)?|diff(?:erences?)?|gap|Δ|ratios?`;
/** Matches a label that ends in such a word, as "GA (SD)" does, or one that is for another quantity than its indicator. */
const DERIVED_LABEL = new RegExp(
  String.raw`(?:^|[\s_(])(?:${DERIVED}|time)[\s.()%]*$|^(?:improvement.*|p|total|sum|\+\/[-−].*)$`,
  'i',
);
const DERIVED_WORD = new RegExp(String.raw`\b(?:${DERIVED})\b`, 'i');
/** A title such as "Mean and SD of the HV" is still that of a table of the indicator. */
const WITH_SPREAD = /\b(?:mean|average|median)s?\W+(?:and )?(?:standard deviations?|std|sd|iqr)\b/i;

/** Removes what a label says of the unit and of K. */
export const nameIn = (text: string): string =>
  text
    .replace(SCALE, '')
    .replace(CARDINALITY, '')
    .replace(PERCENT, '')
    .replace(/^[\s,;]+|[\s,;]+$/g, '');

const isMarket = (text: string, ownMarkets: readonly string[]): boolean =>
  ownMarkets.includes(text) || isBuiltInDataset(marketNamed(text));

/** Tells the role of some labels by any market or indicator that is among them. */
export function roleOf(labels: readonly string[], ownMarkets: readonly string[]): Role | undefined {
  if (labels.some((one) => isMarket(nameIn(one), ownMarkets))) return 'dataset';
  return labels.some((one) => indicatorNamed(nameIn(one))) ? 'indicator' : undefined;
}

/** Finds the one market or the one indicator that a table's title names. An indicator keeps a unit that follows it. */
export function labelInTitle(title: string, role: Role, ownMarkets: readonly string[]): string | undefined {
  if (role === 'algorithm') return undefined;
  const found = mentionIn(title, (text) => {
    if (role === 'dataset') return isMarket(text, ownMarkets) ? marketNamed(text) : undefined;
    // A time has a column of its own, so a title that mentions it beside another indicator is still about that one.
    return indicatorNamed(text) === 'seconds' ? undefined : indicatorNamed(text);
  });
  // "S&P 500" is another market than "S&P", and "Ranks by MPE" is no table of MPE.
  if (
    !found ||
    (role === 'dataset' ? /^\d/.test(found.after) : DERIVED_WORD.test(found.before.replace(WITH_SPREAD, '')))
  )
    return undefined;
  const scale = SCALE.exec(found.after);
  return (
    found.name.replace(/[.,;:]$/, '') + (role === 'indicator' && scale?.index === 0 ? ` ${scale[0]}` : '')
  );
}

export const cardinalityLabel = (cell: string): Label => ({
  role: 'algorithm',
  text: /^\d+$/.test(cell) ? `K = ${cell}` : '',
});

/** Drops the empty labels of a figure. "Best" or "Mean" says which of an algorithm's results it is, wherever it stands. */
export function ownLabels(labels: readonly Label[]): Label[] {
  return labels
    .filter(({ text }) => text !== '')
    .map(({ role, text }) => ({
      role: role === 'indicator' && OVER_RUNS.test(text) && !indicatorNamed(text) ? 'algorithm' : role,
      text,
    }));
}

/** Puts together the labels of one figure. In a table with a row for each figure, an algorithm may have any name. */
export function meaningOf(given: readonly Label[], isWide: boolean): Meaning {
  const labels = withWholeIndicator(
    given.map(({ role, text }) => ({ role, text: nameIn(text) })).filter(({ text }) => text !== ''),
  );
  const [dataset, algorithm, indicator] = ROLES.map((role) =>
    [...new Set(labels.filter((one) => one.role === role).map(({ text }) => text))].join(' '),
  );
  const scaled = given.find(({ text }) => SCALE.test(text));
  const power = Number(
    SCALE.exec(scaled?.text ?? '')
      ?.slice(1)
      .join('')
      .replace(/[−–]/, '-') ?? 0,
  );
  const cardinality = given.map(({ text }) => CARDINALITY.exec(text)?.[1]).find(Boolean);
  const unknown = labels.filter(
    ({ role, text }) => role === 'algorithm' || (role === 'indicator' && !indicatorNamed(text)),
  );
  const derived = unknown.find(({ text }) => (isWide || unknown.length > 1) && DERIVED_LABEL.test(text));
  const fault = [
    derived && `${quoted(derived.text)} is no score of a portfolio`,
    dataset === '' && 'no column, header or title names the market',
    indicator === '' && 'no column, header or title names the indicator',
    scaled &&
      power > 0 &&
      `${quoted(scaled.text)} does not say whether its figures were multiplied or are to be; write 10^-${power} if they are in that unit`,
  ].find((one) => typeof one === 'string');
  return {
    dataset,
    algorithm: algorithm || 'unnamed',
    indicator: given.some(({ text }) => PERCENT.test(text)) ? `${indicator} (%)` : indicator,
    power,
    cardinality: cardinality === undefined ? undefined : Number(cardinality),
    fault,
  };
}

/** An indicator's name may be in two labels, as with "Percentage error" beside "Mean" and "Median". */
function withWholeIndicator(labels: readonly Label[]): readonly Label[] {
  if (labels.some(({ role, text }) => role === 'indicator' && indicatorNamed(text))) return labels;
  for (const first of labels)
    for (const second of labels) {
      const text = `${first.text} ${second.text}`;
      if (first !== second && indicatorNamed(text))
        return [...labels.filter((one) => one !== first && one !== second), { role: 'indicator', text }];
    }
  return labels;
}
