import type { FrontierPoint, Market } from './market.js';

/** The choices of each option for reading a file. */
export const READING_CHOICES = {
  values: ['prices', 'returns', 'percent-returns'],
  returns: ['simple', 'log'],
  gaps: ['drop-rows', 'drop-assets', 'fill'],
  lateListings: ['drop-assets', 'drop-rows'],
  shrinkage: ['none', 'ledoit-wolf'],
  dateOrder: ['dmy', 'mdy', 'ymd'],
  decimal: ['point', 'comma'],
  header: ['yes', 'no'],
} as const;

export type ReadingOptions = {
  readonly [Option in keyof typeof READING_CHOICES]?: (typeof READING_CHOICES)[Option][number];
} & {
  /** The field to use where there are several, such as "Close". */
  readonly column?: string;
  /** A worksheet's name. */
  readonly sheet?: string;
  /** The file of the covariance matrix, when the dataset's own file holds the means. */
  readonly covariance?: string;
  /** A `portef` file to score against, in place of the computed frontier. */
  readonly frontier?: string;
};

/** A market, and what there is to say about where it came from. */
export interface Dataset {
  readonly market: Market;
  /** What was understood, as pairs of a subject and a statement. */
  readonly facts: readonly (readonly [string, string])[];
  /** Every asset and row that was dropped or filled, and every doubt. */
  readonly warnings: readonly string[];
  /** A frontier read from a file, as the five named markets have. */
  readonly publishedFrontier?: readonly FrontierPoint[];
}
