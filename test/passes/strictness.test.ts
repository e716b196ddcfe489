import { expect, it } from "vitest";
import { graphOf, runGraph } from "../frontend/run.js";
import { checkerOfOneRun, spoilStrayLoads } from "./strictness.js";

const nodesOf = (graph, op) => graph.blocks.flatMap(({ nodes }) => nodes).filter((node) => node.op === op);

it("gives junk for a stray load, and lets a byte's junk be put by", async () => {
  const graph = await graphOf("unsigned char f(const unsigned char x[2], int i) { return x[i]; }");
  for (const load of nodesOf(graph, "load")) load.speculative = true;
  spoilStrayLoads(graph);
  const resultAt = (i) => runGraph(graph, { x: [5, 6], i }, { afterBlock: checkerOfOneRun() }).outputs.return[0];
  expect([-1, 1, 2].map(resultAt)).toEqual([0x5a6b, 6, 0x5a6b]);
});

it("notices a value that is too wide for its cell", async () => {
  const graph = await graphOf("void f(short y[1], int a) { y[0] = a; }");
  for (const conversion of nodesOf(graph, "convert")) conversion.type = "i32";
  const run = (a) => runGraph(graph, { a }, { afterBlock: checkerOfOneRun() });
  expect(run(300).outputs.y).toEqual([300]);
  expect(() => run(70_000)).toThrow("70000 is stored in a cell of type i16");
});
