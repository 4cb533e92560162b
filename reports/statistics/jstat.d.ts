declare module 'jstat' {
  const jStat: {
    gammaln(x: number): number;
    lowRegGamma(shape: number, x: number): number;
    combinationln(n: number, k: number): number;
    studentt: { inv(probability: number, degrees: number): number };
    tukey: { cdf(range: number, groups: number, degrees: number): number };
  };
  export default jStat;
}
