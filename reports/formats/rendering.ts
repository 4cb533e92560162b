export interface Rendering {
  /** The text, in pieces, because an export can be larger than a string may be. */
  readonly chunks: Iterable<string>;
  /** A folder to write beside the text's file. */
  readonly beside?: {
    readonly folder: string;
    readonly holds: string;
    readonly files: readonly { readonly name: string; readonly content: string | Buffer }[];
  };
}
