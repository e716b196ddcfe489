// What the kernels compute: maps, sums over windows, scans that carry values, small local arrays and halving stages.
import { upTo } from "../../../support/lists.js";
import * as c from "../arithmetic.js";
import { repeat, under } from "./loops.js";
import {
  along,
  backwards,
  type Code,
  type Counter,
  fixed,
  indexOf,
  lastOf,
  type Nest,
  offset,
  type Size,
  type Term,
  type Vector,
} from "./nest.js";
import { absolute, type Computed, clamped, extreme, finished, named } from "./values.js";

const SAMPLE_TYPES = [c.I16, c.I16, c.I16, c.I16, c.I8, c.U8, c.U16, c.I32];
/** Loops of hundreds of iterations are worth widening. */
const LENGTHS = [7, 16, 33, 64, 97, 128, 200, 301];

/** Often an array that the kernel has already, so that loops depend on themselves and on each other. */
function someArray(nest: Nest, stem: string, share: number, mayHaveLimit: boolean): Vector {
  const { draw } = nest;
  const known = nest.arrays.filter(({ limit }) => mayHaveLimit || limit === undefined);
  if (known.length > 0 && draw.chance(share)) return draw.pick(known.toReversed());
  return nest.array(
    stem,
    draw.pick(SAMPLE_TYPES),
    mayHaveLimit ? draw.pick([undefined, 3000, undefined, 5]) : undefined,
  );
}

const source = (nest: Nest) => someArray(nest, "x", 0.35, true);
const destination = (nest: Nest) => someArray(nest, "y", 0.25, false);

/** Loops often share their count. */
function samples(nest: Nest): Counter {
  const earlier = nest.counts.at(-1);
  const counter = nest.counter(earlier && nest.draw.chance(0.6) ? earlier : nest.draw.pick(LENGTHS));
  nest.counts.push(counter.count);
  return counter;
}

function through(nest: Nest, counter: Counter): Term[] {
  const { draw } = nest;
  const term = draw.weighted([
    [8, () => along(counter)],
    [1, () => backwards(counter)],
    [2, () => along(counter, nest.size("stride", draw.pick([1, 0, -1]), draw.pick([2, 1, 3])))],
  ]);
  const lag = (): Term => nest.size("lag", 0, draw.int(1, 5));
  return draw.chance(0.25) ? [term, lag()] : [term];
}

function stored(nest: Nest, target: c.Expr, { lines, value }: Computed): string[] {
  return [...lines, nest.draw.chance(0.12) ? c.update(target, "+", value) : `${target.text} = ${c.bare(value)};`];
}

/** The sample beside the current one, where the first or the last has none. */
function neighbour(nest: Nest, x: Vector, i: Counter): c.Expr {
  const [at, last, own] = [indexOf(i).text, `${i.count.text} - 1`, nest.element(x, along(i))];
  const element = (text: string) => nest.element(x, { text, max: lastOf(i) });
  const either = (test: string, a: c.Expr, b: c.Expr) => c.conditional(c.anyValue(test, c.INT), a, b);
  return nest.draw.pick([
    () => either(`${at} > 0`, element(`${at} - 1`), c.literal(0)),
    () => either(`${at} == ${last}`, own, element(`${at} + 1`)),
    () => element(`(${at} < 2 ? 0 : ${at} - 2)`),
    () => element(`(${at} + 1 < ${last} ? ${at} + 1 : ${last})`),
    () => element(`(${at} + 1) % ${i.count.text}`),
  ])();
}

