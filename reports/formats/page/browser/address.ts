/// <reference lib="dom" />

// Everything that the reader chooses is kept after the # of the address, so that a view can be sent on.

export function chosen(): URLSearchParams {
  return new URLSearchParams(location.hash.slice(1));
}

/** Replaces the values of one choice, and has the page shown again. The browser's history gains no entry. */
export function choose(name: string, ...values: string[]): void {
  const choices = chosen();
  choices.delete(name);
  for (const value of values) if (value) choices.append(name, value);
  history.replaceState(null, '', `#${choices.toString()}`);
  window.dispatchEvent(new Event('hashchange'));
}
