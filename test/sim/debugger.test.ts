import { describe, expect, it } from "vitest";
import { execute } from "../../cli/debug/commands.js";
import { Debugger } from "../../sim/tile/debug/debugger.js";
import { upTo } from "../../support/lists.js";
import { assemble } from "../../tile/assembly/assemble.js";
import { randomSource } from "../tile/random-configuration.js";
import { cellsOf, example, fir, TAKING_TURNS } from "./kernels.js";

function start(text, values, options = {}) {
  const binary = assemble(text);
  return new Debugger(binary, cellsOf(binary, values), options);
}

function read(session, name) {
  return session.read(name).map(({ value }) => (typeof value === "bigint" ? Number(value) : value));
}

const { word, below } = randomSource(2);
const x = upTo(1024, word);
const c = [3000, -6000, 9000, 5000, -1000];

describe("the debugger", () => {
  it.each([
    ["reloads", TAKING_TURNS, { x: [1], n: [400] }, 2000],
    ["lanes", example("fir5_stream"), { c }, 30000],
  ])("reaches the same state at a cycle from either side, across %s", (_, text, values, cycles) => {
    const laneInputs = [upTo(30000, word)];
    const state = (session) => [
      session.position,
      read(session, "pp1"),
      read(session, "pp5"),
      session.laneOutputs[0].slice(-3),
      session.laneOutputs[0].length,
    ];
    const targets = upTo(25, () => below(cycles));
    const onward = start(text, values, { laneInputs, engine: "reference" });
    const wanted = new Map(
      targets.toSorted((a, b) => a - b).map((cycle) => [cycle, onward.goTo(cycle) && state(onward)]),
    );
    const jumping = start(text, values, { laneInputs });
    expect(["done", "inputExhausted"]).toContain(jumping.run().reason);
    for (const cycle of targets) expect(jumping.goTo(cycle) && state(jumping)).toEqual(wanted.get(cycle));
  });

  it("stops on lines of C and sequencer lines, in both directions", () => {
    const session = start(TAKING_TURNS, { x: [1], n: [200] });
    session.addBreakpoint({ kind: "source", line: 3 });
    session.addBreakpoint({ kind: "source", file: "turns.c", line: 4 });
    session.addBreakpoint({ kind: "sequencer", configuration: 1, line: 3 });
    const stops = (count, move) => upTo(count, () => [move().id, session.position.cycle]);
    expect(stops(4, () => session.run())).toEqual([
      [1, 0],
      [2, 2],
      [1, 5],
      [2, 7],
    ]);
    session.breakpoints.delete(1);
    session.breakpoints.delete(2);
    expect(stops(2, () => session.run())).toEqual([
      [3, 999],
      [undefined, 1000],
    ]);
    expect(stops(2, () => session.runBack())).toEqual([
      [3, 999],
      [undefined, 0],
    ]);
    expect(() => session.addBreakpoint({ kind: "source", line: 5 })).toThrow("no instruction works on line 5");
  });

  it("goes to the next line of C, across configurations, and stops for a breakpoint on the way", () => {
    const session = start(TAKING_TURNS, { x: [1], n: [2] });
    const next = () => [session.next().reason, session.position.cycle, session.position.sources[0]?.line];
    expect([next(), next()]).toEqual([
      ["nextLine", 2, 4],
      ["nextLine", 5, 3],
    ]);
    session.addBreakpoint({ kind: "sequencer", configuration: 0, line: 2 });
    expect([next(), next(), next()].map(([reason]) => reason)).toEqual(["breakpoint", "nextLine", "done"]);
  });

  it("finds the cycle in which a result was written", () => {
    const session = start(example("fir5"), { x, c }, { check: true });
    session.run();
    session.addBreakpoint({ kind: "watch", expression: "y[300]" });
    expect(session.runBack().change).toMatchObject({
      name: "y[300]",
      before: "undefined",
      value: BigInt(fir(x, c)[300]),
    });
    expect(session.position.cycle).toBe(303);
    expect(read(session, "y[299..301]")).toEqual([...fir(x, c).slice(299, 301), "undefined"]);
    expect(["lc0", "m2.address", "m1[5]", "$pc"].flatMap((name) => read(session, name))).toEqual([721, 300, x[5], 3]);
  });

  it("keeps a change until the run goes back past it", () => {
    const session = start(TAKING_TURNS, { x: [1], n: [3] });
    session.step(5);
    session.write("x", 100n);
    session.run();
    expect(read(session, "x")).toEqual([403]);
    session.goTo(5);
    expect(read(session, "x")).toEqual([100]);
    session.back();
    session.run();
    expect(read(session, "x")).toEqual([15]);
  });

  it("steers a branch by a status bit, and shows a local only where it is valid", () => {
    const session = start(TAKING_TURNS, { x: [1], n: [9] });
    expect(read(session, "left")).toEqual(["unavailable"]);
    session.step(2);
    expect(read(session, "left")).toEqual([9]);
    session.step();
    session.write("pp2.status", 0n);
    expect([session.run().reason, read(session, "x")]).toEqual(["done", [3]]);
  });
});

describe("its commands", () => {
  async function transcript(...lines) {
    const context = { session: start(example("fir5"), { x: upTo(1024, () => 16384), c: [16384, 0, 0, 0, 0] }) };
    const printed = [];
    for (const line of lines) printed.push(...(await execute(context, line)));
    return printed.filter((line) => !line.includes(" ; "));
  }

  it("show values as C has them", async () => {
    expect(
      await transcript(
        "# a comment",
        "set c[1] = -0.25",
        "w y[1]",
        "run",
        "p y[0..1], pp1.status",
        "x c",
        "delete",
        "c",
      ),
    ).toEqual([
      "c[1] = -0.25",
      "1: watch y[1]",
      "Watch 1: y[1] went from 0.706390380859375 to 0.125.",
      "cycle 4",
      expect.stringMatching(/^=> L3: +LOOP lc0 L3/),
      "y[0] = 0.25, 0.125",
      "pp1.status = 0",
      "c[0] = 0x4000, 0xe000, 0x0000, 0x0000, 0x0000",
      "The kernel finished at cycle 1,026.",
    ]);
  });

  it("step over a loop with next", async () => {
    expect((await transcript("next 2", "n")).filter((line) => line.startsWith("cycle"))).toEqual([
      "cycle 2",
      "cycle 1,025",
    ]);
  });

  it.each([
    ["prnt x", "unknown command 'prnt'"],
    ["print y[1024]", "there is no 'y[1024]'"],
    ["print pp6.a0", "there is no 'pp6.a0'"],
    ["watch", "there is no ''"],
    ["step -1", "expected a whole number"],
    ["set pc = 6", "'pc' holds 0 to 5"],
    ["set c[0] = 2", "'c[0]' is 2, but floats are q1.15"],
    ["set pp1.a0 = 0x10000", "does not fit the 16 bits"],
    ["break L6", "there is no sequencer line 6"],
    ["break main", "expected a line of C"],
  ])("reject '%s'", async (line, message) => {
    await expect(transcript(line)).rejects.toThrow(message);
  });
});
