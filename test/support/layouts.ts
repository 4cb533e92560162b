import { Random } from '../../core/random.js';

const TICKERS = [
  'LOW',
  'OPEN',
  'DAY',
  'C',
  'NA',
  'ID',
  'VOL',
  'TIME',
  'PRICE',
  'BRK.B',
  '7203.T',
  '^GSPC',
  'Small Value',
  'AAA',
  'BBB',
  'Café',
];
const two = (number) => String(number).padStart(2, '0');

/** Ways to write month k of a history that starts in the year `first`. */
const TIMES = [
  (y, m) => `${y}-${two(m)}-15`,
  (y, m) => `15/${two(m)}/${y}`,
  (y, m) => `${m}/28/${two(y % 100)}`,
  (y, m) => `${y}${two(m)}`,
  (y, m) => `${y}${two(m)}28`,
  (y, m) => `${two(m)}.${y}`,
  (y, m) => `${y}.${two(m)}`,
  (y, m) => `${y}m${m}`,
  (y, m) => (y + (m - 1) / 12).toFixed(4),
  (y, m) => String(Date.UTC(y + 60, m - 1) / 1000),
];

/** A seeded history of prices, as a plain table and in some layout of vendors and spreadsheets. */
export function randomLayout(seed) {
  const random = new Random(`layout ${seed}`);
  const pick = (items) => items[random.below(items.length)];
  const chance = (share) => random.uniform() < share;
  const shuffled = (items) =>
    items
      .map((item) => [random.uniform(), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  const tickers = shuffled(TICKERS).slice(0, 2 + random.below(4));
  const [length, first, timeOf] = [9 + random.below(20), pick([1949, 1999, 2020]), pick(TIMES)];
  const prices = tickers.map(() => {
    let price = 5 + 200 * random.uniform();
    return Array.from({ length }, () => (price *= 1 + 0.05 * random.normal()).toFixed(4));
  });
  const periods = [...Array(length).keys()];
  const year = (t) => first + Math.floor(t / 12);
  const time = [pick(['Date', 'date', '', 'when', 'Month']), (t) => timeOf(year(t), 1 + (t % 12))];
  const fields = shuffled([
    [pick(['Adj Close', 'Adjusted', 'closeadj', 'Close', 'PX_LAST']), (t, k) => prices[k][t]],
    ...[
      ['Open', (t, k) => (1.01 * prices[k][t] + random.uniform()).toFixed(2)],
      ['Low', (t, k) => (0.9 * prices[k][t] - random.uniform()).toFixed(2)],
      ['Volume', () => 1000 + random.below(9000)],
    ].filter(() => chance(0.4)),
  ]);
  const extras = [
    ['Year', year],
    ['Remark', () => pick(['checked', 'final'])],
    ['n', (t) => t + 1],
    ['Timeline', (t) => (year(t) + (t % 12) / 12).toFixed(3)],
  ].filter(() => chance(0.12));
  const order = pick([periods, periods, periods.toReversed(), shuffled(periods)]);

  const cells = tickers.flatMap((ticker, k) =>
    fields.map(([field, valueOf]) => ({ ticker, field, valueOf: (t) => valueOf(t, k) })),
  );
  const wide = (headers, columns) => [
    ...headers.map((header, k) => [
      k === headers.length - 1 ? time[0] : '',
      ...header,
      ...extras.map(([name]) => (k === 0 ? name : '')),
    ]),
    ...order.map((t) => [
      time[1](t),
      ...columns.map(({ valueOf }) => valueOf(t)),
      ...extras.map(([, valueOf]) => valueOf(t)),
    ]),
  ];
  const [mark, isFieldFirst] = [pick(['_', '.', ' ']), chance(0.5)];
  const rows = pick([
    () =>
      wide(
        [tickers],
        tickers.map((_, k) => ({ valueOf: (t) => prices[k][t] })),
      ),
    () =>
      wide(
        [cells.map(({ ticker, field }) => (isFieldFirst ? [field, ticker] : [ticker, field]).join(mark))],
        cells,
      ),
    () => wide(shuffled([cells.map(({ ticker }) => ticker), cells.map(({ field }) => field)]), cells),
    () => {
      const columns = shuffled([
        time,
        [pick(['Ticker', 'sym', 'Company']), (_, k) => tickers[k]],
        ...fields,
        ...extras,
      ]);
      return [
        columns.map(([name]) => name),
        ...tickers.flatMap((_, k) => order.map((t) => columns.map(([, valueOf]) => valueOf(t, k)))),
      ];
    },
  ])();
  const headerRows = rows.length % length;
  const indexed = chance(0.25) ? rows.map((row, k) => [k < headerRows ? '' : k - headerRows, ...row]) : rows;
  const delimiter = pick([',', ';', '\t']);
  const text = (all) => all.map((row) => `${row.join(delimiter)}\n`).join('');
  return {
    plain: text([tickers.map((_, k) => `A${k}`), ...periods.map((t) => prices.map((own) => own[t]))]),
    laidOut:
      (chance(0.2) ? 'Monthly prices\n\n' : '') + text(indexed) + (chance(0.2) ? '\nSource: made up\n' : ''),
  };
}
