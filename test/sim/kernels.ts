// Hand-written kernels for the simulator's tests.
import { readFileSync } from "node:fs";
import { runBinary } from "../../sim/tile/run.js";
import { assemble } from "../../tile/assembly/assemble.js";

export function example(name) {
  return readFileSync(new URL(`../../examples/asm/${name}.masm`, import.meta.url), "utf8");
}

/** A configuration with the handshake around `body`. `last` is what the line that signals done does. */
export function configuration(body, last = "", successor = -1) {
  const done = `SIG set=${1 + 2 * (successor + 1)}\n${last}`;
  return `configuration\nwait: JNC gpi0 wait freeze\n${body}\n${done}\nend: JMP end freeze\n`;
}

export function cellsOf(binary, values = {}) {
  const given = binary.variables.filter(({ path }) => path[0] in values);
  return new Map(given.map((variable) => [variable, Array.from(values[variable.path[0]], BigInt)]));
}

export function valuesOf({ cells }) {
  return Object.fromEntries([...cells].map(([{ path }, values]) => [path[0], values.map(Number)]));
}

export function run(text, values = {}, options = {}) {
  const binary = assemble(text);
  const result = runBinary(binary, cellsOf(binary, values), options);
  return { ...result, values: valuesOf(result) };
}

/** Two configurations take turns: the first doubles x and the second adds 1, until n has counted down. */
export const TAKING_TURNS = `
variable x: i16 input output persistent
  load pp1.a0
  result pp1.a0
variable n: i16 input
  load pp2.a0
source 0: "turns.c" 3 "x *= 2;"
source 1: "turns.c" 4 "x += 1;"
local left: i16
  place pp2.a0
  valid 1:1
${configuration("NOP from 0\n pp1 a0 x=a m=fu3 out1=sum", "pp1.a0 = pp1.out1", 1)}
configuration
wait: JNC gpi0 wait freeze
      NOP from 1
        pp1 a0 fu1=inc
        pp2 a0 fu1=dec statusTest=positive
      JCC pp2.status again from 1
        pp1.a0 = pp1.out1
        pp2.a0 = pp2.out1
      SIG set=1 freeze
end:  JMP end freeze
again: SIG set=3 freeze
      JMP end freeze
`;

/** What the hand-mapped filters compute: each product truncated to Q16, and the sum rounded once. */
export function fir(x, taps) {
  const sum = (n) => taps.reduce((total, tap, k) => total + Math.floor((tap * (x[n - k] ?? 0)) / 2 ** 14), 0);
  return x.map((_, n) => Math.floor((sum(n) + 1) / 2));
}
