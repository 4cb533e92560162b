import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';
import type { Reading } from '../reading.js';
import { NOT_SELECTED } from '../selection.js';
import { isDate } from '../text/dates.js';
import type { Row } from '../text/rows.js';
import { chooseField, tradedField } from './column-names.js';
import { Columns, most, type Column } from './columns.js';
import { frameOf, type Frame } from './frame.js';
import { findTickers } from './ticker-column.js';
import { takeTimeColumn, type TimeColumn } from './time-column.js';
import { namesOf, wideColumns, type ValueColumns } from './wide-columns.js';

/** Where a table keeps what. */
export interface Layout extends Pick<Frame, 'firstLine' | 'header'>, ValueColumns {
  readonly width: number;
  readonly time?: TimeColumn;
  /** Set in a long table, which has one column of values. */
  readonly tickers?: Column;
}

/** Works out the layout from the first rows. `asset` names the one asset of a file in a folder. */
export function detectLayout(head: readonly Row[], reading: Reading, asset?: string): Layout {
  const { source, options, selection } = reading;
  const frame = frameOf(head, reading);
  const { firstLine, header } = frame;
  const columns = new Columns(frame.columns, reading.account);
  const isEmpty = ({ name, cells }: Column): boolean => name === '' && !cells.some(Boolean);
  columns.leaveOut('with nothing in it', isEmpty);
  if (header && frame.dateIndex === undefined && most(columns.open, ({ name }) => isDate(name)))
    throw new InputError(
      `${source} has its dates across row ${header.line}; transpose it, so that each asset is a column`,
    );
  const isNamedByOption = ({ name, index }: Column): boolean =>
    [options.dateColumn, options.tickerColumn].some(
      (wanted) => wanted === name || wanted === String(index + 1),
    );
  columns.leaveOut(
    NOT_SELECTED,
    (column) => !isNamedByOption(column) && selection.excludes(...namesOf(column, header)),
  );

  const { tickerColumn } = options;
  let tickers =
    tickerColumn === undefined || tickerColumn === 'none'
      ? undefined
      : columns.named('--ticker-column', tickerColumn, source);
  if (tickers) columns.assign('ticker', [tickers]);
  const time = takeTimeColumn(columns, frame, reading);
  if (tickers && !time)
    throw new InputError(`${source} has tickers but no dates; name their column with --date-column`);
  if (time && tickerColumn === undefined && asset === undefined)
    tickers = findTickers(columns.open, time.column);
  if (tickers) columns.assign('ticker', [tickers]);
  if (columns.open.length === 0) throw new InputError(`${source} has no column of values`);

  const common = { firstLine, header, width: frame.columns.length, time };
  if (!tickers && asset === undefined) return { ...common, ...wideColumns(columns, frame, time, reading) };
  const names = columns.open.map((column) => column.field ?? column.name);
  const field = names.length === 1 ? names[0] : chooseField(names, source, options.column);
  const column = columns.open[names.indexOf(field)];
  const other = tradedField(names, field);
  const traded =
    other === undefined ? undefined : { index: columns.open[names.indexOf(other)].index, field: other };
  columns.assign('field', [column]);
  columns.drop(`other than ${quoted(field)} (see --column)`, () => true);
  return {
    ...common,
    tickers,
    values: [{ ...column, name: asset ?? field, traded }],
    field,
    copiesOfTime: [],
  };
}
