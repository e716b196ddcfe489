// Graphs far longer than any example: the passes must neither overflow the stack nor take them on without end.
import { expect, it, vi } from "vitest";
import { PASSES } from "../../cdfg/passes/catalogue.js";
import { hasOnlyReductions } from "../../cdfg/passes/loops/reductions.js";
import { shapeLoops } from "../../cdfg/passes/loops/shape-loops.js";
import { widenLoops } from "../../cdfg/passes/loops/widen.js";
import { PLAIN_LOOPS } from "../../cdfg/passes/options.js";
import { optimise } from "../../cdfg/passes/pipeline.js";
import { PassRunner } from "../../cdfg/passes/runner.js";
import { parseGraph } from "../../cdfg/text-parser.js";
import { sumOf, upTo } from "../../support/lists.js";

it("recognises a sum of 20,000 terms as a reduction", () => {
  const sums = upTo(20_000, (index) => `%${index + 1}: i32 = add %${index}, 3:i32`);
  const flow = shapeLoops(parseGraph(["b0:", "jump b1(0:i32)", "b1(%0: i32):", ...sums, "jump b1(%20000)"].join("\n")));
  expect(hasOnlyReductions(flow, flow.loops[0])).toBe(true);
});

it("refuses a graph of too many blocks, and states the limit", () => {
  const test = (index) => `b${index}:\n%${index}: i16 = laneRead #0\nbranch %${index} b${index + 1} end`;
  const graph = parseGraph([...upTo(10_000, test), "b10000:", "jump end", "end:", "return"].join("\n"));
  const options = { styleOf: () => PLAIN_LOOPS, distribution: new Map(), memoryWords: 1024 };
  expect(() => optimise(graph, options)).toThrow(/basic blocks, but at most 10,000 can be mapped/);
});

it("widens many sums in a loop with a few parameters for each", () => {
  const sums = upTo(
    10,
    (k) => `before${k}:
      jump sum${k}(0:i32, 0:u16)
    sum${k}(%s${k}: i32, %i${k}: u16 <= 119):
      %j${k}: u16 = add %i${k}, 1:i32
      %x${k}: i16 = load @x %i${k}
      %t${k}: i32 = add %s${k}, %x${k}
      %c${k}: u1 = ne %j${k}, 120:u16
      branch %c${k} sum${k}(%t${k}, %j${k}) after${k}
    after${k}:
      store.i32 @y ${k}:i32, %t${k}
      jump before${(k + 1) % 10}`,
  );
  const graph = parseGraph(["object @x 120 x i16", "object @y 10 x i32", "b0:", "jump before0", ...sums].join("\n"));
  expect(widenLoops(graph, () => ({ ...PLAIN_LOOPS, restructure: true }), 10, 1024)).toBe(true);
  expect(sumOf(graph.blocks, ({ params }) => params.length)).toBeLessThan(300);
});

it("takes a pass that never stops changing the graph for a fault", () => {
  const endless = vi.spyOn(PASSES, "divide").mockReturnValue(true);
  const runner = new PassRunner(parseGraph("b0:\nreturn"), {});
  expect(() => runner.take({ repeat: "divide" })).toThrow("the pass 'divide' does not come to an end");
  endless.mockRestore();
});
