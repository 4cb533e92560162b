// A float goes into a paper, whose reader has neither the folder nor the program.

/** What became of a line of a file. The count of what is left out has a sentence of its own. */
const LOG_LINE = /^(?:\w+\.jsonl?,? |First failure: |\d+ more lines are damaged)/;
/** A clause or a sentence that tells a user what to do. */
const ADVICE = /(?:^|\s|\()--[a-z]|frontier-bench |^(?:add|compare|give|run) /i;

/** A note without its flags and commands. */
export function withoutAdvice(text: string): string {
  const sentences = text
    .replace(/ \((?:(?:see )?--[^)]*|family "\w+")\)/g, '')
    .split(/(?<=\.) (?=\p{Lu})/u)
    .map((sentence) => sentence.split('; ').filter((clause) => !ADVICE.test(clause)))
    .filter((clauses) => clauses.length > 0)
    .map((clauses) => clauses.join('; ').replace(/\.?$/, '.'));
  return sentences.join(' ');
}

/** A line of settings or a warning as whole sentences. None for one that only its user needs. */
export function asSentences(notice: string): string[] {
  const text = notice.replace(/^Warning: /, '');
  if (LOG_LINE.test(text)) return [];
  const plain = text
    .replace(
      /(^|: )(?:NOT COMPARABLE|UNVERIFIED)\. (\w)/,
      (_, start: string, letter: string) => start + (start ? letter.toLowerCase() : letter),
    )
    .replace(/^SYNTHETIC MARKETS: t/, 'T')
    .replace(
      /^(?=(?:At most )?K = |\d+ to \d+ assets|Scenarios? )(.*?)(?:\.$|\. Budget(?: "\w+")?: (.*))/,
      (_, runs: string, budget?: string) =>
        `The runs have ${runs.replace(/^[AS]/, (letter) => letter.toLowerCase()).replace(/, (?=[^,]*$)/, ' and ')}.${budget ? ` The budget is ${budget}` : ''}`,
    )
    .replace(/^(?!The |\d[\d,]* \w+ )([^:]+): (?:deterministic, so)?/, (whole, subject: string) =>
      whole.endsWith('so') ? `${subject} is deterministic, so` : `For ${subject}, `,
    )
    .replace(
      /^([\d,]+) tasks? failed and ([\d,]+) missing: (.*) left out/,
      'Of the tasks, $1 failed and $2 had no sound result, which leaves $3 out',
    )
    .replace(/^(For [^:]+?, )(?=(?:dropped|filled|left out) )/, '$1we ')
    .replace(
      /\b(?:equal|truncated) (\d+) for /g,
      (_, count: string) => `${Number(count).toLocaleString('en-US')} evaluations for `,
    );
  // A warning that is all advice still says that something is amiss.
  return [withoutAdvice(plain) || plain.replace(/\.?$/, '.')];
}
