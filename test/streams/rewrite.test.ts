// Which arrays become lanes, and that the graph with lanes means what the C does.
import { describe, expect, it } from "vitest";
import { interpret } from "../../cdfg/interpreter.js";
import { externalName } from "../../cdfg/objects.js";
import { offersOf, prepareForStreams, withStreams } from "../../cdfg/streams/streams.js";
import { wrap } from "../../cdfg/types.js";
import { verifyGraph } from "../../cdfg/verifier.js";
import { translate } from "../../frontend/index.js";
import { upTo } from "../../support/lists.js";
import { countBefore, isCounted, wordsOfStream, wordsPerCell } from "../../tile/array-streams.js";
import { cellWithWord } from "../../tile/cells.js";
import { randomSource } from "../tile/random-configuration.js";
import { randomKernel } from "./random-kernel.js";

async function offered(text) {
  const { graph } = await translate([{ name: "k.c", text: `#include <stdint.h>\n${text}` }], {});
  const prepared = prepareForStreams(graph);
  return { graph, prepared, offers: offersOf(prepared, { fixedEnds: () => undefined, isCopied: () => false }) };
}

const inLoop = (body, head = "int i = 0; i < 40; i++") =>
  `void k(short x[100], short y[100], int n) { short s = 0; for (${head}) { ${body} } }`;
const described = ({ name, streams }) =>
  streams.map((one) => `${name} ${one.direction} ${one.cell}+${one.stride}*${one.least}..${one.count}`);

describe("an array", () => {
  it.each([
    ["y[i] = x[i] + x[i + 2];", "x in 0+1*42..42", "y out 0+1*40..40"],
    ["y[39 - i] = x[2 * i + 1];", "x in 1+2*40..40", "y out 39+-1*40..40"],
    ["x[i] += 3;", "x in 0+1*40..40", "x out 0+1*40..40"],
    ["if (x[i] > 0) y[i] = 1; else y[i] = 2;", "x in 0+1*40..40", "y out 0+1*40..40"],
    ["y[i] = 0; for (int j = 0; j < 3; j++) y[i] += x[i + j];", "y out 0+1*40..40", "x in 0+1*42..42"],
    ["for (int j = 0; j < 2; j++) y[2 * i + j] = i;", "y out 0+1*80..80"],
    ["y[i] = x[i] - x[0];", "x in 0+1*40..40", "y out 0+1*40..40"],
    ["if (x[i] == n) break; y[i] = 1;", "x in 0+1*0..100", "y out 0+1*0..100"],
    // A cell that may keep its value is read too.
    ["if (n) y[2 * i] = 1; else s++; y[2 * i + 1] = s;", "y in 0+1*80..80", "y out 0+1*80..80"],
    ["if (n) y[2 * i] = 1; y[2 * i + 1] = 2;", "y in 0+1*80..80", "y out 0+1*80..80"],
  ])("in `%s` becomes lanes", async (body, ...streams) => {
    expect((await offered(inLoop(body))).offers.flatMap(described)).toEqual(streams);
  });

  it.each([
    ["a cell that not every iteration uses", "if (i < n) y[i] = 1;"],
    ["a cell that is written twice", "y[i] = i; y[i + 1] = n;"],
    ["a recurrence", "y[i + 1] = y[i] + 1;"],
    ["two strides", "y[i] = y[2 * i];"],
    ["gaps between the windows", "y[4 * i] = y[4 * i + 1] = 1;", "int i = 0; i < 20; i++"],
    ["a subscript that depends on data", "y[i + (n & 1)] = 1;"],
    ["a loop that starts over", "for (int j = 0; j < 30; j++) y[j] = i;"],
    ["rows that overlap", "for (int j = 0; j < 3; j++) y[2 * i + j] = i;"],
    ["rows that a branch may skip", "if (i != n) for (int j = 0; j < 2; j++) y[2 * i + j] = i;"],
    ["rows of unknown length", "for (int j = 0; j < 2 && j < n; j++) y[2 * i + j] = i;"],
    ["an exit between two accesses", "y[2 * i] = 1; if (i == n) break; y[2 * i + 1] = 2;"],
    ["a fixed cell that is written", "y[i] = y[0] + 1;"],
    ["a way down of unknown length", "y[99 - i] = 1;", "int i = 0; i < n; i++"],
    ["a use after its loop", "y[i] = 1; } { y[n & 63]++;"],
    [
      "a last cell that an inner loop may skip",
      "y[2 * i] = 1; for (int j = 0; j < 2; j++) if (n >> j & 1) y[2 * i + j] = 2;",
    ],
    [
      "a subscript that follows a search",
      "int j = 0; while (j < 1 && x[n & 63] > j) j++, n++; y[2 * i] = y[2 * i + 1] = y[2 * i + j];",
    ],
    ["a subscript past its end", "y[i + 70] = 1;"],
  ])("with %s stays in a memory", async (_, body, head = undefined) => {
    expect((await offered(inLoop(body, head))).offers).toEqual([]);
  });
  it("may send nothing where a test may skip its loop", async () => {
    const { offers } = await offered("void k(short y[40], int n) { if (n) for (int i = 0; i < 40; i++) y[i] = i; }");
    expect(offers.flatMap(described)).toEqual(["y out 0+1*0..40"]);
  });

  it("stays if it is a table, has cells of several types, or would skip cells of several words", async () => {
    const { offers } = await offered(`short table[40] = {1};
      struct mixed { short a; char b; };
      int k(struct mixed m[40], int wide[80]) {
        int sum = 0;
        for (int i = 0; i < 40; i++) sum += table[i] + m[i].a + m[i].b + wide[2 * i];
        return sum;
      }`);
    expect(offers).toEqual([]);
  });
});

