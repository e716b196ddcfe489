import { expect, it } from "vitest";
import { printGraph } from "../../cdfg/text.js";
import { translate } from "../../frontend/index.js";
import { graphOf, runGraph } from "./run.js";

const summary = ({ objects }) =>
  objects.map(
    ({ name, length, external }) => `${external?.role ?? "private"} ${external?.path.join(".") ?? name} ${length}`,
  );

it("lists the parameters first, and only the globals that the kernel touches", async () => {
  const graph = await graphOf(`
    short unused[4], state[3] = {1};
    const short table[2] = {5, 6}, folded = 7;
    static short total(void) { static short state; return ++state; }
    short f(int ignored, short x[2][3], short *one, int i) { return state[i] + table[i] + folded + total() + total(); }`);
  expect(summary(graph)).toEqual([
    "value ignored 1",
    "pointee x 6",
    "pointee one 1",
    "value i 1",
    "return return 1",
    "global state 3",
    "private table 2",
    "static state#2 1",
  ]);
  expect(runGraph(graph, { i: 0 }).outputs.return).toEqual([1 + 5 + 7 + 1 + 2]);
});

const FILTER = `
  typedef struct { unsigned short count; short *state; const int *taps; short *spare; } filter;
  void f(const filter *S, short *out) { for (int i = 0; i < S->count; i++) *out++ = S->state[i] * S->taps[i]; }`;

it("makes what a parameter's struct points to variables of their own", async () => {
  const graph = await graphOf(FILTER, { sizes: { "S.state": 2, "S.taps": 2, out: 2 } });
  expect(summary(graph).slice(0, 4)).toEqual(["pointee S 7", "pointee out 2", "pointee S.state 2", "pointee S.taps 2"]);
  expect(runGraph(graph, { S: [2], "S.state": [3, 4], "S.taps": [5, 6] }).outputs.out).toEqual([15, 24]);
  expect(printGraph(graph).match(/branch/g)).toHaveLength(1);
});

it("asks for the sizes that it lacks", async () => {
  const asked = [];
  const sizeOf = ({ name, needsSize, isWritten }) => {
    asked.push([name, needsSize, isWritten]);
    return needsSize ? 8 : undefined;
  };
  const graph = await graphOf(FILTER, { sizes: { "S.taps": 2 }, sizeOf });
  expect(asked).toEqual([
    ["S.state", true, false],
    ["S.spare", false, false],
    ["out", true, true],
  ]);
  expect(summary(graph)).toContain("pointee out 8");
});

it("takes a void pointer's type from its cast, and a run-time array's capacity from the sizes", async () => {
  const text = `struct s { short n, *data; };
    int f(void *opaque) { struct s *p = opaque; short copy[p->n]; copy[p->n - 1] = p->data[1]; return copy[2]; }`;
  const graph = await graphOf(text, { sizes: { "opaque.data": 2, copy: 3 } });
  expect(runGraph(graph, { opaque: [3], "opaque.data": [4, 5] }).outputs.return).toEqual([5]);
});

it.each(["", "1"])("lengthens a struct that ends in an array[%s]", async (length) => {
  const text = `struct s { int n; short tail[${length}]; }; int f(struct s *p) { return p->tail[p->n]; }`;
  const graph = await graphOf(text, { sizes: { "p.tail": 3 } });
  expect(runGraph(graph, { p: [2, 7, 8, 9] }, { check: true })).toMatchObject({
    outputs: { return: [9] },
    problems: [],
  });
});

it("keeps walking pointers plain indices", async () => {
  const graph = await graphOf("void f(short x[4]) { for (short *p = x, *end = p + 4; p != end; p++) *p = 0; }");
  expect(printGraph(graph).match(/branch/g)).toHaveLength(1);
  expect(printGraph(graph)).not.toMatch(/i16 = load|= or /);
});

it("links several files, each with its own statics", async () => {
  const { graph } = await translate([
    {
      name: "a.c",
      text: "extern const short table[]; int g(int); static int h(void) { return 1; } int f(int i) { return g(i) + h() + table[i]; }",
    },
    {
      name: "b.c",
      text: "const short table[] = {10, 20}; static int h(void) { return 300; } int g(int i) { return h() * i; }",
    },
  ]);
  expect(runGraph(graph, { i: 1 }).outputs.return).toEqual([321]);
});

it("passes over a test program in choosing the kernel", async () => {
  const text = '#include <stdio.h>\nint twice(int x) { return 2 * x; }\nint main(void) { printf("%d", twice(2)); }';
  const { graph, notes } = await translate([{ name: "k.c", text }]);
  expect(graph.name).toBe("twice");
  expect(notes).toMatchObject([{ severity: "note" }]);
});

it("takes a const as an array's size, and void main()", async () => {
  const graph = await graphOf("const int n = 4; float x[n], w[n / 2]; void main() { x[n - 1] = w[1] * 0.5f; }");
  expect(runGraph(graph, { w: [0, 0.5] }).outputs.x).toEqual([0, 0, 0, 0.25]);
});
