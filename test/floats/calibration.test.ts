import { describe, expect, it } from "vitest";
import { calibrationOf } from "../../cli/calibration.js";
import { readGiven } from "../../cli/given.js";
import { interpretCalls, typicalCalls } from "../../driver/calibration.js";
import { translate } from "../../frontend/index.js";
import { commandsIn } from "../cli/commands.js";
import { scratchFolder } from "../cli/scratch.js";

const { folder, file } = scratchFolder();
const SUM = "float sum(const float x[2], short gain) { static float s; return s += gain * (x[0] + x[1]); }";

async function resultsFor(...args) {
  const { graph } = await translate([{ name: "k.c", text: SUM }]);
  const calls = typicalCalls(graph, calibrationOf(readGiven(args, "input")));
  const result = graph.objects.find(({ external }) => external?.role === "return");
  return interpretCalls(graph, calls).map(({ cells }) => cells.get(result)[0]);
}

describe("typical inputs", () => {
  it("keep floats exact, whatever their size", async () => {
    expect(await resultsFor(file("in.json", '{"x": [1000.5, 1e-9], "gain": 2}'))).toEqual([2 * (1000.5 + 1e-9)]);
  });

  it("make a call of each block of a signal, and keep the state", async () => {
    expect(await resultsFor(`x=${file("x.csv", "1\n2\n30\n40\n500\n")}`, "gain=1")).toEqual([3, 73, 573]);
  });

  it("come from the loudest part of a long signal", async () => {
    const results = await resultsFor(`x=${file("long.csv", `${"0\n".repeat(30_000)}7\n0\n`)}`, "gain=1");
    expect([results.length, results.at(-1)]).toEqual([4096, 7]);
  });

  it("must fit the kernel", async () => {
    const args = [file("k.c", SUM), "--calibrate", "gian=1", "-o", file("k.mcfg")];
    const { status, stderr } = await commandsIn(folder)("compile", ...args);
    expect(status).toBe(1);
    expect(stderr).toContain("'gian' is not an input of sum");
  });
});
