declare module 'jstat' {
  const jStat: {
    gammaln(x: number): number;
    lowRegGamma(shape: number, x: number): number;
    combinationln(n: number, k: number): number;
    studentt: { inv(probability: number, degrees: number): number };
    normal: { inv(p: number, mean: number, sd: number): number };
    tukey: { cdf(range: number, groups: number, degrees: number): number };
  };
  export default jStat;
}
