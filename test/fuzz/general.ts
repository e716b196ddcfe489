// Kernels of no particular shape: any statements over scalars, arrays, tables, structs and helper functions.
import * as c from "./arithmetic.js";
import { expression, type Helper, type Place } from "./expressions.js";
import type { Program } from "./program.js";
import { block, braced, type Context } from "./statements.js";

const LENGTHS = [4, 2, 3, 5, 8, 8, 12, 16];

function table(program: Program, { draw, types }: Context, name: string): Place[] {
  const type = draw.pick(types);
  const values = draw.list("entry", 2, 8, () => (type.signed ? draw.int(0, 200) - 100 : draw.int(0, 255)));
  const writable = draw.chance(0.3);
  const text = `static ${writable ? "" : "const "}${type.name} ${name}[] = {${values.join(", ")}};`;
  program.globals.push({ name, text });
  return [{ prefix: name, dims: [values.length], type, writable }];
}

function record(program: Program, { draw, types }: Context, name: string): Place[] {
  const fields = draw.list("field", 1, 3, (i) => ({ field: `m${i}`, type: draw.pick(types) }));
  const isArray = draw.chance(0.5);
  const members = fields.map(({ field, type }) => `${type.name} ${field};`);
  const places = fields.map(({ field, type }): Place => {
    const scalar = { prefix: `${name}->${field}`, dims: [], type, writable: true };
    return isArray ? { ...scalar, prefix: name, dims: [4], suffix: `.${field}` } : scalar;
  });
  if (!isArray && draw.chance(0.5)) {
    members.push(`${types[0].name} row[3];`);
    places.push({ prefix: `${name}->row`, dims: [3], type: types[0], writable: true });
  }
  program.globals.push({ name: `${name}_t`, text: `typedef struct { ${members.join(" ")} } ${name}_t;` });
  program.parameters.push({ name, text: isArray ? `${name}_t ${name}[4]` : `${name}_t *${name}` });
  return places;
}

function variable(program: Program, context: Context, name: string): Place[] {
  const { draw, types } = context;
  const declare = (dims: number[]) => [program.declare(name, draw.pick(types), dims, draw.chance(0.5))];
  return draw.weighted([
    [4, () => declare([])],
    [6, () => declare([draw.pick(LENGTHS)])],
    [1, () => declare([draw.int(2, 4), draw.int(2, 5)])],
    [1, () => table(program, context, name)],
    [1.5, () => record(program, context, name)],
  ]);
}

function returning(context: Context): () => string {
  return () => `return ${c.bare(expression(context, 2))};`;
}

/** Helpers change only their own parameters, so the order of calls in an expression cannot matter. */
function helper(program: Program, outer: Context, name: string): Helper {
  const { draw, types } = outer;
  const places = draw.list("parameter", 1, 3, (i) => ({
    prefix: `x${i}`,
    dims: [],
    type: draw.pick(types),
    writable: true,
  }));
  const context = { ...outer, places, depth: 2, passes: 3 };
  const result = draw.pick(types);
  const body = draw.chance(0.6) ? block({ ...context, exits: [returning(context)] }, 2) : [];
  const head = `static ${result.name} ${name}(${places.map(({ type, prefix }) => `${type.name} ${prefix}`).join(", ")})`;
  program.globals.push({ name, text: braced(head, [...body, returning(context)()]).join("\n") });
  return { name, arity: places.length, result };
}

/** `depth` 1 gives straight-line code. */
export function general(program: Program, depth: number, statements: number): string[] {
  const { draw } = program;
  const context = { ...program.context([]), depth };
  const out = program.declare("out", draw.pick(context.types), [draw.pick(LENGTHS)], true);
  context.places = [out, ...draw.list("variable", 1, 4, (i) => variable(program, context, `g${i}`)).flat()];
  if (draw.chance(0.3)) context.helpers = draw.list("helper", 1, 2, (i) => helper(program, context, `helper${i}`));
  if (!draw.chance(0.6)) return block({ ...context, exits: depth > 1 ? [() => "return;"] : [] }, statements);

  const type = draw.pick(context.types);
  program.result = type.name;
  const start = `${type.name} result = ${c.bare(expression(context, 1))};`;
  context.places.push({ prefix: "result", dims: [], type, writable: true });
  const body = block({ ...context, exits: depth > 1 ? [returning(context)] : [] }, statements);
  return [start, ...body, `return ${c.bare(c.binary("^", c.anyValue("result", type), expression(context, 1)))};`];
}
