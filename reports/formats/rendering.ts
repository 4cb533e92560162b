export interface Rendering {
  /** The text, in pieces, because an export can be larger than a string may be. */
  readonly chunks: Iterable<string>;
  /** A folder to write beside the text's file. */
  readonly beside?: {
    readonly folder: string;
    readonly holds: string;
    readonly files: readonly { readonly name: string; readonly content: string | Uint8Array }[];
  };
}

/** Where a document is going. */
export interface Medium {
  readonly colour?: boolean;
  /** Of a terminal, in columns. */
  readonly width?: number;
  /** A terminal gets every table, and not only the answer. */
  readonly all?: boolean;
  /** Of the file to be written, without its extension. */
  readonly fileName?: string;
}
