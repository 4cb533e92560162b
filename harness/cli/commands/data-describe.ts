import { counted, listed } from '../../../core/wording.js';
import { PARTS, type AccountEntry } from '../../../datasets/account.js';
import { loadDataset } from '../../../datasets/load.js';
import { marketDigest } from '../../../datasets/market.js';
import { rulesFor } from '../../../datasets/rules/market-rules.js';
import { FORMATS } from '../../../reports/formats/formats.js';
import { plainReport } from '../../../reports/formats/report.js';
import { numberCell } from '../../../reports/tables/cells.js';
import { row, type Table } from '../../../reports/tables/model.js';
import { priceText, requestOf } from '../../inputs/instances.js';
import { readingOf } from '../experiment-from-flags.js';
import { grouped, type Arguments } from '../flags.js';
import { deliver } from '../output.js';
import { outputFlags, readingFlags, tableFlags } from '../shared-flags.js';

export const command = {
  positionals: { dataset: 'a market, by name or path' },
  flags: {
    ...readingFlags,
    ...grouped('Tables to describe with it', tableFlags),
    ...outputFlags(FORMATS),
  },
};

const SHOWN_ASSETS = 30;

export default async function describeData(
  flags: Arguments<typeof command, { dataset: string }>,
): Promise<void> {
  const reading = readingOf(flags);
  const dataset = await loadDataset(flags.dataset, { ...reading, dataDir: flags['data-dir'] });
  const { assets, groups, 'asset-column': assetColumn, 'group-column': groupColumn } = flags;
  const request = await requestOf({ assets, groups, assetColumn, groupColumn, reading });
  const rules = rulesFor(dataset, request, groups === undefined ? 'wanted' : 'needed');
  const { market, facts, account = [], priceSource } = dataset;
  const warnings = [...dataset.warnings, ...rules.warnings];
  const { name, labels, means, covariance } = market;
  const size = labels.length;
  const digest = marketDigest(market);

  function* json(): Generator<string, void> {
    // The JSON is itself a dataset. The matrix goes a row at a time, since it may not fit in one string.
    const head = JSON.stringify(
      {
        name,
        assetCount: size,
        digest,
        facts: Object.fromEntries(facts),
        warnings,
        account,
        ...(rules.accounts.length > 0 && { tables: rules.accounts }),
        labels,
        means: [...means],
      },
      null,
      2,
    );
    yield `${head.slice(0, -2)},\n  "covariance": [\n`;
    for (let asset = 0; asset < size; asset++)
      yield `    [${covariance.subarray(asset * size, (asset + 1) * size).join(', ')}]${asset < size - 1 ? ',' : ''}\n`;
    yield '  ]\n}\n';
  }

  const rows = labels
    .slice(0, SHOWN_ASSETS)
    .map((label, asset) =>
      row(label, numberCell(means[asset], 5), numberCell(Math.sqrt(covariance[asset * size + asset]), 4)),
    );
  const prices = priceSource ? [['Shares cost', priceText(priceSource)]] : [];
  const understood = [['Assets', String(size)], ...facts, ...prices, ['Digest', digest.slice(0, 12)]].map(
    (fact) => row(...fact),
  );
  const blocks = [
    { title: 'Understood as', columns: ['subject', 'reading'], groups: [{ rows: understood }], notes: [] },
    ...(account.length > 0 ? [accountTable('Account', account)] : []),
    ...rules.accounts.map((own) => accountTable(`Account of ${own.source}`, own.account)),
    ...warnings.map((warning) => `Warning: ${warning}`),
    {
      title: dataset.tracking ? 'Returns in excess of the index, per period' : 'Returns per period',
      columns: ['asset', 'mean', dataset.tracking ? 'root tracking error' : 'sd'],
      groups: [{ rows }],
      notes:
        size > SHOWN_ASSETS
          ? [`The first ${SHOWN_ASSETS} of ${size}; --format json has them all, and the covariance.`]
          : [],
    },
  ];
  await deliver({ ...plainReport({ title: name, blocks }, undefined), exports: { json } }, flags);
}

function accountTable(title: string, account: readonly AccountEntry[]): Table {
  const rows = account
    .toSorted((a, b) => PARTS.indexOf(a.part) - PARTS.indexOf(b.part))
    .map(({ part, fate, why, count, names }) =>
      row(`${counted(count, part)} ${why}`.trim(), fate, listed(names, 6)),
    );
  return { title, columns: ['part', 'role or fate', 'which'], groups: [{ rows }], notes: [] };
}
