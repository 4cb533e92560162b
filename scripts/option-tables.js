// The manual's tables of options, which follow from the entries in study/experiment/options.ts.
import { flagNameOf } from '../dist/study/experiment/option-types.js';
import * as groups from '../dist/study/experiment/options.js';

function usageOf(name, { form, range, choices }) {
  const value = {
    number: range?.integer ? ' N' : ' x',
    numbers: ' x,y',
    choice: ` ${choices?.join('\\|')}`,
    text: ' TEXT',
    path: ' FILE',
    list: ' a,b',
    toggle: '',
  }[form];
  return `\`--${flagNameOf(name)}${value}\``;
}

function rowOf([name, { syntax, default: fallback = '', help, manual }]) {
  const meaning = manual ?? help[0].toUpperCase() + help.slice(1).replace('{default}', fallback);
  return `| ${usageOf(name, syntax)} | ${fallback} | ${meaning} |`;
}

/** Writes a table of options between each marker such as `<!-- GOAL_OPTIONS FRONT_OPTIONS -->` and `<!-- end -->`. */
export function withOptionTables(page) {
  return page.replace(/<!-- ((?:\w+_OPTIONS )+)-->[^]*?<!-- end -->/g, (_, names) => {
    const rows = names.match(/\w+/g).flatMap((name) => Object.entries(groups[name]).map(rowOf));
    return [
      `<!-- ${names}-->`,
      '',
      '| Flag | Default | Meaning |',
      '|---|---|---|',
      ...rows,
      '',
      '<!-- end -->',
    ].join('\n');
  });
}
