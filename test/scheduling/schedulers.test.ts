// The level proposals on small graphs, and every scheduler from source to a checked run.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compile, toBytes } from "../../api/index.js";
import { algorithmsOf, proposalOf } from "../../driver/algorithms.js";
import { SCHEDULERS } from "../../driver/choices.js";
import { ancestorCounts } from "../../scheduling/balanced.js";
import { levelsNeeded } from "../../scheduling/time-frames.js";
import { runExample } from "./examples.js";

/** Task i takes one ALU and follows the tasks `before[i]`, or with `objects[i]` it accesses that array. */
function coverOf(before, objects = []) {
  const tasks = before.map((_, id) =>
    objects[id] ? { id, clusters: [], access: { object: objects[id] } } : { id, clusters: [{}] },
  );
  const dependences = before.flatMap((ids, to) =>
    ids.map((from) => ({ from: tasks[from], to: tasks[to], latency: 1, distance: 0 })),
  );
  return { tasks, dependences };
}

const levelsOf = (scheduler, cover) => proposalOf(algorithmsOf({ scheduler }))(cover);
const loadsOf = (levels) =>
  Array.from({ length: Math.max(...levels) + 1 }, (_, level) => levels.filter((own) => own === level).length);

describe("figure 1 of Zaretsky et al., rebuilt from the paper's walk through it", () => {
  const [add, shift, third, critical, multiply, subtract, late] = [0, 1, 2, 3, 4, 5, 6];
  const cover = coverOf([[], [], [], [third], [add, shift], [add, shift], [critical], [late, multiply]]);

  it("counts each ancestor once", () => {
    expect(ancestorCounts(cover)).toEqual([0, 0, 0, 1, 2, 2, 2, 6]);
    expect(ancestorCounts(coverOf([[], [0], [0], [1, 2]]))[3]).toBe(3);
  });

  it("is lopsided under ASAP and ALAP", () => {
    expect(loadsOf(levelsOf("asap", cover))).toEqual([3, 3, 1, 1]);
    expect(loadsOf(levelsOf("alap", cover))).toEqual([1, 3, 2, 2]);
  });

  it("is balanced by forwarding the subtraction, the multiplication and the addition", () => {
    const levels = levelsOf("balanced", cover);
    expect([subtract, multiply, add, shift].map((id) => levels[id])).toEqual([3, 2, 1, 0]);
    expect(loadsOf(levels)).toEqual([2, 2, 2, 2]);
  });
});

describe("force-directed scheduling", () => {
  it("spreads each resource by itself, where balanced scheduling counts all tasks alike", () => {
    // Three ALUs' tasks in a row, and three loads of one array that only the last needs.
    const array = {};
    const cover = coverOf([[], [], [], [], [3], [4], [5, 0, 1, 2]], [array, array, array]);
    expect(levelsOf("force-directed", cover).slice(0, 3).sort()).toEqual([0, 1, 2]);
  });

  it.each(["force-directed", "balanced"])("%s takes as many levels as five ALUs need", (scheduler) => {
    expect(loadsOf(levelsOf(scheduler, coverOf(Array(15).fill([]))))).toEqual([5, 5, 5]);
  });
});

it.each(SCHEDULERS)("%s keeps every dependence, in no more levels than are needed", (scheduler) => {
  const graphs = fc.array(fc.array(fc.nat(), { maxLength: 3 }), { maxLength: 40, size: "max" });
  const holds = (picks) => {
    const cover = coverOf(picks.map((list, id) => (id === 0 ? [] : list.map((pick) => pick % id))));
    const levels = levelsOf(scheduler, cover);
    expect(cover.dependences.filter(({ from, to }) => levels[from.id] >= levels[to.id])).toEqual([]);
    expect(levels.filter((level) => !(level >= 0 && level < levelsNeeded(cover)))).toEqual([]);
  };
  fc.assert(fc.property(graphs, holds), { seed: 16, numRuns: 60 });
});

describe("a compiled kernel", () => {
  it.each(SCHEDULERS)("gives the source's bits under %s", async (scheduler) => {
    for (const [name, optimize] of [
      ["diffeq", true],
      ["fft4", true],
      ["biquad", false],
    ])
      expect((await runExample(name, { scheduler, optimize })).kernel.algorithms.scheduler).toBe(scheduler);
  });

  it("depends on the scheduler", async () => {
    const text =
      "void f(short a, short b, short c, short y[3]) { y[0] = (short)((short)(a * b) * c) * a; y[1] = a ^ c; y[2] = b * c; }";
    const [early, late] = await Promise.all(["asap", "alap"].map((scheduler) => compile(text, { scheduler })));
    expect(toBytes(early)).not.toEqual(toBytes(late));
  });

  it.each([
    [{ scheduler: "balance" }, "there is no scheduler 'balance'", "did you mean 'balanced'?"],
    [{ clustering: "x" }, "there is no clustering 'x'", "there are conflict-graph, growth"],
    [{ chaining: "non" }, "there is no chaining 'non'", "did you mean 'none'?"],
    [{ clockMhz: -5 }, "the clock must be a number of MHz above 0, or 'best', not '-5'", undefined],
    [{ lookAhead: 0 }, "the look-ahead must be a whole number of at least 1, or Infinity, not '0'", undefined],
    [{ backtrack: 0.5 }, "backtracking must be a whole number from 0 to 100, not '0.5'", undefined],
  ])("is refused with %j", async (options, message, help) => {
    await expect(compile("int f(void) { return 1; }", options)).rejects.toMatchObject({ message, help });
  });
});
