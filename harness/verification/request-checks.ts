import { isDeepStrictEqual } from 'node:util';
import { exact } from '../../algorithms/exact/exact.js';
import { BUILT_INS } from '../../algorithms/registry.js';
import { InputError } from '../../core/errors.js';
import { isFile } from '../../core/files.js';
import { groupBy } from '../../core/groups.js';
import { validated } from '../../core/json.js';
import { listed } from '../../core/wording.js';
import { GRID_OPTIONS } from '../../study/experiment/options.js';
import {
  experimentSchema,
  scenarioTerms,
  tableFilesOf,
  type AlgorithmChoice,
  type Experiment,
} from '../../study/experiment/schema.js';
import { describeTags, idOf, marketIdOf, tagsOf, type Tagged } from '../../study/instances/instance.js';
import { rangesOf, seedsIn, seriesKey, type Range, type Seeds } from '../../study/instances/series.js';
import { FILES, type Manifest } from '../../study/stored/manifest.js';
import { planExperiment, type Plan } from '../experiment/plan.js';
import { choiceOf, gridLabel, gridPoints, resolveSolvers, type Solver } from '../inputs/solvers.js';
import { manifestOf } from '../store/plan-manifest.js';
import { differences } from '../store/reconcile.js';
import type { FindOptions, FoundMarkets } from './find-markets.js';
import type { Findings } from './findings.js';
import { costFaults, settingsFaults } from './manifest-checks.js';

/** The outcome of planning a stored experiment again. */
interface Outcome {
  readonly request?: Experiment;
  readonly faults: readonly string[];
  /** The reason why a part of the experiment could not be checked. */
  readonly limit?: string;
  readonly lacksMarket?: boolean;
  readonly plan?: Plan;
  /** Whether `score` wrote the experiment. Its plan then has only a stand-in for an algorithm. */
  readonly isScored?: boolean;
  readonly hasUnidentifiedPlugin?: boolean;
}

const LIMITS = {
  scored: 'the folder does not say which labels and seeds the scored files had',
  tables:
    'its table of assets or groups is not at hand as it was, so its constraints are taken as they stand',
  plugin:
    'the folder does not say which of its plug-ins each path was, so their seeds are taken as they stand',
  race: 'a race drops some settings early and confirms its winner on further seeds, so the seeds of each setting are taken as they stand',
  time: 'its allowances of equal time were timed on the machine that ran it, and are taken as they stand',
};

/**
 * Plans each of a folder's experiments again. The manifest must have all that they ask for, and nothing else. Without
 * this, an algorithm, a window or the worst seeds could be taken out of the results and the manifest together.
 * `sharedLimit` is a reason why none of them can be checked in full.
 */
export async function checkRequests(
  manifest: Manifest,
  markets: FoundMarkets,
  options: FindOptions,
  findings: Findings,
  sharedLimit?: string,
): Promise<void> {
  const outcomes: Outcome[] = [];
  const said = new Set<string>();
  for (const [place, stated] of manifest.experiment.requests.entries()) {
    const item = { list: 'requests', number: place + 1 } as const;
    const outcome = await outcomeOf(() => checkRequest(stated, item.number, manifest, markets, options));
    outcomes.push(outcome);
    findings.begin(item);
    for (const fault of outcome.faults) {
      findings.fail(item, said.has(fault) ? undefined : fault);
      said.add(fault);
    }
    if (outcome.lacksMarket) findings.skipWithoutMarket(item);
    const limits = [outcome.limit ?? [], sharedLimit ?? []].flat();
    if (limits.length > 0) findings.skip(item, `could be checked only in part: ${limits.join('; ')}`);
  }
  const faults = costFaults(
    manifest,
    outcomes.flatMap(({ request }) => request ?? []),
  );
  // An experiment that could not be planned is already reported, and may be the one that asked for the other
  // results.
  if (outcomes.length > 0 && outcomes.every(({ plan }) => plan))
    faults.push(...unaskedFaults(manifest, outcomes));
  for (const fault of faults) findings.fault(`${FILES.manifest}: ${fault}`);
}

async function outcomeOf(check: () => Promise<Outcome>): Promise<Outcome> {
  try {
    return await check();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { faults: [`one of its experiments cannot be run: ${error.message}`] };
  }
}