/** A value made of the samples at one place. */
function sample(nest: Nest, place: () => Term[], i: Counter): c.Expr {
  const { draw } = nest;
  const x = source(nest);
  const own = nest.element(x, ...place());
  const other = () => nest.element(source(nest), ...place());
  const byte = (at: number) => c.cast(draw.pick([c.U8, c.I8]), c.binary(">>", own, c.literal(8 * at)));
  return draw.weighted([
    [4, () => own],
    [3, () => c.binary(draw.pick(["+", "-", "^"]), own, other())],
    [2, () => c.binary("*", own, other())],
    [2, () => c.binary("*", own, nest.scalar("gain", c.I16))],
    [1, () => c.binary("*", c.cast(c.I64, own), other())],
    [1, () => c.binary("-", own, neighbour(nest, x, i))],
    [1, () => c.binary("+", own, indexOf(i))],
    [1, () => c.binary(draw.pick(["+", "*"]), byte(0), byte(draw.int(1, 3)))],
  ]);
}

function map(nest: Nest): Code[] {
  const i = samples(nest);
  const place = () => through(nest, i);
  const statements = nest.draw.list("store", 1, nest.draw.pick([1, 1, 2]), () => {
    const value = finished(nest, sample(nest, place, i));
    return stored(nest, nest.target(destination(nest), ...place()), value);
  });
  return [repeat(nest, i, statements.flat())];
}

/** Rows that are `cols` long, at a pitch that is the same, larger, or so small that they overlap. */
function pitchOf(nest: Nest, { count }: Counter): Size {
  const own = () => nest.size("pitch", nest.draw.pick([0, 1, -1]), count.max + nest.draw.int(0, 3));
  return count.min >= 0 && nest.draw.chance(0.5) ? count : own();
}

function image(nest: Nest): Code[] {
  const { draw } = nest;
  const [row, column] = [nest.counter(draw.int(2, 18)), nest.counter(draw.int(2, 22))];
  const pitches = [pitchOf(nest, column), pitchOf(nest, row)];
  const place = () =>
    draw.weighted([
      [6, () => [along(row, pitches[0]), along(column)]],
      [1, () => [along(column, pitches[1]), along(row)]],
      [1, () => [along(row, pitches[0]), along(column), offset(draw.int(1, column.count.max + 1))]],
      [1, () => [along(draw.pick([row, column]))]],
    ]);
  const value = finished(nest, sample(nest, place, column));
  const body = stored(nest, nest.target(destination(nest), ...place()), value);
  const [outer, inner] = draw.chance(0.25) ? [column, row] : [row, column];
  return [repeat(nest, outer, [repeat(nest, inner, body)])];
}

/** Adds at most `count` terms. The sum is signed where it cannot overflow, or where it wraps as it is narrowed. */
function accumulator(nest: Nest, term: c.Expr, count: number) {
  const { draw } = nest;
  const first = draw.pick([0, 0, 16_384, -7]);
  const reach = BigInt(count) * c.magnitude(term) + 16_384n;
  const type = draw.pick([c.I32, c.I32, c.I64, c.I16].map((one) => (term.type.bits === 64 ? c.I64 : one)));
  const [name, op] = [nest.name("sum"), draw.pick(["+", "+", "+", "-"])];
  const fits = c.holds(type, reach) && term.type.signed;
  const value = fits ? c.within(name, type, [-reach, reach]) : c.anyValue(name, type);
  const step = fits ? `${name} ${op}= ${c.bare(term)};` : c.update(value, op, term);
  return { start: `${type.name} ${name} = ${first};`, step, value };
}

function product(nest: Nest, a: c.Expr, b: c.Expr): c.Expr {
  const shifted = (one: c.Expr) => c.binary("+", one, nest.scalar("zero", c.I16, 128));
  const wide = c.binary("*", c.cast(c.I64, a), b);
  return nest.draw.weighted([
    [6, () => (a.type.bits === 32 || b.type.bits === 32 ? wide : c.binary("*", a, b))],
    [1, () => wide],
    [1, () => c.binary(">>", wide, c.literal(nest.draw.pick([15, 8, 31, 32])))],
    [1, () => c.binary("*", shifted(a), nest.draw.chance(0.5) ? shifted(b) : b)],
    [0.5, () => c.binary("*", c.binary("*", a, b), nest.scalar("gain", c.I16, 7))],
    [0.5, () => c.binary("+", a, b)],
  ]);
}

