// Kernels that keep state from call to call: in a struct and its pointers, in statics, and in a block from `calloc`.
import * as c from "./arithmetic.js";
import { expression, type Place } from "./expressions.js";
import { loop } from "./filters.js";
import type { Program } from "./program.js";
import { block, type Context } from "./statements.js";

/** A kernel without lanes is called this many times. */
export const CALLS = 3;

/** One piece of state. `step` moves it on and leaves a value in `v`. */
interface Piece {
  members?: string[];
  setup?: string[];
  step: string[];
}

function piece(program: Program, context: Context, i: number, passes: number): Piece {
  const { draw } = program;
  const [type, length] = [draw.pick(context.types).name, draw.int(2, 5)];
  const [line, p, q] = ["line", "p", "q"].map((stem) => `${stem}${i}`);
  const fresh = c.bare(expression(context, 1));
  const sized = (size: number, ...names: string[]) => {
    for (const name of names) program.sizes[`s.${name}`] = size;
  };
  const ring = (at: string, start: string, end = `${start} + ${length}`) => [
    `v ^= *${at};`,
    `*${at} = ${fresh};`,
    draw.pick([`if (++${at} == ${end}) ${at} = ${start};`, `if (++${at} >= ${end}) ${at} = ${start};`]),
  ];
  const swap = (a: string, b: string) => [
    `${a}[n % ${length}] = ${fresh};`,
    `{ ${type} *spare = ${a}; ${a} = ${b}; ${b} = spare; }`,
    `v ^= ${a}[0];`,
  ];
  function cursor(): Piece {
    sized(CALLS * passes, p);
    return { members: [`const ${type} *${p};`], step: [`v ^= *s->${p}++;`] };
  }
  function between(): Piece {
    sized(length, line);
    return { members: [`${type} *${p}, *${line}, *${q};`], step: ring(`s->${p}`, `s->${line}`, `s->${q}`) };
  }
  function pair(): Piece {
    sized(length, p, q);
    return { members: [`${type} *${p}, *${q};`], step: swap(`s->${p}`, `s->${q}`) };
  }
  const attribute = draw.pick(["aligned(8)", "aligned(16)", "packed"]);
  return draw.pick<() => Piece>([
    cursor,
    between,
    pair,
    () => ({ members: [`${type} ${line}[${length}], *${p};`], step: ring(`s->${p}`, `s->${line}`) }),
    () => ({
      members: [`${type} ${p} __attribute__((${attribute}));`],
      step: [`v ^= s->${p};`, `s->${p} = ${fresh};`],
    }),
    () => ({ setup: [`static ${type} ${line}[${length}], *${p} = ${line};`], step: ring(p, line) }),
    () => ({
      setup: [`static ${type} ${line}[2][${length}], *${p} = ${line}[0], *${q} = ${line}[1];`],
      step: swap(p, q),
    }),
    () => ({
      setup: [`static ${type} *${line}, *${p};`, `if (!${line}) ${p} = ${line} = calloc(${length}, sizeof *${line});`],
      step: ring(p, line),
    }),
  ])();
}

export function statefulKernel(program: Program): string[] {
  const { draw } = program;
  const length = draw.int(1, 5);
  const context = program.context([], 6);
  const x = program.declare("x", draw.pick(context.types), [length], false);
  program.declare("y", c.U32, [length], true);
  const total: Place = { prefix: "s->total", dims: [], type: draw.pick(context.types), writable: true };
  context.places = [x, total, { prefix: "v", dims: [], type: c.U32, writable: true }];
  context.counters = [c.within("n", c.INT, [0, length - 1])];
  const pieces = draw.list("piece", 1, 3, (i) => piece(program, context, i, length));
  const members = ["uint8_t mode;", ...pieces.flatMap(({ members = [] }) => members), `${total.type.name} total;`];
  program.globals.push({ name: "state_t", text: `typedef struct { ${members.join(" ")} } state_t;` });
  program.parameters.push({ name: "s", text: "state_t *s" });
  const work = draw.chance(0.5) ? block({ ...context, depth: 1, passes: 1 }, 2) : [];
  const body = ["uint32_t v = s->mode;", ...pieces.flatMap(({ step }) => step), ...work, "s->total ^= v;", "y[n] = v;"];
  return [...pieces.flatMap(({ setup = [] }) => setup), ...loop("n", length, body)];
}
