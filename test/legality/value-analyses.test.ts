// Asks directly what the passes know about single values, and about objects that DMA moves in part.
import { describe, expect, it } from "vitest";
import { linearForm, subtractForms } from "../../cdfg/analysis/linear.js";
import { Ranges } from "../../cdfg/analysis/ranges.js";
import { integer } from "../../cdfg/edit.js";
import { accessesByObject } from "../../cdfg/objects.js";
import { tuplesOf } from "../../cdfg/passes/loops/alike.js";
import { splitObjects } from "../../cdfg/passes/memory/split-objects.js";
import { transposeVersions } from "../../cdfg/passes/memory/transpose.js";
import { foldRanges } from "../../cdfg/passes/scalar/fold-ranges.js";
import { promote } from "../../cdfg/passes/scalar/promote.js";
import { simplify } from "../../cdfg/passes/scalar/simplify.js";
import { inequalitiesOf, withoutExtremes } from "../../cdfg/passes/windows/conditions.js";
import { upTo } from "../../support/lists.js";
import { graphOf } from "../passes/runner.js";
import { expectSameResults } from "./alone.js";

/** Straight code over two ints `%a` and `%b`, a real `%f` and an array `@y`. */
function straight(code: string) {
  const graph = graphOf(`// inputs: x, f
    // outputs: y
    object @x 2 x i32
    object @f 1 x real
    object @y 2 x i32
    b0:
      %a: i32 = load @x 0:i32
      %b: i32 = load @x 1:i32
      %f: real = load @f 0:i32
      ${code}
      return`);
  const { nodes } = graph.blocks[0];
  return { graph, nodes, last: nodes.at(-1), y: graph.objects[2] };
}

it.each([
  [1, "5:i32"],
  [undefined, "2147483653:u32"],
])("a comparison gives %s inequality if its bound is %s", (wanted, bound) => {
  const { graph, last } = straight(`%less: u1 = lt %a, ${bound}`);
  expect(inequalitiesOf(last, true, new Ranges(graph))?.length).toBe(wanted);
});

it.each([
  [2, "a maximum", "%most: i32 = max %a, %b"],
  [1, "a maximum that wraps", "%most: i16 = max %a, %b"],
  [2, "a choice of the greater", "%less: u1 = lt %a, %b\n%most: i32 = select %less, %b, %a"],
  [
    1,
    "a choice that may take the lesser",
    "%less: u1 = lt %a, %b\n%c: i32 = add %a, 5:i32\n%most: i32 = select %less, %b, %c",
  ],
  [
    1,
    "a choice between sums that wrap",
    "%less: u1 = lt %a, %b\n%c: u32 = add %a, 5:i32\n%d: u32 = add %b, 5:i32\n%most: i32 = select %less, %d, %c",
  ],
])("a bound falls into %i if it is %s", (wanted, _, code) => {
  const { graph, last } = straight(code);
  const bound = subtractForms(linearForm(integer(9)), linearForm(last));
  expect(withoutExtremes(bound, new Ranges(graph), () => false).length).toBe(wanted);
});

it.each([
  [true, "%c: i8 = convert %a\n%d: i8 = convert %b"],
  [false, "%c: i8 = convert %a\n%d: u8 = convert %b"],
  [true, "%c: i32 = add %a, %b\n%d: i32 = sub %a, %b"],
  [false, "%c: i64 = add %a, %b\n%d: i64 = sub %a, %b"],
])("two values come from one operation (%s) in `%s`", (wanted, code) => {
  const roots = straight(code).nodes.slice(-2);
  expect(tuplesOf(roots, new Set(roots)).at(-1).args !== undefined).toBe(wanted);
});

// Those that choose formats take a conversion of a real for its whole part, which only the first one here is.
it("cuts a real to an int before it cuts that to a byte", () => {
  const { graph } = straight("%whole: i32 = convert %f\n%low: i8 = convert %whole\nstore.i32 @y 0:i32, %low");
  simplify(graph);
  expect(graph.blocks[0].nodes.map(({ type }) => type)).toEqual(["i32", "i8", "i32"]);
});

it("does not claim to have folded a conversion that wraps, which would never end", () => {
  expect(foldRanges(straight("%low: i8 = convert %a").graph)).toBe(false);
});

it("makes no empty bank for a subscript that misses its array", () => {
  const { graph } = straight("%four: i32 = mul %a, 4:i32\n%at: i32 = add %four, 3:i32\n%word: i32 = load? @y %at");
  splitObjects(graph);
  expect([...accessesByObject(graph.blocks).keys()].filter(({ length }) => length < 1)).toEqual([]);
});

describe.each([true, false])("if DMA moves all of an array in every call (%s)", (isWhole) => {
  it("its cells become registers", () => {
    const { graph, y } = straight("%old: i32 = load @y 0:i32\nstore.i32 @y 1:i32, %old");
    if (!isWhole) y.origin.when = integer(0);
    promote(graph);
    expect(graph.blocks[0].nodes.some(({ op }) => op === "load")).toBe(!isWhole);
  });

  it("it is split into banks", () => {
    const { graph, last, y } = straight("%at: i32 = mul %a, 2:i32\n%old: i32 = load @y %at");
    if (!isWhole) y.origin.windows = { cell: 0, loaded: { first: integer(0), end: integer(1) } };
    splitObjects(graph);
    expect(last.object.origin.stride).toBe(isWhole ? 2 : 1);
  });
});

// Each is written at cells 0 and 1 and read at two cells 2 apart, so its rows would be 2 long.
it.each([
  ["are plain", "4 x i16", [0, 1, 2, 3], 0],
  ["start with values", "4 x i16 = 1, 2, 3, 4", [0, 1], 0],
  ["end within a row", "5 x i16", [0, 1, 2, 3, 4], 2],
])("the versions of a transform keep their words if they %s", (kind, shape, written, read) => {
  const versions = upTo(4, (version) => `@t${version}`);
  const code = versions.flatMap((name, version) => [
    ...written.map((cell) => `store.i16 ${name} ${cell}:i32, ${10 + cell}:i16`),
    ...[0, 1].flatMap((side) => [
      `%v${version}${side}: i16 = load ${name} ${read + 2 * side}:i32`,
      `store.i16 @y ${2 * version + side}:i32, %v${version}${side}`,
    ]),
  ]);
  const objects = [...versions.map((name) => `object ${name} ${shape}`), "object @y 8 x i16"];
  const text = ["// outputs: y", ...objects, "b0:", ...code, "return"].join("\n");
  const graph = graphOf(text);
  const hasChanged = transposeVersions(graph);
  expectSameResults(graphOf(text), graph);
  expect(hasChanged).toBe(kind === "are plain");
});
