import { lacksResults } from '../../../reports/analysis/analysis.js';
import { COMPARISON_FORMATS, comparisonReport } from '../../../reports/comparison-report.js';
import { compareSources } from '../../../reports/comparison/sources.js';
import { findMarkets } from '../../verification/find-markets.js';
import { choice, grouped, only, text, type Arguments } from '../flags.js';
import { deliver, EXIT } from '../output.js';
import {
  allFlag,
  controlFlags,
  marketsFlag,
  outputFlags,
  readingFlags,
  selectionFlags,
  selectionOf,
} from '../shared-flags.js';

export const command = {
  positionals: {
    sources:
      'results folders, tidy CSV files (ours or jMetal\'s), or "published" for the leaderboard\'s runs',
  },
  flags: {
    ...selectionFlags,
    ...controlFlags,
    ...grouped('Statistics', {
      ...text('indicator', 'what to compare (default objectiveGap, or hypervolumeGap)'),
      ...choice('better', 'the direction of an indicator of your own', ['lower', 'higher']),
      ...only(readingFlags, 'decimal'),
    }),
    ...grouped('Data', marketsFlag),
    ...outputFlags(COMPARISON_FORMATS),
    ...allFlag,
  },
  example: 'compare results/mine --indicator meanReturnError --control ga',
};

export default async function compare(
  flags: Arguments<typeof command, { sources: string[] }>,
): Promise<void> {
  const compared = await compareSources(flags.sources, { ...flags, ...selectionOf(flags) }, (folder) =>
    findMarkets(folder, { dataDir: flags['data-dir'] }),
  );
  const { comparison, analyses, notices } = compared;
  if (analyses.some(lacksResults)) process.exitCode = EXIT.unfinished;
  const analysis = flags.sources.length === 1 ? analyses.at(0) : undefined;
  await deliver(comparisonReport(comparison, { analysis, notices }), flags, 'comparison.html');
}
