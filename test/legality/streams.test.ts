// Arrays that must stay off the lanes, beside those in ../streams/rewrite.test.ts, and lanes that carry no floats.
import { describe, expect, it } from "vitest";
import { convertIeeeLanes } from "../../cdfg/streams/ieee.js";
import { offersOf, prepareForStreams } from "../../cdfg/streams/streams.js";
import { windowOn } from "../../cdfg/streams/windows.js";
import { parseGraph } from "../../cdfg/text-parser.js";
import { translate } from "../../frontend/index.js";
import { counted, sceneOf } from "./alone.js";

const FACTS = { fixedEnds: () => undefined, isCopied: () => false };
const prepared = async (text) => prepareForStreams((await translate([{ name: "k.c", text }], {})).graph);

it.each([
  [1, "a short stride", 40, "for (int i = 0; i < 2; i++) y[20 * i] = 1;"],
  [0, "a stride too wide for a descriptor", 40_000, "for (int i = 0; i < 2; i++) y[20000 * i] = 1;"],
  [1, "a count from the call", 40, "for (int i = 0; i < n; i++) y[i] = 1;"],
  [0, "a count from the call that may pass a word", 70_000, "for (int i = 0; i < n; i++) y[i] = 1;"],
  [0, "a cell that the call chooses", 40, "for (int i = 0; i < 9; i++) y[2 * i + (n > 0)] = 1, y[2 * i + 1] = 2;"],
  [
    0,
    "two arms that each go over all cells, but not in every turn",
    40,
    "for (int i = 0; i < 9; i++) for (int j = 0; j < 2; j++) if (n >> j & 1) y[2 * i + j] = 1; else y[2 * i + 1 - j] = 2;",
  ],
])("%i array goes on a lane with %s", async (wanted, _, length, body) => {
  expect(offersOf(await prepared(`void k(short y[${length}], int n) { ${body} }`), FACTS).length).toBe(wanted);
});

it("has no lanes for a kernel whose loop a goto may repeat", async () => {
  const text = `void k(short y[40], int n) {
    if (n & 1) goto second;
    first: n--;
    second: for (int i = 0; i < 40; i++) y[i]++;
    if (n > 0) goto first;
  }`;
  expect(await prepared(text)).toBeUndefined();
});

it("has no lane for an array of reals in two formats", async () => {
  const graph = await prepared(
    "float k(const float x[2]) { float s = 0; for (int i = 0; i < 2; i++) s += x[i]; return s; }",
  );
  const offersWith = (fractions) => {
    const fields = fractions.map((fraction, at) => ({ name: `f${at}`, type: { kind: "fixed", bits: 16, fraction } }));
    return offersOf(graph, { ...FACTS, inputTypes: new Map([["x", { kind: "struct", fields }]]) }).length;
  };
  expect([offersWith([15, 15]), offersWith([15, 12])]).toEqual([1, 0]);
});

it.each([true, false])("finds a window (%s) only for loads that are sure to stay in their array", async (isSure) => {
  const text = "int k(short x[9]) { int s = 0; for (int i = 0; i < 9; i++) s += x[i]; return s; }";
  const { flow, accesses } = sceneOf(await counted(text));
  accesses.x[0].node.speculative = !isSure;
  expect(windowOn(flow, accesses.x[0].node.object, accesses.x) !== undefined).toBe(isSure);
});

describe("a read of lane 1", () => {
  const [Q15, WORD] = [
    { kind: "fixed", bits: 16, fraction: 15 },
    { kind: "integer", bits: 16, signed: true },
  ];
  const FLOATS = { lane: 1, direction: "in", type: Q15, carriesArray: true };

  it.each([
    [2, "carries an array of reals", "i16", [FLOATS]],
    [1, "does, but this is the count in front", "u16", [FLOATS]],
    [1, "is the kernel's own", "i16", [{ ...FLOATS, carriesArray: undefined }]],
    [1, "carries integers", "i16", [{ ...FLOATS, type: WORD }]],
    [
      1,
      "has reals only on its way out",
      "i16",
      [
        { ...FLOATS, type: WORD },
        { ...FLOATS, direction: "out" },
      ],
    ],
    [
      1,
      "lies beside a lane of reals",
      "i16",
      [
        { ...FLOATS, type: WORD },
        { ...FLOATS, lane: 2 },
      ],
    ],
  ])("takes %i words if the lane %s", (wanted, _, type, lanes) => {
    const graph = Object.assign(parseGraph(`b0:\n%word: ${type} = laneRead #1\nreturn`), { lanes });
    convertIeeeLanes(graph);
    expect(graph.blocks[0].nodes.filter(({ op }) => op === "laneRead").length).toBe(wanted);
  });

  it("keeps the type of a lane of unsigned words", () => {
    const lanes = [{ ...FLOATS, type: { ...WORD, signed: false } }];
    const graph = Object.assign(parseGraph("b0:\nreturn"), { lanes });
    convertIeeeLanes(graph);
    expect(graph.lanes).toEqual(lanes);
  });
});
