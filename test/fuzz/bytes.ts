// Arrays that are read and written through pointers of other types, and bytes that are copied and filled.
import * as c from "./arithmetic.js";
import type { Place } from "./expressions.js";
import type { Program } from "./program.js";
import { block } from "./statements.js";

const TYPES = [c.U8, c.I16, c.U32, c.I8, c.U16, c.I32, c.U64];

export function reinterpreting(program: Program): string[] {
  const { draw } = program;
  const bytes = 8 * draw.int(1, 3);
  const array = (prefix: string, type: c.CType): Place => ({
    prefix,
    dims: [(8 * bytes) / type.bits],
    type,
    writable: true,
  });
  const arrays = ["a", "b"].map((name) => array(name, draw.pick(TYPES)));
  // A local is aligned for every view. The parameters give it its values and show its results.
  for (const { prefix, type, dims } of arrays) program.declare(`${prefix}_io`, type, dims, true);
  const views = draw.list("view", 1, 2, (i) => array(`view${i}`, draw.pick(TYPES)));
  const source = () => draw.pick(["(void *)a", "(void *)b", "a_io[0] & 1 ? (void *)a : (void *)b"]);
  const context = { ...program.context([...arrays, ...views, ...views], 6), depth: 2, passes: 8 };
  const count = draw.int(1, bytes);
  const at = (name: string) => `(char *)${name} + ${draw.int(0, bytes - count)}`;
  const width = draw.int(1, 9);
  const copies = draw.pick([
    [],
    [`memcpy(${at("a")}, ${at("b")}, ${count});`],
    [`memset(${at("b")}, a[0], ${count});`],
    [
      `struct { unsigned low : ${width}; int high : 11; } bits;`,
      "memset(&bits, b[0], sizeof bits);",
      "a[0] = bits.high - bits.low;",
    ],
  ]);
  return [
    ...arrays.flatMap(({ prefix, type, dims }) => [
      `_Alignas(8) ${type.name} ${prefix}[${dims}];`,
      `memcpy(${prefix}, ${prefix}_io, ${bytes});`,
    ]),
    ...views.map(({ prefix, type }) => `${type.name} *${prefix} = ${source()};`),
    ...block(context, 3),
    ...copies,
    ...arrays.map(({ prefix }) => `memcpy(${prefix}_io, ${prefix}, ${bytes});`),
  ];
}
