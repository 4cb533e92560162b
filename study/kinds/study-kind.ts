import type { Constraints } from '../../algorithms/problem/constraints.js';
import type { FrontBox } from '../../algorithms/problem/front.js';
import type { Problem } from '../../algorithms/problem/problem.js';
import type { Convergence } from '../../algorithms/problem/run.js';
import type { Market } from '../../datasets/market.js';
import type { TrackedReturns } from '../../datasets/tracking.js';
import type { FolderSettings } from '../stored/manifest.js';
import type {
  DoneRecord,
  FrontRecord,
  GoalRecord,
  OkRecord,
  StoredPortfolio,
  UnsolvedRecord,
} from '../stored/record.js';

/** What is needed of a market to check a stored portfolio against it. */
export interface KnownMarket {
  readonly market: Pick<Market, 'means' | 'covariance'>;
  /** Asset indices by label. */
  readonly indices: ReadonlyMap<string, number>;
  /** The returns on which a market that tracks an index tests its portfolios. */
  readonly outOfSample?: TrackedReturns;
  /** Gives the box that scales the two objectives of the market's fronts. */
  readonly box: () => FrontBox;
}

/** How a stored result of `exact` differs from a new one. */
export interface Disagreement {
  /**
   * A contradiction shows that the stored result is false. A claim that is unconfirmed may be true if a clock stopped
   * either search. A result that is only not repeated may be that of another version, or of a search that was cut short.
   * With a higher bound, the new search confirms the stored one, and finds neither a better portfolio nor a proof.
   */
  readonly kind: 'contradiction' | 'unconfirmed' | 'not repeated' | 'higher bound';
  readonly text: string;
}

/** How to read and check one shape of record. A method whose name ends in "fault" says what is wrong, or gives undefined. */
export interface RecordRules<Done extends DoneRecord = DoneRecord> {
  /** The fields that a solved record may have, beside those of every result. */
  readonly fields: FieldTests;
  /** Gives the solved record, or says what is wrong with it. Its task and its cost have been checked already. */
  parse(value: UncheckedRecord): Done | string;
  /** The part of a result that another run of its task must repeat. */
  answerIn(record: Done): unknown[];
  /** The best objective over the course of the search, where the record has that. */
  convergenceOf(record: Done): Readonly<Convergence> | undefined;
  portfoliosIn(record: Done): readonly StoredPortfolio[];
  /**
   * The record as one result with one bound, each of which can be replaced by a better one. It is undefined for a record
   * that can only be kept or replaced whole.
   */
  asOneResult(record: Done): GoalRecord | undefined;
  /** How far the result is from its own bound. It is infinite if either is missing. */
  gapToBound(record: Done): number;
  /** Whether it was scored from a file that gave figures and no weights. */
  lacksWeights(record: Done): boolean;
  /** Whether scoring the same file again gave the same portfolios. Both records are solved. */
  isScoredAlike(stored: Done, again: Done): boolean;

  /** The bound on the optimum, which only `exact` gives. */
  boundOf(record: Done): number | undefined;
  /** All the fields that make a claim about the optimum, or undefined if there are none. */
  certificateOf(record: Done): unknown;
  /** Whether `exact` has left no doubt about the optimum. */
  isSettled(record: Done): boolean;
  /** Whether a release may have stored it without a version, since the optimum is the same whichever search found it. */
  mayOmitVersion(record: Done): boolean;
  /** Whether an earlier version of `exact` would have taken it for finished. */
  metEarlierStoppingRule(record: Done): boolean;

  /** Checks the record against its problem, whose λ is not read. */
  fault(record: Done, problem: Problem, known: KnownMarket): string | undefined;
  /** Makes the checks that are possible when the market is not available. */
  marketlessFault(record: Done, constraints: Constraints): string | undefined;
  /** Whether an earlier release accepted this faulty record under its own rules. */
  isExcusable(record: Done, constraints: Constraints, known: KnownMarket): boolean;
}

/** What a kind of study says about its records. Its own methods take both solved and unsolved records. */
export interface StudyKind {
  /** The kind and its own settings in words. Two experiments can share a folder only if these are the same. */
  readonly describe: (settings: FolderSettings) => string;
  readonly solved: RecordRules;
  /** The number to minimise that the quality gate compares, and the scale on which its gaps are measured. */
  lossOf(record: DoneRecord): { readonly objective: number; readonly scale: number };
  /** Whether `exact` can have ended without a bound. `isLimited` says that the user's limit may have stopped it. */
  mayLackBound(record: DoneRecord, isLimited: boolean): boolean;
  /** Holds a stored bound and a stored result to a new proof, each in both directions. */
  disagreementOf(stored: DoneRecord, again: DoneRecord): Disagreement | undefined;
}

/** A parsed line whose fields have not been checked yet. */
export type Unchecked<Shape> = Partial<Record<keyof Shape, unknown>>;
export type UncheckedRecord = Unchecked<OkRecord> & Unchecked<UnsolvedRecord> & Unchecked<FrontRecord>;

export const INCOMPLETE = 'a field is missing or is not a number';

/** For each field that a release has written, a test of the type of its value. */
export type FieldTests<Name extends string = string> = Readonly<Record<Name, (value: unknown) => boolean>>;

export const isNumber = (value: unknown): boolean => typeof value === 'number';
export const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null;
export const isBoolean = (value: unknown): boolean => typeof value === 'boolean';
export const areLimits = (value: unknown): boolean =>
  isObject(value) &&
  'nodeLimit' in (value as object) &&
  Object.entries(value as object).every(
    ([name, limit]) => /^(node|time)Limit$/.test(name) && isNumber(limit),
  );

/** The fields that every result has, whether or not it is solved. */
export type ResultField = keyof OkRecord & keyof UnsolvedRecord & keyof FrontRecord;