it("gives what the C gives, empties its lanes, and needs no cell past those that the C uses", async () => {
  let streamed = 0;
  for (let seed = 0; seed < Number(process.env.MONTIUM_RUNS ?? 150); seed++) {
    const { word, below } = randomSource(seed);
    const text = randomKernel(seed);
    const { graph: source, prepared, offers } = await offered(text);
    const { graph, lanes } = withStreams(prepared, offers);
    verifyGraph(graph, text);
    streamed += lanes.size;
    const cellsOf = (object) =>
      upTo(object.length, () =>
        object.name === "n" ? BigInt(below(30) - 4) : wrap(BigInt(word() * word()), object.cellTypes[0]),
      );
    const given = new Map(
      source.objects.filter(({ external }) => external).map((one) => [externalName(one), cellsOf(one)]),
    );
    const inputsOf = ({ objects }) => new Map(objects.map((object) => [object, given.get(externalName(object))]));
    const byName = (entries) =>
      new Map([...entries].filter(([{ external }]) => external).map(([one, value]) => [externalName(one), value]));
    const wanted = interpret(source, inputsOf(source), { check: true });
    expect(wanted.problems, text).toEqual([]);
    const all = offers.flatMap(({ name, streams }) =>
      streams.map((stream) => ({ name, stream, lane: lanes.get(stream) })),
    );
    const feeds = all
      .filter(({ stream }) => stream.direction === "in")
      .map(({ name, stream, lane }) => {
        const end = byName(wanted.extents).get(name) + below(2) * below(9);
        const count = isCounted(stream) ? countBefore(stream, end) : stream.count;
        const words = wordsOfStream(stream, stream.type, given.get(name), count);
        return [lane, words.map((one) => BigInt((one << 16) >> 16)).values()];
      });
    const run = interpret(graph, inputsOf(graph), { lanes: new Map(feeds) });
    expect([run.ranDry, ...feeds.flatMap(([, left]) => [...left])], text).toEqual([false]);
    const got = byName(run.cells);
    for (const { name, stream, lane } of all.filter((one) => one.stream.direction === "out")) {
      const size = wordsPerCell(stream.type);
      for (const [at, one] of run.lanes.get(lane).entries()) {
        const cell = stream.cell + stream.stride * Math.floor(at / size);
        got.get(name)[cell] = cellWithWord(got.get(name)[cell], stream.type, at % size, Number(one));
      }
    }
    for (const name of ["x", "y", "return"]) expect(got.get(name), text).toEqual(byName(wanted.cells).get(name));
  }
  expect(streamed).toBeGreaterThan(100);
});
