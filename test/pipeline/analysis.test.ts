// What is worked out about a loop over frames before anything is compiled for it.
import { describe, expect, it } from "vitest";
import { candidateOf } from "../../offload/candidate.js";
import { dataflowOf, HOST } from "../../offload/pipeline/dataflow.js";
import { frameOf } from "../../offload/pipeline/frame.js";
import { frameLoopsOf } from "../../offload/pipeline/frame-loops.js";
import { withDeclarationsHoisted } from "../../offload/pipeline/hoisting.js";
import { hostCodeOf } from "../../offload/pipeline/host-code.js";
import { lateWorkEdits } from "../../offload/pipeline/late-work.js";
import { LayoutMaker } from "../../offload/pipeline/layout.js";
import { StageMaker } from "../../offload/pipeline/stage.js";
import { definitionsOf, wordsIn } from "../../offload/pipeline/statements.js";
import { guessedTrace, periodOf } from "../../offload/pipeline/timing.js";
import { Program } from "../../offload/program.js";

const FIRST = "for (int n = 0; n < 32; n++) a[n] = x[f][n] * gain;";
const LAST = "for (int n = 0; n < 32; n++) y[f][n] = a[n] + table[n];";

/** `body` is that of a loop over `f`. */
async function chainOf(body, functions = "") {
  const text = `short x[9][32], y[9][32], a[32], b[32], table[32], *heap, gain, total; struct { int calls; } *stats;
    int printf(const char *, ...), rand(void); ${functions}
    int main(void) { for (int f = 0; f < 9; f++) { ${body} } }`;
  const original = new Program([{ name: "p.c", text }], []);
  const found = frameLoopsOf(original).find(({ counting }) => counting?.counters[0] === "f");
  const { program, loop } = withDeclarationsHoisted({ program: original, loop: found });
  return { program, loop, candidate: await candidateOf(loop.region, program.units, new Set()) };
}

async function siteOf(body, functions?) {
  const { program, loop, candidate } = await chainOf(body, functions);
  return { program, loop, candidate, host: hostCodeOf(loop, definitionsOf(program), candidate) };
}

async function flowOf(body) {
  const site = await siteOf(body);
  const courseOf = ({ operand }) => ({
    first: 0,
    step: Number(site.candidate.operands[operand].name === "f"),
    isRegular: true,
  });
  const { frame } = frameOf(
    site,
    (scalars) => ({ scalars: new Map(scalars.map((one) => [one, courseOf(one)])), reads: [], writes: [] }) as never,
  );
  return dataflowOf(frame.graph, frame.ports);
}

describe("host code", () => {
  const after = (code, functions?) => siteOf(`${FIRST} ${LAST} printf(""); ${code}`, functions);

  it.each([
    ["total += a[f];", "total= a"],
    ["(gain)++;", "gain="],
    ["stats->calls++;", "stats->calls="],
    ["total = heap[2] + sizeof *table;", "total= heap[2]"],
    ["show(a);", "a="],
    ["short *p = table; p[1] = 0;", "table="],
  ])("%s uses %s", async (code, used) => {
    const { host } = await after(code, 'void show(short *p) { printf("%d", *p); }');
    const others = host.mentions.filter(({ name }) => name !== "f");
    expect(others.map(({ text, isWritten }) => text + (isWritten ? "=" : "")).join(" ")).toBe(used);
  });

  it.each([
    ["heap[f] = 0;", /anything through 'heap'/],
    ["total = *heap;", /anything through 'heap'/],
    ["total = (heap + 1)[0];", /anything through 'heap'/],
    ["short *p = heap; p[1] = 0;", /anything through 'heap'/],
    ["stats++; stats->calls++;", /moves and follows the pointer 'stats'/],
    ["total = rand();", /calls rand/],
    ["tune();", /calls tune, which uses the global 'table'/],
    ["count();", /calls count, which uses a static/],
  ])("%s is refused, but only stops the pipeline under an if", async (code, reason) => {
    const functions = "void tune(void) { table[0]++; } void count(void) { static int n; n++; }";
    await expect(after(code, functions)).rejects.toThrow(reason);
    if (code.includes("stats")) return;
    const { host, loop } = await after(`if (f == 3) { ${code} }`, functions);
    expect(host.stops.map((span) => wordsIn(loop.within.tokens, span).join(""))).toEqual([
      `{${code}}`.replaceAll(" ", ""),
    ]);
  });

  it("gets what the chain declares for it", async () => {
    const { candidate } = await siteOf(
      `${FIRST} int sum = 1, unused[2]; for (int n = 0; n < 32; n++) sum += a[n]; printf("", sum);`,
    );
    expect(candidate.operands.map(({ name }) => name)).toContain("sum");
  });
});

