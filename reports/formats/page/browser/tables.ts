import { choose, chosen } from './address.js';
import { all, button } from './elements.js';

const NAME_ORDER = new Intl.Collator('en', { numeric: true });

/** Orders two cells by their numbers, or else their words. A cell with no number goes last in either direction. */
function compareCells(a: HTMLElement, b: HTMLElement, sign: number): number {
  const [first, second] = [a.dataset.value, b.dataset.value];
  if (first !== undefined && second !== undefined) return sign * (Number(first) - Number(second));
  if (first !== undefined || second !== undefined) return first === undefined ? 1 : -1;
  return sign * NAME_ORDER.compare(a.textContent, b.textContent);
}

/** A published figure or a median stays under the row that it belongs to. */
function bundlesOf(body: HTMLTableSectionElement): HTMLTableRowElement[][] {
  const bundles: HTMLTableRowElement[][] = [];
  for (const row of Array.from(body.rows).filter((one) => one.querySelector('td')))
    if (row.matches('.published, .median') && bundles.length > 0) bundles[bundles.length - 1].push(row);
    else bundles.push([row]);
  return bundles;
}

/**
 * Makes the headers of a table into buttons, which sort up, then down, and then restore its order. Returns the function
 * that sorts it as the address says.
 */
export function sortable(table: HTMLTableElement, place: number): () => void {
  const [name, headers] = [`sort${place + 1}`, all('thead th', table)];
  const bodies = Array.from(table.tBodies, (body) => ({ body, bundles: bundlesOf(body) }));
  let applied = 0;
  if (bodies.some(({ bundles }) => bundles.length > 1))
    for (const [index, header] of headers.entries()) {
      const column = index + 1;
      const sorter = button('', () => {
        choose(name, applied === -column ? '' : String(applied === column ? -column : column));
      });
      sorter.append(...Array.from(header.childNodes));
      if (!sorter.textContent) sorter.ariaLabel = 'name';
      header.append(sorter);
    }
  return () => {
    const asked = Number(chosen().get(name));
    const wanted = Number.isInteger(asked) && Math.abs(asked) <= headers.length ? asked : 0;
    if (wanted === applied) return;
    applied = wanted;
    const column = Math.abs(wanted) - 1;
    for (const [index, header] of headers.entries())
      header.ariaSort = index === column ? (wanted > 0 ? 'ascending' : 'descending') : null;
    for (const { body, bundles } of bodies) {
      const sorted = bundles.toSorted(([a], [b]) =>
        wanted === 0 ? 0 : compareCells(a.cells[column], b.cells[column], Math.sign(wanted)),
      );
      body.append(...sorted.flat());
    }
  };
}
