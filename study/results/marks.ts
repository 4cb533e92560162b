// A manifest notes whether its folder has records with fields that only format 4 has, so that an earlier release refuses it.
import { storedFormat, type Manifest } from '../stored/manifest.js';
import { isDone, type RunRecord } from '../stored/record.js';
import { isCombined } from './best-known.js';

export const MARKS = ['combinedReferences', 'marketWasRead'] as const;
export type Mark = (typeof MARKS)[number];

/** The marks that a manifest must have if its folder has this record. */
export function marksOf(record: RunRecord): Mark[] {
  const marks: Mark[] = isCombined(record) ? ['combinedReferences'] : [];
  return isDone(record) && record.readMarket ? [...marks, 'marketWasRead'] : marks;
}

/** Gives a manifest these marks and no others, with the format that it then needs. */
export function withMarks(manifest: Manifest, marks: ReadonlySet<Mark>): Manifest {
  const marked = { ...manifest };
  for (const mark of MARKS) marked[mark] = marks.has(mark) || undefined;
  return { ...marked, formatVersion: storedFormat(marked) };
}
