import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { printGraph } from "../../cdfg/text.js";
import { parseGraph } from "../../cdfg/text-parser.js";
import { graphOf, runGraph } from "../frontend/run.js";

it("reads back what it prints", () => {
  const text = `graph f {"format":{"kind":"fixed","bits":32,"fraction":24},"lanes":[{"lane":1,"direction":"in","type":{"kind":"integer","bits":16,"signed":true}}]}
object @x 4 x i16, real = -1, 1e-7
object @x.1 2 x u64 =
object @S_state 1 x i16 {"name":"S.state"}
b0:
  jump b1(0:i16, -0:real)
b1(%i.0: i16, %1: real):
  %2: i16 = laneRead #1
  %3: i32 = w.wide.product.ss @x[0]:i16, %2
  %4: i16 = load @x %i.0
  store.u64 @x.1 1:i32, 18446744073709551615:u64
  laneWrite.i16 #0 @x[0]:i16
  branch %4 b1(%2, %1) b2
b2:
  return
`;
  const graph = parseGraph(text);
  expect(printGraph(graph)).toBe(text);
  expect(graph.blocks[1].nodes[1].args[0]).toBe(graph.blocks[1].nodes[4].args[0]);
});

it("reads back what the passes add", () => {
  const origin = (cell) => `{"origin":{"root":"@x","cell":${cell},"stride":2,"word":0,"input":true,"result":false}}`;
  const text = `graph f {"format":{"kind":"fixed","bits":16,"fraction":15},"lanes":[]}
object @x 4 x i16 ${origin(0)}
object @x.1 2 x i16 ${origin(1)}
b0:
  jump b1(0:i32)
b1(%0: u16 <= 7) rolled:
  %1: i16 = load? @x.1 %0
  jump b1(%0)
`;
  const graph = parseGraph(text);
  expect(printGraph(graph)).toBe(text);
  expect(graph.objects[1].origin.root).toBe(graph.objects[0]);
  expect(graph.blocks[1]).toMatchObject({ keepRolled: true, params: [{ limit: 7 }], nodes: [{ speculative: true }] });
});

it.each(["biquad", "delta_codec", "fft4", "lms"])("keeps the meaning of %s", async (name) => {
  const read = (suffix) => readFileSync(new URL(`../../examples/kernels/${name}.${suffix}`, import.meta.url), "utf8");
  const { input } = JSON.parse(read("json"));
  const graph = await graphOf(read("c"));
  expect(runGraph(parseGraph(printGraph(graph)), input).outputs).toEqual(runGraph(graph, input).outputs);
});

it.each([
  ["b0:\n  jump b1", "does not define b1"],
  ["b0:\n  %1: i17 = abs 1:i16", "line 2 of the graph: 'i17' is not a type"],
  ["b0:\n  %1: i16 = load @x 0:i32", "@x is not declared"],
  ["b0:\nb0:", "b0 is defined twice"],
  ["graph f {", "line 1 of the graph"],
])("rejects %j", (text, message) => {
  expect(() => parseGraph(text)).toThrow(message);
});
