import type { Int } from '../../core/float-bits.js';

// A portable search keeps to the TypeScript that AssemblyScript also compiles (docs/code-map.md). It gives the
// same results either way, so the harness is free to choose.

export type { Int };

/** Numbers by name, which cross into WebAssembly as an object cannot. */
export class Settings {
  constructor(private readonly values: Readonly<Partial<Record<string, number | boolean>>>) {}

  real(name: string): number {
    const value = this.values[name];
    if (value === undefined) throw new Error(`there is no setting ${name}`);
    return Number(value);
  }

  whole(name: string): Int {
    return this.real(name);
  }

  flag(name: string): boolean {
    return this.real(name) !== 0;
  }
}
