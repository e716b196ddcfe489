// Whole programs for --offload: functions whose loops go over more of their arrays than a small tile holds at once.
import { upTo } from "../../support/lists.js";
import type { Draw } from "./choices.js";
import { braced } from "./statements.js";

const TYPES = ["short", "short", "int", "unsigned char", "signed char"];
/** Every subscript below stays within arrays of this length. */
const LENGTH = 800;
/** The argument with which a function ends the program, after its loop. */
const LAST_CALL = 160;

/** A value that a loop hands from one iteration to the next. The function returns it, so the pieces must too. */
interface Carried {
  declaration: string;
  step(value: string): string;
  /** What the loop's other statements can use. */
  value: string;
  /** What the function returns, if not that. */
  result?: string;
}

const CARRIED: Carried[] = [
  { declaration: "int sum = 0;", step: (value) => `sum += ${value};`, value: "sum" },
  { declaration: "static int kept = 3;", step: (value) => `kept += ${value} & 255;`, value: "kept" },
  { declaration: "long long time = k;", step: () => "time += 4297967296;", value: "(int)(time >> 24)" },
  { declaration: "long long ramp = 0;", step: () => "ramp += 300000000;", value: "(int)(ramp >> 24)" },
  { declaration: "unsigned char phase = 250;", step: () => "phase += 7;", value: "phase" },
  { declaration: "int down = 900;", step: () => "down -= k;", value: "down" },
  { declaration: "short state = 0;", step: (value) => `state = ${value} - (state >> 1);`, value: "state" },
  {
    declaration: "int peak = 0, before = 0;",
    step: (value) => `{ int v = ${value}; before = peak; if (v > peak) peak = v; }`,
    value: "before",
  },
  // The loop's statements cannot see these, so each tile may gather its own part.
  ...[
    ["long long gathered = k;", "gathered -= $ * 40000000ll;", "(int)(gathered >> 9)"],
    ["unsigned char hits = 9;", "if ($ & 2) hits++;", "hits"],
    ["int mask = k;", "mask ^= $ << (i & 15);", "mask"],
    ["int least = 99;", "{ int v = $ + i; if (v < least) least = v; }", "least"],
    ["short top = -k;", "{ int v = $ * 97; if (v > top) top = v; }", "top"],
    ["int nested = 1;", "for (int j = 0; j < k; j++) nested += $ + j;", "nested"],
  ].map(([declaration, step, result]) => ({
    declaration,
    step: (value: string) => step.replace("$", value),
    value: "k",
    result,
  })),
];

function loopOf(draw: Draw, id: number, carried: Carried[]): string[] {
  const [x, y] = draw.pick([
    ["x", "y"],
    ["x", "y"],
    [`a${id}`, `b${id}`],
    ["x", `b${id}`],
    ["y", "y"],
  ]);
  const start = draw.pick(["4", "4 + k"]);
  const [read, write] = [draw.pick([1, 1, 2, 3]), draw.pick([1, 1, 2])];
  const at = (stride: number) => `${start} + ${stride} * i + ${draw.pick([0, 0, 0, 1, -1, 2])}`;
  const value = () =>
    draw.group("value", () =>
      draw.weighted([
        [5, () => `${x}[${at(read)}]`],
        [1, () => draw.pick(["i", "k"])],
        [1, () => `${y}[${at(write)}]`],
        [1, () => `table[${x}[${at(read)}] & 7]`],
        // These do not move forward with the loop.
        [1.5, () => `w[${draw.pick(["last - i", "last", "last - (i & 3)", "140 - i"])}]`],
        [2 * carried.length, () => `(${draw.pick(carried).value} & 4095)`],
      ]),
    );
  const store = () =>
    `${y}[${at(write)}] ${draw.pick(["=", "=", "+="])} ${value()} ${draw.pick(["+", "-", "^"])} ${value()};`;
  const statement = () =>
    draw.weighted([
      [5, store],
      [1, () => `if (${value()} & 1) ${store()}`],
      [
        1,
        () =>
          `{ int t = 0; for (int j = 0; j < ${draw.pick([3, "k"])}; j++) t += ${x}[${at(read)} + j] & 4095; ${y}[${at(write)}] = t; }`,
      ],
      [
        1,
        () =>
          `{ short t[4]; for (int j = 0; j < 4; j++) t[j] = ${x}[${at(read)} + j]; ${y}[${at(write)}] = t[i & 3]; }`,
      ],
      [1, () => `table[i & 7] += ${value()};`],
    ]);
  const bound = draw.pick(["n", "n", 97, 130, "n / 2"]);
  const head = draw.pick([
    `int i = 0; i < ${bound}; i++`,
    `int i = 0; i < ${bound}; i++`,
    `short i = 1; i <= ${bound}; i += 2`,
    `int i = 0; i != ${bound}; i++`,
  ]);
  const statements = draw.list("statement", 1, 2, statement);
  return braced(`for (${head})`, [...statements, ...carried.map(({ step }) => step(`${x}[${at(read)}]`))]);
}

