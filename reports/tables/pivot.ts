import { groupBy } from '../../core/groups.js';
import { MEDIAN_ROW, type Centres } from './cells.js';
import { row, type Cell, type Table, type TableRow } from './model.js';

/** A figure with the cells that go beneath it, in rows of their own. */
export interface Annotated {
  readonly figure: Cell | string;
  /** The median, where outlying seeds make the mean misleading. */
  readonly median?: Cell;
  /** The figure that the literature gives for the same problem. */
  readonly published?: Cell;
}

export type Entry = Cell | string | Annotated;

export interface Column<Item> {
  readonly title: string;
  /** Returns an entry for each item of one group. It gets the whole group so that it can mark the best. */
  readonly entriesOf: (items: readonly Item[]) => readonly Entry[];
}

/** The items that share a heading, such as the series of one market. Each item becomes a row. */
export interface Group<Item> {
  readonly heading?: string;
  readonly items: readonly Item[];
  /** Finished rows that go before and after the items' rows, such as the optimum's. */
  readonly above?: readonly TableRow[];
  readonly below?: readonly TableRow[];
}

/** Makes a column in which each entry depends only on its own item. */
export function column<Item>(title: string, entryOf: (item: Item) => Entry): Column<Item> {
  return { title, entriesOf: (items) => items.map((item) => entryOf(item)) };
}

/** Groups items by a key, in the order in which the keys first appear. A group's heading comes from its first item. */
export function groupsOf<Item>(
  items: readonly Item[],
  keyOf: (item: Item) => unknown,
  headingOf: (first: Item) => string | undefined,
): Group<Item>[] {
  return Array.from(groupBy(items, keyOf).values(), (own) => ({ heading: headingOf(own[0]), items: own }));
}

/** Says what each of an item's rows is about, for formats in which a row must make sense on its own. */
type Subjects<Item> = (item: Item, name: string) => Partial<Record<keyof Annotated, string>>;

/**
 * Lays out the body of a table, with a row for each item and a cell for each column. The first column names the item.
 * Medians and published figures get rows of their own beneath the item's, if any of its entries has one.
 */
export function pivot<Item>(
  groups: readonly Group<Item>[],
  columns: readonly Column<Item>[],
  subjectsOf: Subjects<Item> = (_, name) => ({ median: `${name}, median` }),
): Pick<Table, 'columns' | 'groups'> {
  return {
    columns: columns.map(({ title }) => title),
    groups: groups.map(({ heading, items, above = [], below = [] }) => {
      const byColumn = columns.map(({ entriesOf }) => entriesOf(items).map(annotated));
      const rows = items.flatMap((item, k): TableRow[] => {
        const entries = byColumn.map((own) => own[k]);
        const figures = row(...entries.map(({ figure }) => figure));
        const subjects = subjectsOf(item, figures.cells[0].text);
        const beneath = (part: 'median' | 'published', title: string): TableRow[] =>
          entries.some((entry) => entry[part])
            ? [
                {
                  ...row(title, ...entries.slice(1).map((entry) => entry[part] ?? '')),
                  subject: subjects[part],
                },
              ]
            : [];
        return [
          { ...figures, subject: subjects.figure },
          ...beneath('median', MEDIAN_ROW),
          ...beneath('published', 'published').map((one) => ({ ...one, isPublished: true })),
        ];
      });
      return { heading, rows: [...above, ...rows, ...below] };
    }),
  };
}

function annotated(entry: Entry): Annotated {
  return typeof entry !== 'string' && 'figure' in entry ? entry : { figure: entry };
}

/** Turns marked means into a column's entries. Only a mean that is flagged for outliers has its median beneath it. */
export function meanEntries({ means, medians, hasOutliers }: Centres): Annotated[] {
  return means.map((mean, k) => {
    if (!hasOutliers) return { figure: mean };
    return mean.text.startsWith('†')
      ? { figure: mean, median: medians[k] }
      : { figure: { ...mean, isBest: medians[k].isBest } };
  });
}
