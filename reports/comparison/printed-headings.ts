import { quoted } from '../../core/wording.js';
import { CARDINALITY, labelInTitle, roleOf, ROLES, SCALE, type Label, type Role } from './printed-labels.js';

/** A row of a table's file that has only one text, such as a title, a heading or a note. */
export interface Prose {
  readonly line: number;
  readonly text: string;
}

/** Keeps what a table's title and its latest headings say of the figures under them. */
export class Headings {
  private readonly current = new Map<Role, Label>();
  private cardinality: Label[] = [];
  private readonly inTitle: readonly Label[];
  private readonly used = new Set<Label>();

  constructor(
    private readonly prose: readonly Prose[],
    headerLine: number,
    private readonly ownMarkets: readonly string[],
  ) {
    // A caption may stand under its table.
    const title = prose
      .filter(({ line, text }) => line < headerLine || /^tab(?:le|\.)/i.test(text))
      .filter(({ text }) => !roleOf([text], ownMarkets))
      .map(({ text }) => text)
      .join(' ');
    this.inTitle = ROLES.flatMap((role) => {
      const text = labelInTitle(title, role, ownMarkets);
      return text === undefined ? [] : { role, text };
    });
    for (const label of this.inTitle) this.current.set(label.role, label);
    this.readCardinality(title);
  }

  /** An unknown heading gets `fallback`. It still ends the block above it, so that its figures go to no other market. */
  read(text: string, fallback?: Role): void {
    const known = roleOf([text], this.ownMarkets);
    if (!known && this.readCardinality(text)) return;
    const role = known ?? fallback;
    if (role) this.current.set(role, { role, text });
  }

  /** Adds to a figure's own labels those of the roles that it lacks. */
  complete(own: readonly Label[]): Label[] {
    const inherited = [...this.current.values()].filter(({ role }) => !own.some((one) => one.role === role));
    for (const label of inherited) this.used.add(label);
    return [...own, ...inherited, ...this.cardinality];
  }

  /** Says what was taken from the title, and names a unit in the prose that was not. */
  get doubts(): string[] {
    const taken = this.inTitle
      .filter((label) => this.used.has(label))
      .map(
        ({ role, text }) =>
          `its ${role === 'dataset' ? 'market' : role} is taken from its title, as ${quoted(text)}`,
      );
    const scaled = this.prose.find(({ text }) => SCALE.test(text));
    if (!scaled || [...this.used].some(({ text }) => SCALE.test(text))) return taken;
    return [
      ...taken,
      `line ${scaled.line} gives a power of ten, which is not applied; if it is the unit of some figures, put it in their label, as in "MEUD (×10^-4)"`,
    ];
  }

  /** Takes the K of a text that gives exactly one, and says whether the text gives nothing else. */
  private readCardinality(text: string): boolean {
    const found = text.match(new RegExp(CARDINALITY, 'gi')) ?? [];
    if (found.length === 1) this.cardinality = found.map((one) => ({ role: 'algorithm', text: one }));
    return found[0] === text;
  }
}
