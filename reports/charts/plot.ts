// A chart is plain data, which Node draws for files and print, and the page's script draws again as the reader asks.

export interface Axis {
  readonly title: string;
  /** Whether it is logarithmic until the reader switches it. */
  readonly isLog?: boolean;
  /** The values are shares, and are written in percent. */
  readonly isShare?: boolean;
  /** The significant digits of a value, where four would not do. */
  readonly digits?: number;
  /** A logarithmic axis cannot show 0, so it draws any smaller value at this one. */
  readonly floor?: number;
  /** The range of a linear axis, where it should not follow the values. */
  readonly range?: readonly [number, number];
  /** Names that stand for the values, such as dates. Only a few of them become ticks. */
  readonly names?: readonly (readonly [value: number, name: string])[];
  /** Every name becomes a tick. */
  readonly isCategory?: boolean;
}

/** How a series is told from the others. The dash and the shape do it without colour. */
export interface Look {
  readonly colour: string;
  readonly dash?: string;
  /** A series without a shape has no markers. */
  readonly shape?: number;
  /** The width of a line, or the radius of a dot or a marker. */
  readonly width?: number;
}

export interface Portfolio {
  /** What it was asked for, such as "λ = 0.5". */
  readonly goal: string;
  readonly holdings: readonly (readonly [asset: string, weight: number])[];
  /** The place in the plot's `optima` of the portfolio that it is measured against. */
  readonly optimum?: number;
}

export type Pair = readonly [x: number, y: number];

export interface Trace extends Look {
  /** The name in the legend. A trace without one is scenery, and cannot be pointed at. */
  readonly name?: string;
  /** The algorithm whose switch hides it. */
  readonly series?: string;
  /** A `box` has three points, which are the quartiles. Areas are stacked in their order. */
  readonly mark: 'line' | 'markers' | 'dots' | 'area' | 'box';
  readonly points: readonly Pair[];
  /** What each point is, where its place does not say. */
  readonly notes?: readonly string[];
  readonly portfolios?: readonly Portfolio[];
}

export interface Row {
  readonly name: string;
  readonly series?: string;
  /** A figure that is written at the end of the row. */
  readonly value?: number;
}

export interface Plot {
  readonly title?: string;
  readonly x: Axis;
  /** In place of a second axis, a chart may have rows. A point's y is then the place of its row. */
  readonly y: Axis | { readonly rows: readonly Row[]; readonly title: string };
  readonly traces: readonly Trace[];
  readonly optima?: readonly (Portfolio & { readonly name: string; readonly point: Pair })[];
}

/** What the reader must have chosen to see a chart. A field that is absent fits any choice. */
export interface Choice {
  readonly market?: string;
  readonly scenario?: string;
  readonly measure?: string;
}

export interface View {
  readonly width: number;
  /** The least height, by which the panels of a figure are made equal. */
  readonly height?: number;
  readonly hidden?: ReadonlySet<string>;
  readonly isLog?: { readonly x?: boolean; readonly y?: boolean };
}

/** More panels than this are too many to take in at once, and make a page slow. */
export const MAX_PANELS = 12;
