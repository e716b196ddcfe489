// --float auto as users meet it: where ranges come from, what is said when they fail, and what the binary records.
import { describe, expect, it } from "vitest";
import { compile, debug, fromBytes, report, run, simulate, toBytes } from "../../api/index.js";
import { assemble } from "../../tile/assembly/assemble.js";
import { disassemble } from "../../tile/assembly/disassemble.js";
import { commandsIn } from "../cli/commands.js";
import { scratchFolder } from "../cli/scratch.js";

const { folder, file } = scratchFolder();
const montium = commandsIn(folder);
const auto = (text, options = {}) => compile(`#include <math.h>\n${text}`, { float: "auto", ...options });
const typeOf = ({ binary }, name) => binary.variables.find(({ path }) => path[0] === name).type;
const SMOOTHER = `void k(const float x[32], float y[32]) {
  static float level;
  for (int n = 0; n < 32; n++)
    y[n] = level += 0.00004f * (x[n] - level);
}`;

describe("without --float", () => {
  it("a kernel that Q15 takes keeps it", async () => {
    const kernel = await compile("float k(float x) { return 0.5f * x; }");
    expect([typeOf(kernel, "x"), kernel.notes]).toEqual([{ kind: "fixed", bits: 16, fraction: 15 }, []]);
  });

  it("one that Q15 refuses gets formats of its own, with a note", async () => {
    const kernel = await compile("float k(float x) { return x + 2.5f; }");
    expect(kernel.notes[0].message).toMatch(/2\.5, which Q15 does not hold, so .* --float auto/);
    expect(run(kernel, { x: -1 }).outputs.return).toBe(1.5);
  });

  it("and so does one whose input Q15 refuses", async () => {
    const source = file("half.c", "void k(const float *x, float *y) { for (int i = 0; i < 2; i++) y[i] = x[i] / 2; }");
    const { stdout } = await montium("run", source, "--input", `x=${file("x.csv", "300\n-7\n")}`, "--json");
    expect(JSON.parse(stdout).outputs.y).toEqual([150, -3.5]);
  });

  it("a poor result gets a warning at its line, and fails --snr", async () => {
    const { status, stdout, stderr } = await montium("run", file("slow.c", SMOOTHER), "--snr", "40");
    expect(stderr).toMatch(/slow\.c:4:\d+: warning: 'y' has an SNR of only 0\.0 dB.*--float auto/s);
    expect([status, stdout]).toEqual([1, expect.stringContaining("short of the 40 dB")]);
  });

  it("a saturation's advice names a format that is enough", async () => {
    const kernel = await compile("float k(float x) { return x * 20; }");
    expect(run(kernel, { x: 0.75 }).notes[0].help).toMatch(/--float auto, or with --float q5\.11/);
  });
});

describe("ranges", () => {
  it("are asked for by name", async () => {
    await expect(auto(SMOOTHER)).rejects.toThrow(/range of 'x' cannot be found.*--range x=LO\.\.HI/s);
    const integrator = "float k(float x) { static float total; return total += x; }";
    await expect(auto(integrator, { ranges: { x: [-1, 1] } })).rejects.toThrow(/range of 'total' cannot be found/);
    await expect(auto(SMOOTHER, { ranges: { xx: [-1, 1] } })).rejects.toThrow("--range names 'xx'");
  });

  it("follow from the inputs' for a smoother, which then keeps its tiny coefficient", async () => {
    const { floats } = run(await auto(SMOOTHER, { ranges: { x: [-1, 1] } }), { x: Array(32).fill(1) });
    expect(floats.snrDb).toBeGreaterThan(60);
  });

  it("have headroom, beyond which values saturate with a warning", async () => {
    const kernel = await auto("float k(float x, float y) { return 3 * x / y; }", { calibrate: { x: 10, y: 2 } });
    expect(run(kernel, { x: -17, y: 2 }).outputs.return).toBeCloseTo(-25.5, 1);
    const tiny = run(kernel, { x: 10, y: 0.001 });
    expect([tiny.outputs.return > 30, tiny.notes[0].message]).toEqual([true, expect.stringContaining("saturated")]);
    const huge = run(fromBytes(toBytes(kernel)), { x: -1e6, y: 2 });
    expect([huge.outputs.return < -30, huge.notes[0].help]).toEqual([true, expect.stringContaining("--range x=")]);
  });
});

it("names the value that keeps the accuracy out of reach", async () => {
  const options = { ranges: { x: [1, 2] }, snrDb: 250 };
  await expect(auto("float k(float x) { return sqrtf(x); }", options)).rejects.toThrow(
    /no formats reach 250 dB.*'sqrtf\(x\)' limits it/,
  );
});

it("keeps a quotient of integers from falling short of a whole number", async () => {
  const kernel = await auto("short k(short a, short b) { return (short)(a / 10.0f) + (short)sqrt(b); }");
  const results = [30, -30, 29, 32760].map((a) => run(kernel, { a, b: 144 }).outputs.return);
  expect(results).toEqual([15, 9, 14, 3288]);
});

it.each(["q4.12", "q8.24"])("computes functions at run time in %s", async (float) => {
  const kernel = await compile("#include <math.h>\nfloat k(float x) { return 20 * log10f(x) / 8; }", { float });
  expect(run(kernel, { x: 3 }).outputs.return).toBeCloseTo(2.5 * Math.log10(3), 3);
});

it("gives an array that grows in place a finer format on the way in, wherever it is converted", async () => {
  const stage = "for (int i = 0; i < 48; i++) a[i] *= 13;";
  const input = { a: Array.from({ length: 48 }, (_, i) => Math.sin(i)) };
  const kernel = await auto(`void k(float a[48]) { ${stage} ${stage} }`, { calibrate: input });
  const [{ type, inputType }] = kernel.binary.variables;
  expect(inputType.element.fraction).toBeGreaterThan(type.element.fraction + 4);
  const { outputs } = run(fromBytes(toBytes(kernel)), input);
  expect(outputs.a[1]).toBeCloseTo(169 * Math.sin(1), 0);
  expect(simulate(kernel, input).outputs).toEqual(outputs);
  expect(toBytes(assemble(disassemble(kernel.binary)))).toEqual(toBytes(kernel));
  const { floats } = report(kernel, input, { advice: false });
  expect(floats.outputs).toEqual([{ name: "a", snrDb: expect.any(Number), largestError: expect.any(Number) }]);
  expect(floats.values.reduce((sum, { errorShare }) => sum + errorShare, 0)).toBeCloseTo(1);
  expect(debug(kernel, input).read("a[1]")[0].type).toEqual(inputType.element);
});