/** The loops around a sum, the loops of the sum, and where its two factors and its result lie. */
interface Window {
  outer: Counter[];
  inner: Counter[];
  places: [Term[], Term[], Term[]];
  before?: string[];
  guard?: string;
}

function filterWindow(nest: Nest): Window {
  const { draw } = nest;
  const [n, k] = [nest.counter(draw.pick([9, 24, 45, 64])), nest.counter(draw.pick([3, 5, 8, 15, 23]))];
  const factor = draw.chance(0.3) ? nest.size("factor", 0, draw.int(2, 3)) : fixed(1);
  const tap = draw.chance(0.4) ? backwards(k) : along(k);
  return { outer: [n], inner: [k], places: [[along(n, factor), tap], [along(k)], through(nest, n)] };
}

function matrixWindow(nest: Nest): Window {
  const [row, column, k] = upTo(3, () => nest.counter(nest.draw.int(2, 11)));
  const left = [along(row, pitchOf(nest, k)), along(k)];
  if (nest.draw.chance(0.4)) return { outer: [row], inner: [k], places: [left, [along(k)], [along(row)]] };
  const [right, result] = [k, row].map((one) => [along(one, pitchOf(nest, column)), along(column)]);
  return { outer: [row, column], inner: [k], places: [left, right, result] };
}

function stencilWindow(nest: Nest): Window {
  const [row, column] = upTo(2, () => nest.counter(nest.draw.int(2, 9)));
  const [u, v] = upTo(2, () => nest.counter(nest.draw.chance(0.7) ? fixed(3) : 3));
  const pitch = nest.size("pitch", 0, column.count.max + 2);
  const centre = [along(row, pitch), along(column)];
  const places: Window["places"] = [[...centre, along(u, pitch), along(v)], [along(u, fixed(3)), along(v)], centre];
  return { outer: [row, column], inner: [u, v], places };
}

function lagWindow(nest: Nest): Window {
  const [lag, length] = [nest.counter(nest.draw.int(2, 12)), nest.size("n", 0, nest.draw.pick([12, 40, 90]))];
  const k = nest.counter({ text: `(${length.text} - ${indexOf(lag).text})`, min: -lastOf(lag), max: length.max });
  const later = nest.draw.chance(0.5) ? [along(k), { ...along(lag), max: 0 }] : [along(k), along(lag)];
  return { outer: [lag], inner: [k], places: [[along(k)], later, [along(lag)]] };
}

/** A full convolution, whose sums are cut short at both ends by bounds or by a guard. */
function convolutionWindow(nest: Nest): Window {
  const { draw } = nest;
  const [a, b] = [nest.size("n", 1, draw.pick([6, 20, 40])), nest.size("taps", 1, draw.pick([4, 9, 16]))];
  const n = nest.counter({ text: `(${a.text} + ${b.text} - 1)`, min: a.min + b.min - 1, max: a.max + b.max - 1 });
  const at = indexOf(n);
  const reversed = (k: string): Term => ({ text: `(${at.text} - ${k})`, max: a.max - 1 });
  if (draw.chance(0.4)) {
    const k = nest.counter(b);
    const lag = reversed(indexOf(k).text);
    const guard = draw.pick([`${lag.text} >= 0 && ${lag.text} < ${a.text}`, `(unsigned)${lag.text} < ${a.text}`]);
    return { outer: [n], inner: [k], places: [[lag], [along(k)], [along(n)]], guard };
  }
  const value = ({ text, min, max }: Size) => c.within(text, c.INT, [min, max]);
  const [from, until] = [nest.name("from"), nest.name("until")];
  const before = [
    `int ${from} = ${c.bare(extreme(nest, "max", c.binary("-", at, c.binary("-", value(a), c.literal(1))), c.literal(0)))};`,
    `int ${until} = ${c.bare(extreme(nest, "min", c.binary("+", at, c.literal(1)), value(b)))};`,
  ];
  const k = nest.counter({ text: `(${until} - ${from})`, min: 1, max: b.max });
  const tap = `(${from} + ${indexOf(k).text})`;
  return { outer: [n], inner: [k], places: [[reversed(tap)], [{ text: tap, max: b.max - 1 }], [along(n)]], before };
}

