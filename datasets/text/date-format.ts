import { DateTime } from 'luxon';
import { InputError } from '../../core/errors.js';
import { quoted } from '../../core/wording.js';

const DIRECTIVES = new Map(
  Object.entries({
    ...{ Y: 'yyyy', y: 'yy', m: 'MM', b: 'MMM', B: 'MMMM', d: 'dd', e: 'dd', j: 'ooo', a: 'EEE', A: 'EEEE' },
    ...{
      H: 'HH',
      I: 'hh',
      M: 'mm',
      S: 'ss',
      f: 'u',
      p: 'a',
      z: 'ZZ',
      G: 'kkkk',
      V: 'WW',
      q: 'q',
      F: 'yyyy-MM-dd',
    },
  }),
);

/** Reads dates in a format of strftime, Luxon or a spreadsheet, to milliseconds by the clock as written, or NaN. */
export function dateReader(format: string): (cell: string) => number {
  const strict = format.includes('%') ? fromStrftime(format) : fromSpreadsheet(format);
  // Where something parts the fields, their leading zeros are optional.
  const lenient = strict.replace(/(?<![a-z])(dd|MM|HH|hh)(?![a-z])/gi, (token) => token[0]);
  const options = { zone: 'utc', locale: 'en-US', setZone: true };
  return (cell) => {
    try {
      return DateTime.fromFormat(cell, lenient, options).setZone('utc', { keepLocalTime: true }).toMillis();
    } catch (error) {
      throw new InputError(`--date-format ${quoted(format)} is not a format of dates`, { cause: error });
    }
  };
}

function fromStrftime(format: string): string {
  return format.replace(/%-?(.)|[a-z]+/gi, (whole, letter?: string) => {
    const token = letter === undefined ? `'${whole}'` : DIRECTIVES.get(letter);
    if (token === undefined)
      throw new InputError(`--date-format ${quoted(format)} has ${whole}, which is unknown`);
    return token;
  });
}

/** People write YYYY and DD, and mm for the month where there is no hour. */
function fromSpreadsheet(format: string): string {
  return format.replace(/'[^']*'|(?<!:)m+(?!:)|Y+|D+/g, (token) => {
    if (token.startsWith("'")) return token;
    return token.startsWith('m')
      ? /h/i.test(format) && !format.includes(':')
        ? token
        : token.toUpperCase()
      : token.toLowerCase();
  });
}
