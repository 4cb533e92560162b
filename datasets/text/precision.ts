const NUMBER = /(?=[.,]?\d)(\d*)[.,]?(\d*)(?:e([+-]?\d+))?/i;

/** One unit of a number's last printed digit. */
export function lastDigitOf(cell: string): number {
  const [, , fraction = '', exponent = '0'] = NUMBER.exec(cell.replace(/[−–]/g, '-')) ?? [];
  return Number(`1e${Number(exponent) - fraction.length - (cell.includes('%') ? 2 : 0)}`);
}

/** How finely some numbers were printed. A writer may drop zeros at the end, so the finest of them tells. */
export class Precision {
  private decimals = 0;
  private significant = 1;

  notice(cell: string): void {
    const [, whole = '', fraction = '', exponent = '0'] = NUMBER.exec(cell) ?? [];
    const digits = (whole + fraction).replace(/^0+/, '').length;
    if (digits === 0) return;
    this.decimals = Math.max(
      this.decimals,
      fraction.length - Number(exponent) + (cell.includes('%') ? 2 : 0),
    );
    this.significant = Math.max(this.significant, digits);
  }

  /** Half a unit of the last digit, whether the writer kept so many decimals or so many significant digits. */
  toleranceOf(value: number): number {
    const magnitude = value === 0 ? -Infinity : Number(value.toExponential().split('e')[1]);
    return Number(`5e${Math.max(-this.decimals - 1, magnitude - this.significant)}`);
  }
}
