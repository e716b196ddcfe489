// The number formats of DSP kernels: types, input limits and output scaling under which a sum of products is defined.
import * as c from "./arithmetic.js";
import { FLOAT, type Program } from "./program.js";

export interface Format {
  sample: c.CType;
  sum: string;
  /** These declare the interface, and return the name. */
  signal(name: string, dims: number[], writable?: boolean): string;
  coefficients(name: string, dims: number[]): string;
  product(a: string, b: string): string;
  /** A finished sum as a sample. */
  scaled(sum: string): string;
}

/** For sums of up to `terms` products. Float sums stay within Q15 in any order. */
export function chooseFormat(program: Program, terms: number, real: boolean): Format {
  const { draw } = program;
  const [sample, coefficient, sum, limit, shift] = real
    ? [FLOAT, FLOAT, FLOAT, 0.95 / terms, 0]
    : draw.pick<[c.CType, c.CType, c.CType, number | undefined, number]>([
        [c.I16, c.I16, c.I32, Math.min(32767, Math.floor(65000 / terms)), 15],
        [c.I16, c.I16, c.I32, Math.min(32767, Math.floor(65000 / terms)), 12],
        [c.I16, c.I16, c.I16, undefined, 0],
        [c.I16, c.I16, c.I64, undefined, 15],
        [c.U8, c.I8, c.INT, undefined, 6],
        [c.U16, c.U8, c.U32, undefined, 8],
        [c.I32, c.I16, c.I64, undefined, 16],
      ]);
  if (real) program.toleranceLsb = 2 * terms + 2;
  const ending = draw.int(0, 3);
  function scaled(text: string): string {
    if (shift === 0) return text;
    const rounded = ending % 2 === 1 ? `(${text} + ${2 ** (shift - 1)})` : text;
    const shifted = c.anyValue(`(${rounded} >> ${shift})`, sum);
    const saturates = ending >= 2 && sample.signed && sample.bits === 16;
    return c.cast(sample, saturates ? c.saturated(shifted, 16, draw.int(0, 2)) : shifted).text;
  }
  function coefficients(name: string, dims: number[]): string {
    if (dims.length > 1 || dims[0] > 24 || !draw.chance(0.25)) {
      return program.declare(name, coefficient, dims, false, limit).prefix;
    }
    const top = limit ?? Number(c.anyValue("", coefficient).max);
    const values = Array.from(
      { length: dims[0] },
      () => (top * (draw.int(coefficient.signed ? 0 : 50, 100) - 50)) / 50,
    );
    const list = values.map((value) => (real ? `${value.toFixed(6)}f` : Math.trunc(value))).join(", ");
    program.globals.push({ name, text: `static const ${coefficient.name} ${name}[${dims[0]}] = {${list}};` });
    return name;
  }
  return {
    sample,
    sum: sum.name,
    signal: (name, dims, writable = false) =>
      program.declare(name, sample, dims, writable, real ? 0.9 : undefined).prefix,
    coefficients,
    product: (a, b) => `${sample.bits === 32 ? "(int64_t)" : ""}${a} * ${b}`,
    scaled,
  };
}
