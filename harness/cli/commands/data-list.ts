import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isFetched } from '../../../datasets/load.js';
import { dataFolder, LARGE_HISTORIES, NAMED_MARKETS } from '../../../datasets/orlib/catalogue.js';
import { FORMATS } from '../../../reports/formats/formats.js';
import { plainReport } from '../../../reports/formats/report.js';
import { numberCell } from '../../../reports/tables/cells.js';
import { row } from '../../../reports/tables/model.js';
import type { Arguments } from '../flags.js';
import { deliver } from '../output.js';
import { dataDirFlag, outputFlags } from '../shared-flags.js';

export const command = {
  flags: { ...dataDirFlag, ...outputFlags(FORMATS) },
};

export default async function listData(flags: Arguments<typeof command>): Promise<void> {
  const folder = dataFolder(flags['data-dir']);
  const markets = NAMED_MARKETS.map((market) => ({ ...market, present: isFetched(market, folder) }));
  const histories = LARGE_HISTORIES.map((one) => ({
    ...one,
    present: existsSync(join(folder, one.historyFile)),
  }));
  const rows = [
    ...markets.map(({ name, title, assetCount, present }) =>
      row(name, title, numberCell(assetCount), present ? 'present' : 'missing'),
    ),
    ...histories.map(({ name, title, assetCount, present }) =>
      row(name, title, numberCell(assetCount), present ? 'present' : `on request: data fetch ${name}`),
    ),
    row('synthetic-N', 'seeded factor model', 'N', 'built in'),
  ];
  const notes = markets.every(({ present }) => present)
    ? []
    : ['Get the missing ones with: frontier-bench data fetch'];
  const table = {
    title: `In ${folder}`,
    columns: ['name', 'market', 'assets', 'state'],
    groups: [{ rows }],
    notes,
  };
  await deliver(plainReport({ title: 'Markets', blocks: [table] }, { folder, markets, histories }), flags);
}