function sums(nest: Nest): Code[] {
  const { draw } = nest;
  const windows = [filterWindow, filterWindow, matrixWindow, stencilWindow, lagWindow, convolutionWindow];
  const { outer, inner, places, before = [], guard } = draw.pick(windows)(nest);
  const factors = [source(nest), someArray(nest, "h", 0.15, true)].map((array, i) => nest.element(array, ...places[i]));
  const [term, target] = [product(nest, factors[0], factors[1]), nest.target(destination(nest), ...places[2])];
  const nested = (counters: Counter[], body: Code[]) =>
    counters.reduceRight((code, one) => [repeat(nest, one, code)], body);
  const guarded = (line: string) => (guard ? `if (${guard}) ${line}` : line);
  // Adding straight into the result lets the loops come in any order.
  if (before.length === 0 && !inner[0].count.text.includes("$") && draw.chance(0.2))
    return nested(draw.chance(0.5) ? [...inner, ...outer] : [...outer, ...inner], [
      guarded(c.update(target, "+", term)),
    ]);
  const { start, step, value } = accumulator(
    nest,
    term,
    inner.reduce((all, { count }) => all * count.max, 1),
  );
  const after = nest.readsCounters ? [nest.keep(value.text, value.type)] : [];
  const result = stored(nest, target, finished(nest, value));
  return nested(outer, [...before, start, ...nested(inner, [guarded(step)]), ...result, ...after]);
}

/** Values that go from one iteration to the next. The first of `variables` is the main one. */
interface Carried {
  start: string[];
  step: string[];
  variables: c.Expr[];
}

function variable(nest: Nest, stem: string, type: c.CType, first: string | number) {
  const value = c.anyValue(nest.name(stem), type);
  return [value, `${type.name} ${value.text} = ${first};`] as const;
}

function total(nest: Nest, i: Counter, term: c.Expr): Carried {
  const { start, step, value } = accumulator(nest, term, i.count.max);
  return { start: [start], step: [step], variables: [value] };
}

function folded(nest: Nest, _: Counter, term: c.Expr): Carried {
  const { draw } = nest;
  const [all, start] = variable(nest, "all", draw.pick([term.type, c.I16, c.I32, c.U32]), draw.pick([0, -1, 77]));
  const assigned = ({ lines, value }: Computed) => [...lines, `${all.text} = ${c.bare(value)};`];
  const step = draw.pick([
    () => [c.update(all, draw.pick(["^", "^", "|", "&"]), term)],
    () => assigned(clamped(nest, c.binary("+", all, term), -32_768, 32_767)),
    () => assigned({ lines: [], value: c.binary("+", all, c.binary(">>", c.binary("-", term, all), c.literal(3))) }),
    () => assigned({ lines: [], value: c.binary("-", term, all) }),
  ])();
  return { start: [start], step, variables: [all] };
}

