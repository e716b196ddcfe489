// Random statements. Every loop ends, and every variable has a value before it is read.
import * as c from "./arithmetic.js";
import { access, below, condition, expression, index, type Place, type Scope } from "./expressions.js";

export interface Context extends Scope {
  /** How much deeper statements may nest. */
  depth: number;
  /** How many passes the loops inside may make between them. */
  passes: number;
  /** Statements that leave from here: break, continue, goto and return. */
  exits: (() => string)[];
  newName(stem: string): string;
}

const OPERATORS = ["+", "+", "-", "^", "|", "&", "*", ">>", "<<"];

export function braced(head: string, lines: string[], tail = ""): string[] {
  return [`${head} {`.trimStart(), ...lines.map((line) => `  ${line}`), `}${tail}`];
}

export const subscripts = (dims: number[]) => dims.map((dim) => `[${dim}]`).join("");
const value = (context: Context) => expression(context, context.draw.int(0, 3));
const writable = (context: Context) => context.places.filter((place) => place.writable);
const vectors = (places: Place[]) => places.filter((place) => place.dims.length === 1 && !place.suffix);

function assignment(context: Context): string[] {
  const { draw } = context;
  const target = access(context, draw.pick(writable(context)), 1);
  const step = () => `${target.text}${draw.pick(["++", "--"])};`;
  const conditionally = () => `(void)(${condition(context, 1).text} && (${target.text} = ${c.bare(value(context))}));`;
  return [
    draw.weighted([
      [10, () => `${target.text} = ${c.bare(value(context))};`],
      [10, () => c.update(target, draw.pick(OPERATORS), value(context))],
      [0.4, () => c.update(target, draw.pick(["/", "%"]), value(context))],
      [target.type.bits < 32 || !target.type.signed ? 1 : 0, step],
      [0.4, conditionally],
    ]),
  ];
}

/** Folds a block's own variables into one from outside, so that what its loops leave in them is not dead. */
function readLocals(context: Context, places: Place[]): string[] {
  return [...new Set(places)].map((place) => {
    const target = access(context, context.draw.pick(writable(context)), 0);
    return c.update(target, "^", access(context, place, 0));
  });
}

export function block(context: Context, most = 3, least = 1): string[] {
  const inner = { ...context, depth: context.depth - 1 };
  const lines = context.draw.list("statement", least, most, () => statement(inner)).flat();
  return [...lines, ...readLocals(context, inner.places.slice(context.places.length))];
}

function loopBody(context: Context, passes: number, extra: Partial<Context>, mayContinue = true): string[] {
  const outer = context.exits.filter((exit) => !LOOP_EXITS.includes(exit));
  const exits = [...LOOP_EXITS.slice(0, mayContinue ? 2 : 1), ...outer];
  return block({ ...context, ...extra, exits, passes: Math.floor(context.passes / Math.max(1, passes)) });
}
const LOOP_EXITS = [() => "break;", () => "continue;"];

