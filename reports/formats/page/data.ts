import type { Choice, Plot } from '../../charts/plot.js';

/** What a page holds for its script, as JSON. Users' names are only ever values in it, and never keys. */
export interface PageData {
  readonly sections: readonly {
    readonly name: string;
    readonly isPooled?: boolean;
    /** Says which charts the page lacks, if any. */
    readonly limit?: string;
    readonly plots: readonly (Choice & { readonly name: string; readonly content: Plot })[];
  }[];
}

/** The rows and columns of tables say what they are about in the attributes `data-market`, and so on. */
export const SUBJECTS = ['market', 'scenario', 'series'] as const;

export type Subject = Partial<Record<(typeof SUBJECTS)[number], string>>;
