/** Lines of at most `width` characters. Nothing is cut: a long word breaks before a bracket or after a sign. */
export function linesOf(text: string, width: number): string[] {
  const pieces = text
    .split(/(?<= )/)
    .flatMap((word) => (word.trimEnd().length > width ? word.split(/(?=\[)/) : word))
    .flatMap((part) => (part.trimEnd().length > width ? part.split(/(?<=[-_/,=])/) : part))
    .flatMap((part) => part.match(new RegExp(`[^]{1,${width}} ?`, 'gu')) ?? []);
  const lines = [''];
  for (const piece of pieces) {
    const joined = lines[lines.length - 1] + piece;
    if (joined === piece || joined.trimEnd().length <= width) lines[lines.length - 1] = joined;
    else lines.push(piece);
  }
  return lines.map((line) => line.trimEnd());
}
