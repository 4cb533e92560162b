// The two kernels of the doubly non-negative bound, as `exact` sees them whether they run as JavaScript or as
// WebAssembly. The classes `Admm` and `RowSearch` in exact/dnn/portable/ explain each member.

export const ADMM_ARRAYS = {
  primal: Float32Array,
  dual: Float32Array,
  objective: Float32Array,
  scales: Float64Array,
  floors: Float64Array,
  caps: Float64Array,
  isHeld: Int32Array,
  rows: Float64Array,
  multipliers: Float64Array,
};

export const ROW_SEARCH_ARRAYS = {
  semidefinite: Float32Array,
  curvatures: Float64Array,
  slopes: Float64Array,
  levels: Float64Array,
  floors: Float64Array,
  caps: Float64Array,
  objective: Float64Array,
};

export type ArrayTypes = Record<
  string,
  Float32ArrayConstructor | Float64ArrayConstructor | Int32ArrayConstructor
>;

export type ArraysOf<Types extends ArrayTypes> = { readonly [Name in keyof Types]: Types[Name]['prototype'] };

export interface DnnKernels {
  readonly admm: ArraysOf<typeof ADMM_ARRAYS> & {
    begin(size: number, rowCount: number, freeSlots: number): void;
    iterate(steps: number): number;
    shortfall(): number;
  };
  readonly rowSearch: ArraysOf<typeof ROW_SEARCH_ARRAYS> & {
    begin(size: number, known: number, scale: number): void;
    extend(asset: number, count: number, price: number, present: number): number;
  };
}

/** The kernels need room for ADMM's matrices, for the problem's linear rows, and for a split of all the assets. */
export interface KernelSizes {
  readonly coordinates: number;
  readonly rows: number;
  readonly assets: number;
}
