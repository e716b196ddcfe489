// Loops whose bodies have 10 to 150 statements: more than one configuration of the tile holds.
import * as c from "./arithmetic.js";
import { access, condition, expression, type Place } from "./expressions.js";
import { loop, tripCount } from "./filters.js";
import type { Program } from "./program.js";
import { block, type Context } from "./statements.js";

const FEWEST_STATEMENTS = 10;
/** Most bodies are short, because compile time grows with the body. */
const MOST_STATEMENTS = [20, 20, 40, 40, 80, 150];
/** An operand is one of this many latest values, so that few statements are dead. */
const RECENT_VALUES = 6;

const scalar = (prefix: string, type: c.CType, writable = true): Place => ({ prefix, dims: [], type, writable });

/** Each statement makes a new value from recent ones. Some change the state or an output, and some only if a test holds. */
function dataFlow(context: Context, state: Place[], outputs: Place[], most: number): string[] {
  const { draw } = context;
  const values: Place[] = [];
  const scope = () => ({ ...context, places: [...values.slice(-RECENT_VALUES), draw.pick(context.places)] });
  const latest = () => access(context, values.at(-1) ?? context.places[0], 0);
  const step = () => c.binary(draw.pick(["+", "-", "^"]), latest(), expression(scope(), draw.pick([1, 1, 1, 2])));
  const assignment = (targets: Place[]) => `${draw.pick(targets).prefix} = ${c.bare(step())};`;
  function declaration(): string {
    const [value, place] = [step(), scalar(context.newName("t"), draw.pick(context.types), false)];
    values.push(place);
    return `${place.type.name} ${place.prefix} = ${c.bare(value)};`;
  }
  const lines = draw.list("statement", FEWEST_STATEMENTS, most, () =>
    draw.weighted([
      [12, declaration],
      [2, () => assignment(state.length > 0 ? state : outputs)],
      [1, () => assignment(outputs)],
      [1, () => `if (${c.bare(condition(scope(), 1))}) ${assignment([...state, ...outputs])}`],
    ]),
  );
  return [...lines, c.update(access(context, outputs[0], 0), "^", latest())];
}

/** Up to two statements, anywhere among `lines`, that skip the rest of an iteration or of the loop. */
function withJumps(context: Context, lines: string[]): string[] {
  const { draw } = context;
  const jumps = draw.list("jump", 0, 2, () => ({
    at: draw.int(0, lines.length),
    text: `if (${c.bare(condition(context, 1))} && ${access(context, context.places[0], 0).text} % 4 == 1) ${draw.pick(["continue", "break"])};`,
  }));
  return jumps.reduce((all, { at, text }) => all.toSpliced(at, 0, text), lines);
}

/** Random statements over a few signals and some state that the loop carries. The signals may be the rows of a picture. */
export function longBody(program: Program): string[] {
  const { draw } = program;
  const [length, rows] = [draw.int(2, 20), draw.chance(0.35) ? draw.int(2, 24) : 1];
  const width = length + draw.int(0, 1);
  const context = program.context([], draw.pick([1, 4, 6]));
  const signals = (stem: string, writable: boolean) =>
    draw.list(stem, 1, 3, (i) => {
      const { prefix, type } = program.declare(`${stem}${i}`, draw.pick(context.types), [rows * width], writable);
      return scalar(rows > 1 ? `${prefix}[${width} * row + n]` : `${prefix}[n]`, type, writable);
    });
  const [inputs, outputs] = [signals("x", false), signals("y", true)];
  const state = draw.list("state", 0, draw.pick([0, 8, 8, 8]), (i) => scalar(`s${i}`, draw.pick(context.types)));
  const setup = state.map(({ type, prefix }) => `${draw.pick(["", "", "static "])}${type.name} ${prefix} = 1;`);
  const counters = [
    c.within("n", c.INT, [0, length - 1]),
    ...(rows > 1 ? [c.within("row", c.INT, [0, rows - 1])] : []),
  ];
  const inner = { ...context, places: [...inputs, ...inputs, ...state], counters, passes: 1 };
  const most = draw.pick(MOST_STATEMENTS);
  const writing = { ...inner, places: [...inner.places, ...outputs], depth: draw.int(1, 2) };
  const lines = draw.chance(0.25) ? block(writing, Math.min(most, 40), FEWEST_STATEMENTS) : undefined;
  const flow = lines ?? dataFlow(inner, state, outputs, most);
  const row = loop("n", tripCount(program, length), !lines && draw.chance(0.4) ? withJumps(inner, flow) : flow);
  program.result = "unsigned";
  const sum = ["0u", ...state.map(({ prefix }) => `(unsigned)${prefix}`)].join(" + ");
  return [...setup, ...(rows > 1 ? loop("row", rows, row) : row), `return ${sum};`];
}

