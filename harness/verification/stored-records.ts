import { join } from 'node:path';
import { exact } from '../../algorithms/exact/exact.js';
import { counted, listed } from '../../core/wording.js';
import { describeTags, idOf } from '../../study/instances/instance.js';
import { optimumSeries, timedTags, type Series } from '../../study/instances/series.js';
import { fieldFault, hasBound, isSettled, rulesOf } from '../../study/kinds/table.js';
import { Ledger, scanRecords } from '../../study/results/ledger.js';
import { marksOf } from '../../study/results/marks.js';
import { recordCheck, type AvailableMarkets } from '../../study/results/record-checks.js';
import { isInDoubt } from '../../study/results/versions.js';
import { FILES, seriesIn, type Manifest } from '../../study/stored/manifest.js';
import { describeTask, isDone, type DoneRecord } from '../../study/stored/record.js';
import type { BoundCheck } from '../kinds/kind.js';
import { fingerprintOf } from '../store/merge.js';
import { RECORD_FILES, type Findings, type Item, type RecordFile } from './findings.js';
import { TableCheck } from './table-checks.js';

export interface RecordCounts {
  /** The records that passed the checks of their stored figures, reference optima included, and the portfolios in them. */
  records: number;
  portfolios: number;
  /** The records that have a bound. */
  bounds: number;
}

const NAMED_MISSING = 10;

/**
 * Checks every line of a folder's records, without running a solver. `bare` counts the fronts that have no weights, and
 * `withoutOptima` says which problems lack the reference optima that others have.
 */
export function checkRecords(
  folder: string,
  manifest: Manifest,
  markets: AvailableMarkets,
  bounds: BoundCheck,
  findings: Findings,
): RecordCounts & { bare: number; withoutOptima?: string } {
  const all = seriesIn(manifest);
  const counts = { records: 0, portfolios: 0, bounds: 0, bare: 0 };
  const [versions, table] = [new VersionCheck(manifest), new TableCheck(markets)];
  let isMarketRead = false;
  let withoutOptima: string | undefined;
  for (const list of RECORD_FILES) {
    const ledger = new Ledger(list === 'optima' ? optimumSeries(all) : all);
    const answers = new Float64Array(ledger.size);
    const hasMarket = new Map<Series, boolean>();
    const failures: [Item, task: number][] = [];
    for (const scanned of scanRecords(
      join(folder, FILES[list]),
      ledger,
      recordCheck(manifest, markets, list),
    )) {
      const { record } = scanned;
      const item = { list, number: scanned.line };
      findings.begin(item);
      if (!record) {
        findings.fail(item, scanned.damage);
        if (scanned.rejected) ledger.done[ledger.indexOf(scanned.rejected)] = 1;
        continue;
      }
      const fail = (fault?: string): void => {
        if (fault !== undefined) findings.fail(item, `${fault} (${describeTask(record)})`);
      };
      fail(fieldFault(record));
      if (!isDone(record)) {
        failures.push([item, scanned.index]);
        continue;
      }
      for (const mark of marksOf(record))
        if (!manifest[mark])
          fail(`the manifest lacks "${mark}", which a run sets before it writes such a record`);
      isMarketRead ||= record.readMarket === true;
      const [series, answer] = [ledger.seriesAt(scanned.index), fingerprintOf(record)];
      if (answers[scanned.index] > 0 && answers[scanned.index] !== answer)
        fail('an earlier line has another result for its task');
      if (isInDoubt(record, series.instance.constraints))
        fail('its proof is from a version of exact that could be wrong here');
      if (list === 'results') fail(versions.faultOf(record, series));
      [answers[scanned.index], ledger.done[scanned.index]] = [answer, 1];
      if (!hasMarket.has(series)) hasMarket.set(series, markets.of(series.instance) !== undefined);
      if (!hasMarket.get(series)) findings.skipWithoutMarket(item);
      if (findings.hasFailed(item)) continue;
      const rules = rulesOf(record);
      fail(bounds.faultOf(record) ?? table.faultOf(record, series.instance, item));
      counts.records++;
      counts.portfolios += rules.portfoliosIn(record).length;
      counts.bounds += Number(hasBound(record));
      if (!rules.lacksWeights(record)) continue;
      counts.bare++;
      findings.skip(
        item,
        'could not be checked: the portfolios of these scored fronts have no weights to check',
      );
    }
    for (const [item] of failures.filter(([, task]) => !ledger.done[task])) {
      // A task that has no result is named below, with those that have no line at all.
      if (list === 'results') findings.fail(item);
      else
        findings.skip(
          item,
          'of the reference optima could not be checked: the proof failed, and left no result',
        );
    }
    missingFaults(ledger, list).forEach(findings.fault);
    if (list === 'optima') withoutOptima = limitOfOptima(ledger, all);
  }
  table.finish(findings);
  if (manifest.marketWasRead && !isMarketRead && findings.faultCount === 0)
    findings.fault(`${FILES.manifest}: it says that a solver read the market, and no result is marked so`);
  versions.manifestFaults().forEach(findings.fault);
  return { ...counts, withoutOptima };
}

