// The page's style sheet. Every colour is a `light-dark()` pair, and a template's colours all follow from its hue.
// No rule here or in the workbench uses `:has()`: with those, each change in the editor restyled the whole report.
import { upTo } from "../../support/lists.js";

const HUES = [250, 55, 155, 330, 95, 200, 20, 290, 128, 225, 355, 178];
/** Each further dozen templates is lighter, darker or paler than the one before. */
const SHADES = [
  [0, 1],
  [-0.09, 1.5],
  [0.04, 0.55],
];
/** The least gap between two of HUES is about this. Steps of the golden ratio through it never meet. */
const [HUE_GAP, GOLDEN_RATIO] = [24, 0.618034];

/** The classes that `hueOf` names, no two alike. Plots use the first few. */
export function hueStyles(templates: number): string {
  const rules = upTo(Math.max(templates, HUES.length), (index) => {
    const round = Math.floor(index / HUES.length);
    const hue = HUES[index % HUES.length] + HUE_GAP * ((round * GOLDEN_RATIO) % 1);
    const [shade, chroma] = SHADES[round % SHADES.length];
    return `.hue.h${index} { --hue: ${hue.toFixed(2)}; --shade: ${shade}; --chroma: ${chroma}; }`;
  });
  return rules.join(" ");
}

const FRAME = `
:root { color-scheme: light dark; scroll-padding: 56px 0 8px;
  --page: light-dark(#f5f6f8, #0f1217); --card: light-dark(#fff, #181c24); --line: light-dark(#dfe3ea, #2b323e);
  --text: light-dark(#171c26, #e6e9ef); --muted: light-dark(#596374, #9aa4b5); --track: light-dark(#edf0f4, #232935);
  --wire: light-dark(#7d8797, #7b8698); --accent: light-dark(#2563c9, #74a9fb); --mark: light-dark(#fff1b8, #4a3f14);
  --good: light-dark(#12743f, #62d394); --bad: light-dark(#b4450b, #ffa35c);
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace; }
[data-theme=light] { color-scheme: light; } [data-theme=dark] { color-scheme: dark; }
.hue { --chroma: 1; --shade: 0; --solid: light-dark(oklch(calc(.6 + var(--shade)) calc(.15 * var(--chroma)) var(--hue)), oklch(.72 calc(.13 * var(--chroma)) var(--hue)));
  --tint: light-dark(oklch(calc(.93 + .8 * var(--shade)) calc(.05 * var(--chroma)) var(--hue)), oklch(calc(.33 - .8 * var(--shade)) calc(.06 * var(--chroma)) var(--hue)));
  --ink: light-dark(oklch(.4 calc(.12 * var(--chroma)) var(--hue)), oklch(.88 calc(.08 * var(--chroma)) var(--hue))); }
.hue.grey, .hue.scalars { --hue: 260; --chroma: .12; }
* { box-sizing: border-box; scrollbar-width: thin; }
body { margin: 0; background: var(--page); color: var(--text); font: 14px/1.45 -apple-system, BlinkMacSystemFont, "Segoe UI", Lato, system-ui, sans-serif;
  font-variant-numeric: tabular-nums; }
main, header > div { max-width: 1360px; margin: 0 auto; padding: 0 24px; } main { padding-bottom: 60px; }
header { position: sticky; top: 0; z-index: 3; background: var(--card); border-bottom: 1px solid var(--line); }
.report { container-type: inline-size; } [hidden] { display: none !important; }
header > div { display: flex; align-items: center; gap: 22px; height: 44px; white-space: nowrap; } [data-toggle=menu] { display: none; }
header b { color: var(--accent); font-size: 15px; } nav { display: flex; flex: 1; }
nav a { color: var(--muted); text-decoration: none; padding: 6px 9px; border-radius: 6px; outline-offset: -2px; }
nav a:hover { color: var(--text); background: var(--track); } a { color: var(--accent); }
:focus-visible { outline: 2px solid var(--accent); }
h1, h2, h3, h4, p, dl, dd, figure { margin: 0; } code { font: 12.5px var(--mono); }
section { margin-top: 40px; } #overview { margin-top: 18px; } #mapping { margin-top: 22px; }
h2 { font-size: 19px; } h3 { font-size: 16px; margin-top: 28px; } h4 { font-size: 14px; }
.lead { color: var(--muted); margin: 2px 0 12px; } .muted { color: var(--muted); font-weight: 400; }
.card { background: var(--card); border: 1px solid var(--line); border-radius: 10px; min-width: 0; }
.note { padding: 14px 16px; } .scroll { overflow: auto; } .tall { max-height: 560px; } .definitions { position: absolute; }
button, select { font: inherit; color: inherit; background: var(--card); border: 1px solid var(--line); border-radius: 6px; padding: 3px 10px; }
button, summary, [role=button] { cursor: pointer; } button:hover { background: var(--track); }
summary { color: var(--accent); margin: 12px 0; width: fit-content; }
table { border-collapse: collapse; width: 100%; } td, th { padding: 6px 12px; } td { border-top: 1px solid var(--line); }
thead th { color: var(--muted); font-size: 12px; font-weight: 600; white-space: nowrap; }
.tall { scroll-padding: 40px 0 4px 56px; } small { display: block; }
.tall thead th { position: sticky; top: 0; z-index: 2; background: var(--card); }
.l { text-align: left; } .r { text-align: right; white-space: nowrap; } .c { text-align: center; }
.meter { display: inline-block; width: 90px; height: 7px; margin-left: 6px; border-radius: 4px; background: var(--track); overflow: hidden; }
.meter i { display: block; height: 100%; min-width: 2px; background: var(--solid, var(--accent)); } .meter.small { width: 44px; }
.badge { background: var(--tint); color: var(--ink); border: 1px solid var(--solid); border-radius: 5px; padding: 0 5px; font: 700 11.5px var(--mono); }
.tag { font-weight: 700; } .tag.good, .good strong { color: var(--good); } .tag.bad, .bad strong { color: var(--bad); }
.legend { display: flex; flex-wrap: wrap; gap: 2px 20px; color: var(--muted); font-size: 13px; } p.legend { margin-top: 8px; }
.legend i { display: inline-block; width: 10px; height: 10px; border-radius: 3px; margin-right: 6px; } .legend b { color: var(--text); }
.legend .hue { background: var(--solid); } dt { color: var(--muted); font-size: 12px; } dd { font-weight: 600; }
.pair { display: grid; grid-template-columns: 2fr 3fr; gap: 28px; align-items: start; } .pair h3 { margin: 0; }
#loops .pair { margin-top: 20px; } .pair h4 { margin-top: 14px; }
`;

