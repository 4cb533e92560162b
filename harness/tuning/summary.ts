import { inWords, measureName } from '../../reports/analysis/indicators.js';
import { numberCell, pCell } from '../../reports/tables/cells.js';
import { row, type Document, type Table, type TableRow } from '../../reports/tables/model.js';
import { floorText } from '../../reports/tables/settings-text.js';
import { describeTags } from '../../study/folder/instance.js';
import type { Confirmation, Contest } from './race.js';
import type { Tuning } from './tune.js';

export function tuningDocument(tuning: Tuning): Document {
  const { algorithm, seeds, standings, confirmation } = tuning;
  const raceTable: Table = {
    title: `The race, on seeds ${seeds.join('..')}`,
    columns: ['setting', 'seeds run', measureName(tuning), 'fate'],
    groups: [
      {
        rows: standings.map(({ label, seeds: count, median, fate }) =>
          row(
            label === algorithm ? `${label} (defaults)` : label,
            numberCell(count),
            numberCell(median),
            fate,
          ),
        ),
      },
    ],
    notes: [
      'Gaps are medians over seeds of the mean over markets. A setting is dropped once a rank test at 5% puts it behind the leader. The best of many is flattered by luck, so these figures are not results.',
    ],
  };
  const used = `${seeds[0]}..${(confirmation?.seeds ?? seeds)[1]}`;
  return {
    title: `Tuning ${algorithm}`,
    blocks: [
      ...tuning.warnings.map((warning) => `Warning: ${warning}`),
      raceTable,
      ...(confirmation ? [confirmationTable(tuning, confirmation)] : []),
      conclusionOf(tuning),
      settingsOf(tuning),
      `Seeds ${used} went into this choice; report results on others. It holds for these markets and this budget.`,
    ],
  };
}

function confirmationTable(
  { problems, indicator, gapsTo }: Tuning,
  { seeds, overall, byProblem }: Confirmation,
): Table {
  const rowOf = (name: string, { winner, defaults, pAdjusted, finding }: Contest): TableRow =>
    row(name, numberCell(winner), numberCell(defaults), pCell(pAdjusted), finding);
  const rows = problems.map((tags, k) => rowOf(describeTags(tags, floorText), byProblem[k]));
  return {
    title: `The winner against the defaults, on the unseen seeds ${seeds.join('..')}`,
    columns: ['market', 'winner', 'defaults', 'p', 'the winner is'],
    groups: [{ rows: rows.length > 1 ? [...rows, rowOf('all together', overall)] : rows }],
    notes: [
      `Median ${inWords(indicator)}s${gapsTo ? ' to the best known' : ''}, and a two-sided Mann-Whitney test; the markets' p are adjusted by Holm's method.`,
    ],
  };
}

function conclusionOf({ verdict, standings: [{ label }] }: Tuning): string {
  return {
    gain: `Gain confirmed: ${label} beats the defaults on unseen seeds.`,
    mixed: `Mixed: ${label} beats the defaults over all markets together, and loses on some. Tune those apart.`,
    'no gain shown': `No gain shown: ${label} won the race, but does not beat the defaults on unseen seeds.`,
    'defaults won': 'No gain shown: the defaults won the race.',
  }[verdict];
}

function settingsOf({ algorithm, parameters }: Tuning): string {
  const word = Object.entries(parameters)
    .map(([name, value]) => `${algorithm}.${name}=${String(value)}`)
    .join();
  if (word === '') return 'Keep the defaults.';
  return `Use: --set ${/^[\w.,=+/-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`}`;
}
