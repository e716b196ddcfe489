// C99's complex numbers, against gcc's.
import { describe, expect, it } from "vitest";
import { compile, run } from "../../api/index.js";
import { commandsIn } from "../cli/commands.js";
import { scratchFolder } from "../cli/scratch.js";
import { graphOf, runGraph } from "../frontend/run.js";
import { lacks } from "../tools.js";

const { folder, file } = scratchFolder();
const HEADERS = "#include <complex.h>\n#include <math.h>\n";

// With a = 3 + 4i and b = 1 - 2i.
it.each([
  ["a + b", 4, 2],
  ["2 - a", -1, -4],
  ["-a * b", -11, 2],
  ["a / b", -1, 2],
  ["10 / b", 2, 4],
  ["a / 2 + I", 1.5, 3],
  ["conj(a) * 2.0i", 8, 6],
  ["cabs(a) + cimagf(b) * I", 5, -2],
  ["CMPLX(creal(b), (float)a)", 1, 3],
  ["a == b ? a : a != b && !(a - a)", 1, 0],
  ["b ? a : 7", 3, 4],
  ["(a *= b, a -= 1)", 10, -2],
  ["cexp(I * M_PI / 2) * a", -4, 3],
  ["csqrt(a)", 2, 1],
  ["cpow(b, 2)", -3, -4],
  ["cexp(clog(b))", 1, -2],
  ["csin(casin(b)) + ctanh(catanh(a))", 4, 2],
  ["table[0] + table[1] * table[2]", -1, 2],
  ["((double *)&a)[1] + sizeof a * I", 4, 16],
])("%s is (%d, %d)", async (expression, re, im) => {
  const graph = await graphOf(`${HEADERS}static const float complex table[] = {1, 2 * I, 1 + I};
    double complex k(void) { double complex a = 3 + 4 * I; float _Complex b = 1 - 2 * I; return ${expression}; }`);
  const [gotRe, gotIm] = runGraph(graph, {}).outputs.return;
  expect(Math.hypot(gotRe - re, gotIm - im)).toBeLessThan(1e-6);
});

it.each([
  ["int k(float complex z) { return z < 1; }", "'<' cannot be applied to a complex number"],
  ["int k(_Complex int z) { return 1; }", "only floating types can be complex"],
])("refuses %s", async (text, message) => {
  await expect(compile(HEADERS + text)).rejects.toThrow(message);
});

describe("a complex kernel", () => {
  const MIXER = `${HEADERS}float complex mixer(const float complex x[32], float complex y[32], float step) {
    float complex sum = 0;
    for (int n = 0; n < 32; n++) sum += y[n] = x[n] * cexpf(-I * step * n);
    return sum / 32;
  }`;

  it("shows its numbers as pairs", async () => {
    const kernel = await compile(`${HEADERS}float complex k(float complex a, float complex b) { return a * b; }`);
    expect(run(kernel, { a: { re: 0.5, im: 0.25 }, b: { re: 0, im: 0.5 } }).outputs.return).toEqual({
      re: -0.125,
      im: 0.25,
    });
  });

  it.skipIf(lacks("gcc"))("agrees with gcc", async () => {
    const { stdout, stderr } = await commandsIn(folder)("run", file("k.c", MIXER), "--check", "gcc", "--json");
    expect(stdout, stderr).not.toBe("");
    expect(JSON.parse(stdout).gcc.snrDb).toBeGreaterThan(60);
  });
});
