// Template generation, isomorphism, fitting and selection.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { report } from "../../api/index.js";
import { minimumDegreeSet } from "../../clustering/selection.js";
import { connectedSubsets } from "../../clustering/subsets.js";
import { TemplateLibrary } from "../../clustering/templates.js";
import { compileText } from "../compiler/kernels.js";

const graphs = fc.integer({ min: 1, max: 9 }).chain((size) => {
  const vertex = fc.nat(size - 1);
  return fc
    .array(fc.tuple(vertex, vertex), { maxLength: 16 })
    .map((edges) =>
      Array.from({ length: size }, (_, own) => [
        ...new Set(edges.flatMap(([a, b]) => (a === b ? [] : a === own ? [b] : b === own ? [a] : []))),
      ]),
    );
});

function bruteForce(neighbours, maxSize) {
  const subsets = Array.from({ length: 2 ** neighbours.length - 1 }, (_, bits) =>
    [...neighbours.keys()].filter((node) => ((bits + 1) >> node) & 1),
  );
  return subsets.filter((subset) => {
    const reached = new Set([subset[0]]);
    for (const node of reached) for (const next of neighbours[node]) if (subset.includes(next)) reached.add(next);
    return subset.length <= maxSize && reached.size === subset.length;
  });
}

const input = () => ({ op: "param", type: "i16", args: [] });
const unit = (name, ...args) => ({ op: `fu.${name}`, type: "i16", args });

describe("template generation", () => {
  it("lists each connected subset exactly once", () => {
    const spelt = (subsets) => subsets.map((subset) => subset.toSorted().join()).sort();
    const agrees = (neighbours, size) =>
      void expect(spelt(connectedSubsets(neighbours, size))).toEqual(spelt(bruteForce(neighbours, size)));
    fc.assert(fc.property(graphs, fc.integer({ min: 1, max: 6 }), agrees), { seed: 13, numRuns: 300 });
  });

  it("respects commutativity, and only that", () => {
    const library = new TemplateLibrary();
    const templateOf = (outer, swapped) => {
      const inner = unit("xor", input(), input());
      const root = swapped ? unit(outer, input(), inner) : unit(outer, inner, input());
      return library.match([inner, root], [root]).template;
    };
    expect(templateOf("add", true)).toBe(templateOf("add", false));
    expect(templateOf("sub", true)).not.toBe(templateOf("sub", false));
  });

  it("refuses what the ALU cannot do", () => {
    const library = new TemplateLibrary();
    const first = unit("add", input(), input());
    const second = unit("not", first);
    const third = unit("neg", second);
    expect(library.match([first, second], [second])).toBeDefined();
    expect(library.match([first, second, third], [third])).toBeUndefined();
    const least = unit("min", input(), input());
    const after = unit("inc", least);
    expect(library.match([least, after], [after])).toBeUndefined();
  });
});

describe("template selection", () => {
  it("finds an independent set to which no vertex can be added", () => {
    const isMaximal = (neighbours) => {
      const chosen = minimumDegreeSet(new Map(neighbours.map((list, vertex) => [vertex, new Set(list)])));
      return neighbours.every(
        (list, vertex) => chosen.includes(vertex) !== list.some((other) => chosen.includes(other)),
      );
    };
    fc.assert(fc.property(graphs, isMaximal), { seed: 5 });
  });

  it("maps a 4-point FFT as Guo et al. do", async () => {
    const kernel = await compileText(`const int points = 4;
      float re[points], im[points], cosine[points / 2], sine[points / 2];
      void main() {
        for (int groups = points / 2; groups > 0; groups /= 2)
          for (int g = 0; g < groups; g++)
            for (int k = 0, size = points / groups; k < size / 2; k++) {
              int p = g * size + k, q = p + size / 2;
              float a = re[p], b = im[p], c = re[q], d = im[q], u = cosine[groups * k], v = sine[groups * k];
              re[p] = a + (u * c - v * d); re[q] = a - (u * c - v * d);
              im[p] = b + (u * d + v * c); im[q] = b - (u * d + v * c);
            }
      }`);
    expect(report(kernel).summary).toMatchObject({ clusters: 16, templates: 3, patterns: 1, levels: 4 });
  });
});
