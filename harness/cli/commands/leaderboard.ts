import { InputError } from '../../../core/errors.js';
import { listed } from '../../../core/wording.js';
import { publishedBoard, type Board } from '../../../reports/comparison/board.js';
import { BOARD_BUDGETS, isPublished, PROTOCOL_NAMES } from '../../../reports/comparison/protocols.js';
import { recordsReport } from '../../../reports/records.js';
import { readRecordTable } from '../../../study/results/record-table.js';
import { plainReport } from '../../../reports/formats/report.js';
import { leaderboardDocument, leadersDocument } from '../../../reports/leaderboard.js';
import { text, toggle, type Arguments } from '../flags.js';
import { deliver } from '../output.js';
import { boardOutputFlags, deliverBoards, entrantFlags, runBoard } from '../run-board.js';

export const command = {
  positionals: { algorithm: "a plug-in's path, a built-in's name, or an experiment file with one algorithm" },
  flags: {
    ...text(
      'protocol',
      `${PROTOCOL_NAMES.join(', ')}, or an experiment file; by default all, and for an algorithm the first that it can run`,
    ),
    records: toggle('show the best portfolios and bounds known for the problems that are slow to prove'),
    ...entrantFlags,
    ...boardOutputFlags,
  },
  example: 'leaderboard examples/hill-climb.js --quick',
};

type Flags = Arguments<typeof command, { algorithm?: string }>;

export default async function leaderboard(flags: Flags): Promise<void> {
  const { algorithm, protocol, evaluations } = flags;
  if (flags.records) {
    if (algorithm !== undefined || ['protocol', ...Object.keys(entrantFlags)].some((name) => name in flags))
      throw new InputError(
        '--records shows the table of records, and takes no algorithm, protocol or flag of a run',
      );
    return deliver(recordsReport([...readRecordTable().values()]), flags);
  }
  const isFile = protocol !== undefined && !PROTOCOL_NAMES.includes(protocol);
  if (algorithm !== undefined || isFile || evaluations !== undefined) return runBoard(flags);
  const idle = Object.keys(entrantFlags).find((name) => name in flags);
  if (idle !== undefined) throw new InputError(`--${idle} is for an algorithm to place; name one`);
  const [boards, lacking]: [Board[], string[]] = [[], []];
  for (const name of protocol ? [protocol] : PROTOCOL_NAMES)
    for (const budget of BOARD_BUDGETS)
      if (isPublished(name, budget)) boards.push(await publishedBoard(name, budget));
      else lacking.push(`${name} at equal ${budget}`);
  const unpublished = `${listed(lacking, 20)}; name an algorithm, and the baselines run here beside it`;
  if (boards.length === 0) throw new InputError(`no runs are published for ${unpublished}`);
  await deliverBoards(
    plainReport(
      (layout) =>
        layout === 'brief' && !protocol
          ? leadersDocument(
              boards,
              PROTOCOL_NAMES.filter((name) => !boards.some((one) => one.protocol === name)),
            )
          : leaderboardDocument(
              boards,
              lacking.length > 0 ? [`No runs are published for ${unpublished}.`] : [],
            ),
      { boards },
    ),
    boards,
    flags,
  );
}
