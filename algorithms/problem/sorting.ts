import type { Int } from './portable.js';

/** Shell's sort of the first `count` indices by their values. It is quick on a list that was sorted a moment ago. */
export function sortByValue(indices: Int32Array, count: Int, values: Float64Array): void {
  let gap = 1;
  while (9 * gap < count) gap = 3 * gap + 1;
  for (; gap > 0; gap = Math.trunc(gap / 3.0)) {
    for (let k = gap; k < count; k++) {
      const index = indices[k];
      const value = values[index];
      let place = k;
      for (; place >= gap && values[indices[place - gap]] > value; place -= gap)
        indices[place] = indices[place - gap];
      indices[place] = index;
    }
  }
}
