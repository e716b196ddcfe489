// The public API. A name that leaves this list breaks users.
import { expect, it } from "vitest";
import * as montium from "../../api/index.js";

const DOT =
  "int dot(const short *a, const short b[N]) { int s = 0; for (int i = 0; i < N; i++) s += a[i] * b[i]; return s; }";
const INPUT = { a: [1, 2, 3], b: [1000, -2000, 30000] };
const kernel = await montium.compile(DOT, { defines: { N: "3" }, sizes: { a: 3 }, parameters: { RF_DEPTH: 8 } });

it("has exactly these names", () => {
  expect(Object.keys(montium).sort().join(" ")).toBe(
    "CompileError MontiumError compile debug fromBytes readSignal report run simulate toBytes writeSignal",
  );
});

it("runs a kernel, also from the bytes of its binary", () => {
  const result = montium.run(kernel, INPUT);
  expect(result).toMatchObject({
    outputs: { return: 87_000 },
    configurations: 1,
    source: { values: 1, differences: 0 },
    notes: [],
  });
  const binary = montium.fromBytes(montium.toBytes(kernel));
  expect(binary.parameters.RF_DEPTH).toBe(8);
  expect(montium.run(binary, INPUT)).toEqual({ ...result, source: undefined });
});

it("reports on it, simulates it on the chip and steps through it", () => {
  const { cycles } = montium.run(kernel, INPUT);
  expect(montium.report(kernel, INPUT)).toMatchObject({ kernel: "dot", inputs: "given", cycles });
  const chip = montium.simulate(kernel, INPUT, { mesh: [2, 1] });
  expect(chip.outputs).toEqual({ return: 87_000 });
  expect(chip.host.cycles).toBeGreaterThan(cycles.run);
  const session = montium.debug(kernel, INPUT);
  expect(session.run()).toEqual({ reason: "done" });
  expect(session.read("return")[0].value).toBe(87_000n);
});

it("takes typed arrays, and floats in any format", async () => {
  const sum = await montium.compile("float sum(const float x[2]) { return x[0] + x[1]; }", { float: "q4.12" });
  expect(montium.run(sum, { x: Float32Array.of(2.5, 3) }).outputs).toEqual({ return: 5.5 });
});

it("throws errors that say what is wrong", async () => {
  const error = await montium.compile("int k(void) { return x; }").catch((thrown) => thrown);
  expect(error).toBeInstanceOf(montium.CompileError);
  expect(error.diagnostics[0]).toMatchObject({ message: "'x' is not declared", at: { line: 1, column: 22 } });
  expect(() => montium.run(kernel, { a: [1, 2, 3] })).toThrow(montium.MontiumError);
});

it("warns of options that it does not know, and suggests the right ones", async () => {
  const { notes } = await montium.compile("int k(int a) { return a; }", {
    clock: 100,
    params: {},
    colour: 1,
    entry: "k",
  });
  expect(notes).toMatchObject([
    { severity: "warning", message: "compile has no option 'clock'", help: "did you mean 'clockMhz'?" },
    { help: "did you mean 'parameters'?" },
    { help: expect.stringMatching(/^its options are entry, /) },
  ]);
  for (const call of [montium.run, montium.report, montium.simulate, montium.debug]) {
    expect(call(kernel, INPUT, { maxcycles: 5 }).notes).toMatchObject([{ help: "did you mean 'maxCycles'?" }]);
  }
  const misspelt = montium.compile(DOT, { defines: { N: "3" }, size: { a: 3 } });
  await expect(misspelt).rejects.toThrow(/error: .*warning: compile has no option 'size'.*did you mean 'sizes'/s);
});