it.each([
  ['printf("", total); memmove(a, a + 8, 48);', true],
  ['printf("", b); memmove(a, b, 48);', true],
  ['printf("", a); memmove(a, a + 8, 48);', false],
  ['printf("", total++); for (int n = 0; n < 8; n++) a[n] = total;', false],
  ['printf("", heap); memmove(a, a + 8, 48);', false],
  ['printf("", total); memmove(heap, a, 48);', false],
  ['printf("", total); if (total) break; memmove(a, a + 8, 48);', false],
])("the work in %s joins the chain: %s", async (tail, joins) => {
  const { program, loop, candidate } = await chainOf(`${FIRST} ${LAST} ${tail}`);
  expect(lateWorkEdits(program, loop, candidate).length > 0).toBe(joins);
});

describe("a frame", () => {
  it.each([
    [`${FIRST} for (int n = 0; n < f; n++) y[f][n] = a[n];`, /cells that it uses of 'y' depend on data/],
    [`${FIRST} for (int n = 0; n < 32; n++) y[f][n] = a[n] + x[0][n];`, /no array moves evenly with 'f'/],
    [`${FIRST} for (int n = 0; n < 32; n++) y[f][n] = a[n] + x[0][3];`, /no array moves evenly with 'f'/],
    [`${FIRST} for (unsigned n = 0; n < 32; n++) if (f + n - 5 < f + 9u) y[f][n] = a[n];`, /may wrap/],
    [
      `${FIRST} for (int n = 0; n < 32; n++) y[f + 1][n] = a[n] + y[f][n];`,
      /one frame writes a part of 'y' that another uses/,
    ],
    [`${FIRST} for (int n = 0; n < 32; n++) y[f][n] = heap[a[n]];`, /cells that it uses of 'heap' depend on data/],
    [`${FIRST} ${LAST} printf(""); table[f]++;`, /may change 'table'/],
    [`${FIRST} for (int n = 0; n < b[1] + 32; n++) y[f][n] = a[n]; printf(""); b[f]--;`, /may change 'b'/],
    [`${FIRST} ${LAST} printf(""); x[8][0] = 1;`, /may change 'x'/],
  ])("%s is refused", async (body, reason) => {
    await expect(flowOf(body)).rejects.toThrow(reason);
  });

  it("is fed its counter, if it computes with it", async () => {
    const { handovers } = await flowOf(`${FIRST} for (int n = 0; n < 32; n++) y[f][n] = a[n] + f;`);
    const fed = handovers.filter(({ from }) => from === HOST);
    expect(fed.map(({ object, cells }) => `${object.name} ${cells.length}`).sort()).toEqual(["f 1", "x 32"]);
  });

  it.each([
    ["for (int n = 0; n < 32; n++) b[n] = a[n];", 2, false],
    ["for (int n = 0; n < 32; n++) if (a[n] > 0) b[n] = a[n]; else b[n] = 3;", 2, false],
    ["for (int n = 0; n < 32; n++) if (a[n] > 0) b[n] = a[n];", 2, true],
    ["for (int n = 0; n < 32; n++) b[a[n] & 31] = n;", 2, true],
    ["for (int n = 0; n < 32; n++) b[n] = gain = a[n];", 1, true],
  ])("with %s has %i places to cut, and state: %s", async (middle, cuts, hasState) => {
    const flow = await flowOf(`${FIRST} ${middle} for (int n = 0; n < 32; n++) y[f][n] = b[n];`);
    expect([flow.cuts.length, flow.tasks.some((task) => task.hasState)]).toEqual([cuts, hasState]);
    const withHost = flow.handovers.filter(({ from, to }) => from === HOST || to === HOST);
    expect(withHost.map(({ object, cells }) => `${object.name} ${cells.length}`)).toEqual(["x 32", "y 32"]);
  });
});

it("finds the deadlock of two lanes that are written together and read in turn", async () => {
  const flow = await flowOf(
    "for (int n = 0; n < 32; n++) a[n] = x[f][n], b[n] = -x[f][n]; for (int n = 0; n < 32; n++) y[f][n] = a[n] * b[n];",
  );
  const [[cut], stages] = [flow.cuts, new StageMaker(flow)];
  const layout = new LayoutMaker(flow, new Map()).layoutOf([
    { first: 0, end: cut, copies: 1 },
    { first: cut, end: flow.tasks.length, copies: 1 },
  ]);
  const periodWith = (...manners) =>
    periodOf(
      layout,
      manners.map((manner, at) => guessedTrace(stages.stageOf(layout, at, { in: manner, out: manner }), () => 100, 0)),
    );
  expect(periodWith("within", "ends")).toBe(Infinity);
  expect(periodWith("within", "within")).toBeLessThan(periodWith("ends", "ends"));
  expect(periodWith("ends", "ends")).toBeLessThan(Infinity);
});
