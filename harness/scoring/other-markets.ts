import { InputError } from '../../core/errors.js';
import { READING_CHOICES } from '../../datasets/dataset.js';
import { isBuiltInDataset, loadDataset, type LoadOptions } from '../../datasets/load.js';
import type { OtherMarket } from './stated-figures.js';

/** The choices that change a market's moments, and that two readers of one file often make differently. */
const CHOICES = [
  ['returns', 'returns', READING_CHOICES.returns],
  ['shrinkage', 'shrinkage', READING_CHOICES.shrinkage],
  ['gaps', 'gaps', READING_CHOICES.gaps],
  ['lateListings', 'late-listings', READING_CHOICES.lateListings],
  ['values', 'values', READING_CHOICES.values],
  ['column', 'column', ['Close', 'Adj Close']],
] as const;

/** A file's market under each other choice of one option, where the file can be read so. */
export async function otherMarketsOf(source: string, options: LoadOptions): Promise<OtherMarket[]> {
  if (isBuiltInDataset(source)) return [];
  const markets: OtherMarket[] = [];
  for (const [option, flag, choices] of CHOICES) {
    for (const choice of choices.filter((one) => one !== options[option])) {
      try {
        const { market } = await loadDataset(source, { ...options, [option]: choice });
        markets.push({ flags: `--${flag} ${choice.includes(' ') ? `'${choice}'` : choice}`, market });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }
  }
  return markets;
}
