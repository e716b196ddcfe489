// A computation before it is spelled: loops, sizes and array elements, with the ranges that keep it defined.
// Counters and elements stand in the text as tokens such as `$3$`, which each spelling of a loop fills in its own way.
import * as c from "../arithmetic.js";
import type { Program } from "../program.js";

/** A count, stride or pitch. Its text has the type `int`. */
export interface Size {
  text: string;
  min: number;
  max: number;
  /** The same value in the type that it was declared with. */
  declared?: string;
}

export interface Counter {
  token: string;
  name: string;
  count: Size;
}

/** One summand of a subscript, which is never negative. With a `counter`, it moves by `step` in each iteration. */
export interface Term {
  text: string;
  max: number;
  counter?: Counter;
  step?: string;
}

export interface Vector {
  name: string;
  type: c.CType;
  length: number;
  isWritten: boolean;
  /** The largest magnitude of its elements. An array that has one is never written. */
  limit?: number;
}

export interface Element {
  array: Vector;
  terms: Term[];
}

/** What the tokens stand for at one place in the text. */
export interface Scope {
  counters: Map<string, string>;
  /** The elements that are reached through a pointer, with the terms that it has not taken over. */
  pointers: Map<Element, { name: string; terms: Term[]; stepsItself: boolean }>;
}

/** A line of C with tokens, or something that prints itself, such as a loop. */
export type Code = string | ((scope: Scope) => string[]);

const TOKEN = /\$\d+\$/g;
const SIZE_TYPES = [c.INT, c.INT, c.I16, c.U16, c.U32, c.U8];

export const fixed = (value: number): Size => ({ text: `${value}`, min: value, max: value });
export const offset = (cells: number): Term => ({ text: `${cells}`, max: cells });
export const lastOf = ({ count }: Counter) => Math.max(0, count.max - 1);
export const indexOf = (counter: Counter) => c.within(`(int)${counter.token}`, c.INT, [0, lastOf(counter)]);

/** Goes through an array in steps of `stride`. With one that may be negative, it starts far enough in. */
export function along(counter: Counter, stride = fixed(1)): Term {
  const start = Math.max(0, -stride.min) * lastOf(counter);
  const moved = stride.text === "1" ? counter.token : `${stride.text} * ${counter.token}`;
  const max = start + Math.max(0, stride.max) * lastOf(counter);
  return { text: start ? `(${start} + ${moved})` : moved, max, counter, step: stride.text };
}

export function backwards(counter: Counter): Term {
  return { text: `(${counter.count.text} - 1 - ${counter.token})`, max: lastOf(counter), counter, step: "-1" };
}

export class Nest {
  readonly arrays: Vector[] = [];
  readonly elements = new Map<string, Element>();
  /** The sizes that only the call knows. */
  readonly sizes: Size[] = [];
  /** The counts of the loops over samples so far. */
  readonly counts: Size[] = [];
  /** Counters and pointers are read after their loops too. */
  readonly readsCounters: boolean;
  private readonly fields: string[] = [];
  private readonly runTimeShare: number;
  private readonly hasStruct: boolean;
  private names = 0;
  private results = 0;

  constructor(readonly program: Program) {
    this.runTimeShare = program.draw.pick([0, 1, 0.6]);
    this.hasStruct = program.draw.chance(0.3);
    this.readsCounters = program.draw.chance(0.35);
  }

  get draw() {
    return this.program.draw;
  }

  name(stem: string): string {
    return `${stem}${this.names++}`;
  }

  /** The constant `max`, or a parameter or field that the call sets to anything from `min` to `max`. */
  size(stem: string, min: number, max: number): Size {
    const { draw, program } = this;
    if (!draw.chance(this.runTimeShare)) return fixed(max);
    const [name, type] = [this.name(stem), draw.pick(SIZE_TYPES.filter((one) => c.holds(one, BigInt(max))))];
    const [key, declared] = this.hasStruct ? [`shape.${name}`, `shape->${name}`] : [name, name];
    if (this.hasStruct) this.fields.push(`${type.name} ${name};`);
    else program.parameters.push({ name, text: `${type.name} ${name}` });
    program.shortest[key] = type.signed ? min : Math.max(0, min);
    program.limits[key] = max;
    const size = { text: type === c.U32 ? `(int)${declared}` : declared, min: program.shortest[key], max, declared };
    this.sizes.push(size);
    return size;
  }

  /** A loop over `count` iterations, or over a size of its own that may be as much. */
  counter(count: Size | number): Counter {
    const size = typeof count === "number" ? this.size("n", this.draw.pick([0, -2, 1]), count) : count;
    return { token: `$${this.names}$`, name: this.name("i"), count: size };
  }

  array(stem: string, type: c.CType, limit?: number): Vector {
    const fits = limit !== undefined && c.holds(type, BigInt(limit));
    this.arrays.push({ name: this.name(stem), type, length: 1, isWritten: false, limit: fits ? limit : undefined });
    return this.arrays[this.arrays.length - 1];
  }

  /** The array grows to hold just the cells that the terms can reach. */
  element(array: Vector, ...terms: Term[]): c.Expr {
    const { type, limit } = array;
    const token = `$${this.names++}$`;
    this.elements.set(token, { array, terms });
    array.length = Math.max(array.length, 1 + terms.reduce((sum, { max }) => sum + max, 0));
    return limit === undefined ? c.anyValue(token, type) : c.within(token, type, [type.signed ? -limit : 0, limit]);
  }

  target(array: Vector, ...terms: Term[]): c.Expr {
    array.isWritten = true;
    return this.element(array, ...terms);
  }

  scalar(stem: string, type: c.CType, limit?: number): c.Expr {
    const name = this.name(stem);
    this.program.parameters.push({ name, text: `${type.name} ${name}` });
    if (limit === undefined) return c.anyValue(name, type);
    this.program.limits[name] = limit;
    return c.within(name, type, [type.signed ? -limit : 0, limit]);
  }

  /** The statement that makes a value one of the kernel's outputs. */
  keep(text: string, type: c.CType = c.I32): string {
    const name = `kept${this.results++}`;
    this.program.parameters.push({ name, text: `${type.name} ${name}[1]` });
    return `${name}[0] = ${text};`;
  }

  fill(text: string, scope: Scope): string {
    return text.replace(TOKEN, (token) => {
      const element = this.elements.get(token);
      if (!element) return scope.counters.get(token);
      const { name, terms, stepsItself } = scope.pointers.get(element) ?? { ...element, name: element.array.name };
      if (stepsItself) return `(*${name}++)`;
      return `${name}[${this.fill(sumOf(terms), scope)}]`;
    });
  }

  print(code: Code[], scope: Scope): string[] {
    return code.flatMap((one) => (typeof one === "string" ? this.fill(one, scope) : one(scope)));
  }

  /** Declares the interface, now that the arrays' lengths are known, and gives the kernel's body. */
  finish(code: Code[]): string[] {
    const { draw, program } = this;
    const lines = this.print(code, { counters: new Map(), pointers: new Map() });
    for (const { name, type, length, isWritten, limit } of this.arrays)
      program.declare(name, type, [length + draw.pick([0, 0, 0, 1, 5])], isWritten, limit);
    program.globals.push({ name: "shape_t", text: `typedef struct { ${this.fields.join(" ")} } shape_t;` });
    program.parameters.push({ name: "shape", text: "const shape_t *shape" });
    return lines;
  }
}

export function sumOf(terms: Term[]): string {
  const summands = terms.map(({ text }) => text).filter((text) => text !== "0");
  return summands.join(" + ") || "0";
}
