import { parse, printParseErrorCode, visit, type ParseError } from 'jsonc-parser';
import type { z } from 'zod';
import { InputError } from './errors.js';
import { quoted } from './wording.js';

/** Parses JSON as people type it: comments and trailing commas are allowed, but a repeated key is not. */
export function parseJson(text: string, source: string, isGenerated = text.length > 1e6): unknown {
  try {
    // The tolerant parser would take long over a program's output, which any large file is.
    if (isGenerated) return JSON.parse(text);
  } catch {
    // The tolerant parser below reports where the fault is.
  }
  const place = (offset: number): string => {
    const lines = text.slice(0, offset).split('\n');
    return `${source}, line ${lines.length}, column ${lines[lines.length - 1].length + 1}`;
  };
  const errors: ParseError[] = [];
  const keys: Set<string>[] = [];
  let value: unknown;
  try {
    value = parse(text, errors, { allowTrailingComma: true });
  } catch {
    throw new InputError(`${source} is nested too deeply`);
  }
  if (errors.length > 0) {
    const cause = printParseErrorCode(errors[0].error)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    const found = /[^\n]*/.exec(text.slice(errors[0].offset, errors[0].offset + 20))?.[0];
    throw new InputError(
      `${place(errors[0].offset)}: not valid JSON (${cause} at ${found ? quoted(found) : 'the end'})`,
    );
  }
  visit(text, {
    onObjectBegin: () => void keys.push(new Set()),
    onObjectEnd: () => void keys.pop(),
    onObjectProperty: (key, offset) => {
      if (keys[keys.length - 1].has(key))
        throw new InputError(`${place(offset)}: ${quoted(key)} is given twice`);
      keys[keys.length - 1].add(key);
    },
  });
  return value;
}

/**
 * Returns the value if it fits the schema. Otherwise it throws one error that names the field, the rule and what was
 * found.
 */
export function validated<T>(schema: z.ZodType<T>, value: unknown, source: string): T {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  const { path, message, input, code } = mostSpecific(result.error.issues);
  const field = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  const isScalar = ['string', 'number', 'boolean'].includes(typeof input) && code !== 'unrecognized_keys';
  const found = isScalar ? ` (found ${typeof input === 'string' ? quoted(input) : String(input)})` : '';
  const rule = message.replace(/^(Invalid input|Invalid option|Too small|Too big): /, '');
  throw new InputError(`${source}: ${field ? `${field.replace(/^\./, '')}: ` : ''}${rule}${found}`);
}

/** Picks the issue to report. For a union, that is the issue of the alternative that the value came closest to. */
function mostSpecific(issues: readonly z.core.$ZodIssue[]): z.core.$ZodIssue {
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  if (issue.code !== 'invalid_union' || issue.errors.length === 0) return issue;
  const alternatives = issue.errors.map(mostSpecific);
  const closest =
    alternatives.find(({ code, path }) => code !== 'invalid_type' || path.length > 0) ?? alternatives[0];
  return { ...closest, path: [...issue.path, ...closest.path] };
}

/** Stored files say which format they have, so that an older program never misreads a newer one. */
export function checkFormatVersion(value: unknown, key: string, supported: number, source: string): void {
  const version: unknown = typeof value === 'object' && value !== null ? Reflect.get(value, key) : undefined;
  if (typeof version === 'number' && version > supported) {
    throw new InputError(
      `${source} has format version ${version}, and this frontier-bench reads up to ${supported}; upgrade it`,
    );
  }
}