const OVERVIEW = `
.title { display: flex; flex-wrap: wrap; align-items: baseline; gap: 0 16px; margin-bottom: 12px; color: var(--muted); }
h1 { font: 700 26px var(--mono); color: var(--text); } .title, .answer p { overflow-wrap: anywhere; }
.answers { display: grid; grid-template-columns: repeat(4, 1fr); gap: 12px; } .card.answer { padding: 12px 16px; }
.answer h2 { font-size: 13px; font-weight: 600; color: var(--muted); } .answer p { color: var(--muted); font-size: 13px; }
.answer strong { display: block; font-size: 30px; line-height: 42px; letter-spacing: -.01em; } .answer .long { font-size: 20px; }
.cycles { margin-top: 12px; padding: 14px 16px 10px; } .bar { display: flex; gap: 2px; height: 18px; }
.bar i { flex-basis: 0; min-width: 3px; border-radius: 4px; }
.bound { position: relative; height: 6px; margin: 3px 0 8px; border: 1px solid var(--wire); border-top: 0; text-align: center; }
.bound span { position: relative; top: -4px; padding: 0 8px; background: var(--card); font-size: 12px; white-space: nowrap; }
.bound.short span { position: absolute; left: 100%; margin-left: 1px; }
.cycles .division { background: light-dark(#b8438f, #e58bc6); } .cycles .alus { background: var(--accent); } .cycles .ports { background: light-dark(#0e8f8f, #45c4c4); }
.cycles .dependences { background: light-dark(#7a52cc, #b197f5); } .cycles .overhead { background: light-dark(#e9a23b, #e3b04b); }
.cycles .second { background: light-dark(#f3cf91, #94783a); } .cycles .reconfiguration { background: light-dark(#d1503a, #ee7a63); }
.facts { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 6px 28px; margin-top: 12px; padding: 0 17px; }
.facts dd { font-size: 16px; }
`;