/** A few statements many times over, as a macro gives them. They may hold loops and branches. */
export function repeatedRounds(program: Program): string[] {
  const { draw } = program;
  const length = draw.int(2, 8);
  const context = program.context([], draw.pick([1, 1, 4]));
  const signal = program.declare("x", draw.pick(context.types), [length], true);
  const state = draw.list("state", 1, 3, (i) => scalar(`s${i}`, draw.pick(context.types)));
  const places = [...state, ...state, scalar(`${signal.prefix}[n]`, signal.type)];
  const round = block({ ...context, places, depth: draw.int(1, 2), passes: 8 }, 3);
  // A label belongs to the whole function, so each round needs its own.
  const rounds = Array.from({ length: draw.int(3, 16) }, (_, i) => [
    "{",
    ...round.map((line) => line.replace(/\b(again|skip)\d+/g, `$&_${i}`)),
    "}",
  ]);
  program.result = "unsigned";
  return [
    ...state.map(({ type, prefix }) => `${type.name} ${prefix} = ${signal.prefix}[0];`),
    ...loop("n", tripCount(program, length), rounds.flat()),
    `return ${state.map(({ prefix }) => `(unsigned)${prefix}`).join(" + ")};`,
  ];
}

/** Second-order, lattice and shaping sections in a row, each written out with coefficients of its own. */
export function cascade(program: Program): string[] {
  const { draw } = program;
  const length = draw.int(3, 20);
  program.declare("x", c.I16, [length], false);
  program.declare("y", c.I16, [length], true);
  const [isConstant, keepsArray] = [draw.chance(0.5), draw.chance(0.5)];
  let [coefficients, delays] = [0, 0];
  // Five products of such coefficients and any samples stay within an int.
  const limit = 13_000;
  const k = () => (isConstant ? c.literal(draw.int(0, 2 * limit) - limit).text : `h[${coefficients++}]`);
  const delay = () => (keepsArray ? `z[${delays++}]` : `z${delays++}`);
  function biquad(): string[] {
    const [x1, x2, y1, y2] = [delay(), delay(), delay(), delay()];
    const sum = `${k()} * v + ${k()} * ${x1} + ${k()} * ${x2} - ${k()} * ${y1} - ${k()} * ${y2}`;
    return [`sum = ${sum};`, `${x2} = ${x1};`, `${x1} = v;`, `${y2} = ${y1};`, `v = ${y1} = sum >> 14;`];
  }
  function lattice(): string[] {
    const [z, factor] = [delay(), k()];
    return [`sum = ${z} + (${factor} * v >> 15);`, `${z} = v - (${factor} * ${z} >> 15);`, "v = sum;"];
  }
  function limiter(): string[] {
    const top = draw.int(1000, 32_000);
    return [`sum = v * ${k()} >> 12;`, `if (sum > ${top}) sum = ${top};`, `v = sum < -${top} ? -${top} : sum;`];
  }
  const sections = draw.list("section", 3, draw.pick(MOST_STATEMENTS) / 5, () =>
    draw.pick([biquad, biquad, lattice, limiter])(),
  );
  program.declare("h", c.I16, [Math.max(1, coefficients)], false, limit);
  program.declare("z", c.I16, [Math.max(1, delays)], true);
  const storage = draw.pick(["", "static "]);
  const setup = Array.from({ length: keepsArray ? 0 : delays }, (_, i) => `${storage}int16_t z${i} = 0;`);
  const body = ["int16_t v = x[n];", "int32_t sum;", ...sections.flat(), "y[n] = v;"];
  return [...setup, ...loop("n", tripCount(program, length), body)];
}
