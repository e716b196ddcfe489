// Speed of the tile simulator's two engines, and of the same C built with gcc -O2. Run: npx tsx bench/simulator.ts
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { compileSources } from "../driver/compile.js";
import { readInputs } from "../driver/data/inputs.js";
import { Host } from "../sim/tile/host.js";
import { type Cells, type Engine, runBinary } from "../sim/tile/run.js";
import { assemble } from "../tile/assembly/assemble.js";
import type { Binary } from "../tile/binary.js";

const SECONDS = 1;
const FIR_CALL = "static float y[1024]; KERNEL(in_x, in_c, y);";
const FFT_CALL = ["re", "im", "w_re", "w_im"]
  .map((name) => `memcpy(${name}, in_${name}, sizeof ${name});`)
  .join(" ")
  .concat(" KERNEL();");
const NATIVE_CALLS: Record<string, string> = { fir5: FIR_CALL, fir20: FIR_CALL, fft64: FFT_CALL, fft1024: FFT_CALL };

function example(path: string): string {
  return readFileSync(new URL(`../examples/${path}`, import.meta.url), "utf8");
}

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** The median call, from the handshake to done: loading and retrieving are not timed. */
function timeCall(binary: Binary, inputs: Cells, engine: Engine): { seconds: number; cycles: number } {
  const host = new Host(binary, { engine });
  const times: number[] = [];
  for (const end = cpuSeconds() + SECONDS; cpuSeconds() < end; ) {
    host.start(inputs);
    const [cpuStart, start] = [cpuSeconds(), performance.now()];
    while (!host.progress.ending) host.advance(2 ** 20);
    // The clock overstates a call that was descheduled, and CPU time one during which the JIT's threads ran.
    times.push(Math.min((performance.now() - start) / 1e3, cpuSeconds() - cpuStart));
  }
  const { run, reconfigure } = host.progress.cycles;
  return { seconds: times.sort((a, b) => a - b)[times.length >> 1], cycles: run + reconfigure };
}

/** Seconds a call, in real floats. The call goes through a volatile pointer, so that gcc cannot drop it. */
function timeNative(source: string, entry: string, call: string, input: Record<string, number[]>): number {
  const folder = mkdtempSync(join(tmpdir(), "montium-bench-"));
  const arrays = Object.entries(input).map(([name, values]) => `float in_${name}[] = {${values}};`);
  const main = `__typeof__(${entry}) *volatile KERNEL = ${entry};
    int main(void) {
      long calls = 0;
      for (; clock() < CLOCKS_PER_SEC / 2; calls += 256) for (int i = 0; i < 256; i++) { ${call} }
      printf("%g", (double)clock() / CLOCKS_PER_SEC / calls);
    }`;
  const includes = ["stdio", "string", "time"].map((header) => `#include <${header}.h>`);
  try {
    writeFileSync(join(folder, "main.c"), [...includes, source, ...arrays, main].join("\n"));
    execFileSync("gcc", ["-O2", "main.c", "-o", "main"], { cwd: folder });
    return Number(execFileSync(join(folder, "main")));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The whole run in CPU time, with generation, warm-up and the lanes' traffic. */
function timeStream(binary: Binary, engine: Engine): { seconds: number; cycles: number } {
  const piece = Int16Array.from({ length: 2 ** 16 }, (_, at) => 9000 * Math.sin(at));
  const start = cpuSeconds();
  const source = (): Int16Array | undefined => (cpuSeconds() < start + SECONDS ? piece : undefined);
  const { cycles } = runBinary(binary, new Map(), { engine, laneSources: [source], laneSinks: [(): void => {}] });
  return { seconds: cpuSeconds() - start, cycles: cycles.run };
}

function report(name: string, time: (engine: Engine) => { seconds: number; cycles: number }, native?: number): void {
  const [reference, fast] = [time("reference"), time("fast")];
  const [slowRate, fastRate] = [reference, fast].map(({ seconds, cycles }) => cycles / seconds / 1e6);
  const versusNative = native ? `, ${(fast.seconds / native).toFixed(1)}x the time of gcc -O2` : "";
  const rates = `reference ${slowRate.toFixed(2)} M cycles/s, fast ${fastRate.toFixed(0)} M cycles/s`;
  console.log(`${name.padEnd(18)} ${rates}: ${(fastRate / slowRate).toFixed(0)}x${versusNative}`);
}

const stream = assemble(example("asm/fir5_stream.masm"));
report("fir5_stream.masm", (engine) => timeStream(stream, engine));
for (const [name, call] of Object.entries(NATIVE_CALLS)) {
  const { entry, params, input } = JSON.parse(example(`kernels/${name}.json`));
  const text = example(`kernels/${name}.c`);
  const native = timeNative(text, entry, call, input);
  function measure(file: string, binary: Binary): void {
    const { cells } = readInputs(binary, input, []);
    report(file, (engine) => timeCall(binary, cells, engine), native);
  }
  if (name === "fir5") measure("fir5.masm", assemble(example("asm/fir5.masm")));
  measure(`${name}.c`, (await compileSources([{ name: `${name}.c`, text }], { entry, parameters: params })).binary);
}
