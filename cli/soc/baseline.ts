// Measures the same kernel on the host alone, with its inputs already in memory.

import type { SourceFile } from "../../cdfg/diagnostics.js";
import type { Compilation } from "../../driver/compilation.js";
import type { CompileOptions } from "../../driver/compile.js";
import { type Contents, lanesOf } from "../../driver/data/interface.js";
import { createHost, type HostOptions, runUntilStopped } from "../../sim/ridecore/host.js";
import type { HostImage } from "../../sim/ridecore/image.js";
import { MontiumError } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import { fromCell } from "../../support/scalars.js";
import type { Binary } from "../../tile/binary.js";
import { scalarsOf } from "../../tile/cells.js";
import { inputTypeOf } from "../../tile/input-types.js";
import { LANE_COUNT } from "../../tile/parameters.js";
import { type Caller, pointerInputs, writeCaller } from "../gcc/caller.js";
import { RENAMED_MAIN } from "../gcc/target-types.js";
import { buildHost, fastest, preprocessForHost, type Toolchain } from "./toolchain.js";

const RETURN_ADDRESS = 1;

/** On the host an input lane is an array and an output lane a word in memory. The end of an input stops the run. */
const LANES = `
struct montium_lane { const void *next, *end; };
extern struct montium_lane montium_lanes[];
static volatile short montium_word;
static volatile float montium_real;
static inline const void *montium_next(int lane, int bytes) {
  const char *next = montium_lanes[lane].next;
  if (next == montium_lanes[lane].end) for (;;) __asm__ volatile("sw zero, 8(zero)");
  montium_lanes[lane].next = next + bytes;
  return next;
}
static inline short montium_read(int lane) { return *(const short *)montium_next(lane, 2); }
static inline float montium_read_float(int lane) { return *(const float *)montium_next(lane, 4); }
static inline void montium_write(int lane, short word) { montium_word = word; }
static inline void montium_write_float(int lane, float value) { montium_real = value; }
`;

/** In the order in which the caller asks: for each variable whether it is given, and then its values. */
function inputTables(binary: Binary, caller: Caller, inputs: Contents): string {
  const [integers, reals]: string[][] = [[], []];
  for (const variable of caller.order) {
    const cells = inputs.cells.get(variable);
    integers.push(cells ? "1" : "0");
    if (!cells) continue;
    for (const { cell, type } of scalarsOf(inputTypeOf(variable))) {
      if (type.kind === "fixed") reals.push(String(fromCell(cells[cell], type)));
      else integers.push(`${BigInt.asUintN(64, cells[cell])}ull`);
    }
  }
  integers.push(...pointerInputs(caller, inputs, true).map(String));
  const lanes = upTo(LANE_COUNT, (lane) => {
    const type = lanesOf(binary, "in").find((use) => use.lane === lane)?.type;
    const words = type ? (inputs.lanes.get(lane) ?? []).map((word) => fromCell(word, type)) : [];
    const array = `static const ${type?.kind === "fixed" ? "float" : "short"} lane${lane}[] = {${[...words, 0]}};`;
    return { array, row: `{lane${lane}, lane${lane} + ${words.length}}` };
  });
  return [
    `const long long montium_integers[] = {${[...integers, 0]}};`,
    `const double montium_reals[] = {${[...reals, 0]}};`,
    ...lanes.map(({ array }) => array),
    `struct { const void *next, *end; } montium_lanes[] = {${lanes.map(({ row }) => row)}};`,
  ].join("\n");
}

/** From the commit of the function's first instruction to that of the one after its return, or to the stop. */
function cyclesIn(image: HostImage, name: string, options: HostOptions): number {
  const entry = image.symbols.find((symbol) => symbol.name.replace(/\.lto_priv.*/, "") === name)?.address;
  let [start, end, returnAddress] = [-1, -1, -1];
  function onCommit(pc: number): void {
    if (pc === entry && start < 0) [start, returnAddress] = [core.state.cycles, core.state.registers[RETURN_ADDRESS]];
    else if (pc === returnAddress && end < 0) end = core.state.cycles;
  }
  const core = createHost(image, { ...options, strict: false, onCommit });
  runUntilStopped(core.state, options, () => core.step());
  if (start < 0) throw new MontiumError(`the host program never reached ${name}`);
  return (end < 0 ? core.state.cycles : end) - start;
}

export function cyclesOnHostAlone(
  toolchain: Toolchain,
  kernel: { compilation: Compilation; sources: SourceFile[]; options: CompileOptions },
  inputs: Contents,
  hostOptions: HostOptions,
): { cycles: number; flags: readonly string[] } {
  const { binary, source } = kernel.compilation;
  const search = {
    includes: kernel.options.includeDirs ?? [],
    flags: kernel.options.flags,
    // The tile ignores assertions, so the host does too.
    defines: { NDEBUG: "1", ...kernel.options.defines, __MONTIUM__: "1", main: RENAMED_MAIN },
  };
  const units = kernel.sources.map((file) => preprocessForHost(toolchain, file, search));
  const caller = writeCaller(units, source, binary, "montium_call");
  const name = binary.name === "main" ? RENAMED_MAIN : binary.name;
  // Through a volatile pointer, the compiler can neither inline the kernel nor specialise it for these inputs.
  const opaque = `\n#define ${name}(...) (*(__typeof__(&${name}) volatile[]){${name}})(__VA_ARGS__)\n`;
  const generated = Object.fromEntries(
    units.map((unit, i) => [`unit${i}.c`, LANES + unit + opaque + caller.additions[i]]),
  );
  generated["inputs.c"] = inputTables(binary, caller, inputs);
  const build = { sources: [], generated, apart: ["#include <baseline.c>\n"], includes: [], defines: {} };
  return fastest((flags) => {
    const { image } = buildHost(toolchain, build, [...flags, "-w", "-fbuiltin", "-fcommon", "-fgnu89-inline"]);
    return { cycles: cyclesIn(image, name, hostOptions) };
  });
}
