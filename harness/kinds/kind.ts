import type { Problem } from '../../algorithms/problem/problem.js';
import type { Dataset } from '../../datasets/dataset.js';
import type { LoadOptions } from '../../datasets/load.js';
import type { Experiment } from '../../study/experiment/schema.js';
import type { Instance } from '../../study/instances/instance.js';
import type { Series } from '../../study/instances/series.js';
import type { AvailableMarkets } from '../../study/results/record-checks.js';
import type { FolderSettings, Manifest } from '../../study/stored/manifest.js';
import type { MarketFiles } from '../../study/stored/market-files.js';
import type { DoneRecord, RunRecord, TaskIdentity } from '../../study/stored/record.js';
import type { GoalsOf, PlannedInstance, PlannedScenario } from '../inputs/instances.js';
import { resolveSolvers, type Solver } from '../inputs/solvers.js';
import type { PlannedHistory } from '../inputs/windows.js';
import { MarketCache } from '../tasks/market-cache.js';
import type { Answer, FrontAnswer, Task } from '../tasks/task.js';

/** What the harness needs of a kind of study. kinds/table.ts has one of these for each kind. */
export interface HarnessKind {
  /** Throws if one of the commands that do not take every kind cannot take this one. */
  admit(command: 'check' | 'score' | 'solve' | 'tune'): void;

  /** Adds the kind's own settings to those of every folder. Their order is part of a default folder's name. */
  settingsOf(experiment: Partial<Experiment>, common: Omit<FolderSettings, 'lambdas'>): FolderSettings;
  /** Loads the experiment's solvers with `resolve`, and refuses those that do not suit this kind. */
  solversOf(experiment: Experiment, resolve: typeof resolveSolvers): Promise<Solver[]>;
  /** Counts the goals without making them. With no dataset it gives the fewest, since a dataset may bring its own target. */
  goalCount(experiment: Partial<Experiment>, dataset?: Dataset): number;
  readonly goalsOf: GoalsOf;
  /** Reads the experiment's markets, and makes the series that run on them. */
  planMarkets(planning: Planning): Promise<PlannedMarkets>;

  /** The series that give the reference optima of a plan's series. */
  referencesOf(series: readonly Series<PlannedInstance>[]): Series<PlannedInstance>[];
  /** Series with a higher priority start sooner. `cost` is the estimated time of one task. */
  priorityOf(cost: number): number;
  /** Series that are in the same team take turns, task by task. */
  teamOf(series: Series): string;
  /** The fields that the kind adds to each of its tasks. */
  taskFieldsOf(instance: PlannedInstance): Pick<Task, 'box'>;
  readonly answers: AnswerRules;

  /** What an experiment must share with another, beside its markets, for both to get the same default folder. */
  folderIdentity(settings: FolderSettings, planned: PlannedMarkets): unknown[];
  /** The fields that the kind adds to a manifest. */
  manifestFields(planned: PlannedMarkets): Pick<Manifest, 'histories'>;
  /** What the folder must store of its markets, once the plan's have joined them. */
  marketFiles(folder: string, planned: PlannedMarkets, manifest: Manifest): MarketFiles;

  /** The names of a folder's markets, as its experiments gave them. */
  marketNamesIn(manifest: Manifest): string[];
  /** Reads a file that may be one of a folder's markets. */
  loadCandidate(path: string, reading: LoadOptions, search: MarketSearch): Promise<Candidate>;
  /** Reads a named or synthetic market without waiting. It gives undefined if the kind needs a file for that. */
  builtInCandidate(name: string, reading: LoadOptions, search: MarketSearch): Candidate | undefined;
  /** Holds the folder's unconstrained frontiers to those of the markets that were found. */
  frontierFaults(folder: string, manifest: Manifest, markets: AvailableMarkets): string[];
  /** `analyse` runs the reports' analysis of the folder, which throws if a result passes a bound. */
  boundCheck(analyse: () => unknown): BoundCheck;

  /** The indicator that `tune` minimises. */
  readonly gapIndicator: 'relativeGap' | 'hypervolumeGap';
  /** The sentence, without its full stop, in which `check` says what a gap is. */
  readonly gapDefinition: string;
}

/** What the planner hands to a kind. */
export interface Planning {
  readonly experiment: Experiment;
  readonly sources: readonly { readonly path: string; readonly reading: LoadOptions }[];
  /** Takes the size of each market as it is read, and throws once the experiment has too many tasks. */
  readonly checkSize: (size: { readonly windows: number; readonly goals: number }) => void;
  /** Reads the tables of assets and groups. It is called after the markets are read, so that their errors come first. */
  readonly readScenarios: () => Promise<PlannedScenario[]>;
  /** Whether the user has limited the time of any search. */
  readonly hasTimeLimit: boolean;
  readonly onWarning?: (message: string) => void;
}

export interface PlannedMarkets {
  readonly marketNames: readonly string[];
  readonly series: readonly Series<PlannedInstance>[];
  /** Only a backtest has histories. */
  readonly histories?: readonly PlannedHistory[];
}

/** A task that has been answered, with all that is needed to make its record. */
export interface Answered {
  readonly identity: TaskIdentity;
  readonly task: Task;
  readonly instance: PlannedInstance;
  readonly problem: Problem;
}

/** How a solver's answer is checked and turned into a record. The methods are called in this order. */
export interface AnswerRules<Own extends Answer | FrontAnswer = Answer | FrontAnswer> {
  /** Says why an answer does not have the shape that the task asks for, or gives undefined. */
  shapeFault(answer: Answer | FrontAnswer, task: Task): string | undefined;
  isEmpty(answer: Own): boolean;
  /** Says which constraint the answer breaks, or gives undefined. */
  infeasibility(problem: Problem, answer: Own): string | undefined;
  /** Computes every figure anew from the weights of a feasible answer. */
  recordOf(answered: Answered, answer: Own): RunRecord;
}

/** A search for the markets of a results folder. */
export interface MarketSearch {
  readonly folder: string;
  readonly manifest: Manifest;
  readonly cache: MarketCache;
  /** Why each missing market was not found, by name. A mismatch that shows only when a record is read is added here. */
  readonly absent: Map<string, string>;
}

export interface Candidate {
  readonly name: string;
  /** This is undefined if the market has other numbers than the folder's. */
  readonly datasetOf?: (instance: Instance) => Dataset | undefined;
}

/** Holds each result of a folder to the bounds that the other results state. */
export interface BoundCheck {
  /** Takes each sound record in turn, and says which bound it shows to be false, or gives undefined. */
  faultOf(record: DoneRecord): string | undefined;
  /** This is called at the end, if nothing else was wrong. It throws an InputError for a false bound. */
  finish(): void;
}