const ADVICE = `
.advice { margin-bottom: 12px; padding: 12px 16px; } .advice h2 { display: inline; margin-right: 12px; font-size: 16px; } .advice > p { display: inline; }
.advice ol { margin: 10px 0 -10px; padding: 0; list-style: none; } .advice h3 { margin: 0; font-size: 15px; } .advice code { overflow-wrap: anywhere; margin-right: 4px; }
.advice li { display: grid; grid-template-columns: 150px minmax(0, 1fr); gap: 4px 20px; padding: 10px 0; border-top: 1px solid var(--line); }
.gain { color: var(--muted); } .gain strong { font-size: 22px; line-height: 1.2; color: var(--good); } .gain .meter { display: block; width: 100%; margin: 4px 0 0; }
.flags { padding: 1px 5px; border-radius: 4px; color: var(--text); background: var(--track); user-select: all; }
.quote { display: block; max-width: 42ch; color: var(--muted); font-size: 11.5px; white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }
#loops td:first-child, #floats td:nth-child(3) { white-space: nowrap; } #loops .tall td:last-child { min-width: 200px; }
`;

const SIGNALS = `
.signals { display: grid; grid-template-columns: 1fr 1fr; gap: 12px; } .signals > * { max-height: 640px; }
.listing.plain { min-width: 0; } .plain .line code { white-space: pre-wrap; overflow-wrap: anywhere; padding-left: 6ch; text-indent: -6ch; }
.plain .line { grid-template-columns: 44px 10px minmax(0, 1fr); align-items: start; } .plain .line b { line-height: 19px; } .plots { padding: 0 16px 14px; } .plots h4 { margin-top: 12px; }
.numbers { display: flex; flex-wrap: wrap; gap: 2px 20px; margin-top: 4px; color: var(--muted); } .numbers b { color: var(--text); }
.plot { display: grid; grid-template-columns: 76px minmax(0, 1fr); gap: 6px 8px; margin: 6px 0 12px; }
.plot figcaption { grid-column: 1 / -1; align-items: baseline; gap: 0 14px; } .plot code { font-weight: 700; color: var(--text); }
.scale { display: flex; flex-direction: column; justify-content: space-between; align-items: end; font: 11px/1 var(--mono); color: var(--muted); }
.plot svg { width: 100%; height: 76px; overflow: visible; border-left: 1px solid var(--line); }
.plot :is(path, polyline) { fill: none; stroke: var(--solid); stroke-width: 1.3; stroke-linejoin: round; vector-effect: non-scaling-stroke; }
.overlaid g:first-of-type :is(path, polyline) { stroke-width: 5; opacity: .5; } .overlaid g:first-of-type .heads { stroke-width: 10; }
.overlaid g + g :is(path, polyline):not(.heads) { stroke-width: 1; } #floats small { max-width: 52ch; } #floats td:first-child { min-width: 180px; }
.plot .zero { stroke: var(--line); } .plot .heads { stroke-width: 5; stroke-linecap: round; }
`;

