// How a backtest scales with its windows, and how often its tests find a difference where there is none:
//   node benchmarks/backtest.js [HISTORY...]
import { median } from 'simple-statistics';
import { Random } from '../dist/core/random.js';
import { LOG_DEVIATION, pairedTest, SHARPE_RATIO } from '../dist/reports/statistics/paired-series.js';
import { clustered } from '../test/support/clustered.js';
import { measure, recordsIn, scratch, show } from './support.js';

const [ROUNDS, TRIALS] = [3, 2000];
const histories = process.argv.length > 2 ? process.argv.slice(2) : ['synthetic-31', 'synthetic-85'];

const rows = [];
for (const history of histories) {
  const costAt = async (step) => {
    const out = scratch();
    const cost = await measure(
      `backtest ${history} --window 120 --step ${step} --lambda 0.9 --cardinality 10 --out ${out}`,
    );
    return { ...cost, windows: recordsIn(out).length };
  };
  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push([await costAt(10), await costAt(1)]);
  const ratioOf = (figure) => median(rounds.map(([few, many]) => many[figure] / few[figure]));
  const [[few, many]] = rounds;
  rows.push({
    history,
    windows: `${few.windows} and ${many.windows}`,
    cpuSeconds: many.cpuSeconds,
    megabytes: many.megabytes,
    timeRatio: ratioOf('cpuSeconds'),
    memoryRatio: ratioOf('megabytes'),
  });
}
show(rows);

const random = new Random('false alarms');
show(
  [60, 120, 190, 600].map((periods) => {
    const pairs = Array.from({ length: TRIALS }, () => clustered(random, periods));
    const percent = (figure) =>
      (100 * pairs.filter((pair) => pairedTest(...pair, figure, 199).pBootstrap <= 0.05).length) / TRIALS;
    return { periods, 'Sharpe ratios, %': percent(SHARPE_RATIO), 'risks, %': percent(LOG_DEVIATION) };
  }),
);