function countedLoop(context: Context): string[] {
  const { draw } = context;
  const i = context.newName("i");
  const type = draw.pick([c.INT, c.INT, c.INT, c.UNSIGNED, c.I16, c.U8]);
  const lengths = context.places.flatMap((place) => place.dims);
  const count = Math.min(context.passes, draw.pick([2, 3, 4, 1, 5, 8, 11, ...lengths]));
  const outer = context.counters.filter((counter) => counter.max <= count);
  const limit = draw.weighted([
    [6, () => `${count}`],
    [2, () => `(int)${below(expression(context, 0), count + 1).text}`],
    [outer.length, () => draw.pick(outer).text],
  ]);
  const body = (mayContinue = true) =>
    loopBody(context, count, { counters: [...context.counters, c.within(i, type, [0, count - 1])] }, mayContinue);
  const declared = `${type.name} ${i}`;
  const again = context.newName("again");
  const outliving = (lines: string[]) => [
    ...lines,
    ...readLocals(context, [{ prefix: i, dims: [], type, writable: false }]),
  ];
  return draw.weighted([
    [8, () => braced(`for (${declared} = 0; ${i} < ${limit}; ${i}++)`, body())],
    [2, () => braced(`for (${declared} = ${draw.int(0, 2)}; ${i} < ${limit}; ${i} += ${draw.int(1, 3)})`, body())],
    [type.signed ? 2 : 0, () => braced(`for (${declared} = ${limit} - 1; ${i} >= 0; ${i}--)`, body())],
    [1, () => outliving([`${declared} = ${limit};`, ...braced(`while (${i}-- > 0)`, body())])],
    [1, () => outliving([`${declared} = 0;`, ...braced("do", body(), ` while (++${i} < ${limit});`)])],
    [2, () => outliving([`${declared};`, ...braced(`for (${i} = 0; ${i} < ${limit}; ${i}++)`, body())])],
    [0.5, () => braced(`for (${declared} = 0; ${i} != ${count}; ++${i})`, body())],
    [0.5, () => braced(`for (${declared} = 1; ${i} < ${count}; ${i} *= 2)`, body())],
    [0.5, () => braced(`for (${declared} = 0;; ${i}++)`, [`if (${i} >= ${limit}) break;`, ...body()])],
    [
      0.5,
      () => [
        `${declared} = 0;`,
        ...braced(`${again}:`, block({ ...context, passes: 1 })),
        `if (++${i} < ${limit}) goto ${again};`,
      ],
    ],
  ]);
}

/** A loop whose trip count only the data decides. */
function bitLoop(context: Context): string[] {
  const bits = context.newName("bits");
  const step = context.draw.pick([`${bits} >>= 1`, `${bits} &= ${bits} - 1`, `${bits} /= 3`]);
  const places = [...context.places, { prefix: bits, dims: [], type: c.U8, writable: false }];
  return braced(
    `for (uint8_t ${bits} = ${c.bare(value(context))}; ${bits}; ${step})`,
    loopBody(context, 8, { places }),
  );
}

/** Brings a new variable into scope and uses it at once, or it would mostly be dead code. */
function introduce(context: Context, place: Place): string[] {
  const { draw } = context;
  const target = access(context, draw.pick(writable(context)), 0);
  context.places = [...context.places, place, place];
  const change = place.writable && draw.chance(0.5) ? [c.update(access(context, place, 1), "+", value(context))] : [];
  return [...change, c.update(target, draw.pick(["+", "^"]), access(context, place, 1))];
}

function pointerTo(place: Place): string {
  return `${place.writable ? "" : "const "}${place.type.name} *`;
}

function pointerWalk(context: Context): string[] {
  const array = context.draw.pick(vectors(context.places));
  const p = context.newName("p");
  const count = context.draw.int(1, Math.min(array.dims[0], context.passes));
  const places = [...context.places, ...Array(3).fill({ ...array, prefix: `(*${p})`, dims: [] })];
  const counters = [...context.counters, c.within(`(int)(${p} - ${array.prefix})`, c.INT, [0, count - 1])];
  const [start, end] = [array.prefix, `${array.prefix} + ${count}`];
  const body = loopBody(context, count, { places, counters });
  if (context.draw.chance(0.3))
    return braced(`for (${pointerTo(array)}${p} = ${end}; ${p} > ${start};)`, [`--${p};`, ...body]);
  return braced(
    `for (${pointerTo(array)}${p} = ${start}; ${p} ${context.draw.pick(["<", "!="])} ${end}; ${p}++)`,
    body,
  );
}

/** A pointer into the middle of an array, or to one of two. */
function pointer(context: Context): string[] {
  const { draw } = context;
  const first = draw.pick(vectors(context.places));
  const second = draw.pick(vectors(context.places).filter((place) => place.type === first.type));
  const offset = draw.int(0, second.dims[0] - 1);
  const place = {
    prefix: context.newName("p"),
    dims: [Math.min(first.dims[0], second.dims[0] - offset)],
    type: first.type,
    writable: first.writable && second.writable,
  };
  const choice = draw.chance(0.6) ? `${condition(context, 1).text} ? ${first.prefix} : ` : "";
  return [`${pointerTo(place)}${place.prefix} = ${choice}&${second.prefix}[${offset}];`, ...introduce(context, place)];
}

