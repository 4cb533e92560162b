import { listed } from '../../core/wording.js';
import { INDICATORS } from '../analysis/indicators.js';
import { SIGNIFICANCE } from '../statistics/distributions.js';
import { fixedCell, NO_VALUE, pCell } from '../tables/cells.js';
import { row, type Table, type TableRow } from '../tables/model.js';
import { verdictOf, type Claim, type Evidence } from './claims.js';

const COLUMNS = ['against, on', 'verdict', 'ahead on', 'behind on', 'A12', 'Holm p'];

function evidenceRow(evidence: Evidence): TableRow {
  const { against, indicator, a12, pAdjusted, finding, byMarket } = evidence;
  const marketsThatAre = (wanted: 'better' | 'worse'): string => {
    const names = byMarket.filter((one) => one.finding === wanted).map(({ dataset }) => dataset);
    if (names.length > 2 && names.length === byMarket.length) return `all ${names.length}`;
    const rest = byMarket.filter((one) => one.finding !== wanted).map(({ dataset }) => dataset);
    return names.length > 2 && rest.length === 1 ? `all but ${rest[0]}` : listed(names, 5) || NO_VALUE;
  };
  return row(
    `${against}, ${INDICATORS[indicator].title}`,
    finding === 'too few seeds' || finding === 'identical' ? finding : verdictOf([evidence]),
    marketsThatAre('better'),
    marketsThatAre('worse'),
    fixedCell(a12, 2),
    pCell(pAdjusted),
  );
}

function heading({ claim, verdict, opponents }: Claim): string {
  const each = opponents.map((one) => `${one.against} ${one.verdict}`).join(', ');
  return `${claim}: ${verdict.toUpperCase()}${opponents.some((one) => one.verdict !== verdict) ? ` (${each})` : ''}`;
}

export function verdictTable(claims: readonly Claim[]): Table {
  return {
    title: "Verdicts on the paper's claims",
    name: 'verdicts',
    columns: COLUMNS,
    groups: claims.map((claim) => ({
      heading: heading(claim),
      rows: claim.opponents.flatMap(({ against }) =>
        [...claim.evidence, ...claim.onOtherMeasures]
          .filter((one) => one.against === against)
          .map(evidenceRow),
      ),
    })),
    notes: [
      "The paper's favourite is significantly ahead or behind on the markets named: two-sided Mann-Whitney at " +
        `${SIGNIFICANCE}, with Holm's correction over each claim's tests. A12, the chance that its seed is the better, and p are ` +
        'for the markets together (van Elteren). "Mixed" means that markets or measures significantly disagree. "Supported" ' +
        'and "contradicted" need a significant result for the markets together, and nothing that leans the other way.',
    ],
  };
}

/** Returns undefined if no claim rests on the objective. */
export function paperIndicatorTable(claims: readonly Claim[]): Table | undefined {
  const rows = claims.flatMap(({ onPaperIndicators }) => onPaperIndicators.map(evidenceRow));
  if (rows.length === 0) return undefined;
  return {
    title: "mFA on the paper's own indicators",
    name: 'own-indicators',
    columns: COLUMNS,
    groups: [{ rows }],
    notes: ['These have no say in the verdicts on mFA, since a worse portfolio can score better on them.'],
  };
}
