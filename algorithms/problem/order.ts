/** Writes the indices of the values, from the lowest value to the highest. Equal values keep their order. */
export function rankAscending(values: Float64Array, into: Int32Array): void {
  into.set([...values.keys()].sort((a, b) => values[a] - values[b]));
}

export function rankDescending(values: Float64Array, into: Int32Array): void {
  rankAscending(
    values.map((value) => -value),
    into,
  );
}

export function sortFront(values: Int32Array, count: number): void {
  values.subarray(0, count).sort();
}
