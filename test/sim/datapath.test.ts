// The tile of docs/tile.md, against values worked out by hand.
import { describe, expect, it } from "vitest";
import { sourcesFrom } from "../../sim/tile/streams.js";
import { configuration, run } from "./kernels.js";

/** pp1's outputs and status bit for registers A to D. `east` is pp2's setting and registers. */
function alu(setting, registers, [eastSetting, eastRegisters] = ["", []]) {
  const constants = [registers, eastRegisters].flatMap((words, pp) =>
    words.map((word, file) => `constant pp${pp + 1}.${"abcd"[file]}0 ${word}`),
  );
  const body = `NOP\n pp1 ${setting}\n pp2 ${eastSetting}\n JCC pp1.status set\n out0 = pp1.out1\n out1 = pp1.out2\n NOP\n set:`;
  const { laneOutputs, cycles } = run(`${constants.join("\n")}\n${configuration(body)}`);
  return { outputs: [laneOutputs[0][0], laneOutputs[1][0]], status: 4 - cycles.run };
}

describe("level 1", () => {
  it.each([
    ["first", 3, 4, 3],
    ["second", 3, 4, 4],
    ["zero", 3, 4, 0],
    ["add", 32767, 2, -32767],
    ["addsat", 32767, 2, 32767],
    ["addsat", -32768, -2, -32768],
    ["sub", -32768, 1, 32767],
    ["subsat", -32768, 1, -32768],
    ["rsub", 3, 10, 7],
    ["neg", -32768, 0, -32768],
    ["negsat", -32768, 0, 32767],
    ["inc", 32767, 0, -32768],
    ["dec", 0, 0, -1],
    ["abs", -5, 0, 5],
    ["abs", -32768, 0, -32768],
    ["and", 12, 10, 8],
    ["or", 12, 10, 14],
    ["xor", 12, 10, 6],
    ["not", 12, 0, -13],
    ["shl", 3, 16 + 14, -16384],
    ["shr", -1, 12, 15],
    ["shr", -1, 16, -1],
    ["sar", -17, 2, -5],
    ["min", -3, 2, -3],
    ["max", -3, 2, 2],
  ])("%s of %i and %i is %i", (operation, p, q, result) => {
    expect(alu(`fu3=${operation}`, [p, 0, q, 0]).outputs[0]).toBe(result);
  });

  it("feeds FU4 with FU2 first", () => {
    expect(alu("fu1=add fu2=sub fu3=sub fu4=sub out2=fu4", [1, 2, 30, 10]).outputs).toEqual([-17, 17]);
  });

  it.each([
    ["add", "zero", -32768, -32768, 1],
    ["addsat", "zero", -32768, -32768, 0],
    ["sub", "positive", 5, 5, 0],
    ["sub", "notNegative", 5, 5, 1],
    ["sub", "notNegative", 32767, -1, 0],
    ["subsat", "notNegative", 32767, -1, 1],
    ["addsat", "overflow", 32767, 1, 1],
    ["add", "overflow", -1, 1, 0],
    ["add", "carry", -1, 1, 1],
    ["add", "carry", 32767, 1, 0],
    ["sub", "carry", 1, -1, 1],
    ["sub", "carry", -1, 1, 0],
    ["rsub", "carry", -1, 1, 1],
    ["neg", "carry", 0, 0, 0],
    ["dec", "carry", 0, 0, 1],
    ["not", "carry", 0, 0, 0],
  ])("%s tested for %s on %i and %i gives %i", (operation, test, p, q, status) => {
    expect(alu(`fu2=${operation} statusUnit=fu2 statusTest=${test}`, [0, 0, p, q]).status).toBe(status);
  });
});

