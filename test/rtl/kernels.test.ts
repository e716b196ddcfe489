// Whole calls on the Verilog, against the reference interpreter: outputs, every kind of cycle, and each line's count.
import { describe, expect, it } from "vitest";
import { loadCall } from "../../cli/call.js";
import { withVerilogTile } from "../../cli/rtl/engine.js";
import { runBinary } from "../../sim/tile/run.js";
import { upTo } from "../../support/lists.js";
import { assemble } from "../../tile/assembly/assemble.js";
import { DEFAULT_PARAMETERS } from "../../tile/parameters.js";
import { EXAMPLES } from "../scheduling/examples.js";
import { cellsOf, configuration, example, TAKING_TURNS, valuesOf } from "../sim/kernels.js";
import { randomSource } from "../tile/random-configuration.js";
import { lacks } from "../tools.js";
import { ODD_TILE, sameOnBoth } from "./tiles.js";

const { word } = randomSource(5);

/** The case file's own parameters would each need a build. */
async function runExample(name, param) {
  const path = `examples/kernels/${name}`;
  const { binary, cells, laneInputs } = await loadCall([`${path}.c`], { input: [`${path}.json`], param });
  expect(sameOnBoth(binary, [cells], laneInputs)[0].cycles.run).toBeGreaterThan(0);
}

describe.skipIf(lacks("verilator"))("the Verilog tile", () => {
  it.each(EXAMPLES)("runs %s as the interpreter does", (name) => runExample(name, DEFAULT_PARAMETERS));

  it.each(["fft64", "fir_stream"])("runs %s on an odd tile", (name) => runExample(name, ODD_TILE));

  it("runs the assembly examples, with a stream longer than the host's queues", () => {
    const onDefaultTile = (name) => ({ ...assemble(example(name)), parameters: DEFAULT_PARAMETERS });
    const block = onDefaultTile("fir5");
    sameOnBoth(block, [cellsOf(block, { x: upTo(1024, word), c: upTo(5, word) })]);
    const [{ laneOutputs, ending }] = sameOnBoth(onDefaultTile("fir5_stream"), [new Map()], [upTo(10_000, word)]);
    expect([laneOutputs[0].length, ending]).toEqual([10_000, "inputExhausted"]);
  });

  it("streams on all lanes, through reconfigurations and from call to call", () => {
    const copying = (shift) => upTo(4, (lane) => `out${(lane + shift) % 4} = in${lane}`).join("\n");
    const loop = (shift) => `LLC lc0 1500 freeze\na: LOOP lc0 a\n${copying(shift)}`;
    const binary = assemble(configuration(loop(1), "", 1) + configuration(loop(2), copying(3)));
    const lanes = upTo(4, () => upTo(2 * 3003, word));
    expect(sameOnBoth(binary, [new Map(), new Map()], lanes)[1].laneOutputs[3].at(-1)).toBe(lanes[0].at(-1));
  });

  it("takes turns between configurations, and keeps state between calls", () => {
    const binary = assemble(TAKING_TURNS);
    const results = sameOnBoth(binary, [cellsOf(binary, { x: [1], n: [3] }), cellsOf(binary, { n: [2] })]);
    expect(results.map(valuesOf)).toEqual([{ x: [15] }, { x: [63] }]);
  });

  it.each([
    ["a: NOP\n CCC true a", "calls nest more than 4 deep at sequencer line 2"],
    ["RET", "RET finds the call stack empty at sequencer line 1"],
    ["NOP\n NOP\n _ = in2", "lane 2 has no more input, but the kernel reads it at sequencer line 2"],
    ["a: NOP\n JMP a", "is still running after 5,001 cycles, at sequencer line 2"],
  ])("fails on %j as the interpreter does", (body, message) => {
    const run = (connect) => runBinary(assemble(configuration(body)), new Map(), { connect, maxCycles: 5001 });
    expect(() => run(undefined)).toThrow(message);
    expect(() => withVerilogTile(undefined, run)).toThrow(message);
  });
});
