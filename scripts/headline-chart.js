// A chart of the reproduction: why the winner depends on the measure. Its words are computed from the same figures as its lines.
import { sum } from 'simple-statistics';
import { resultFor } from '../dist/reports/analysis/analysis.js';
import { drawSections } from '../dist/reports/charts/chart.js';
import { bySeries, LEAST_GAP, logAxis, paletteOf } from '../dist/reports/charts/style.js';

const NAMES = { mfa: 'mFA', ga: 'GA' };

export async function headlineChart(analysis) {
  const dax = analysis.markets.find(({ market }) => market.name === 'dax');
  const [mfa, ga] = Object.keys(NAMES).map((algorithm) => resultFor(analysis, dax, { algorithm, floor: 0 }));
  const lambdas = ga.optimum.references.map(({ lambda }) => lambda);
  const nameOf = ({ algorithm }) => NAMES[algorithm.label];
  const points = [mfa, ga].flatMap((one) =>
    one.gaps.map((gap, k) => ({ series: nameOf(one), x: lambdas[k], y: Math.max(LEAST_GAP, gap) })),
  );
  const palette = paletteOf([mfa, ga].map((one) => ({ algorithm: nameOf(one), label: one.algorithm.label })));
  const color = bySeries(palette, palette.colours);
  const nearer = ga.gaps.filter((gap, k) => gap < mfa.gaps[k]).length;
  const stalled = sum(ga.gaps.filter((gap, k) => gap >= mfa.gaps[k])) / sum(ga.gaps);
  const content = {
    width: 620,
    height: 250,
    title: {
      text: `GA ends nearer the optimum than mFA at ${nearer} of ${lambdas.length} λ, but stalls near λ = 1`,
      subtitle: `DAX 100, equal budget, ${ga.seeds.length} seeds. The other ${lambdas.length - nearer} λ make ${(100 * stalled).toFixed(2)}% of GA's mean gap.`,
      offset: 14,
    },
    encoding: {
      x: {
        field: 'x',
        type: 'quantitative',
        title: 'λ (0 is all return, 1 all risk)',
        axis: { tickCount: 5 },
      },
      y: {
        field: 'y',
        type: 'quantitative',
        ...logAxis(
          'gap to the optimum (lower is better)',
          points.map(({ y }) => y),
        ),
      },
      color,
    },
    layer: [
      {
        data: { values: points },
        mark: { type: 'line', strokeWidth: 2.5 },
        encoding: { strokeDash: bySeries(palette, palette.dashes) },
      },
      {
        data: { values: points.filter(({ x }) => x === 1) },
        mark: { type: 'text', align: 'left', dx: 6, fontWeight: 'bold' },
        encoding: { text: { field: 'series' } },
      },
    ],
  };
  const [{ charts }] = await drawSections([{ charts: [{ content }] }]);
  return charts[0].content;
}
