import type { QualityResult } from './quality.js';
import type { SpeedResult } from './speed.js';

/** What `check --format json` prints. */
export interface GateResult {
  readonly passed: boolean;
  /** A significant change fails if the gap grows by this factor. Null where `deadBand`, in percent, was given instead. */
  readonly widening: number | null;
  /** It also fails if the mean objective rises by over this percentage of its scale. Null with `widening`. */
  readonly rise: number | null;
  readonly deadBand: number;
  readonly exact: boolean;
  /** Set where the tasks are whole fronts. */
  readonly isFront?: boolean;
  readonly quality: readonly QualityResult[];
  /** Against the baseline of the ref or folder that --against names. */
  readonly base?: { readonly against: string; readonly quality: readonly QualityResult[] };
  readonly speed?: {
    readonly against: string;
    readonly threshold: number;
    readonly results: readonly SpeedResult[];
    readonly notTimed: readonly { readonly algorithm: string; readonly reason: string }[];
  };
  readonly warnings: readonly string[];
  readonly notes: readonly string[];
}
