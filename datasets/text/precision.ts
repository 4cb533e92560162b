import { inPlainSigns, PLAIN } from './numbers.js';

const NUMBER = /(?=[.,]?\d)(\d*)[.,]?(\d*)(?:e([+-]?\d+))?/i;
/** A space or an apostrophe among digits, or a point or comma that another one follows. */
const THOUSANDS = /(?<=\d)(?:['’\s](?=\d)|[.,](?=\d+[.,]\d))/g;

/** How a number was printed: to how many decimals of its value, and with how many significant digits. */
function digitsOf(cell: string): { decimals: number; significant: number } {
  const plain = PLAIN.test(cell) ? cell : inPlainSigns(cell).replace(THOUSANDS, '');
  const [, whole = '', fraction = '', exponent = '0'] = NUMBER.exec(plain) ?? [];
  return {
    decimals: fraction.length - Number(exponent) + (plain.includes('%') ? 2 : 0),
    significant: (whole + fraction).replace(/^0+/, '').length,
  };
}

/** One unit of a number's last printed digit. */
export function lastDigitOf(cell: string): number {
  return Number(`1e${-digitsOf(cell).decimals}`);
}

/** How finely some numbers were printed. A writer may drop zeros at the end, so the finest of them tells. */
export class Precision {
  private decimals = 0;
  private significant = 1;

  notice(cell: string): void {
    const { decimals, significant } = digitsOf(cell);
    if (significant === 0) return;
    this.decimals = Math.max(this.decimals, decimals);
    this.significant = Math.max(this.significant, significant);
  }

  /** Half a unit of the last digit, whether the writer kept so many decimals or so many significant digits. */
  toleranceOf(value: number): number {
    const magnitude = value === 0 ? -Infinity : Number(value.toExponential().split('e')[1]);
    return Number(`5e${Math.max(-this.decimals - 1, magnitude - this.significant)}`);
  }
}
