// Graphs far longer than any example: the passes must neither overflow the stack nor take them on without end.
import { expect, it } from "vitest";
import { hasOnlyReductions } from "../../cdfg/passes/loops/reductions.js";
import { shapeLoops } from "../../cdfg/passes/loops/shape-loops.js";
import { PLAIN_LOOPS } from "../../cdfg/passes/options.js";
import { optimise } from "../../cdfg/passes/pipeline.js";
import { parseGraph } from "../../cdfg/text-parser.js";
import { upTo } from "../../support/lists.js";

it("recognises a sum of 20,000 terms as a reduction", () => {
  const sums = upTo(20_000, (index) => `%${index + 1}: i32 = add %${index}, 3:i32`);
  const flow = shapeLoops(parseGraph(["b0:", "jump b1(0:i32)", "b1(%0: i32):", ...sums, "jump b1(%20000)"].join("\n")));
  expect(hasOnlyReductions(flow, flow.loops[0])).toBe(true);
});

it("refuses a graph of too many blocks, and states the limit", () => {
  const test = (index) => `b${index}:\n%${index}: i16 = laneRead #0\nbranch %${index} b${index + 1} end`;
  const graph = parseGraph([...upTo(10_000, test), "b10000:", "jump end", "end:", "return"].join("\n"));
  const options = { styleOf: () => PLAIN_LOOPS, allMemories: false, distribution: new Map(), memoryWords: 1024 };
  expect(() => optimise(graph, options)).toThrow(/basic blocks, but at most 10,000 can be mapped/);
});