function best(nest: Nest, i: Counter, term: c.Expr): Carried {
  const { draw } = nest;
  const { lines, value: v } = draw.chance(0.3) ? absolute(nest, term) : { lines: [], value: term };
  const own = named(nest, v);
  const which = draw.pick(["max", "min"] as const);
  const first = draw.pick([which === "max" ? -32_768 : 32_767, 0]);
  const [top, startTop] = variable(nest, "top", draw.pick([own.value.type, own.value.type, c.I16]), first);
  const [place, startPlace] = variable(nest, "place", draw.pick([c.INT, c.I16, c.U8, c.U32]), draw.pick([0, -1]));
  const wins = () => c.binary(`${which === "max" ? ">" : "<"}${draw.pick(["", "="])}`, own.value, top).text;
  const [setTop, setPlace] = [`${top.text} = ${own.value.text};`, `${place.text} = ${i.token};`];
  const update = `${top.text} = ${c.bare(extreme(nest, which, own.value, top))};`;
  const step = draw.pick([
    () => [update],
    () => [`if ${wins()} ${setTop}`],
    () => [`if ${wins()} { ${setTop} ${setPlace} }`],
    () => [`${place.text} = ${wins()} ? ${i.token} : ${place.text};`, update],
    () => [update, `if (${top.text} == ${own.value.text}) ${setPlace}`],
    () => [`if ${wins()} ${setTop}`, `else ${setPlace}`],
  ])();
  return { start: [startTop, startPlace], step: [...lines, ...own.lines, ...step], variables: [top, place] };
}

/** Stores only some values, each in the next free cell. */
function compacted(nest: Nest, i: Counter, term: c.Expr): Carried {
  const { draw } = nest;
  const [used, start] = variable(nest, "used", draw.pick([c.INT, c.U16, c.U32]), 0);
  const { lines, value: v } = named(nest, term);
  const cell = (text: string) => nest.target(destination(nest), { text, max: lastOf(i) }).text;
  const test = c.binary(draw.pick([">", "&", "!="]), v, c.literal(draw.int(0, 3))).text;
  if (draw.chance(0.5)) {
    const step = draw.pick([
      () => [`if ${test} ${cell(`${used.text}++`)} = ${v.text};`],
      () => [`${cell(used.text)} = ${v.text};`, `${used.text} += ${test} != 0;`],
    ])();
    return { start: [start], step: [...lines, ...step], variables: [used] };
  }
  const period = nest.size("period", 0, draw.int(2, 8)).text;
  const [phase, startPhase] = variable(nest, "phase", draw.pick([c.INT, c.U8]), draw.pick([0, 0, 1]));
  const sum = accumulator(nest, v, i.count.max);
  const due = draw.pick([
    `++${phase.text} == ${period}`,
    `++${phase.text} >= ${period}`,
    `${phase.text}++ == ${period}`,
  ]);
  const dump = `${cell(`${used.text}++`)} = ${sum.value.text}; ${sum.value.text} = 0; ${phase.text} = 0;`;
  return {
    start: [start, startPhase, sum.start],
    step: [...lines, sum.step, `if (${due}) { ${dump} }`],
    variables: [sum.value, used, phase],
  };
}

/** A few past values in a local array. */
function delayed(nest: Nest, _: Counter, term: c.Expr): Carried {
  const [past, length] = [nest.name("past"), nest.draw.int(2, 4)];
  const cells = upTo(length, (cell) => c.anyValue(`${past}[${cell}]`, c.I16));
  const shifts = upTo(length - 1, (cell) => `${cells[cell + 1].text} = ${cells[cell].text};`);
  const fresh = nest.draw.chance(0.5) ? c.binary("-", term, cells[length - 1]) : term;
  return {
    start: [`int16_t ${past}[${length}] = {1, 2};`],
    step: [...(nest.draw.chance(0.85) ? shifts.reverse() : shifts), `${cells[0].text} = ${c.bare(fresh)};`],
    variables: cells.toReversed(),
  };
}

