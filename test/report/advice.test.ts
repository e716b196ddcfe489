// Each piece of advice is followed here as a user would follow it, and must give the cycles that it promised.
import { describe, expect, it } from "vitest";
import { compile, report, run } from "../../api/index.js";
import { mappingOf } from "../../report/mapping.js";
import { signalsOf } from "../../report/signals.js";
import { reportAsText } from "../../report/text.js";
import { upTo } from "../../support/lists.js";

const x = upTo(32, (i) => 100 * i - 900);

async function cyclesOf(text, input, options = {}) {
  const { cycles } = run(await compile(text, options), input);
  return cycles.run + cycles.reconfigure;
}

async function changesOf(kind, text, input, options = {}) {
  const { changes, failures } = report(await compile(text, options), input).advice;
  expect(failures).toEqual([]);
  return changes.filter((change) => change.kind === kind);
}

describe("the advice", () => {
  it("fixes the fields that steer a kernel, but neither its data nor its state", async () => {
    const text = `struct S { int divisor; short offset, at; short ring[4]; };
      void f(struct S *s, const short x[32], int y[32]) {
        for (int i = 0; i < 32; i++)
          y[i] = x[i] / s->divisor + s->offset;
        s->ring[s->at] = x[0];
        s->at = (s->at + 4) & 3;
      }`;
    const input = { s: { divisor: 8, offset: 5, at: 1, ring: [0, 0, 0, 0] }, x };
    expect(await changesOf("fix", text, input)).toMatchObject([
      { flags: "--fix s.divisor=8", at: { line: 4 }, cycles: await cyclesOf(text, input, { fix: { "s.divisor": 8 } }) },
    ]);
  });

  it("narrows a type only if the values fit", async () => {
    const text = `void f(const int x[32], long long y[32]) {
        for (int i = 0; i < 32; i++) y[i] = (long long)x[i] * x[i] * x[i];
      }`;
    expect(await changesOf("type", text, { x })).toMatchObject([
      {
        action: "Declare 'x' as int16_t",
        caveat: expect.stringContaining("from -900 to 2200"),
        cycles: await cyclesOf(text.replace("const int", "const short"), { x }),
      },
    ]);
    expect(await changesOf("type", text, { x: x.with(31, 70000) })).toEqual([]);
  });

  it("names a division, in the first lines", async () => {
    const text = `void f(const short x[32], int y[32]) {
        for (int i = 0; i < 32; i++)
          y[i] = 40960000 / x[i];
      }`;
    const input = { x: x.map((value) => value || 1) };
    const figures = report(await compile(text), input);
    const cycles = await cyclesOf(text.replace("/ x[i]", "* x[i] >> 15"), input);
    expect(figures.advice.changes[0]).toMatchObject({ kind: "division", source: "y[i] = 40960000 / x[i];", cycles });
    expect(figures.bound.limits[0].cause).toBe("the division");
    expect(reportAsText(figures)).toMatch(
      /^(.*\n){4} +1\. Avoid the division(.*\n)+ +What limits it\? +Division .*kernel\.c:3/,
    );
  });

  it("leaves a division alone whose result ends a loop, and does not fix all the data there is", async () => {
    const text = "short f(short a, short b) { while (b) { short r = a % b; a = b; b = r; } return a; }";
    const { changes } = report(await compile(text), { a: 1071, b: 462 }).advice;
    expect(changes.filter(({ kind }) => kind !== "parameter")).toEqual([]);
  });

  it("names the tables that a split kernel needs more of", async () => {
    const text = `void f(short x[32], short y[32]) {
        for (int i = 0; i < 32; i++) y[i] = x[i] * x[i] ^ 5;
        for (int i = 0; i < 32; i++) x[i] = y[31 - i] >> 1;
        for (int i = 1; i < 32; i++) y[i] = y[i - 1] + x[i];
      }`;
    const [{ flags, cycles }] = await changesOf("parameter", text, { x }, { parameters: { IM_SEQ_HEIGHT: 10 } });
    const [, height] = /^--param IM_SEQ_HEIGHT=(\d+)$/.exec(flags);
    expect(cycles).toBe(await cyclesOf(text, { x }, { parameters: { IM_SEQ_HEIGHT: Number(height) } }));
  });

  it("can be turned off", async () => {
    expect(report(await compile("void f(void) {}"), {}, { advice: false })).not.toHaveProperty("advice");
  });
});

it("sorts a call's data into traces and numbers", async () => {
  const kernel = await compile(`struct P { short re, im; }; struct S { short gain; struct P z[2][2]; };
    float f(struct S *s, float a) { s->z[1][0].im = s->gain; return a; }`);
  const { profile } = mappingOf(kernel, undefined, { advice: false });
  const { outputs } = run(kernel);
  const { rows, numbers } = signalsOf(kernel.binary, profile.outputs, "out");
  const traces = ["re", "im"].map((name) => ({ name, samples: outputs.s.z.flat().map((one) => one[name]) }));
  expect(rows).toMatchObject([{ name: "s.z[2][2]", traces }]);
  expect(numbers).toEqual([
    { name: "s.gain", value: `${outputs.s.gain}` },
    { name: "return", value: `${Number(outputs.return.toPrecision(5))}` },
  ]);
});
