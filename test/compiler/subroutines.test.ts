// Repeated code shares its sequencer lines where those run short.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ALWAYS, GO_ON } from "../../backend/sequencer.js";
import { findSubroutines, linesSaved, placeSteps } from "../../backend/subroutines.js";
import { madeUpInputs } from "../../driver/trials.js";
import { profileOf } from "../../report/profile.js";
import { sumOf } from "../../support/lists.js";
import { checked } from "./kernels.js";

describe("a program of random steps", () => {
  const step = fc.record({
    work: fc.integer({ min: 0, max: 2 }),
    jump: fc.integer({ min: -3, max: 4 }),
    jumps: fc.integer({ min: 0, max: 3 }),
  });
  const phrases = fc.array(fc.array(step, { minLength: 1, maxLength: 8 }), { minLength: 1, maxLength: 3 });
  const programs = fc.tuple(phrases, fc.array(fc.nat(2), { minLength: 2, maxLength: 12 })).map(([known, order]) => {
    const drawn = order.flatMap((index) => known[index % known.length]);
    const steps = drawn.map(({ work, jump, jumps }, at) => {
      const target = Math.max(0, Math.min(drawn.length, at + jump));
      return { work, instruction: jumps === 0 ? { op: "JCC", condition: { kind: "status", pp: 0 }, target } : GO_ON };
    });
    return [...steps, { work: 9, instruction: { op: "JCC", condition: ALWAYS, target: drawn.length } }];
  });

  /** The work of the first cycles, in which the status bits are those of `statuses`. */
  function trace(lines, start, statuses) {
    let [at, back] = [start, undefined];
    return statuses.map((status) => {
      const { work, instruction } = lines[at];
      const { op, condition, target } = instruction;
      if (op === "CCC") [at, back] = [target, back === undefined ? at + 1 : Number.NaN];
      else if (op === "RET") [at, back] = [back, undefined];
      else at = op === "JCC" && (condition === ALWAYS || status) ? target : at + 1;
      return work;
    });
  }

  it("does the same in every cycle with subroutines, from its start and from any entrance", () => {
    let saved = 0;
    const property = fc.property(
      programs,
      fc.nat(),
      fc.array(fc.boolean(), { minLength: 200, maxLength: 200 }),
      (program, at, statuses) => {
        const entrance = at % program.length;
        const steps = program.with(entrance, { ...program[entrance], isEntrance: true });
        const subroutines = findSubroutines(steps, ({ work }) => work);
        const placed = placeSteps(steps, subroutines);
        const lines = Object.assign([], Object.fromEntries(placed.map((each) => [each.address, each])));
        expect(lines.length).toBe(steps.length - linesSaved(subroutines));
        for (const start of [0, entrance])
          expect(trace(lines, placed[start].address, statuses)).toEqual(trace(steps, start, statuses));
        saved += linesSaved(subroutines);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 500 });
    expect(saved).toBeGreaterThan(1000);
  });
});

describe("a kernel", () => {
  const callsIn = ({ binary }) =>
    binary.configurations.flatMap(({ lines }) => lines.filter(({ instruction }) => instruction.op === "CCC"));
  const rounds = `void k(const uint16_t x[8], uint16_t y[8]) {
    uint16_t a = 1, b = 2;
    for (int i = 0; i < 8; i++) { a ^= x[i]; ${"a += b; b = (b << 3 | b >> 13) ^ a; a ^= b >> 2; b += a * 5;".repeat(24)} y[i] = a + b; }
  }`;
  const searches = `static uint16_t gcd(uint16_t a, uint16_t b) { while (a != b) if (a > b) a -= b; else b -= a; return a; }
  void k(const uint8_t x[8], uint16_t y[8]) {
    uint16_t a = 3;
    for (int i = 0; i < 8; i++) { ${"a = gcd((a * 37 & 255) | 1, x[i] | 1) + 2;".repeat(9)} y[i] = a; }
  }`;

  it.each([
    ["straight code", rounds],
    ["loops", searches],
  ])("that repeats %s fits a short sequencer, at no cost in cycles", async (_, text) => {
    const [roomy, short] = [await checked(text), await checked(text, { parameters: { IM_SEQ_HEIGHT: 64 } })];
    expect(roomy.kernel.binary.configurations[0].lines.length).toBeGreaterThan(64);
    expect(callsIn(roomy.kernel)).toEqual([]);
    expect(callsIn(short.kernel).length).toBeGreaterThan(1);
    expect([short.kernel.binary.configurations.length, short.cycles]).toEqual([1, roomy.cycles]);

    const [exact, shared] = [roomy, short].map(({ kernel }) => [
      ...profileOf(kernel, madeUpInputs(kernel)).blocks.values(),
    ]);
    expect(sumOf(shared, ({ cycles }) => cycles)).toBe(roomy.cycles);
    for (const [index, { cycles }] of exact.entries())
      expect(Math.abs(shared[index].cycles - cycles)).toBeLessThanOrEqual(0.1 * cycles);
  });
});