/** With its long local array, this is too large for a tile as a whole. */
function stages(draw: Draw, id: number): string[] {
  return [
    "int t[640];",
    `for (int i = 0; i < 640; i++) t[i] = a${id}[i] + n;`,
    ...(draw.chance(0.5) ? ["t[3] = k;"] : []),
    `for (int i = 0; i < 600; i++) b${id}[i] += t[i + k];`,
  ];
}

function functionOf(draw: Draw, id: number) {
  const mayExit = draw.chance(0.15);
  const [from, to] = [draw.pick(TYPES), draw.pick(TYPES)];
  const carried = [...new Set(draw.list("carried", 0, draw.pick([1, 1, 2]), () => draw.pick(CARRIED)))];
  const result = carried.map(({ value, result }) => result ?? value).join(" ^ ") || "0";
  const body = [
    ...carried.map(({ declaration }) => declaration),
    ...draw.group("loop", () => loopOf(draw, id, carried)),
    ...(draw.chance(0.2) ? stages(draw, id) : []),
    ...(mayExit ? [`if (last == ${LAST_CALL}) exit(0);`] : []),
    `return ${result};`,
  ];
  const call = () => {
    const input = from === to ? draw.pick([`a${id}`, `a${id}`, `b${id}`]) : `a${id}`;
    const sizes = [draw.pick([130, 130, 9, 0, 77]), draw.pick([2, 2, 3]), draw.pick([150, 199, 131])];
    return `show(f${id}(${input} + ${draw.int(0, 1)}, b${id} + ${draw.pick([4, 7, 300])}, window, ${sizes.join(", ")}));`;
  };
  const head = `int f${id}(const ${from} *x, ${to} *y, const short *w, int n, int k, int last)`;
  return {
    definition: [`${from} a${id}[${LENGTH}];`, `${to} b${id}[${LENGTH}];`, ...braced(head, body)],
    lastCall: mayExit ? [`show(f${id}(a${id}, b${id}, window, 130, 2, ${LAST_CALL}));`] : [],
    use: [
      `for (int i = 0; i < ${LENGTH}; i++) a${id}[i] = next(), b${id}[i] = next();`,
      ...draw.list("call", 1, 3, call),
      `for (int i = 0; i < ${LENGTH}; i++) total = total * 31 + b${id}[i] + table[i & 7];`,
      "show(total);",
    ],
  };
}

/** The functions to offload are named `f0` and so on. */
export function wholeProgram(draw: Draw, least: number, most: number): { text: string; names: string[] } {
  const functions = draw.list("function", least, most, (id) => functionOf(draw, id));
  const lines = [
    "#include <stdio.h>",
    "#include <stdlib.h>",
    '#define show(value) printf("%d ", (int)(value))',
    "static unsigned seed = 1, total;",
    "static int next(void) { return (seed = seed * 1664525 + 1013904223) >> 22; }",
    "short table[8] = {3, 1, 4, 1, 5, 9, 2, 6}, window[200];",
    ...functions.flatMap(({ definition }) => definition),
    ...braced("int main(void)", [
      "for (int i = 0; i < 200; i++) window[i] = next();",
      ...functions.flatMap(({ use }) => use),
      ...functions.flatMap(({ lastCall }) => lastCall),
    ]),
  ];
  return { text: `${lines.join("\n")}\n`, names: upTo(functions.length, (id) => `f${id}`) };
}
