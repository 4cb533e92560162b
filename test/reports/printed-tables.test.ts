import { expect, test } from 'vitest';
import { printedFigures } from '../../dist/reports/comparison/audit.js';
import { marketNamed } from '../../dist/reports/comparison/printed-names.js';
import { readPrintedFigures } from '../../dist/reports/comparison/read-printed.js';
import { write } from '../support/files.js';

async function readTable(text) {
  const { lines, setAside, warnings } = await readPrintedFigures(write('table.txt', text));
  const figures = printedFigures(lines, setAside)
    .map((one) => [marketNamed(one.dataset), one.algorithm, one.indicator, one.value].join())
    .sort();
  return { figures, said: [...warnings, ...setAside.map(({ reason }) => reason)].join(' ') };
}

test.each([
  ['indicators across', 'Index,Method,MPE\nDAX,A,1.5*\n,B,2.5 (0.1)\nS&P,A,3.5×10⁻³\n,B,−4.5ᵃ'],
  ['markets across', 'Measure,Method,DAX,S&P\nMPE,A,1.5,3.5e-3\n,B,2.5 ± 0.1,-4.5'],
  ['two header rows', 'Measure,DAX,,S&P,\n,A,B,A,B\nMPE,1.5,2.5,0.0035,-4.5'],
  ['heading rows', 'Table 2: Results\nMeasure,A,B\nDAX,,\nMPE,1.5,2.5\nS&P,,\nMPE,0.0035,-4.5'],
  [
    'Markdown',
    'Text.\n\n| Index | N | | A | B |\n|:--|--|--|--|--|\n| DAX | 85 | MPE | **1.5** | 2.5[^a] |\n| S&P | 98 | MPE | 0.0035 | -4.5 |',
  ],
  [
    'LaTeX',
    String.raw`\begin{tabular}{@{}llrr@{}} \toprule
      & & \multicolumn{2}{c}{MPE} \\ \cmidrule(lr){3-4} % a comment
      Index & $N$ & A & B \\ \midrule
      \multirow{1}{*}{DAX} & 85 & \textbf{1.5}$^{**}$ & $2.5 \pm 0.1$ \\
      S\&P & 98 & $3.5 \times 10^{-3}$ & $-$4.5\tnote{a} \\ \bottomrule
    \end{tabular}`,
  ],
  [
    'its indicator in the title',
    'Table 3. Mean and SD of the MPE of the two methods\nIndex,A,B\nDAX,1.5,2.5\nS&P,0.0035,-4.5',
  ],
  ['its header again for each market', 'DAX,A,B\nMPE,1.5,2.5\nS&P,A,B\nMPE,0.0035,-4.5'],
  ['panels', 'Method,MPE\nPanel A: DAX 100 (Germany),\nA,1.5\nB,2.5\nPanel B: S&P 100,\nA,0.0035\nB,-4.5'],
  ['its labels on the right', 'A,B,Measure,Index\n1.5,2.5,MPE,DAX\n0.0035,-4.5,〃,S&P'],
  ['a row of units', 'Index,Method,MPE\n,,(×10^-3)\nDAX,A,1500\n,B,2500\nS&P,A,3.5\n,B,-4500'],
  ['a unit in a label', 'Index,Measure,A,B\nDAX,MPE,1.5,2.5\nS&P,MPE ×10⁻³,3.5,-4500'],
  [
    'an indicator in two columns',
    'Index,,,A,B\nDAX,Percentage error,Mean,1.5,2.5\n,,Maximum,7,8\nS&P,Percentage error,Mean,0.0035,-4.5',
  ],
  [
    'derived columns',
    'Index,Measure,M,D,A,A (SD),B,,Impr. (%),p,Avg. rank\nDAX,MPE,2,85,1.5,1,2.5,1,1,1,1\nS&P,MPE,2,98,3.5(1)×10^-3,1,-4.5,1,1,1,1',
  ],
  [
    'a column of statistics',
    'dataset,algorithm,indicator,statistic,value\nDAX,A,MPE,,1.5\nDAX,A,MPE,std,1\nDAX,B,MPE,,2.5\nS&P,A,MPE,,0.0035\nS&P,B,MPE,,-4.5',
  ],
  [
    'a caption, subscripts and a cell of two lines',
    String.raw`\caption{MPE. Median and IQR} \begin{tabular}{lll}
      {Index} & A & \B \\ \hline
      \begin{tabular}[c]{@{}l@{}}DAX\\ (N=85)\end{tabular} & \cellcolor{gray95}$ 1.5e+00_{ 1.2e-03}$ & \num[x=y]{2.5} \\
      \rule{0pt}{2ex}S\&P & $3.5_{\pm 0.1}\times10^{-3}$ & \hspace{1mm}-4.5 \\
    \end{tabular}`,
  ],
  [
    'numbers that are split over two columns',
    String.raw`\begin{tabular*}{\linewidth}{*{2}{p{2cm}} r@{.}l r@{$\pm$}l}
      Index & Measure & \multicolumn{2}{c}{A} & \multicolumn{2}{c}{B} \\
      DAX & MPE & 1&5 & 2.5 & 0.1 \\
      S\&P & MPE & 0&0035 & -4.5 & 0.1
    \end{tabular*}`,
  ],
  [
    'only the rows of a tabular',
    'Index & Measure & A & B \\\\\nDAX & MPE & 1.5 & 2.5 \\\\\nS\\&P & MPE & .0035 & -4.5 \\\\',
  ],
])('a table with %s gives its figures', async (_, text) => {
  expect((await readTable(text)).figures).toEqual([
    'dax,A,meanPercentageError,1.5',
    'dax,B,meanPercentageError,2.5',
    'sp100,A,meanPercentageError,0.0035',
    'sp100,B,meanPercentageError,-4.5',
  ]);
});

