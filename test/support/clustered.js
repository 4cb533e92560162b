/** Two series of one law: GARCH(1, 1) with α = 0.1, β = 0.85 and Student's t shocks of six degrees, correlated by 0.5. */
export function clustered(random, length) {
  const student = () => {
    let squares = 0;
    for (let degree = 0; degree < 6; degree++) squares += random.normal() ** 2;
    return random.normal() * Math.sqrt(4 / squares);
  };
  const [series, variances] = [
    [[], []],
    [1, 1],
  ];
  for (let period = -50; period < length; period++) {
    const common = student();
    for (const k of [0, 1]) {
      const shock = (Math.sqrt(variances[k]) * (common + student())) / Math.SQRT2;
      variances[k] = 0.05 + 0.1 * shock * shock + 0.85 * variances[k];
      if (period >= 0) series[k].push(0.005 + 0.03 * shock);
    }
  }
  return series;
}
