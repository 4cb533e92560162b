import { columnKey } from '../text/names.js';

/**
 * What a file may say of its own portfolios, with the likeliest headings first. `risk` is the variance to some authors,
 * and its root to others.
 */
const FIGURES = {
  objective: ['objective', 'objectivevalue', 'obj', 'objval', 'fitness', 'bestfitness', 'fval'],
  return: [
    'return',
    'returns',
    'ret',
    'rets',
    'mean',
    'mu',
    'μ',
    'rendite',
    'rendement',
    'meanofreturn',
    'meanofreturns',
  ],
  variance: ['variance', 'var', 'sigma2', 'σ2', 'varianz', 'returnvariance'],
  deviation: [
    'standarddeviation',
    'stddev',
    'stdev',
    'std',
    'sd',
    'volatility',
    'vol',
    'vols',
    'sigma',
    'σ',
    'deviation',
  ],
  risk: ['risk', 'risiko', 'risque'],
};

export type Figure = keyof typeof FIGURES;

export const FIGURE_NAMES = Object.keys(FIGURES) as Figure[];

const YEARLY = /annual(?:i[sz]ed)?|yearly|per ?(?:year|annum)|\bann\b|\bp\.? ?a\b/i;
const NEGATED = /^"?\s*[-−]|\b(?:neg(?:at(?:ed|ive))?|minus)/i;
/** These words may stand beside a figure's name, as in "Expected portfolio return" or "Variance of returns". */
const FILLER =
  /portfolio|\bport\b|expected|\bexp\b|\b(?:mean|average|avg)(?= ?ret)|of ?returns?|\[R\w?\]|\(R\w?\)/gi;

const inWords = (heading: string): string =>
  heading.normalize('NFKC').replace(/(?<=\p{Ll})(?=\p{Lu}\p{Ll})|_/gu, ' ');

export const saysYearly = (heading: string): boolean => YEARLY.test(inWords(heading));
export const saysNegated = (heading: string): boolean => NEGATED.test(inWords(heading));

/** Finds the figure that a heading names. Of two headings for one figure, that with the lower rank is the plainer. */
export function figureHeaded(heading: string): { figure: Figure; rank: number } | undefined {
  // In this spelling it is the value at risk.
  if (/VaR/.test(heading)) return undefined;
  const words = inWords(heading).replace(/^E ?[[(][Rr]\w?[\])]/, 'return');
  const unqualified = words.replace(FILLER, '');
  const bare = unqualified.replace(YEARLY, '').replace(NEGATED, '');
  // The last form is for a heading that explains its risk, as "Risk (variance)" does.
  for (const [level, text] of [words, unqualified, bare, bare.replace(/risk/i, '')].entries()) {
    const key = columnKey(text);
    const figure = FIGURE_NAMES.find((name) => FIGURES[name].includes(key));
    if (figure) return { figure, rank: 100 * level + FIGURES[figure].indexOf(key) };
  }
  return undefined;
}
