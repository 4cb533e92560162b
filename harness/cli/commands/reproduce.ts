import { join } from 'node:path';
import { InputError } from '../../../core/errors.js';
import { isFetched } from '../../../datasets/load.js';
import { NAMED_MARKETS } from '../../../datasets/orlib/catalogue.js';
import { render } from '../../../reports/formats/formats.js';
import { analysisReport } from '../../../reports/kinds.js';
import type { PaperTable } from '../../../reports/paper/paper-tables.js';
import { RESULTS_FORMATS } from '../../../reports/results/report.js';
import { defaultFolder } from '../../experiment/folder-name.js';
import { planExperiment, settingsOf } from '../../experiment/plan.js';
import { PAPER_ENTROPY_FLOOR, sweepFloors, tableAlgorithms } from '../../experiment/presets.js';
import { floorsOf, limitsOf, withFlags } from '../experiment-from-flags.js';
import { choices, grouped, toggle, type Arguments } from '../flags.js';
import { deliver, say, warn, writeOut } from '../output.js';
import { checkedAnalysis, runWithProgress } from '../run-and-report.js';
import {
  allFlag,
  dataDirFlag,
  executionFlags,
  fromFlag,
  gridFlags,
  outputFlags,
  problemFlags,
  shardFlag,
} from '../shared-flags.js';
import fetchData from './data-fetch.js';

export const command = {
  flags: {
    ...grouped('Experiment', {
      ...choices('table', 'only these tables', ['3', '4', '5']),
      sweep: toggle('sweep the entropy floor instead'),
    }),
    ...gridFlags,
    ...problemFlags,
    ...grouped('Problem', {
      'min-entropy': {
        ...problemFlags['min-entropy'],
        describe: 'the floor of the runs that have one (default ln 2)',
      },
    }),
    ...grouped('Data', { ...dataDirFlag, download: toggle('fetch the OR-Library files first'), ...fromFlag }),
    ...executionFlags,
    ...shardFlag,
    ...outputFlags(RESULTS_FORMATS),
    ...allFlag,
  },
  example: 'reproduce --download --seeds 30',
};

export default async function reproduce(flags: Arguments<typeof command>): Promise<void> {
  const { sweep, download, from, shard, 'data-dir': dataDir } = flags;
  const [cardinality, ...others] = flags.cardinality ?? [undefined];
  if (others.length > 0)
    throw new InputError(
      "the paper's tables have room for one --cardinality; for several, which are scenarios, use run",
    );
  const tables = (flags.table ?? [3, 4, 5]).map(Number) as PaperTable[];
  const floors =
    floorsOf(flags) ?? (sweep ? sweepFloors(settingsOf({ cardinality }).cardinality) : [PAPER_ENTROPY_FLOOR]);
  if (sweep && flags.table) throw new InputError('--sweep and --table are different experiments; give one');
  if (from !== undefined && !download)
    throw new InputError('--from says where --download fetches from; give both');
  if (!sweep && (floors.length > 1 || (floors[0] === 0 && tables.some((table) => table < 5)))) {
    throw new InputError('Tables 3 and 4 need one entropy floor above 0; for several, use --sweep');
  }
  if (download) await fetchData(flags);

  const hasData = NAMED_MARKETS.every((market) => isFetched(market, dataDir));
  const datasets = NAMED_MARKETS.map(({ name, assetCount }) => (hasData ? name : `synthetic-${assetCount}`));
  const algorithms = sweep
    ? [{ algorithm: 'mfa', minEntropy: [0, ...floors] }]
    : tableAlgorithms(tables, floors[0]);
  const experiment = {
    ...(await withFlags({ datasets }, { ...flags, table: undefined })),
    algorithms,
    minEntropy: undefined,
  };
  const plan = await planExperiment(experiment, { dataDir, onWarning: warn, ...limitsOf(flags) });
  if (!hasData && !flags.datasets)
    say('The OR-Library files are not here, so this runs on synthetic markets of the same sizes.');

  const out = flags.out ?? defaultFolder(plan, sweep ? 'sweep' : 'reproduce', floors, shard);
  if (!(await runWithProgress(plan, out, flags, { preset: sweep ? 'entropy-sweep' : 'tables' }))) return;
  const analysis = await checkedAnalysis(out, { plan, dataDir });
  const report = await analysisReport(analysis, { tables });
  await deliver(report, flags);
  await writeOut(await render(report, 'html', { fileName: 'report' }), join(out, 'report.html'));
}