/** A report ranks by the problems that have optima, so deleting those of one market could change the winner. */
function limitOfOptima(ledger: Ledger, all: readonly Series[]): string | undefined {
  const series = optimumSeries(all);
  const lacking = series.filter((one) => !ledger.done[ledger.startOf(one)]);
  if (lacking.length === 0 || lacking.length === series.length) return undefined;
  const names = listed(
    lacking.map(({ instance }) => describeTags(instance.tags)),
    5,
  );
  return `the folder has reference optima, but none for ${names}, which a ranking by gaps may leave out; resuming the folder adds them`;
}

/** Names the tasks that have no result. A market that was run without any of its optima is not at fault. */
function missingFaults(ledger: Ledger, file: RecordFile): string[] {
  const named: string[] = [];
  let count = 0;
  for (const task of ledger.missing(file === 'optima'))
    if (++count <= NAMED_MISSING) named.push(`${FILES[file]} has no result for ${describeTask(task)}`);
  return count > NAMED_MISSING
    ? [...named, `${FILES[file]} lacks ${counted(count - NAMED_MISSING, 'more result')}`]
    : named;
}

/**
 * A run sets old records aside before it adds new ones, so a series has one version. The manifest states the newest
 * version of each built-in algorithm, though a market that was not resumed may still have an older one.
 */
class VersionCheck {
  private readonly ofSeries = new Map<Series, number>();
  /**
   * For each algorithm, the oldest version on each market, scenario and floor. A run covers all the windows of a
   * history.
   */
  private readonly oldest = new Map<string, Map<string, number>>();
  private readonly labelsOfExact: ReadonlySet<string>;

  constructor(private readonly manifest: Manifest) {
    const entries = manifest.experiment.algorithms.filter(({ name }) => name === exact.name);
    this.labelsOfExact = new Set(entries.map(({ label }) => label));
  }

  faultOf(record: DoneRecord, series: Series): string | undefined {
    const { algorithm, version = 1 } = record;
    const [own, key] = [this.oldest.get(algorithm) ?? new Map<string, number>(), idOf(timedTags(record))];
    const isExact = this.labelsOfExact.has(algorithm);
    // A finished proof stands whichever version made it, and is mostly stored without one.
    const stands =
      isExact &&
      (isSettled(record) || (record.version === undefined && rulesOf(record).mayOmitVersion(record)));
    this.oldest.set(algorithm, own.set(key, Math.min(stands ? Infinity : version, own.get(key) ?? Infinity)));
    if (isExact) return undefined;
    const first = this.ofSeries.get(series) ?? version;
    this.ofSeries.set(series, first);
    return version === first
      ? undefined
      : `it has version ${version}, and an earlier line has version ${first} for the same algorithm and problem`;
  }

  manifestFaults(): string[] {
    return this.manifest.experiment.algorithms.flatMap(({ kind, label, version }) => {
      const versions = [...(this.oldest.get(label)?.values() ?? [Infinity])];
      const newest = versions.reduce((most, one) => Math.max(most, one));
      return kind === 'built-in' && newest < Number(version)
        ? `${FILES.manifest}: ${label} has version ${version}, and on every market it has records of version ${newest} or earlier`
        : [];
    });
  }
}
