import { compareSources } from '../../../reports/comparison/sources.js';
import { COMPARISON_FORMATS } from '../../../reports/formats/names.js';
import { renderCompared } from '../../../reports/render.js';
import type { Arguments } from '../command.js';
import { deliver, destinationOf, EXIT, warn } from '../output.js';
import type * as usage from '../usage.js';

export default async function compare(
  flags: Arguments<typeof usage.compare, { sources: string[] }>,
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
