import { isLogIn } from '../../../charts/draw.js';
import { MAX_PANELS, type Choice, type View } from '../../../charts/plot.js';
import { canBeLog } from '../../../charts/scale.js';
import type { PageData } from '../data.js';
import { choose, chosen } from './address.js';
import { all, button, element } from './elements.js';
import { Figure } from './figure.js';
import { sortable } from './tables.js';

const SIDES = ['x', 'y'] as const;
const data = JSON.parse(all('#data')[0].textContent) as PageData;
const menus = all('.controls select') as HTMLSelectElement[];
const switches = all('.controls input') as HTMLInputElement[];
const figures: Figure[] = [];

interface Selection extends Required<Choice> {
  readonly hidden: ReadonlySet<string>;
}

/** Sets the controls from the address. A name that this page does not have counts as no choice. */
function selection(): Selection {
  const choices = chosen();
  for (const menu of menus)
    menu.selectedIndex = Math.max(
      0,
      Array.from(menu.options).findIndex(({ value }) => value === choices.get(menu.name)),
    );
  for (const one of switches) one.checked = !choices.getAll('hide').includes(one.value);
  const valueOf = (name: string): string => menus.find((menu) => menu.name === name)?.value ?? '';
  const hidden = new Set(switches.filter(({ checked }) => !checked).map(({ value }) => value));
  return { market: valueOf('market'), scenario: valueOf('scenario'), measure: valueOf('measure'), hidden };
}

function fits(own: string | undefined, wanted: string, isPooled = false): boolean {
  return own === undefined || own === wanted || (wanted === '' && !isPooled);
}

/** Takes over one section of charts, and returns the function that draws it for a selection. */
function liveSection(node: HTMLElement): (selected: Selection) => void {
  const { name, plots, isPooled, limit = '' } = data.sections[Number(node.dataset.section)];
  const [[grid], [heading], [limitNote]] = ['.charts', 'header', '.limit'].map((part) => all(part, node));
  const own = plots.map((plot) => ({ ...plot, figure: new Figure(plot.name, plot.content) }));
  figures.push(...own.map(({ figure }) => figure));
  const toggles = SIDES.map((side) => {
    const toggle = button(`log ${side}`, () => {
      choose(`${name}.${side}`, toggle.ariaPressed === 'true' ? 'linear' : 'log');
    });
    heading.append(toggle);
    return toggle;
  });
  if (plots.some(({ content }) => content.optima)) limitNote.before('Choose a marker to see its holdings. ');
  return ({ market, scenario, measure, hidden }) => {
    const fitting = own.filter(
      (one) =>
        fits(one.market, market, isPooled) &&
        fits(one.scenario, scenario, isPooled) &&
        fits(one.measure, measure),
    );
    const isLead = node.closest('.lead') !== null;
    const shown = fitting.slice(0, isLead ? 1 : MAX_PANELS).map(({ figure }) => figure);
    const more = `${shown.length} of ${fitting.length} charts are shown; choose a market or a scenario for the others. `;
    limitNote.textContent = (shown.length < fitting.length && !isLead ? more : '') + limit;
    // A figure that stays keeps the keyboard's focus.
    if (shown.length !== grid.children.length || shown.some(({ node }, k) => node !== grid.children[k]))
      grid.replaceChildren(...shown.map(({ node }) => node));
    if (shown.length === 0) grid.replaceChildren(element('p', 'note', 'There is no chart for this choice.'));
    const [x, y] = SIDES.map((side) => chosen().get(`${name}.${side}`)).map((scale) =>
      scale === null ? undefined : scale === 'log',
    );
    const view: View = { width: shown.at(0)?.node.clientWidth || 460, hidden, isLog: { x, y } };
    for (const [k, side] of SIDES.entries()) {
      toggles[k].hidden = !shown.some(({ plot }) => canBeLog(plot, side));
      toggles[k].ariaPressed = String(shown.some(({ plot }) => isLogIn(plot, side, view)));
    }
    for (const figure of shown) figure.draw(view);
  };
}

const sections = all('[data-section]').map(liveSection);
const sorters = (all('.scroll > table') as HTMLTableElement[]).map(sortable);
const subjects = all('[data-market], [data-scenario], [data-series]');

function show(): void {
  const selected = selection();
  for (const node of subjects) {
    const { market, scenario, series } = node.dataset;
    const isOff = series !== undefined && selected.hidden.has(series);
    node.hidden = isOff || !fits(market, selected.market) || !fits(scenario, selected.scenario);
  }
  for (const sort of sorters) sort();
  for (const draw of sections) draw(selected);
}

for (const menu of menus)
  menu.addEventListener('change', () => {
    choose(menu.name, menu.selectedIndex > 0 ? menu.value : '');
  });
for (const one of switches) {
  one.addEventListener('change', () => {
    choose('hide', ...switches.filter(({ checked }) => !checked).map(({ value }) => value));
  });
  for (const kind of ['mouseenter', 'mouseleave'])
    one.parentElement?.addEventListener(kind, () => {
      for (const figure of figures)
        figure.bringForward(kind === 'mouseenter' && one.checked ? one.value : undefined);
    });
}
let drawnWidth = innerWidth;
window.addEventListener('resize', () => {
  // A phone's height changes whenever its address bar slides away, and only the width matters.
  if (drawnWidth !== innerWidth) show();
  drawnWidth = innerWidth;
});
window.addEventListener('hashchange', show);
document.body.classList.add('live');
show();
document.querySelector('.holdings table')?.closest('figure')?.scrollIntoView({ block: 'center' });