const EXPLORER = `
.explorer { display: grid; grid-template: minmax(0, 1fr) auto / 5fr 5fr 300px; gap: 10px; height: clamp(520px, var(--view, 100vh) - 68px, 1100px); }
.schedule { grid-column: 1 / -1; overflow: hidden; } .schedule h4 { padding: 8px 12px 0; } .schedule .tall { max-height: max(240px, .42 * var(--view, 100vh)); }
.details { position: relative; padding: 10px 14px; font-size: 13px; } .details.filled .hint, .close { display: none; }
.details h5 { margin: 8px 0 0; color: var(--muted); font-size: 12px; } .details code { font-size: 12px; overflow-wrap: anywhere; }
.details ul { margin: 0; padding: 0; list-style: none; } .details li { padding: 3px 0; } .details li + li { border-top: 1px solid var(--line); }
.details li > * { display: block; } .details a, .uses a { font: 12px var(--mono); } .details p { margin-top: 3px; }
.uses { max-height: 92px; overflow: auto; font-size: 12px; } .uses p { display: flex; flex-wrap: wrap; align-items: baseline; gap: 0 7px; }
.listing { min-width: max-content; padding-bottom: 8px; } .listing h4 { padding: 10px 14px 6px; font: 600 12.5px var(--mono); color: var(--muted); }
.line { display: grid; grid-template-columns: 44px 34px 1fr; align-items: center; border-left: 3px solid transparent; outline-offset: -2px; }
.line code { white-space: pre; tab-size: 4; line-height: 19px; padding-right: 12px; font-size: 12px; } .line.here { border-color: var(--accent); }
.line b { font: 11px/17px var(--mono); color: var(--muted); text-align: right; padding-right: 5px;
  background: linear-gradient(to left, light-dark(#fbd9b5, #57391b) var(--heat, 0%), transparent 0); }
.line > span { display: flex; gap: 1px; padding-left: 4px; } .line i { width: 6px; height: 6px; border-radius: 3px; background: var(--solid); }
.line.lit { background: var(--mark); } .gap { color: var(--muted); padding-left: 28px; } .comment { color: var(--muted); font-style: italic; }
.keyword { color: light-dark(#7a3db8, #c9a5f7); } .literal { color: light-dark(#0b7070, #6fd3cb); }
.drawing { display: flex; flex-direction: column; } .canvas { flex: 1; outline-offset: -2px; }
.canvas > div:not([hidden]) { display: flex; min-height: 100%; } .canvas > div > * { margin: auto; flex: none; }
.toolbar { display: flex; gap: 6px; padding: 7px 10px; border-bottom: 1px solid var(--line); } .toolbar select { flex: 1; min-width: 0; }
.status { height: 26px; padding: 0 12px; font: 12px/26px var(--mono); color: var(--muted); white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }
svg text { font: 12px var(--mono); fill: var(--text); text-anchor: middle; dominant-baseline: central; }
.cluster > rect { fill: var(--tint); stroke: var(--solid); } 
.names text { font-size: 10px; font-weight: 700; fill: var(--ink); text-anchor: start; stroke: var(--tint); stroke-width: 3; paint-order: stroke; }
.operation rect { fill: var(--card); stroke: var(--solid); } .access rect { fill: var(--track); stroke: var(--wire); }
.access.write rect { stroke: var(--text); stroke-width: 1.4; } .constant text { fill: var(--muted); font-size: 11px; }
.arcs, .names { pointer-events: none; } .arcs path { fill: none; stroke: var(--wire); marker-end: url(#head); } #head { fill: var(--wire); }
.arcs .link { stroke: var(--text); stroke-width: 2; marker-end: url(#link-head); } #link-head { fill: var(--text); }
.arcs .lit { stroke: var(--accent); stroke-width: 2; marker-end: url(#lit-head); } #lit-head { fill: var(--accent); }
.cluster.lit > rect { stroke-width: 3; } .operation.lit rect, .access.lit rect { fill: var(--mark); stroke-width: 2; }
.cluster:is(.feeds, .fed) > rect, .access:is(.feeds, .fed) rect { stroke-width: 2.4; stroke-dasharray: 5 3; }
.timeline { table-layout: fixed; min-width: 760px; margin-bottom: 6px; border-collapse: separate; border-spacing: 0; }
.timeline :is(td, th) { padding: 3px 0; border: 0; text-align: center; vertical-align: top; }
.timeline thead th { padding: 4px 0; } .timeline thead .cycle { width: 50px; left: 0; z-index: 3; } .timeline thead .memory { width: 19%; }
.timeline [scope=row] { position: sticky; left: 0; z-index: 1; background: var(--card); color: var(--muted); font: 12px/24px var(--mono); }
.timeline td, .timeline th[scope=row] { border-top: 1px solid var(--track); } .timeline .stage > :is(td, th[scope=row]) { border-top: 1px dashed var(--wire); }
.timeline [scope=rowgroup] { text-align: left; padding: 6px 0 4px; font-size: 13px; } .timeline [scope=rowgroup] span { position: sticky; left: 0; padding: 0 12px; }
.timeline td.alu { position: relative; padding-right: 16px; vertical-align: bottom; }
.slot { display: block; padding: 2px 6px; border-radius: 6px; font: 11.5px/16px var(--mono); text-align: left; overflow-wrap: anywhere;
  background: var(--tint); border: 1px solid var(--solid); } .slot b { color: var(--ink); } .slot small { font-size: 10.5px; color: var(--ink); }
.slot.pass { border: 1px dashed var(--wire); color: var(--muted); } .slot + .slot { margin-top: 2px; }
.moves { display: flex; flex-wrap: wrap; gap: 0 10px; font: 10.5px/15px var(--mono); color: var(--muted); white-space: nowrap; }
.linked::after { content: ""; position: absolute; right: 0; bottom: 16px; width: 16px; height: 10px; background: var(--text);
  clip-path: polygon(0 50%, 50% 0, 50% 38%, 100% 38%, 100% 62%, 50% 62%, 50% 100%); }
.timeline td.memory { text-align: left; padding-right: 8px; }
span.port { display: inline-block; margin: 0 3px 2px 0; padding: 0 5px; font: 11px/17px var(--mono); overflow-wrap: anywhere; border-radius: 5px; border: 1px solid var(--wire); background: var(--track); }
span.port.write { border-color: var(--text); box-shadow: inset 0 0 0 .5px var(--text); } span.port.scalar { background: none; color: var(--muted); border-style: dashed; }
.timeline .lit { box-shadow: 0 0 0 2px var(--solid, var(--accent)); } .timeline :is(.feeds, .fed):not(.lit, :focus-visible) { outline: 2px dashed var(--accent); }
.rounds { display: grid; grid-template-columns: 1fr 1fr; gap: 12px; }
.round { display: grid; grid-template-columns: 184px minmax(0, 1fr); grid-template-rows: auto 1fr; gap: 4px 6px; align-items: start; padding: 12px 14px 8px; }
.round h4 { grid-column: 1 / -1; } .round :is(td, th) { padding: 4px 5px; font-size: 12px; } .round td:nth-child(2) { width: 100%; max-width: 0; }
.formula { display: block; font-size: 11.5px; line-height: 18px; white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }
.round .meter { width: 28px; margin: 0; } .round figcaption { text-align: center; color: var(--muted); font-size: 12px; }
.conflicts { display: block; } .conflicts path { fill: none; stroke: var(--wire); opacity: .3; } .conflicts .beaten { stroke: var(--solid); opacity: .75; }
.conflicts circle { fill: var(--tint); stroke: var(--solid); stroke-width: 1.4; } .conflicts .chosen { fill: var(--solid); }
.conflicts .ring { fill: none; stroke: var(--track); stroke-width: 18; opacity: .6; }
.conflicts .gone { fill: var(--card); stroke-dasharray: 2 1.6; } .conflicts text { fill: var(--muted); }
`;

