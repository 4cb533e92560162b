import { basename } from 'node:path';
import { InputError } from '../../core/errors.js';
import { listed, quoted, splitAtSpaces } from '../../core/wording.js';
import { Account, type AccountEntry } from '../account.js';
import { NameIndex } from '../text/names.js';
import { headOf, type Grid } from '../text/rows.js';
import {
  groupNames,
  matchAssets,
  matchGroups,
  unifyGroups,
  Universe,
  type AssetNames,
  type Rules,
} from './matching.js';
import { readAssetTable, readGroupTable, type RuleOptions, type RuleTable } from './read-rules.js';
import type { AssetRow, GroupRow } from './schema.js';

/** A file with a table. A workbook has one for each sheet that could be it. */
export interface TableFile {
  readonly sheets: readonly Grid[];
}

export interface GivenRules extends Omit<RuleOptions, 'groups'> {
  readonly assets?: readonly AssetRow[] | TableFile;
  readonly groups?: readonly GroupRow[] | TableFile;
  readonly hold?: readonly (string | number)[];
}

export interface TableAccount {
  readonly table: 'assets' | 'groups';
  readonly source: string;
  readonly account: readonly AccountEntry[];
}

/** Rules for one market, in its own names. */
export interface MarketRules {
  readonly assets?: AssetRow[];
  readonly groups?: GroupRow[];
  readonly hold?: string[];
  /** The rows of each file, as they are written. */
  readonly files: readonly (readonly (AssetRow | GroupRow)[])[];
  readonly accounts: readonly TableAccount[];
  readonly warnings: readonly string[];
  /** Describes whatever earlier releases read differently, where that posed another problem. */
  readonly corrections: readonly string[];
}

type Opened<Rule> = Rules<Rule> & { readonly file?: RuleTable<Rule> };

/** Reads the tables of assets and groups, and matches their names with a market's. */
export function rulesFor(
  dataset: AssetNames,
  given: GivenRules,
  groupUse: RuleOptions['groups'],
): MarketRules {
  const isFile = given.assets !== undefined && 'sheets' in given.assets;
  if (!isFile && (given.assetColumn ?? given.groupColumn) !== undefined)
    throw new InputError('--asset-column and --group-column choose among the columns of a file in --assets');
  const options = { ...given, groups: groupUse };
  const market = new Universe(dataset);
  const universe = market.fittedTo(cellsOf(given.assets));
  const assetRules = opened(
    given.assets,
    (grid) => readAssetTable(grid, universe, options),
    'asset',
    (rule) => universe.has(String(rule.asset)),
  );
  const written = matchAssets(assetRules, universe);

  const spellings = new NameIndex(groupNames(written));
  if (given.groups && spellings.names.length === 0 && cellsOf(given.groups).length > 0)
    throw new InputError('--groups needs --assets with a column "group"');
  const groupRules = opened(
    given.groups,
    (grid) => readGroupTable(grid, spellings, options),
    'group',
    (rule) => spellings.has(String(rule.group)),
  );
  const stated = groupRules.rules.map(({ group }) => String(group));
  const { assets, merged } = groupUse
    ? unifyGroups(written, stated, assetRules.account)
    : { assets: written, merged: [] };
  const groups = matchGroups(groupRules, groupNames(assets), market.name);

  const isKnown = (name: string): boolean => market.has(name);
  const held = (given.hold ?? []).flatMap((text) => splitAtSpaces(String(text), isKnown));
  const holdRules = inline(held.map((asset): AssetRow => ({ asset, hold: true })));
  const hold = matchAssets(holdRules, market, '--hold').map(({ asset }) => String(asset));

  const tables = [
    { table: 'assets', ...assetRules, advice: 'minWeight, maxWeight, hold, group and lotCost' },
    { table: 'groups', ...groupRules, advice: 'minWeight, maxWeight, minAssets and maxAssets' },
  ] as const;
  for (const { file, advice } of tables) file?.table.close(`; the columns of limits are ${advice}`);
  return {
    assets: given.assets && assets,
    groups: given.groups && groups,
    hold: given.hold && hold,
    files: tables.flatMap(({ file, rules }) => (file ? [rules] : [])),
    accounts: tables.flatMap(({ table, file, account }) =>
      file ? { table, source: file.table.source, account: account.entries } : [],
    ),
    warnings: [
      // The warnings are kept with the results, where a full path would mean nothing.
      ...tables.flatMap(({ table, file, account }) =>
        account.warnings.map((text) => `${file ? basename(file.table.source) : `--${table}`}: ${text}`),
      ),
      ...holdRules.account.warnings.map((text) => `--hold: ${text}`),
    ],
    corrections: [
      ...tables.flatMap(({ file }) => file?.corrections ?? []),
      ...merged.map((set) => `${set.map(quoted).join(' and ')} for different groups`),
    ],
  };
}

function cellsOf(given: GivenRules['assets' | 'groups'] = []): string[] {
  if (!('sheets' in given)) return given.map((rule) => String('asset' in rule ? rule.asset : rule.group));
  return given.sheets.flatMap((grid) => [...grid].flatMap(({ cells }) => cells));
}

function inline<Rule>(rules: readonly Rule[]): Rules<Rule> {
  return { rules, account: new Account(), setAside: () => undefined };
}

function opened<Rule extends object>(
  given: readonly Rule[] | TableFile | undefined,
  read: (grid: Grid) => RuleTable<Rule>,
  noun: string,
  isKnown: (rule: Rule) => boolean,
): Opened<Rule> {
  if (!given || !('sheets' in given)) return inline(given ?? []);
  const file =
    given.sheets.length === 1 ? read(given.sheets[0]) : bestSheet(given.sheets, read, noun, isKnown);
  const { table, rules } = file;
  return {
    file,
    rules: [...rules.keys()],
    account: table.account,
    setAside: (rule, why, name) => {
      const row = rules.get(rule);
      if (row) table.drop(row, why, { name: name || undefined, isExpected: true });
    },
  };
}

/**
 * Picks the one sheet that has rules for known names. Another sheet may be a fact sheet, the prices, or the other
 * table.
 */
function bestSheet<Rule extends object>(
  sheets: readonly Grid[],
  read: (grid: Grid) => RuleTable<Rule>,
  noun: string,
  isKnown: (rule: Rule) => boolean,
): RuleTable<Rule> {
  const faults: InputError[] = [];
  const fitting = sheets.flatMap((grid) => {
    try {
      const file = read(grid);
      return [...file.rules.keys()].some((rule) => isKnown(rule) && Object.keys(rule).length > 1) ? file : [];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.push(error);
      return [];
    }
  });
  // A fault in a row shows that its sheet was understood, so it must be reported and not avoided by taking another
  // sheet.
  const fault = faults.find(({ message }) => /, row \d+(?:, column \d+)?: (?!it has)/.test(message));
  if (fault) throw fault;
  if (fitting.length === 1) return fitting[0];
  if (fitting.length === 0) return read(sheets.toSorted((a, b) => headOf(b).length - headOf(a).length)[0]);
  throw new InputError(
    `the ${noun}s may be in any of ${listed(fitting.map(({ table }) => table.source))}; call that sheet "${noun}s"`,
  );
}
