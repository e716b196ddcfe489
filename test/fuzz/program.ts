// The file around a generated kernel: its parameters, its file-scope declarations and the limits on its inputs.
import * as c from "./arithmetic.js";
import type { Draw } from "./choices.js";
import type { Place } from "./expressions.js";
import { braced, type Context, subscripts } from "./statements.js";

export const FLOAT: c.CType = { name: "float", bits: 16, signed: true };

interface Declaration {
  name: string;
  text: string;
}

const TYPE_SETS = [
  [c.I16],
  [c.I16, c.U16],
  [c.I16, c.U8, c.I8, c.U16],
  [c.I16, c.I32],
  [c.INT, c.UNSIGNED],
  [c.I16, c.I32, c.U16, c.U32, c.U8, c.I8],
  [c.I16, c.I32, c.I64, c.U64, c.U32, c.U8],
  [c.I16, c.INT, ...c.RARE_TYPES],
];

export class Program {
  readonly parameters: Declaration[] = [];
  readonly globals: Declaration[] = [];
  /** The largest magnitude of each input that must stay smaller than its type allows. */
  readonly limits: Record<string, number> = {};
  /** The least value of each input that is a length. */
  readonly shortest: Record<string, number> = {};
  readonly sizes: Record<string, number> = {};
  /** How far fixed point may end from floating point, in units of the last place. */
  toleranceLsb = 0;
  /** How far an integer that is computed from floats may be from gcc's. */
  toleranceUnits = 0;
  /** The generator has bounded every float, so a reported saturation is false. */
  neverSaturates = false;
  result = "void";
  private names = 0;

  constructor(readonly draw: Draw) {}

  /** A scope for random statements. `typeSets` limits it to the narrowest sets of types. */
  context(places: Place[], typeSets = TYPE_SETS.length): Context {
    const types = this.draw.pick(TYPE_SETS.slice(0, typeSets));
    const newName = (stem: string) => `${stem}${this.names++}`;
    return { draw: this.draw, types, places, counters: [], helpers: [], depth: 3, passes: 48, exits: [], newName };
  }

  /** Declares part of the interface as a parameter, an unsized pointer or a global. */
  declare(name: string, type: c.CType, dims: number[], writable: boolean, limit?: number): Place {
    const qualified = `${writable || dims.length === 0 ? "" : "const "}${type.name}`;
    const form = this.draw.pick(["sized", "sized", "sized", "pointer", "global"]);
    if (form === "global") this.globals.push({ name, text: `${type.name} ${name}${subscripts(dims)};` });
    else if (form === "pointer" && dims.length === 1) {
      this.parameters.push({ name, text: `${qualified} *${name}` });
      this.sizes[name] = dims[0];
    } else this.parameters.push({ name, text: `${qualified} ${name}${subscripts(dims)}` });
    if (limit === undefined) return { prefix: name, dims, type, writable };
    this.limits[name] = limit;
    return { prefix: name, dims, type, writable, bounds: [type.signed ? -limit : 0, limit].map(Math.trunc) };
  }

  /** A length of `least` to `most`: either the constant `most`, or an input. */
  length(name: string, least: number, most: number): string {
    if (!this.draw.chance(0.5)) return `${most}`;
    this.shortest[name] = least;
    return this.declare(name, this.draw.pick([c.INT, c.U16, c.I16]), [], false, most).prefix;
  }

  /** Leaves out whatever the body does not use. */
  print(body: string[]): string {
    const mentions = (text: string, name: string) => new RegExp(`\\b${name}\\b`).test(text);
    const parameters = this.parameters.filter(({ name }) => mentions(body.join("\n"), name));
    for (const name of Object.keys(this.sizes))
      if (!parameters.some((p) => p.name === name.split(".")[0])) delete this.sizes[name];
    const head = `${this.result} kernel(${parameters.map(({ text }) => text).join(", ") || "void"})`;
    let text = braced(head, body).join("\n");
    for (const global of this.globals.toReversed()) if (mentions(text, global.name)) text = `${global.text}\n${text}`;
    const headers = {
      "stdint.h": /_t\b|INT64/,
      "string.h": /\bmem/,
      "stdlib.h": /alloc\(|abort|size_t/,
      "math.h": /\bfabs/,
      "montium.h": /\bmontium_/,
    };
    const includes = Object.entries(headers).filter(([, use]) => use.test(text));
    return `${includes.map(([header]) => `#include <${header}>\n`).join("")}${text}\n`;
  }
}