const RESOURCES = `
.gallery { display: grid; grid-template-columns: repeat(auto-fill, minmax(240px, 1fr)); gap: 12px; }
.template { display: grid; grid-template-rows: auto 1fr auto auto auto; gap: 8px; padding: 12px 14px; }
.template h4 button { float: right; padding: 0 8px; font-size: 12px; font-weight: 400; }
.template code { display: block; font-size: 12px; line-height: 17px; } .template dl { display: flex; justify-content: space-between; }
.datapath path { fill: none; stroke: var(--solid); stroke-width: 2.2; stroke-linejoin: round; } .datapath path.idle { stroke: var(--line); stroke-width: 1.2; }
.datapath rect { fill: var(--card); stroke: var(--solid); stroke-width: 1.4; } .datapath .works rect { fill: var(--tint); } .datapath circle { fill: var(--text); }
.datapath .idle rect { stroke: var(--line); } .datapath text { font-size: 11px; } .datapath .works text { font-weight: 700; fill: var(--ink); }
.datapath :is(.idle text, .passes text, text.idle) { fill: var(--muted); } .datapath > text { font-size: 10px; }
.memories :is(td, th):first-child, .timing :is(td, th):first-child { position: sticky; left: 0; z-index: 1; background: var(--card); }
.memories table { min-width: 820px; } .timing td { white-space: nowrap; } .timing td:nth-child(3), .memories td:nth-child(2) { width: 42%; } .holds { font: 12px var(--mono); overflow-wrap: anywhere; }
.track { display: block; position: relative; height: 22px; border-radius: 5px; background: var(--track); }
.track i { position: absolute; height: 100%; min-width: 3px; overflow: hidden; white-space: nowrap; text-align: center;
  font: 11.5px/20px var(--mono); color: var(--ink); background: var(--tint); border: 1px solid var(--solid); border-radius: 4px; }
.input { --hue: 235; } .output { --hue: 150; } .state { --hue: 300; } .table { --hue: 80; } .local { --hue: 30; }
.traffic, .capacities { display: grid; grid-template-columns: repeat(3, 1fr); gap: 12px; } :is(.traffic, .capacities) .card { padding: 12px 16px; }
.columns { display: flex; gap: 5px; margin-top: 10px; text-align: center; color: var(--muted); font-size: 12px; } .columns div { flex: 1; min-width: 0; }
.columns span { display: flex; flex-direction: column-reverse; height: 112px; max-width: 44px; margin: 2px auto; border-radius: 5px; background: var(--track); overflow: hidden; }
.columns b { color: var(--text); font-size: 11px; } .columns i { background: var(--accent); } .columns .pale { opacity: .35; }
.files table { margin-top: 6px; } .files :is(td, th) { padding: 2px; border: 0; }
.file { display: block; border-radius: 5px; line-height: 28px; background: color-mix(in oklab, var(--accent) calc(.75 * var(--use)), var(--track)); }
.capacity { display: grid; grid-template-columns: 104px 1fr 66px; gap: 0 8px; align-items: center; min-height: 28px; margin-top: 5px; }
.capacity p { grid-column: 1 / -1; margin-top: -2px; font-size: 12px; } .capacity > span { text-align: right; } .capacity small { grid-column: 2 / -1; color: var(--bad); }
.capacity > div { display: grid; grid-auto-rows: 1fr; gap: 1px; height: 24px; } .capacity > [data-units="1"] { height: 10px; }
.capacity > [data-units="10"] { height: 29px; }
.capacity .meter { display: block; width: 100%; height: 100%; margin: 0; border-radius: 2px; } .meter.full i { background: var(--bad); }
@container (max-width: 1180px) { [data-toggle=menu] { display: block; margin-left: auto; } header > div { gap: 8px; }
  nav { display: none; position: absolute; inset: 44px 0 auto; grid-template-columns: repeat(auto-fill, minmax(130px, 1fr)); padding: 8px 12px;
    background: var(--card); border-block: 1px solid var(--line); } [aria-expanded=true] + nav { display: grid; } nav a { padding: 9px; } }
@container (max-width: 1000px) { .answers { grid-template-columns: 1fr 1fr; } .signals, .rounds, .pair, .traffic, .capacities { grid-template-columns: minmax(0, 1fr); }
  .explorer { grid-template-columns: 1fr 1fr 240px; } }
@container (max-width: 700px) { .explorer { display: flex; flex-direction: column; height: auto; } .explorer .source { max-height: 300px; } .drawing { height: 380px; }
  .details { order: 1; } .kept .details { position: sticky; bottom: 0; z-index: 2; max-height: 38vh; box-shadow: 0 -4px 16px #0004; } .schedule { isolation: isolate; }
  .kept .close { display: block; position: sticky; top: 0; float: right; } }
@container (max-width: 560px) { main, header > div { padding: 0 12px; } .round { grid-template-columns: minmax(0, 1fr); }
  .round figure { width: 184px; margin: auto; } .answers, .advice li { grid-template-columns: minmax(0, 1fr); }
  .answer :is(strong, .long) { font-size: 21px; line-height: 1.4; } .gain br { display: none; } .gain span:first-of-type::before { content: ", "; }
  .signals > * { max-height: none; } .signals > :first-child { max-height: 440px; } .facts { display: grid; grid-template-columns: repeat(3, auto); gap: 6px 10px; }
  .quote, #loops .meter, #loops .tall :is(td, th):is(:nth-child(2), :nth-child(3), :nth-child(4), :nth-child(6), :nth-child(7)) { display: none; }
  #loops .tall :is(td, th) { padding: 6px; } #loops .tall td:last-child { min-width: 0; } }
@media print { header, .toolbar button { display: none; } .card { break-inside: avoid; } .tall { max-height: none; } * { print-color-adjust: exact; } }
`;

export const STYLE: string = (FRAME + OVERVIEW + ADVICE + SIGNALS + EXPLORER + RESOURCES).replace(/\n\s*/g, " ");
