/** Eq. 21. */
export function tradeOff(lambda: number, variance: number, expected: number): number {
  return lambda * variance - gainOf(lambda, expected);
}

/** What a return takes off the objective. */
export function gainOf(lambda: number, expected: number): number {
  return (1 - lambda) * expected;
}