/** Every value that the loop carries is read after it. So, at times, is what one of them was an iteration earlier. */
function scan(nest: Nest): Code[] {
  const { draw } = nest;
  const i = samples(nest);
  const place = () => through(nest, i);
  const all = draw.list("carried", 1, draw.pick([1, 1, 2]), (): Carried => {
    const own = draw.pick([total, total, folded, best, best, compacted, delayed])(nest, i, sample(nest, place, i));
    const [main] = own.variables;
    if (draw.chance(0.2))
      own.step.push(...stored(nest, nest.target(destination(nest), ...place()), { lines: [], value: main }));
    if (!draw.chance(0.3)) return own;
    const [previous, start] = variable(nest, "previous", main.type, 0);
    const step = [`${previous.text} = ${main.text};`, ...own.step];
    return { start: [...own.start, start], step, variables: [...own.variables, previous] };
  });
  return [
    ...all.flatMap(({ start }) => start),
    repeat(
      nest,
      i,
      all.flatMap(({ step }) => step),
    ),
    ...all.flatMap(({ variables }) => variables.map(({ text, type }) => nest.keep(text, type))),
  ];
}

/** Copies a window into a local array, sorts or searches that, and stores one of its cells. */
function smallArray(nest: Nest): Code[] {
  const { draw } = nest;
  const [i, length, t] = [nest.counter(draw.pick([5, 12, 30])), draw.int(2, 5), nest.name("t")];
  const k = nest.counter(fixed(length));
  const x = nest.element(source(nest), along(i), along(k));
  const exchange = (a: string, b: string) =>
    `if (${t}[${a}] > ${t}[${b}]) { ${x.type.name} spare = ${t}[${a}]; ${t}[${a}] = ${t}[${b}]; ${t}[${b}] = spare; }`;
  const work = draw.pick([
    `for (int a = 0; a < ${length}; a++) for (int b = a + 1; b < ${length}; b++) ${exchange("a", "b")}`,
    `for (int a = ${length - 1}; a > 0; a--) for (int b = 0; b < a; b++) ${exchange("b", "b + 1")}`,
    `for (int a = 1; a < ${length}; a++) { int v = ${t}[a], b = a; for (; b > 0 && ${t}[b - 1] > v; b--) ${t}[b] = ${t}[b - 1]; ${t}[b] = v; }`,
    `${t}[${t}[0] & 1] ^= ${t}[${length - 1}];`,
  ]);
  const chosen = draw.pick([length >> 1, 0, `${indexOf(i).text} % ${length}`, `${t}[1] & 1`]);
  const result = `${nest.target(destination(nest), ...through(nest, i)).text} = ${t}[${chosen}];`;
  const fill = repeat(nest, k, [`${t}[${k.token}] = ${x.text};`]);
  // A near miss of the loop that fills it may skip a cell.
  return [repeat(nest, i, [`${x.type.name} ${t}[${length}] = {0};`, fill, work, result])];
}

/** Stages whose length halves, as in a wavelet transform or a tree of sums. */
function halving(nest: Nest): Code[] {
  const { draw } = nest;
  const [length, half] = [nest.size("n", 0, draw.pick([8, 32, 64, 50])), nest.name("half")];
  const i = nest.counter({ text: half, min: 1, max: length.max >> 1 });
  const [x, upper] = [destination(nest), { text: half, max: length.max >> 1 }];
  const places = draw.chance(0.5)
    ? [[along(i)], [along(i), upper]]
    : [0, 1].map((odd) => [along(i, fixed(2)), offset(odd)]);
  const [a, b] = places.map((place) => named(nest, nest.element(x, ...place)));
  const body = [
    ...a.lines,
    ...b.lines,
    `${nest.target(x, along(i)).text} = ${c.bare(c.binary("+", a.value, b.value))};`,
  ];
  if (draw.chance(0.6))
    body.push(`${nest.target(destination(nest), along(i), upper).text} = ${c.bare(c.binary("-", a.value, b.value))};`);
  const head = `for (int ${half} = ${length.text} / 2; ${half} ${draw.pick(["> 0", ">= 2"])}; ${half} ${draw.pick(["/= 2", ">>= 1"])})`;
  return [under(nest, head, [repeat(nest, i, body)])];
}

export const COMPUTATIONS = [map, map, scan, scan, scan, sums, sums, sums, image, smallArray, halving];
