// Choosing a candidate for each region, and what the mapper expects of reloads.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { cheapestChoice, estimateOf } from "../../driver/mapping/choice.js";
import { Packing } from "../../driver/mapping/packing.js";

function packingAfter(...mappings) {
  const packing = new Packing();
  for (const mapping of mappings) packing.note({ scalars: 0, ...mapping });
  return packing;
}

describe("the expected overhead", () => {
  const tooLarge = { size: 120, fill: 1.5, reloads: 600 };

  it("is nothing until a mapping has needed reloads", () => {
    expect(packingAfter({ size: 50, fill: 0.8, reloads: 0 }).overheadAt(5000)).toBe(0);
  });

  it("rises from the size that should fit to the one that did not", () => {
    expect([80, 100, 120, 240].map((size) => packingAfter(tooLarge).overheadAt(size))).toEqual([0, 300, 600, 1200]);
  });

  it("is nothing for a size that has fitted", () => {
    expect(packingAfter(tooLarge, { size: 110, fill: 1, reloads: 0 }).overheadAt(110)).toBe(0);
  });

  it("includes the fewest scalars that a mapping had", () => {
    const fitting = [40, 25, 30].map((scalars) => ({ size: 10, fill: 0.5, reloads: 0, scalars }));
    expect(packingAfter(...fitting).overheadAt(10)).toBe(25);
  });
});

describe("the choice", () => {
  const dear = [
    { cycles: 100, size: 60 },
    { cycles: 900, size: 10 },
  ];
  const cheap = [
    { cycles: 100, size: 60 },
    { cycles: 150, size: 10 },
  ];
  const full = packingAfter({ size: 120, fill: 1.5, reloads: 600 });

  it("takes the fastest of each region while all fit", () => {
    expect(cheapestChoice([dear, cheap], new Packing(), () => true)).toEqual([dear[0], cheap[0]]);
  });

  it("lets the region give way that loses least", () => {
    expect(cheapestChoice([dear, cheap], full, () => true)).toEqual([dear[0], cheap[1]]);
  });

  it("passes over what has been tried, and is none if a region has no candidate", () => {
    expect(cheapestChoice([dear, cheap], full, (chosen) => chosen[1] !== cheap[1])).toEqual([dear[0], cheap[0]]);
    expect(cheapestChoice([dear, []], full, () => true)).toBeUndefined();
  });

  it("is never worse than the fastest candidates or the smallest", () => {
    const candidate = fc.record({ cycles: fc.nat(1000), size: fc.nat(100) });
    const regions = fc.array(fc.array(candidate, { minLength: 1, maxLength: 5 }), { minLength: 1, maxLength: 6 });
    const least = (own, first, second) => own.toSorted((a, b) => a[first] - b[first] || a[second] - b[second])[0];
    fc.assert(
      fc.property(regions, (candidates) => {
        const fastest = candidates.map((own) => least(own, "cycles", "size"));
        const smallest = candidates.map((own) => least(own, "size", "cycles"));
        const estimate = estimateOf(
          cheapestChoice(candidates, full, () => true),
          full,
        );
        expect(estimate).toBeLessThanOrEqual(Math.min(estimateOf(fastest, full), estimateOf(smallest, full)));
      }),
      { seed: 1 },
    );
  });
});
