import type { DrawnSection } from '../charts/chart.js';
import type { Document, Table } from '../tables/model.js';

/**
 * The kinds of place where a report is read. `brief` is a terminal, and `terminal` is one with `--all`. `document` is a
 * text to keep, `manuscript` is set on paper, and `page` is a web page whose details fold away.
 */
export type Layout = 'brief' | 'terminal' | 'document' | 'manuscript' | 'page';

/**
 * What a section is for, which decides where each writer puts it.
 *
 * - `banner` is said before everything else, and in a long text after it too.
 * - `settings` and `warning` are what no table may be read without.
 * - `headline` and `answer` are the conclusion. A brief has the first above its tables.
 * - `main` is the evidence that a brief has room for, and `detail` is the rest.
 * - `advice` says what to run next, and only a brief shows it.
 */
export type Role = 'banner' | 'settings' | 'warning' | 'headline' | 'answer' | 'main' | 'detail' | 'advice';

export type Block = Document['blocks'][number];

/** Besides paragraphs and tables, a page can show charts, code, and tables that stay closed until they are asked for. */
export type PageBlock =
  | Block
  | DrawnSection
  | { readonly code: string }
  | { readonly summary: string; readonly tables: readonly Table[] };

export type Section =
  | { readonly role: Exclude<Role, 'main' | 'detail'>; readonly blocks: readonly string[] }
  | {
      readonly role: 'main' | 'detail';
      readonly blocks: readonly Block[];
      /** A page folds the section away under this heading. */
      readonly heading?: string;
      /** Returns what only a page adds to the section, given every chart of the report. */
      readonly onPage?: (drawn: readonly DrawnSection[]) => readonly PageBlock[];
    };

/** What a report says in one layout. */
export interface Contents {
  readonly title: string;
  /** The sections, in the order of a document. One that this layout does not have is `false`. */
  readonly sections: readonly (Section | false)[];
  /** What a brief may show where the main sections are too long, the fullest first. Without these, nothing is left out. */
  readonly shorterViews?: readonly (readonly Block[])[];
  readonly drawFigures?: () => Promise<DrawnSection[]>;
}

/** The result of a command, in a form that every format can be written from. */
export interface Report {
  readonly contents: (layout: Layout) => Contents | Promise<Contents>;
  /** Returns what `--format json` prints. */
  readonly data: () => unknown;
  /** The formats that are this report's own. One with the name of a general format takes its place. */
  readonly exports?: Readonly<Partial<Record<string, () => Iterable<string>>>>;
  /** These are repeated on standard error whenever the report itself does not appear on the screen. */
  readonly warnings?: readonly string[];
  /** How the refusal of a format begins. The default is "the format". */
  readonly formatNoun?: string;
}

/** Where a report is going. */
export interface Medium {
  readonly colour?: boolean;
  /** The width of a terminal, in columns. */
  readonly width?: number;
  /** Whether a terminal gets every table, and not only the answer. */
  readonly all?: boolean;
  /** The name of the file to be written, without its extension. */
  readonly fileName?: string;
}

export interface Rendering {
  /** The text comes in pieces, because an export can be larger than a string may be. */
  readonly chunks: Iterable<string>;
  /** A folder to write beside the text's file. */
  readonly beside?: {
    readonly folder: string;
    readonly holds: string;
    readonly files: readonly { readonly name: string; readonly content: string | Uint8Array }[];
  };
}

/** A format that every report can be written in. */
export interface Writer {
  /** An output file with this extension gets this format, unless another is asked for. */
  readonly extension: `.${string}` | undefined;
  readonly write: (report: Report, medium: Medium) => Promise<Rendering>;
}

/** Makes the report of a command that has one short text, which every format shows whole. */
export function plainReport(document: Document | ((layout: Layout) => Document), data: unknown): Report {
  return {
    contents: (layout) => {
      const { title, blocks } = typeof document === 'function' ? document(layout) : document;
      return { title, sections: [{ role: 'main', blocks }] };
    },
    data: () => data,
  };
}

/** Gives charts to a report that has none. A page has the first of them beside its answer. */
export function withFigures(report: Report, drawFigures: () => Promise<DrawnSection[]>): Report {
  return { ...report, contents: async (layout) => ({ ...(await report.contents(layout)), drawFigures }) };
}

export function sectionsOf({ sections }: Contents): Section[] {
  return sections.filter((section) => section !== false);
}

/** Returns the sentences of the sections that have one of these roles, in the order of the sections. */
export function sentencesOf(contents: Contents, ...roles: Role[]): string[] {
  return sectionsOf(contents)
    .flatMap(({ role, blocks }) => (roles.includes(role) ? blocks : []))
    .filter((block) => typeof block === 'string');
}

/** Returns the whole report as one text, with the sections of the `last` roles moved to its end. */
export function documentOf(contents: Contents, last: readonly Role[] = []): Document {
  const body = sectionsOf(contents).flatMap(({ role, blocks }) =>
    role === 'advice' || last.includes(role) ? [] : blocks,
  );
  return {
    title: contents.title,
    blocks: [...body, ...sentencesOf(contents, ...last), ...sentencesOf(contents, 'banner')],
  };
}

export function asWarnings(texts: readonly string[]): string[] {
  return texts.map((text) => `Warning: ${text}`);
}
