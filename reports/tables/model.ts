/** Plain text throughout. Each format does its own escaping. */
export interface Cell {
  readonly text: string;
  /** The number behind the text, unrounded. */
  readonly value?: number;
  readonly sd?: number;
  readonly isBest?: boolean;
}

export interface TableRow {
  readonly cells: readonly Cell[];
  /** Figures from the literature, which no format may show like measured ones. */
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

/** Numbers align right, and words left. */
export function numericColumns(table: Table): boolean[] {
  const rows = rowsOf(table);
  return table.columns.map(
    (_, column) => column > 0 && rows.some(({ cells }) => cells[column].value !== undefined),
  );
}

/** Splits a table whose columns are too wide into panels that each repeat the first column. */
export function panelsOf(table: Table, widths: readonly number[], limit: number): Table[] {
  const panels: number[][] = [[0]];
  for (let column = 1, used = widths[0]; column < widths.length; used += widths[column++]) {
    if (used + widths[column] > limit && panels[panels.length - 1].length > 1) {
      panels.push([0]);
      used = widths[0];
    }
    panels[panels.length - 1].push(column);
  }
  return panels.map((columns, index) =>
    partOf(table, index, panels.length, {
      columns: columns.map((column) => table.columns[column]),
      groups: table.groups.map((group) => ({
        ...group,
        rows: group.rows.map((one) => ({ ...one, cells: columns.map((column) => one.cells[column]) })),
      })),
    }),
  );
}

/** One of `count` parts of a table. The notes go with the last. */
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
  readonly caption: string;
  /** Each name is safe as a file name. */
  readonly charts: readonly { readonly name: string; readonly content: Content }[];
}
