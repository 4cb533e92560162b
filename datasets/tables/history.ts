/** The cell of a date. */
export interface Place {
  readonly source: string;
  readonly line: number;
  readonly column: number;
}

/** One moment of a history, with the first place that has it. */
export interface Period extends Place {
  /** Its date as the file writes it, or else "row 7". */
  readonly name: string;
  /** One for each asset; NaN where there is none. */
  readonly values: Float64Array;
  /** Traded prices, where the values are adjusted ones. The history says which is whose. */
  traded?: (number | undefined)[];
  /** The first cell that cannot be read. */
  fault?: string;
  /** The first value of 0 or less: an error, if these are prices. */
  notPositive?: () => string;
}

/** A table of prices or returns, oldest first. */
export interface History {
  readonly labels: readonly string[];
  readonly periods: readonly Period[];
  /** What a period is in the file. */
  readonly part: 'row' | 'date';
  readonly isDated: boolean;
  /** Its labels are in the order in which its rows first named them. */
  readonly isLong?: boolean;
  /** The field that the values are from, such as "Adj Close". */
  readonly field?: string;
  /** The field of the periods' traded prices, and each asset's place among them. */
  readonly traded?: { readonly field: string; readonly slots: ReadonlyMap<string, number> };
  readonly hasPercentSigns: boolean;
  /** Set where only some values have a percent sign: an error, unless these are said to be returns. */
  readonly mixedPercent?: string;
  readonly facts: readonly (readonly [string, string])[];
}
