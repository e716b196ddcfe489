// Template growth: hashing, stages and reconverging paths, selection, the sharing analysis, and covers that run.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compile } from "../../api/index.js";
import { growTemplates, totalGain } from "../../clustering/growth/grow.js";
import { Hasher, nodesetsFrom, spell } from "../../clustering/growth/nodesets.js";
import { sharingOf } from "../../clustering/growth/sharing.js";
import { runExample } from "../scheduling/examples.js";

/** Builds a DAG. `_` is a value from outside, and a `load` cannot be part of a template. */
const _ = undefined;
function dag() {
  const vertices = [];
  const op = (label, ...operands) => {
    const isFree = label === "add" || label === "mul";
    const traits = { isCommutative: isFree, isAssociative: isFree, bits: 1, escapes: false };
    const vertex = { id: vertices.length, label: label === "load" ? _ : label, operands, users: [], ...traits };
    for (const operand of operands) operand?.users.push(vertex);
    vertices.push(vertex);
    return vertex;
  };
  return { vertices, op };
}

const grown = (root, lookAhead, hasher = new Hasher()) =>
  nodesetsFrom(root, { hasher, lookAhead, matchOf: new Map(), admits: () => true });
const spelled = ({ expression }) => spell(expression, 100);
const chosen = (vertices, lookAhead, backtrack = 0) =>
  growTemplates(vertices, { lookAhead, backtrack }).map(([row]) => `${row.matches.length} x ${spelled(row)}`);

describe("the hash", () => {
  const { op } = dag();
  const hasher = new Hasher();
  const hash = (root) => grown(root, Infinity, hasher).at(-1).expression;
  const [shl, and, xor] = ["shl", "and", "xor"].map((label) => () => op(label, _, _));

  it("ignores the order of commutative operands only", () => {
    expect(hash(op("add", shl(), and()))).toBe(hash(op("add", and(), shl())));
    expect(hash(op("sub", shl(), and()))).not.toBe(hash(op("sub", and(), shl())));
  });

  it("ignores the brackets of an associative operation only", () => {
    const both = (label) => [op(label, op(label, shl(), and()), xor()), op(label, shl(), op(label, and(), xor()))];
    expect(new Set(both("add").map(hash)).size).toBe(1);
    expect(new Set(both("sub").map(hash)).size).toBe(2);
  });

  it("keeps the brackets around a partial sum that is needed elsewhere", () => {
    const needed = op("add", shl(), and());
    needed.escapes = true;
    expect(hash(op("add", needed, xor()))).not.toBe(hash(op("add", op("add", shl(), and()), xor())));
  });
});

describe("a nodeset", () => {
  it("takes the multiplication before the subtraction that reconverges through it, as in the paper's figure 2", () => {
    const { op } = dag();
    const subtract = op("sub", _, _);
    const root = op("add", op("mul", subtract, _), subtract);
    expect(grown(root, 1).map(spelled)).toEqual(["add(mul(_, _), _)"]);
    const [, whole] = grown(root, 2);
    expect(spelled(whole)).toBe("add(sub(_, _), mul(sub(_, _), _))");
    expect([whole.atoms.length, whole.expression.size]).toEqual([3, 4]);
  });

  it("never takes a node that reconverges through a memory", () => {
    const { op } = dag();
    const index = op("shl", _, _);
    expect(grown(op("add", op("load", index), index), Infinity)).toEqual([]);
  });
});

