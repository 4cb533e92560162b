// A chart of the reproduction: why the winner depends on the measure. Its words are computed from the same figures as its lines.
import { sum } from 'simple-statistics';
import { resultFor } from '../dist/reports/analysis/analysis.js';
import { drawPlot } from '../dist/reports/charts/draw.js';
import { LEAST_GAP, paletteOf, tracesOf } from '../dist/reports/charts/style.js';

const NAMES = { mfa: 'mFA', ga: 'GA' };

export function headlineChart(analysis) {
  const dax = analysis.markets.find(({ market }) => market.name === 'dax');
  const [mfa, ga] = Object.keys(NAMES).map((algorithm) => resultFor(analysis, dax, { algorithm, floor: 0 }));
  const lambdas = ga.optimum.references.map(({ lambda }) => lambda);
  const nameOf = ({ algorithm }) => NAMES[algorithm.label];
  const lines = [mfa, ga].map((one) => ({
    series: nameOf(one),
    points: one.gaps.map((gap, k) => [lambdas[k], gap]),
  }));
  const palette = paletteOf([mfa, ga].map((one) => ({ algorithm: nameOf(one), label: one.algorithm.label })));
  const nearer = ga.gaps.filter((gap, k) => gap < mfa.gaps[k]).length;
  const stalled = sum(ga.gaps.filter((gap, k) => gap >= mfa.gaps[k])) / sum(ga.gaps);
  const plot = {
    title:
      `GA ends nearer the optimum than mFA at ${nearer} of ${lambdas.length} λ, but stalls near λ = 1. ` +
      `The other ${lambdas.length - nearer} λ make ${(100 * stalled).toFixed(2)}% of GA's mean gap.`,
    x: { title: 'λ (0 is all return, 1 all risk)' },
    y: {
      title: `gap to the optimum (lower is better) on DAX 100, at equal budget, over ${ga.seeds.length} seeds`,
      isLog: true,
      floor: LEAST_GAP,
    },
    traces: tracesOf(lines, palette),
  };
  return drawPlot(plot, { width: 680 }).svg;
}