async function checkRequest(
  stated: Record<string, unknown>,
  number: number,
  manifest: Manifest,
  markets: FoundMarkets,
  { dataDir }: FindOptions,
): Promise<Outcome> {
  const isScored = isDeepStrictEqual(stated.algorithms, []);
  const given = isScored ? { ...stated, algorithms: [exact.name] } : stated;
  const request = validated(experimentSchema, given, `experiment ${number}`);
  const misstated = settingsFaults(manifest, request);
  if (misstated.length > 0) return { request, faults: misstated };
  const datasets = markets.sourcesOf(request);
  if (!datasets) {
    const lacksMarket = markets.absent.size > 0;
    return {
      request,
      lacksMarket,
      faults: lacksMarket ? [] : ['it lacks a market that its experiment asks for'],
    };
  }

  const planned = async (experiment: Experiment, hasItsTables: boolean): Promise<Outcome> => {
    const found = { hasUnidentifiedPlugin: false };
    const plan = await planExperiment({ ...experiment, datasets }, { dataDir }, (choices) =>
      solversIn(manifest, choices, () => (found.hasUnidentifiedPlugin = true)),
    );
    const { experiment: settings, ...due } = manifestOf(plan);
    const conflicts = differences(manifest, {
      ...due,
      ...(!hasItsTables && { datasets: [] }),
      experiment: { ...settings, scenarios: scenarioTerms(request), ...(isScored && { algorithms: [] }) },
    });
    const faults = conflicts.map((text) => `unlike its experiment, it states ${text}`);
    const lacking = isScored ? [] : lackingSeries(manifest, plan, hasItsTables);
    const isRaced = isRace(request);
    if (lacking.length > 0 && !isRaced)
      faults.push(`it lacks seeds that its experiment asks for, of ${namesOf(lacking)}`);
    const limits = [
      ...(isScored ? [LIMITS.scored] : []),
      ...(hasItsTables ? [] : [LIMITS.tables]),
      ...(found.hasUnidentifiedPlugin ? [LIMITS.plugin] : []),
      ...(isRaced ? [LIMITS.race] : []),
      ...(request.seconds === undefined ? [] : [LIMITS.time]),
      ...unstatedDoubts(manifest, due.histories),
    ];
    return {
      request,
      plan,
      faults,
      isScored,
      ...found,
      ...(limits.length > 0 && { limit: limits.join('; ') }),
    };
  };

  const tables = tableFilesOf(request);
  if (tables.length === 0) return planned(request, true);
  // A folder has no digest of the files of its tables, so a mismatch may only mean that they have changed since.
  const whole = tables.every(isFile) ? await outcomeOf(() => planned(request, true)) : undefined;
  if (whole?.faults.length === 0) return whole;
  const bare = await outcomeOf(() => planned(withoutTables(request), false));
  const limit = 'it cannot be planned without its table of assets or groups, which is not at hand as it was';
  return bare.plan ? bare : { request, faults: [], limit };
}

/** An earlier release stored no doubts about a history, so their absence is no fault. A verdict would still lack them. */
function unstatedDoubts({ histories = [] }: Manifest, due: Manifest['histories'] = []): string[] {
  return due.flatMap(({ name, caveats = [] }) => {
    const stated = histories.find((one) => one.name === name)?.caveats ?? [];
    return caveats
      .filter((doubt) => !stated.includes(doubt))
      .map((doubt) => `its verdicts lack a doubt that the data of ${name} raises (${doubt})`);
  });
}

type Tables = Pick<Experiment, 'assets' | 'groups'>;

function withoutTables(experiment: Experiment): Experiment {
  const bare = <Own extends Tables>(own: Own): Own => ({
    ...own,
    ...{ assets: undefined, groups: undefined, maxGroupWeight: undefined },
  });
  return { ...bare(experiment), scenarios: experiment.scenarios?.map(bare) };
}

/** `tune` asks for an algorithm's defaults, and then for the same algorithm with a grid. */
function isRace({ algorithms }: Experiment): boolean {
  if (algorithms.length !== 2) return false;
  const [defaults, { grid, ...rest }] = algorithms.map(choiceOf);
  return grid !== undefined && isDeepStrictEqual(defaults, rest);
}

function namesOf(series: readonly (Tagged & { readonly algorithm: string })[]): string {
  return listed(
    series.map((one) => `${one.algorithm} on ${describeTags(tagsOf(one))}`),
    5,
  );
}

function covers(ranges: readonly Range[], seeds: Seeds): boolean {
  return seedsIn([...ranges, ...rangesOf(seeds)]).seeds === seedsIn(ranges).seeds;
}

