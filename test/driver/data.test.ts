import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compareWithData, emptyComparison, signalToNoise } from "../../driver/data/comparison.js";
import { asObject, contentsAsData, readInputs, requireInputs } from "../../driver/data/inputs.js";
import { formatJson, parseJson } from "../../support/json.js";
import { array, complaint, int, interfaceWith, Q15, struct } from "./interfaces.js";

const read = (kernel, json, notes = []) => readInputs(kernel, asObject(parseJson(json, "in.json"), "in.json"), notes);
const roundTrip = (kernel, json, notes = []) => formatJson(contentsAsData(kernel, read(kernel, json, notes), "in"));

describe("JSON", () => {
  it("keeps every 64-bit integer exact", () => {
    const kernel = interfaceWith({ s: int(64), u: int(64, false) });
    const values = [fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.bigInt(0n, 2n ** 64n - 1n)];
    const survives = (s, u) => roundTrip(kernel, `{"s":${s},"u":${u}}`) === `{"s":${s},"u":${u}}`;
    fc.assert(fc.property(...values, survives), { seed: 1 });
  });

  it("takes hex, exponents, quoted numbers, comments and trailing commas", () => {
    const kernel = interfaceWith({ x: array(int(32), 6) });
    const json = '{"x": [0x7fFF, -0x10, 1e3, "12", true, 2.0,], // samples\n}';
    expect(roundTrip(kernel, json)).toBe('{"x":[32767,-16,1000,12,1,2]}');
  });

  it.each([
    ['{"x": [1,\n 2 3]}', "in.json:2:4: this is not JSON: comma expected at '3'"],
    ['{"x": 1, "x": 2}', "in.json:1:10: 'x' is given twice"],
    ["[".repeat(100_000), "in.json:1:100: the data nests more than 100 deep"],
  ])("says where it is wrong (%#)", (json, message) => {
    expect(complaint(() => parseJson(json, "in.json"))).toBe(message);
  });

  it("gives data or a clear error for any mutation", () => {
    const kernel = interfaceWith({ x: array(int(16), 2), f: struct({ gain: Q15, taps: array(int(8), 2) }) });
    const json = '{"x": [1, -0x2], "f": {"gain": 0.5e-1, "taps": [3, "4"]}}';
    const mutation = fc.tuple(
      fc.nat(json.length),
      fc.nat(4),
      fc.string({ unit: fc.constantFrom(...'[]{}",:.-e9x/*'), maxLength: 3 }),
    );
    const mutated = ([at, cut, text]) => json.slice(0, at) + text + json.slice(at + cut);
    const isHandled = (edit) =>
      /^(no complaint|in\.json|'.*' (is|must))/s.test(complaint(() => read(kernel, mutated(edit))));
    fc.assert(fc.property(mutation, isHandled), { seed: 2, numRuns: 1000 });
  });
});

describe("inputs", () => {
  const pointers = struct({ count: int(16, false), state: { kind: "hidden", cells: 1 } });
  const kernel = interfaceWith({
    samples: array(int(16), 3),
    gain: Q15,
    m: array(array(int(8, false), 2), 2),
    S: pointers,
    "S.state": array(int(16), 2),
  });

  it("nests what a struct's pointer points to in the pointer's place", () => {
    expect(roundTrip(kernel, '{"S": {"state": [7, 8], "count": 2}}')).toBe('{"S":{"count":2,"state":[7,8]}}');
  });

  it("fills a matrix from a flat list", () => {
    expect(roundTrip(kernel, '{"m": [1, 2, 3, 4]}')).toBe('{"m":[[1,2],[3,4]]}');
  });

  it("treats the names of Object's members as any others", () => {
    const awkward = interfaceWith({ constructor: int(8), ["__proto__"]: int(8) });
    expect(roundTrip(awkward, '{"__proto__": 3}')).toBe('{"__proto__":3}');
  });

  it("saturates 1.0 with a note", () => {
    const notes = [];
    expect(roundTrip(kernel, '{"gain": 1.0}', notes)).toBe('{"gain":0.999969482421875}');
    expect(notes.map(({ message }) => message)).toEqual(["'gain' is 1, which saturates to 0.999969482421875 in q1.15"]);
  });

  it.each([
    ['{"sampels": []}', "'sampels' is not an input of filter (did you mean 'samples'?)"],
    ['{"S": {"cuont": 1}}', "'cuont' is not a field of 'S' (did you mean 'count'?)"],
    ['{"samples": [1, 2]}', "'samples' is an array of 3, but is given an array of 2"],
    ['{"m": [[1, 2], [3]]}', "'m[1]' is an array of 2, but is given an array of 1"],
    ['{"S": {"state": 4}}', "'S.state' is an array of 2, but is given 4"],
    ['{"samples": [0, 0, null]}', "'samples[2]' must be a number, not null"],
    ['{"samples": [0, 1.5, 0]}', "'samples[1]' is 1.5, but int16_t holds whole numbers"],
    ['{"m": [[0, 0], [0, 256]]}', "'m[1][1]' is 256, but uint8_t holds 0 to 255"],
    [
      '{"samples": [0xffff, 0, 0]}',
      "'samples[0]' is 65535, but int16_t holds -32768 to 32767 (the same bits as int16_t are -1)",
    ],
    [
      '{"gain": -2.5}',
      "'gain' is -2.5, but floats are q1.15, which holds -1 to 1 (compile with --float q3.13, or scale the data)",
    ],
  ])("rejects %s", (json, message) => {
    expect(complaint(() => read(kernel, json))).toBe(message);
  });

  it("names what is missing", () => {
    const { cells, lanes } = read(kernel, '{"gain": 0, "m": [0, 0, 0, 0], "S": {"count": 1}}');
    expect(complaint(() => requireInputs(kernel, cells, lanes))).toMatch(/^filter reads 'samples', 'S.state', which/);
  });
});

describe("comparison with a reference", () => {
  const kernel = interfaceWith({ z: array(struct({ re: Q15, im: Q15 }), 2), big: int(64, false) });
  const got = read(kernel, '{"z": [0.5, 0.25, 0, -0.5], "big": 18446744073709551615}');
  function compared(json, tolerance = 0) {
    const comparison = emptyComparison();
    compareWithData(comparison, kernel, got, parseJson(json, "expected.json"), () => tolerance);
    return comparison;
  }

  it("names the first difference and measures the error", () => {
    const comparison = compared('{"z": [{"re": 0.5, "im": 0.25}, {"re": 0.001, "im": -0.75}]}', 0.01);
    expect(comparison).toMatchObject({
      values: 4,
      differences: 1,
      first: "z[1].im is -0.5, expected -0.75",
      largestError: 0.25,
    });
    expect(signalToNoise(comparison)).toBeCloseTo(10 * Math.log10(0.875 / 0.0625), 3);
  });

  it("sees the last bit of 64", () => {
    expect(compared('{"big": 18446744073709551615}').differences).toBe(0);
    expect(compared('{"big": 18446744073709551614}').differences).toBe(1);
  });
});