function declaration(context: Context): string[] {
  const { draw } = context;
  const place: Place = { prefix: context.newName("v"), dims: [], type: draw.pick(context.types), writable: true };
  let initial = c.bare(value(context));
  if (draw.chance(0.25)) {
    place.dims = [draw.int(2, 6)];
    initial = `{${draw.chance(0.3) ? `[${draw.int(0, place.dims[0] - 1)}] = ` : ""}${initial}}`;
  }
  return [`${place.type.name} ${place.prefix}${subscripts(place.dims)} = ${initial};`, ...introduce(context, place)];
}

function switchStatement(context: Context): string[] {
  const { draw } = context;
  const subject = below(value(context), draw.pick([4, 8, 5]));
  const first = draw.int(0, 2);
  const arms = draw.list("case", 1, 4, (i) => {
    const label = i === 2 ? "default:" : `case ${first + i}:`;
    return braced(label, [...block(context, 2), ...(draw.chance(0.3) ? [] : ["break;"])]);
  });
  return braced(`switch (${c.bare(subject)})`, arms.flat());
}

function branch(context: Context): string[] {
  const lines = braced(`if (${c.bare(condition(context, 2))})`, block(context, 2));
  return context.draw.chance(0.5) ? [...lines.slice(0, -1), ...braced("} else", block(context, 2))] : lines;
}

function skipForward(context: Context): string[] {
  const label = context.newName("skip");
  const jump = () => `goto ${label};`;
  const body = block({ ...context, exits: [...context.exits, jump] });
  return [`if (${c.bare(condition(context, 1))}) ${jump()}`, ...braced("", body), `${label}:;`];
}

function copy(context: Context): string[] {
  const { draw } = context;
  const to = draw.pick(vectors(writable(context)));
  const from = draw.pick(vectors(context.places).filter((place) => place.type === to.type));
  const count = draw.int(1, Math.min(to.dims[0], from.dims[0]));
  const at = (place: Place) => `&${place.prefix}[${draw.int(0, place.dims[0] - count)}]`;
  const size = `${count} * sizeof ${to.prefix}[0]`;
  const fill = to.type.bits === 1 ? 0 : draw.pick([0, 0, 0xff, 0x5a]);
  return [draw.chance(0.6) ? `memmove(${at(to)}, ${at(from)}, ${size});` : `memset(${at(to)}, ${fill}, ${size});`];
}

function structCopy(context: Context, records: Place[]): string[] {
  const { prefix, dims } = context.draw.pick(records);
  return [`${prefix}[${index(context, dims[0], 1)}] = ${prefix}[${index(context, dims[0], 1)}];`];
}

/** A declaration adds to `context`, which the statements of one block share. */
function statement(context: Context): string[] {
  const { draw } = context;
  const nested = (weight: number) => (context.depth > 0 ? weight : 0);
  const looping = (weight: number) => (context.passes > 1 ? nested(weight) : 0);
  const hasVectors = Number(vectors(context.places).length > 0);
  const records = writable(context).filter((place) => place.suffix && place.dims.length === 1);
  return draw.weighted([
    [12, () => assignment(context)],
    [2.5, () => declaration(context)],
    [nested(3.5), () => branch(context)],
    [looping(6), () => countedLoop(context)],
    [context.passes >= 8 ? nested(0.6) : 0, () => bitLoop(context)],
    [looping(hasVectors), () => pointerWalk(context)],
    [hasVectors, () => pointer(context)],
    [nested(0.8), () => switchStatement(context)],
    [nested(0.4), () => skipForward(context)],
    [
      Math.min(1.5, context.exits.length / 2),
      () => [`if (${c.bare(condition(context, 1))}) ${draw.pick(context.exits)()}`],
    ],
    [vectors(writable(context)).length > 0 ? 0.4 : 0, () => copy(context)],
    [records.length > 0 ? 0.5 : 0, () => structCopy(context, records)],
  ]);
}