function lackingSeries({ experiment }: Manifest, plan: Plan, hasItsTables: boolean): Plan['series'] {
  const stored = new Map<string, Seeds>(experiment.series.map((one) => [seriesKey(one), one]));
  const posed = new Set(experiment.series.map(idOf));
  return plan.series.filter((due) => {
    const own = stored.get(seriesKey(due));
    // A table of assets may have ruled a window out for every algorithm.
    return own
      ? !covers(rangesOf(own), due)
      : hasItsTables || due.instance.tags.window === undefined || posed.has(due.instance.id);
  });
}

/** Finds results that no experiment asked for. They could be any favourable selection of seeds. */
function unaskedFaults({ experiment }: Manifest, outcomes: readonly Outcome[]): string[] {
  const seriesOf = (isScored: boolean): Plan['series'] =>
    outcomes.flatMap((outcome) => (outcome.isScored === isScored && outcome.plan?.series) || []);
  const [asked, scoredMarkets] = [
    groupBy(seriesOf(false), seriesKey),
    new Set(seriesOf(true).map(marketIdOf)),
  ];
  const kinds = new Map(experiment.algorithms.map(({ label, kind }) => [label, kind]));
  const hasUnidentifiedPlugin = outcomes.some((outcome) => outcome.hasUnidentifiedPlugin);
  const raced = new Set(
    outcomes.flatMap(({ request, plan }) =>
      request && plan && isRace(request) ? plan.series.map(seriesKey) : [],
    ),
  );
  const unasked = experiment.series.filter((one) => {
    const kind = kinds.get(one.algorithm);
    if (kind === 'scored') return !scoredMarkets.has(marketIdOf(one));
    if (raced.has(seriesKey(one)) || (kind === 'module' && hasUnidentifiedPlugin)) return false;
    const ranges = asked.get(seriesKey(one))?.flatMap(rangesOf) ?? [];
    // Where two experiments differ only in their seeds, the manifest does not keep the one that used the default.
    const defaults: Range[] = ranges.some(([first]) => first === 1) ? [[1, GRID_OPTIONS.seeds.default]] : [];
    return !covers([...ranges, ...defaults], one);
  });
  return unasked.length > 0
    ? [`it has seeds that none of its experiments asks for, of ${namesOf(unasked)}`]
    : [];
}

/**
 * Finds the solvers that a stored experiment asked for. It loads no plug-in, and reports any that it cannot
 * identify.
 */
async function solversIn(
  manifest: Manifest,
  choices: Experiment['algorithms'],
  onUnidentified: () => void,
): Promise<Solver[]> {
  const solvers: Solver[] = [];
  for (const choice of choices.map(choiceOf)) {
    const own = BUILT_INS.has(choice.algorithm ?? '')
      ? await resolveSolvers([choice])
      : pluginIn(manifest, choice);
    if (own) solvers.push(...own);
    else onUnidentified();
  }
  return solvers;
}

/**
 * Returns undefined if the folder does not say which plug-in a path was. A plug-in that was edited since may have
 * other parameters.
 */
function pluginIn({ experiment, kept = [] }: Manifest, choice: AlgorithmChoice): Solver[] | undefined {
  const { label, algorithm = '', command, grid = {}, minEntropy } = choice;
  const points = gridPoints(grid, label ?? algorithm);
  const versions = kept.flatMap(({ names, version }) => (names.includes(algorithm) ? version : []));
  const plugins = experiment.algorithms.filter(({ kind }) => kind === (command ? 'command' : 'module'));
  const entriesOf = (base: string): Solver[] =>
    points.flatMap((point) =>
      plugins
        .filter((entry) => entry.label === gridLabel(base, point))
        .map((entry) => ({ entry, minEntropy })),
    );
  const fitting = plugins.filter(({ version }) => versions.length === 0 || versions.includes(version));
  const bases = new Set(label === undefined ? fitting.map(({ name }) => name) : [label]);
  const candidates = [...bases].map(entriesOf).filter(({ length }) => length > 0);
  if (candidates.length === 0) throw new InputError(`the folder has no algorithm ${label ?? algorithm}`);
  if (candidates.length > 1) return undefined;
  // A setting that the folder lacks is still planned, so that its seeds are reported as missing.
  const [[{ entry }]] = candidates;
  const own = new Map(candidates[0].map((solver) => [solver.entry.label, solver]));
  return points
    .map((point) => gridLabel(label ?? entry.name, point))
    .map((due) => own.get(due) ?? { entry: { ...entry, label: due }, minEntropy });
}
