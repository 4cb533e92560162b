export const STYLE = `
:root { --ink: #1b1f24; --muted: #555c66; --rule: #d9dde2; --wash: #f4f6f8; --accent: #0b5cad; scroll-padding-top: 6rem; }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); background: #fff; max-width: 80rem; margin: 0 auto; padding: 1rem 1.5rem 3rem; display: flex; flex-direction: column; }
h1 { font-size: 1.6rem; line-height: 1.2; margin: 0 0 .5rem; }
h2 { display: inline; font-size: 1.2rem; }
h3 { font-size: 1rem; margin: 1.4rem 0 .4rem; }
h1, h3, p, summary, label, .holdings { overflow-wrap: anywhere; }
p { max-width: 52rem; margin: .5rem 0; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 1px; }
button, select { font: inherit; color: inherit; cursor: pointer; }
.notice { background: #fff6dd; border-left: 4px solid #e69f00; padding: .4rem .8rem; font-size: .9rem; max-width: none; }
.note { color: var(--muted); font-size: .85rem; margin: .4rem 0; }
.headline { font-size: 1.15rem; font-weight: 600; line-height: 1.35; }

.controls { display: none; flex-wrap: wrap; align-items: center; gap: .35rem 1rem; padding: .5rem 0; font-size: .875rem; background: #fff; border-bottom: 1px solid var(--rule); position: sticky; top: 0; z-index: 3; max-height: 30vh; overflow-y: auto; flex: none; }
.live .controls { display: flex; }
.controls > label { color: var(--muted); }
select { color: var(--ink); background: #fff; border: 1px solid #aab1ba; border-radius: .35rem; padding: .2rem .3rem; margin-left: .2rem; max-width: 12rem; }
.switches { display: flex; flex-wrap: wrap; gap: .3rem; }
.switches label { display: flex; align-items: center; gap: .2rem; background: var(--wash); border-radius: .35rem; padding: .15rem .5rem .15rem .2rem; cursor: pointer; }
.switches input { accent-color: var(--muted); }
.switches svg { flex: none; }
.switches label:has(:not(:checked):is(input)) { color: var(--muted); text-decoration: line-through; }

.lead { display: flex; flex-wrap: wrap; gap: 0 2.5rem; margin: .4rem 0; }
.lead > * { flex: 1 1 26rem; min-width: 0; }
.lead > :first-child { flex-grow: 1.4; flex-basis: 34rem; }
.lead section h3 { margin-top: .6rem; }
.part { border-top: 1px solid var(--rule); padding: .6rem 0; }
.part[open] { padding-bottom: 1.5rem; }
summary { cursor: pointer; padding: .15rem 0; }
details details details { margin-left: 1rem; }
pre { background: var(--wash); padding: .7rem; overflow-x: auto; font-size: .85rem; }

.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-size: .875rem; font-variant-numeric: tabular-nums; border-bottom: 1px solid #8b929b; }
th, td { padding: .22rem .6rem; text-align: left; vertical-align: top; }
thead th { border-bottom: 1px solid #8b929b; vertical-align: bottom; font-weight: 600; }
tbody td { border-top: 1px solid #eef0f3; }
tbody tr:hover td { background-color: var(--wash); }
th button { all: unset; cursor: pointer; display: inline-flex; align-items: end; }
th button:hover, th[aria-sort] { color: var(--accent); }
th button:focus-visible { outline: 2px solid var(--accent); }
th[aria-sort=ascending] button::after { content: "▲"; font-size: .7em; margin: 0 0 .3em .3em; }
th[aria-sort=descending] button::after { content: "▼"; font-size: .7em; margin: 0 0 .3em .3em; }
.scroll tr > :first-child:not([colspan]) { position: sticky; left: 0; background: #fff; }
th[colspan] { background: var(--wash); }
th[colspan] span { position: sticky; left: .6rem; display: inline-block; max-width: 85vw; }
.number { text-align: right; }
td.number { white-space: nowrap; }
.mark { display: inline-block; width: 1.25em; text-align: right; font-weight: 400; }
.best { font-weight: 700; }
.published { color: #7a4a00; font-style: italic; }
.median { color: var(--muted); }
:is(.published, .median) td:first-child { padding-left: 1.6rem; }
.words { display: block; width: max-content; max-width: min(44rem, 70vw); overflow-wrap: anywhere; }
.narrow { max-width: min(22rem, 27vw); }
.lead .words { max-width: min(15rem, 40vw); }

section header { display: flex; align-items: baseline; gap: .4rem; }
section header h3 { margin-right: .6rem; }
header button, .holdings button { flex: none; font-size: .8rem; background: #fff; border: 1px solid #aab1ba; border-radius: 1rem; padding: .1rem .65rem; }
header button[aria-pressed=true] { background: var(--ink); border-color: var(--ink); color: #fff; }
.charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(23rem, 100%), 1fr)); gap: 1.2rem 2rem; margin-top: .5rem; }
figure { margin: 0; min-width: 0; max-width: 44rem; }
figure svg { display: block; max-width: 100%; height: auto; }
.frame { position: relative; }
.pickable { cursor: pointer; }
.faded { opacity: .22; }
.tip, .ring { position: absolute; pointer-events: none; }
.frame:not(.pointed) > :is(.tip, .ring) { opacity: 0; left: 0 !important; }
.tip { z-index: 2; top: 0; width: max-content; max-width: min(19rem, 100%); overflow-wrap: anywhere; font-size: .8rem; line-height: 1.35; background: #fffffff2; border: 1px solid #aab1ba; border-radius: .35rem; padding: .3rem .55rem; box-shadow: 0 2px 8px #0002; }
.ring { top: 0; width: 16px; height: 16px; margin: -8px; border: 2px solid var(--ink); border-radius: 50%; }
.picked { border-color: var(--accent); border-width: 3px; }
.holdings:not(:empty) { border: 1px solid var(--rule); border-radius: .5rem; padding: .3rem .8rem .8rem; margin-top: .5rem; font-size: .875rem; }
.holdings button { float: right; margin: .5rem 0 0 .5rem; }
.holdings table { width: 100%; table-layout: fixed; }
.holdings tfoot { border-top: 1px solid #8b929b; color: var(--muted); }
.bar { background: linear-gradient(to left, #d6e6f5 var(--share), transparent 0) content-box; }

@media screen and (max-width: 40rem) {
  body { font-size: 14px; line-height: 1.4; padding: .7rem; }
  h1 { font-size: 1.3rem; margin: 0; }
  .headline { font-size: 1rem; }
  .top, .lead { order: -1; }
  .controls { position: static; max-height: none; }
  th, td { padding: .2rem .3rem; }
  table { font-size: .8rem; }
}
@media print {
  html { font-size: 12px; }
  body { display: block; font-size: 1rem; padding: 0; }
  .live .controls, header button, .holdings button, .tip, .ring { display: none; }
  details::details-content { content-visibility: visible; display: contents; }
  .scroll { overflow: visible; }
  table { font-size: .75rem; }
  th, td { padding: .1rem .25rem; }
  .words { width: auto; }
  figure, tr, .note { break-inside: avoid; }
  summary, h3, header, header + .note { break-after: avoid; }
  .charts { grid-template-columns: 1fr 1fr; }
  pre { white-space: pre-wrap; }
}
`;
