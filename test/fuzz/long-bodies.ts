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
      [2, () => assignment(state)],
      [1, () => assignment(outputs)],
      [1, () => `if (${c.bare(condition(scope(), 1))}) ${assignment([...state, ...outputs])}`],
    ]),
  );
  return [...lines, c.update(access(context, outputs[0], 0), "^", latest())];
}

/** Random statements over a few signals and some state that the loop carries. */
export function longBody(program: Program): string[] {
  const { draw } = program;
  const length = draw.int(2, 20);
  const context = program.context([], draw.pick([1, 4, 6]));
  const signals = (stem: string, writable: boolean) =>
    draw.list(stem, 1, 3, (i) => {
      const { prefix, type } = program.declare(`${stem}${i}`, draw.pick(context.types), [length], writable);
      return scalar(`${prefix}[n]`, type, writable);
    });
  const [inputs, outputs] = [signals("x", false), signals("y", true)];
  const state = draw.list("state", 1, 8, (i) => scalar(`s${i}`, draw.pick(context.types)));
  const setup = state.map(({ type, prefix }) => `${draw.pick(["", "", "static "])}${type.name} ${prefix} = 1;`);
  const places = [...inputs, ...inputs, ...state];
  const inner = { ...context, places, counters: [c.within("n", c.INT, [0, length - 1])], passes: 1 };
  const most = draw.pick(MOST_STATEMENTS);
  const body = draw.chance(0.25)
    ? block({ ...inner, places: [...places, ...outputs], depth: draw.int(1, 2) }, Math.min(most, 40), FEWEST_STATEMENTS)
    : dataFlow(inner, state, outputs, most);
  program.result = "unsigned";
  const sum = state.map(({ prefix }) => `(unsigned)${prefix}`).join(" + ");
  return [...setup, ...loop("n", tripCount(program, length), body), `return ${sum};`];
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