test('IGD with a raised plus is IGD+, and a unit in mathematics keeps its bracket', async () => {
  const text = 'Index,IGD$^+$,MEUD ($\\times 10^{-4}$)\nDAX,0.1,2';
  expect((await readTable(text)).figures).toEqual([
    'dax,unnamed,igdPlus,0.1',
    'dax,unnamed,meanEuclideanDistance,0.0002',
  ]);
});

test('a power of ten that may be meant in two ways is not applied in silence', async () => {
  const { figures, said } = await readTable('Index,MEUD (×10^4),VRE,MRE\nDAX,2,7,1.5(-4)\nNote: ×10^-2.');
  expect(figures).toEqual(['dax,unnamed,varianceOfReturnError,7']);
  expect(said).toMatch(/line 3 gives a power of ten.*whether its figures were multiplied.*"1.5\(-4\)"/);
});

test.each([
  ['Table 1: Ranks by MPE\nIndex,A\nDAX,1', /names the indicator/],
  ['Table 1: MPE and VRE\nIndex,A\nDAX,1', /names the indicator/],
  ['Table 1: Results on S&P 500\nMeasure,A\nMPE,1', /names the market/],
])('the title of %j gives no label', async (text, reason) => {
  expect(await readTable(text)).toEqual({ figures: [], said: expect.stringMatching(reason) });
});

test('columns of statistics belong to the indicator of the title, and a time has its own', async () => {
  const { figures } = await readTable(
    'Table 1. MPE and time\nIndex,Method,Best,SD,Time (s)\nDAX,A,2.5,0.1,12',
  );
  expect(figures).toEqual(['dax,A Best,meanPercentageError,2.5', 'dax,A,seconds,12']);
});

test.each([
  'Index,K,Measure,A\nDAX,5,MPE,1\n,10,,2',
  'Index,Measure,K=5,K=10\nDAX,MPE,1,2',
  'Index,Measure,A\nPanel A: K = 5\nDAX,MPE,1\nPanel B: K = 10\nDAX,MPE,2',
  'Index,DAX,S&P\nK,5,10\nMPE,1,2',
])('each figure of %j has its K', async (text) => {
  const { lines } = await readPrintedFigures(write('table.csv', text));
  expect(lines.map(({ cardinality }) => cardinality)).toEqual([5, 10]);
});

test('a second table is refused, even with one algorithm', async () => {
  await expect(readTable('Index,Measure,A\nDAX,MPE,1\nIndex,Measure,B\nDAX,MPE,2')).rejects.toThrow(
    /line 3: another header/,
  );
});
