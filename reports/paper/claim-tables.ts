import { INDICATORS } from '../analysis/indicators.js';
import { SIGNIFICANCE } from '../statistics/distributions.js';
import { fixedCell, NO_VALUE, pCell } from '../tables/cells.js';
import { row, type Table } from '../tables/model.js';
import { PAPER_INDICATORS, type Claim } from './claims.js';

export function verdictTable(claims: readonly Claim[]): Table {
  return {
    title: "Verdicts on the paper's claims",
    columns: ['against', 'on', 'finding', 'A12', 'Holm p', 'markets'],
    groups: claims.map(({ claim, verdict, evidence }) => ({
      heading: `${claim}: ${verdict.toUpperCase()}`,
      rows: evidence.map(({ against, indicator, finding, a12, pAdjusted, marketsFor, marketsAgainst }) =>
        row(
          against,
          INDICATORS[indicator].title,
          finding,
          fixedCell(a12, 2),
          pCell(pAdjusted),
          `${marketsFor} for, ${marketsAgainst} against`,
        ),
      ),
    })),
    notes: [
      `Two-sided Mann-Whitney tests stratified by market (van Elteren), at ${SIGNIFICANCE} with Holm's correction over this table. ` +
        "A12 is the chance that a seed of the paper's favourite beats a seed of the other; markets are counted by which " +
        'side of 0.5 it falls. A claim is supported if every row is "better", and contradicted if any is "worse".',
    ],
  };
}

/** Undefined where no claim rests on the objective. */
export function paperIndicatorTable(claims: readonly Claim[]): Table | undefined {
  const evidence = claims.flatMap(({ onPaperIndicators }) => onPaperIndicators);
  if (evidence.length === 0) return undefined;
  const rows = [...new Set(evidence.map(({ against }) => against))].map((against) =>
    row(
      against,
      ...PAPER_INDICATORS.map((indicator) => {
        const found = evidence.find((one) => one.against === against && one.indicator === indicator);
        if (!found) return NO_VALUE;
        const word =
          found.finding === 'no significant difference'
            ? 'unclear'
            : found.finding === 'too few seeds'
              ? 'too few'
              : found.finding;
        return `${word} (${found.a12.toFixed(2)}, ${pCell(found.pAdjusted).text})`;
      }),
    ),
  );
  return {
    title: "mFA on the paper's own indicators",
    columns: ['against', ...PAPER_INDICATORS.map((indicator) => INDICATORS[indicator].title)],
    groups: [{ rows }],
    notes: [
      'The finding for mFA, with A12 and Holm p over this table. The verdicts on mFA rest on the objective instead.',
    ],
  };
}
