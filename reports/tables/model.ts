/** A cell holds plain text, and each format does its own escaping. */
export interface Cell {
  readonly text: string;
  /** The number behind the text, unrounded. */
  readonly value?: number;
  readonly sd?: number;
  readonly isBest?: boolean;
  /** Marks a figure from the literature in a row of measured ones. */
  readonly isPublished?: boolean;
  /** One sign that says how the figure stands to the control's. */
  readonly mark?: string;
}

export interface TableRow {
  readonly cells: readonly Cell[];
  /** Marks a row of figures from the literature, which no format may show like measured ones. */
  readonly isPublished?: boolean;
  /** What the row is about, where its first cell alone does not say. */
  readonly subject?: string;
}

export interface RowGroup {
  readonly heading?: string;
  readonly rows: readonly TableRow[];
}

export interface Table {
  readonly title: string;
  readonly columns: readonly string[];
  readonly groups: readonly RowGroup[];
  readonly notes: readonly string[];
  /** How many columns it takes to say which row is which. The default is 1. */
  readonly keys?: number;
  /** A name for a label or a file, where the title would not make a lasting one. */
  readonly name?: string;
}

/** Paragraphs and tables, in reading order. */
export interface Document {
  readonly title: string;
  readonly blocks: readonly (string | Table)[];
}

export function row(...cells: (Cell | string)[]): TableRow {
  return { cells: cells.map((cell) => (typeof cell === 'string' ? { text: cell } : cell)) };
}

export function rowsOf({ groups }: Table): TableRow[] {
  return groups.flatMap(({ rows }) => rows);
}

export function hasBest(table: Table): boolean {
  return rowsOf(table).some(({ cells }) => cells.some(({ isBest }) => isBest));
}

/** Says which columns hold numbers. Those align right, and words align left. */
export function numericColumns(table: Table): boolean[] {
  const rows = rowsOf(table);
  return table.columns.map(
    (_, column) => column > 0 && rows.some(({ cells }) => cells[column].value !== undefined),
  );
}

/** Splits a table whose columns are too wide into panels that each repeat the key columns. */
export function panelsOf(table: Table, widths: readonly number[], limit: number): Table[] {
  const keys = [...widths.keys()].slice(0, table.keys ?? 1);
  const panels = [[...keys]];
  for (let column = keys.length; column < widths.length; column++) {
    const last = panels[panels.length - 1];
    const used = last.reduce((total, one) => total + widths[one], widths[column]);
    if (used > limit && last.length > keys.length) panels.push([...keys, column]);
    else last.push(column);
  }
  return panels.map((columns, index) => partOf(withColumns(table, columns), index, panels.length, {}));
}

export function withColumns(table: Table, columns: readonly number[]): Table {
  return {
    ...table,
    columns: columns.map((column) => table.columns[column]),
    groups: table.groups.map((group) => ({
      ...group,
      rows: group.rows.map((one) => ({ ...one, cells: columns.map((column) => one.cells[column]) })),
    })),
  };
}

/** Makes one of `count` parts of a table. The notes go with the last part. */
export function partOf(table: Table, index: number, count: number, content: Partial<Table>): Table {
  return {
    ...table,
    ...content,
    title: index === 0 ? table.title : table.title.replace(/( \(continued\))?$/, ' (continued)'),
    notes: index === count - 1 ? table.notes : [],
  };
}

/** Charts under one title, as specifications or once drawn as SVG. */
export interface Figures<Content> {
  readonly title: string;
  readonly name?: string;
  readonly caption: string;
  /** Each name is safe as a file name. */
  readonly charts: readonly { readonly name: string; readonly content: Content }[];
}

/** Returns at most `limit` items, evenly spread, including both ends. */
export function thinned<T>(items: readonly T[], limit: number): readonly T[] {
  if (items.length <= limit) return items;
  return Array.from(
    { length: limit },
    (_, index) => items[Math.round((index * (items.length - 1)) / (limit - 1))],
  );
}
