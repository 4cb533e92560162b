import { drawPlot, type Drawing } from '../../../charts/draw.js';
import type { Pair, Plot, Trace, View } from '../../../charts/plot.js';
import { valueText } from '../../../charts/scale.js';
import { choose, chosen } from './address.js';
import { all, button, element } from './elements.js';
import { holdingsOf } from './holdings.js';

interface Mark {
  readonly trace: Trace;
  readonly index: number;
  readonly place: Pair;
}

/** A pointer finds a mark within the first distance, and marks within the second count as one place, in pixels. */
const [REACH, SAME_PLACE] = [36, 1.5];
const MOST_LISTED = 12;

function distance([x, y]: Pair, { place }: Mark): number {
  return Math.abs(x - place[0]) + Math.abs(y - place[1]);
}

function nearest(marks: readonly Mark[], to: Pair): Mark | undefined {
  return marks.length > 0 ? marks.reduce((a, b) => (distance(to, b) < distance(to, a) ? b : a)) : undefined;
}

/** One chart on the page. It is drawn at the width that it has, so that its text is never shrunk. */
export class Figure {
  readonly node = element('figure');
  private readonly canvas = element('div', 'canvas');
  private readonly tip = element('div', 'tip');
  private readonly ring = element('div', 'ring');
  private readonly holdings = element('div', 'holdings');
  private readonly frame = element('div', 'frame', this.canvas, this.ring, this.tip);
  /** The marks that can be pointed at, in a list for each trace. */
  private lines: Mark[][] = [];
  private current?: Mark;
  private readonly name: string;
  readonly plot: Plot;

  constructor(name: string, plot: Plot) {
    [this.name, this.plot] = [name, plot];
    const { frame } = this;
    this.node.append(frame, this.holdings);
    frame.tabIndex = 0;
    frame.role = 'application';
    frame.ariaLabel = `${plot.title ?? ''} ${plot.y.title} and ${plot.x.title}. The arrow keys move between its marks.`;
    this.tip.role = 'status';
    frame.addEventListener('pointermove', (event) => {
      this.point(this.markAt(event));
    });
    frame.addEventListener('click', (event) => {
      this.pick(this.markAt(event));
    });
    frame.addEventListener('keydown', (event) => {
      this.press(event);
    });
    for (const kind of ['mouseleave', 'blur'])
      frame.addEventListener(kind, () => {
        this.point();
      });
  }

  draw(view: View): void {
    const { svg, placed }: Drawing = drawPlot(this.plot, view);
    this.canvas.innerHTML = svg;
    this.lines = placed
      .filter(({ trace }) => trace.name !== undefined)
      .map(({ trace, places }) => places.map((place, index) => ({ trace, index, place })));
    const [marks, before] = [this.lines.flat(), this.current];
    this.point(marks.find(({ trace, index }) => trace === before?.trace && index === before.index));
    const address = chosen().get('point');
    const picked = marks.find((mark) => mark.trace.portfolios && this.addressOf(mark) === address);
    this.holdings.replaceChildren();
    if (!picked) return;
    const ring = element('div', 'ring picked');
    [ring.style.left, ring.style.top] = picked.place.map((pixel) => `${pixel}px`);
    this.canvas.append(ring);
    const close = button('Close', () => {
      choose('point');
      this.frame.focus();
    });
    this.holdings.append(close, ...holdingsOf(this.plot, picked.trace, picked.index));
  }

  /** Fades every algorithm but this one, or none. */
  bringForward(series?: string): void {
    const own = String(this.plot.traces.findIndex((trace) => trace.series === series));
    for (const group of all('[data-trace]', this.canvas))
      group.classList.toggle('faded', series !== undefined && group.dataset.trace !== own);
  }

  private addressOf({ trace, index }: Mark): string {
    return `${this.name}.${trace.name ?? ''}.${index + 1}`;
  }

  /** Of the marks in one place, one that has holdings is preferred. */
  private markAt({ clientX, clientY }: MouseEvent): Mark | undefined {
    const { left, top } = this.frame.getBoundingClientRect();
    const pointer: Pair = [clientX - left, clientY - top];
    const near = this.lines.flat().filter((mark) => distance(pointer, mark) <= REACH);
    const held = near.filter((mark) => mark.trace.portfolios && distance(pointer, mark) <= REACH / 4);
    return nearest(held, pointer) ?? nearest(near, pointer);
  }

  private pick(mark?: Mark): void {
    this.point(mark);
    if (mark?.trace.portfolios) choose('point', this.addressOf(mark));
  }

  private press(event: KeyboardEvent): void {
    const { lines, current } = this;
    const line = lines.findIndex(([first]) => first.trace === current?.trace);
    const along = (step: number): Mark | undefined =>
      lines[line].at(((current?.index ?? 0) + step) % lines[line].length);
    const across = (step: number): Mark | undefined =>
      nearest(lines.at((line + step) % lines.length) ?? [], current?.place ?? [0, 0]);
    const moves = new Map([
      ['ArrowRight', () => along(1)],
      ['ArrowLeft', () => along(-1)],
      ['ArrowDown', () => across(1)],
      ['ArrowUp', () => across(-1)],
    ]);
    const move = moves.get(event.key);
    const start = lines.find(([{ trace }]) => trace.portfolios) ?? lines.at(0);
    if (move) this.point(line < 0 ? start?.[0] : move());
    else if (event.key === 'Enter' || event.key === ' ') this.pick(current);
    else if (event.key === 'Escape') this.point();
    else return;
    event.preventDefault();
  }

  /** Shows the values of a mark, and names the others that lie in the same place. */
  private point(mark?: Mark): void {
    const { tip, ring, plot } = this;
    if (!mark && !this.current) return;
    this.current = mark;
    this.frame.classList.toggle('pointed', mark !== undefined);
    this.frame.classList.toggle('pickable', mark?.trace.portfolios !== undefined);
    this.bringForward(mark?.trace.series);
    tip.replaceChildren();
    if (!mark) return;
    const { trace, index, place } = mark;
    const [x, y] = trace.points[index];
    const note = trace.portfolios?.[index].goal ?? trace.notes?.[index];
    const here = this.lines.flat().filter((other) => distance(place, other) <= SAME_PLACE);
    const others = [...new Set(here.map((other) => other.trace.name))].filter((name) => name !== trace.name);
    const texts = [
      `${plot.x.title}: ${valueText(plot.x, x)}`,
      'rows' in plot.y ? '' : `${plot.y.title}: ${valueText(plot.y, y)}`,
      others.length > 0
        ? `Also here: ${others.slice(0, MOST_LISTED).join(', ')}${others.length > MOST_LISTED ? ', …' : ''}`
        : '',
    ];
    tip.append(
      element('b', '', [trace.name, note].filter(Boolean).join(', ')),
      ...texts.filter(Boolean).map((text) => element('div', '', text)),
    );
    [ring.style.left, ring.style.top] = place.map((pixel) => `${pixel}px`);
    const above = place[1] - tip.offsetHeight - 14;
    tip.style.left = `${Math.max(0, Math.min(place[0] - tip.offsetWidth / 2, this.frame.clientWidth - tip.offsetWidth))}px`;
    tip.style.top = `${above < 0 ? place[1] + 16 : above}px`;
  }
}