describe("selection", () => {
  it("prunes a template with one match, and overlapping matches", () => {
    const { op, vertices } = dag();
    op("sub", op("sub", op("sub", _, _), _), _);
    expect(chosen(vertices, 3)).toEqual([]);
    op("sub", vertices.at(-1), _);
    expect(chosen(vertices, 3)).toEqual(["2 x sub(sub(_, _), _)"]);
  });

  it("reaches a deep template in several passes of a short look-ahead", () => {
    const { op, vertices } = dag();
    for (let copy = 0; copy < 3; copy++) [..."abcdef"].reduce((last, label) => op(label, last), _);
    for (const lookAhead of [1, 5]) expect(chosen(vertices, lookAhead)).toEqual(["3 x f(e(d(c(b(a(_))))))"]);
  });

  it("backtracks out of a first choice that blocks two others", () => {
    const { op, vertices } = dag();
    const pair = (inner, outer) => op(outer, op(inner, _));
    // b-c has the most matches, but a-b and c-d together have more.
    for (let copy = 0; copy < 4; copy++) op("d", op("c", pair("a", "b")));
    pair("b", "c");
    const gain = (backtrack) =>
      totalGain(growTemplates(vertices, { lookAhead: 1, backtrack }, (set) => set.length <= 2));
    expect([gain(0), gain(1)]).toEqual([5, 9]);
  });

  it("gives disjoint, convex matches that recur, in any DAG", () => {
    const node = fc.tuple(fc.constantFrom("add", "mul", "sub", "load"), fc.nat(5), fc.nat(5));
    const holds = (nodes, lookAhead) => {
      const { op, vertices } = dag();
      for (const [label, ...back] of nodes) op(label, ...back.map((distance) => vertices[vertices.length - distance]));
      const rows = growTemplates(vertices, { lookAhead, backtrack: 2 }).map(([row]) => row);
      const matches = rows.flatMap((row) => row.matches.map(({ atoms }) => atoms));
      expect(new Set(matches.flat()).size).toBe(matches.flat().length);
      expect(rows.filter((row) => row.matches.length < 2)).toEqual([]);
      for (const atoms of matches) {
        const outside = new Set(atoms.flatMap(({ users }) => users).filter((user) => !atoms.includes(user)));
        for (const vertex of outside) for (const user of vertex.users) outside.add(user);
        expect(atoms.some((vertex) => outside.has(vertex) || !vertex.label)).toBe(false);
      }
    };
    const graphs = fc.array(node, { minLength: 20, maxLength: 60, size: "max" });
    fc.assert(fc.property(graphs, fc.constantFrom(1, 3, Infinity), holds), { seed: 15, numRuns: 100 });
  });
});

describe("the sharing analysis", () => {
  it("builds four copies of an expression once", async () => {
    const line = (i) => `y[${i}] = (x[${i}] ^ k) * m - (x[${i}] & m);`;
    const text = `void f(const int x[4], int k, int m, int y[4]) { ${[0, 1, 2, 3].map(line).join(" ")} }`;
    const graphs = [];
    await compile(text, { observe: (_pass, graph) => graphs.length === 0 && graphs.push(sharingOf(graph)) });
    expect(graphs[0]).toMatchObject({ operations: 16, operationsLeft: 4, reduction: 75, largest: 4 });
    expect(graphs[0].templates).toMatchObject([
      { expression: "sub.i32(mul.i32(xor.i32(_, _), _), and.i32(_, _))", size: 4, gain: 3 * 3 * 32 },
    ]);
  });

  it("finds nothing in a kernel without arithmetic", async () => {
    const { optimised } = await compile("short f(short a) { return a; }");
    expect(sharingOf(optimised)).toMatchObject({ templates: [], operations: 0, reduction: 0, wiringReduction: 0 });
  });
});

it.each([
  ["lattice", 3, 0],
  ["laplace", 1, 0],
  ["gcd", Infinity, 10],
  ["histogram", 3, 2],
  ["cmul", 3, 0],
])("covers %s with a look-ahead of %d, and the binary gives the source's bits", async (name, lookAhead, backtrack) => {
  const { kernel } = await runExample(name, { clustering: "growth", lookAhead, backtrack });
  const covers = [...kernel.allocation.blocks.values()].map(({ cover }) => cover);
  const clusters = covers.flatMap(({ tasks }) => tasks.flatMap((task) => task.clusters));
  const reported = covers.flatMap(({ rounds }) => rounds.flatMap((round) => round.chosen));
  expect(reported.length).toBe(clusters.length);
  expect(clusters.every((cluster) => reported.includes(cluster))).toBe(true);
  if (name !== "cmul" && name !== "histogram") expect(clusters.some(({ atoms }) => atoms.length > 1)).toBe(true);
});
