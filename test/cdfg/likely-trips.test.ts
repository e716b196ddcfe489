// Mappings are compared by their likely cycles, so a pass must leave a loop as likely to run as it was.
import { expect, it } from "vitest";
import { likelyTrips } from "../../cdfg/analysis/frequencies.js";
import { shapeLoops } from "../../cdfg/passes/loops/shape-loops.js";
import { counted, runPasses } from "../legality/alone.js";

it("a search ends halfway, also once its two tests are one", async () => {
  const graph = await counted("int k(short x[99]) { int i = 0; for (; i < 99; i++) if (x[i] > 9) break; return i; }");
  const describe = () => {
    const flow = shapeLoops(graph);
    return { blocks: flow.loops[0].blocks.size, trips: likelyTrips(flow, flow.loops[0]) };
  };
  expect(describe()).toEqual({ blocks: 2, trips: 50 });
  runPasses(graph, ["mergeExits"]);
  expect(describe()).toEqual({ blocks: 1, trips: 50 });
});
