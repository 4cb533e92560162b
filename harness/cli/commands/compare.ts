import { compareSources } from '../../../reports/comparison/sources.js';
import { COMPARISON_FORMATS } from '../../../reports/formats/names.js';
import { renderCompared } from '../../../reports/render.js';
import type { Arguments } from '../command.js';
import { choice, grouped, text } from '../flags.js';
import { deliver, destinationOf, EXIT, warn } from '../output.js';
import { decimalFlag, outputFlags } from '../shared-flags.js';

export const command = {
  positionals: { sources: "results folders, or tidy CSV files (ours or jMetal's)" },
  flags: {
    ...grouped('Statistics', {
      ...text('indicator', 'what to compare (default objectiveGap)'),
      ...choice('better', 'the direction of an indicator of your own', ['lower', 'higher']),
      ...text('control', 'count wins and losses against this (default mfa, or the first)'),
      ...choice('family', "the pairs that Holm's correction covers together (default all)", [
        'all',
        'market',
        'control',
      ]),
      ...decimalFlag,
    }),
    ...outputFlags(COMPARISON_FORMATS),
  },
  example: 'compare results/mine --indicator meanReturnError --control ga',
};

export default async function compare(
  flags: Arguments<typeof command, { sources: string[] }>,
): Promise<void> {
  const { format, output, colour } = destinationOf(flags, COMPARISON_FORMATS);
  const { comparison, analyses } = await compareSources(flags.sources, flags);
  if (format !== 'table' || output !== undefined) comparison.warnings.forEach(warn);
  if (analyses.some(({ failedTasks, missingTasks }) => failedTasks + missingTasks > 0))
    process.exitCode = EXIT.unfinished;
  const analysis = flags.sources.length === 1 ? analyses.at(0) : undefined;
  const page = format === 'html' && process.stdout.isTTY ? 'comparison.html' : undefined;
  await deliver(await renderCompared(comparison, format, colour, analysis), output ?? page);
}
