/**
 * Quotes a text where the user's shell needs that to take it as one word, for a command that a message suggests.
 * Windows gets double quotes, the only ones that cmd.exe knows, and PowerShell needs them around a comma too.
 */
export function shellWord(text: string, platform: NodeJS.Platform = process.platform): string {
  if (platform !== 'win32') return /^[\w.,:=+/-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
  if (/^[\w.:=+/\\-]+$/.test(text)) return text;
  // A program on Windows takes backslashes before a quote for escapes, so those are doubled.
  return `"${text.replace(/\\+(?="|$)/g, '$&$&').replaceAll('"', '""')}"`;
}