describe("level 2", () => {
  const both = "out1=sum out2=difference";
  const product = `x=a y=c w=product ${both}`;
  const halves = "mode=wide out1=sum out2=sum part1=high part2=low";
  const big = ["mode=wide x=a y=c w=pair", [0x7fff, 0, 0xffff]];
  it.each([
    [`mode=fixed ${product} m=b`, [16384, 1000, 8192], [5096, -3096]],
    [`mode=fixed ${product}`, [-32768, 0, -32768], [32767, -32768]],
    [`mode=fixed ${product}`, [1, 0, 16384], [1, 0]],
    [`mode=fixed ${product}`, [-1, 0, 1], [0, 1]],
    [`mode=fixed x=a m=d scale ${both}`, [30000, 0, 0, 30001], [30001, 1]],
    [`mode=fixed ${product} east=subtract`, [16384, 0, 100], [43, -43], ["mode=fixed x=a", [7]]],
    [`mode=fixed x=a east=add m=b scale ${both}`, [-1, -32768], [16384, -32768], big],
    [`${product} m=d`, [300, 0, 300, -32768], [32767, -32768]],
    [`${product} m=d`, [200, 0, 200, -10000], [30000, -32768]],
    [`y=d w=y east=add ${both}`, [0, 0, 0, 1], [15, -15], ["mode=fixed x=a", [7]]],
    [`east=subtract m=b ${both}`, [0, -32768], [-32768, 32767], big],
    [`${halves} x=a y=c w=product`, [-1, 0, -1], [-2, 1]],
    [`${halves} x=a y=c w=product xSigned`, [-1, 0, -1], [-1, 1]],
    [`${halves} x=a y=c w=product xSigned ySigned`, [-1, 0, -1], [0, 1]],
    [`${halves} x=a y=c w=pair m=pair`, [1, 2, -1, 1], [4, 0]],
    [`${halves} x=a m=b mSigned`, [-1, -1], [0, -2]],
    [`${halves} x=a xSigned m=b`, [1, -1], [1, 0]],
    [`${halves} x=a east=add`, [1], [-32768, 0], big],
    [`mode=wide ${product} xSigned ySigned part1=q15 part2=q15`, [16384, 0, 101], [50, -51]],
    ["fu1=sub statusTest=positive m=select mIfSet=c mIfClear=d out1=sum out2=fu4", [2, 1, 7, 8], [7, 7]],
    ["fu1=sub statusTest=positive m=select mIfSet=c mIfClear=d out1=sum", [1, 2, 7, 8], [8, -1]],
  ])("%s on %j gives %j", (setting, registers, outputs, east = undefined) => {
    expect(alu(setting, registers, east).outputs).toEqual(outputs);
  });
});

describe("the AGU", () => {
  const identity = `constant m1[0] ${Array.from({ length: 1024 }, (_, at) => at).join(" ")}\n`;
  it.each([
    [
      ["5", "+1", "+0", "-7"],
      [5, 6, 6, 1023],
    ],
    [
      ["62", "+1 mask=63 base=2", "+1 mask=63 base=2", "+0", "+0 mask=63 base=+15"],
      [62, 191, 128, 128, 960],
    ],
    [
      ["0 base=3", "1 base=+1", "low in0", "2 base=+1"],
      [192, 257, 0x234, 322],
    ],
    [
      ["high in0", "+1"],
      [0x1234 >> 6, (0x1234 >> 6) + 1],
    ],
    [
      ["9 reverse=3", "+1 reverse=3", "+1 reverse=3", "+0"],
      [12, 10, 14, 11],
    ],
  ])("takes %j to %j", (steps, addresses) => {
    const body = steps.map((step, at) => `NOP\n m1 @ ${step}\n${at > 0 ? "out0 = m1" : ""}`).join("\n");
    const { laneOutputs } = run(
      identity + configuration(body, "out0 = m1"),
      {},
      { laneSources: sourcesFrom([[0x1234]]) },
    );
    expect(laneOutputs[0]).toEqual(addresses);
  });

  it("reads both memories before it writes either, and offers a written word in the next cycle", () => {
    const body = "NOP\n m1 @ 0\n m2 @ 0\n NOP\n m1 = m2\n m2 = m1";
    const { laneOutputs } = run(`constant m1[0] 1\nconstant m2[0] 2\n${configuration(body, "out0 = m1\n out1 = m2")}`);
    expect(laneOutputs).toEqual([[2], [1], [], []]);
  });
});

describe.each(["fast", "reference"])("the sequencer, on the %s engine", (engine) => {
  const cycles = (body) => run(configuration(body), {}, { engine }).cycles.run;

  it("makes n + 1 passes after LLC n", () => {
    expect(cycles("LLC lc1 0\n a: LOOP lc1 a")).toBe(3);
    expect(cycles("LLC lc0 9\n a: LLC lc3 299\n b: LOOP lc3 b\n LOOP lc0 a")).toBe(2 + 10 * 302);
    expect(cycles("LLC lc2 paired 5000\n a: LOOP lc2 paired a")).toBe(5003);
  });

  it("nests calls four deep and no further", () => {
    const nested = (depth) =>
      `LLC lc0 ${depth - 1}\n CCC true f\n JMP out\n g: CNC gpi1 f\n RET\n f: LOOP lc0 g\n RET\n out:`;
    expect(cycles(nested(4))).toBe(15);
    expect(() => cycles(nested(5))).toThrow("calls nest more than 4 deep at sequencer line 4");
    expect(() => cycles("RET")).toThrow("RET finds the call stack empty at sequencer line 1");
  });

  it("holds outputs and status through a freeze, and otherwise for one cycle", () => {
    const body =
      "NOP\n pp1 a0 fu1=inc statusTest=positive\n LLC lc0 999 freeze\n a: LOOP lc0 a freeze\n JNC pp1.status wait\n out0 = pp1.out1\n pp1 a0 fu1=neg";
    expect(run(`constant pp1.a0 4\n${configuration(body, "out0 = pp1.out1")}`, {}, { engine }).laneOutputs[0]).toEqual([
      5, -4,
    ]);
  });
});
