// Least-squares cubics, the built-in table, and users' tables.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { CIRCUITS, OVERHEAD } from "../../scheduling/timing/circuits.js";
import { fitCubic, valueAt } from "../../scheduling/timing/cubic.js";
import { delayModel, delayOf } from "../../scheduling/timing/delay-model.js";
import { MEASURED_WIDTHS } from "../../scheduling/timing/measured-delays.js";
import { MontiumError } from "../../support/errors.js";
import { parseJson } from "../../support/json.js";

const at = (model, circuit, width) => delayOf(model, { circuits: [[circuit, width]] });

describe("a fitted cubic", () => {
  it("is the cubic that the points lie on", () => {
    const cubic = [0.3, 0.25, -0.004, 0.00003];
    const fit = fitCubic(MEASURED_WIDTHS.map((x) => [x, valueAt(cubic, x)]));
    for (const [power, coefficient] of cubic.entries()) expect(fit[power]).toBeCloseTo(coefficient, 9);
  });

  it("has a lower degree through fewer than four points", () => {
    expect(fitCubic([[16, 2]])).toEqual([2, 0, 0, 0]);
    const line = fitCubic([8, 16].map((x) => [x, x / 8]));
    expect(valueAt(line, 32)).toBeCloseTo(4);
  });

  it("leaves residuals that are orthogonal to 1, x, x² and x³, which defines least squares", () => {
    const delays = fc.array(fc.double({ min: 0, max: 10, noNaN: true }), { minLength: 10, maxLength: 10 });
    const holds = (ys) => {
      const points = MEASURED_WIDTHS.map((x, index) => [x, ys[index]]);
      const fit = fitCubic(points);
      for (const power of [0, 1, 2, 3])
        expect(points.reduce((sum, [x, y]) => sum + (y - valueAt(fit, x)) * (x / 64) ** power, 0)).toBeCloseTo(0, 8);
    };
    fc.assert(fc.property(delays, holds), { seed: 16, numRuns: 30 });
  });
});

it.each(CIRCUITS)("the built-in curve of %s is within a fifth of its measurements from 16 to 32 bits", (circuit) => {
  const { points, cubic } = delayModel().curves[circuit];
  for (const [width, delay] of points.filter(([width]) => width >= 16 && width <= 32))
    expect(Math.abs(valueAt(cubic, width) / delay - 1)).toBeLessThan(0.2);
});

describe("a user's table", () => {
  const text = '{"version": 1, "description": "our FPGA", "delays": {"add": {"8": 1, "16": 2}, "multiply": {"16": 5}}}';

  it("replaces the circuits that it names, and says which it leaves", () => {
    const model = delayModel(parseJson(text, "table.json"));
    expect([at(model, "add", 32), at(model, "multiply", 17)]).toEqual([4000, 5000]);
    expect(at(model, "shift", 16)).toBe(at(delayModel(), "shift", 16));
    expect(model.description).toMatch(/^our FPGA, with register, route, logic, subtract, .* 180 nm/);
  });

  it.each([
    [[], "must be an object"],
    [{ delays: {} }, 'must say "version": 1'],
    [{ version: 1, delay: {} }, "has an unknown key 'delay'"],
    [{ version: 1, delays: { mul: { 16: 1 } } }, "has an unknown circuit 'mul'"],
    [{ version: 1, delays: { add: 2 } }, "gives 'add' no delay for any width"],
    [{ version: 1, delays: { add: { "016": 2 } } }, "gives 'add' the width '016'"],
    [{ version: 1, delays: { add: { 16: -1 } } }, "must give 'add' at 16 bits a number of nanoseconds"],
    [{ version: 1, delays: { add: { 2: 3, 4: 1 } } }, "gives 'add' a curve that is negative at 16 bits"],
  ])("is refused as %j", (table, problem) => {
    expect(() => delayModel(table)).toThrow(`the delay table ${problem}`);
  });

  it("gives finite delays or a clear error when it is damaged", () => {
    const edits = fc.array(fc.tuple(fc.nat(text.length), fc.nat(3), fc.constantFrom(...'{}[]":,-.e0 9x', "")));
    const holds = (changes) => {
      const damaged = changes.slice(0, 2).reduce((s, [i, cut, put]) => s.slice(0, i) + put + s.slice(i + cut), text);
      let model: ReturnType<typeof delayModel>;
      try {
        model = delayModel(parseJson(damaged, "table.json"));
      } catch (error) {
        return error instanceof MontiumError;
      }
      return Number.isFinite(delayOf(model, OVERHEAD) + at(model, "add", 32) + at(model, "multiply", 17));
    };
    fc.assert(fc.property(edits, holds), { seed: 16, numRuns: 300 });
  });
});
