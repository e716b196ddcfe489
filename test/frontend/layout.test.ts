// Random structs, with attributes and #pragma pack, have the sizes and offsets that gcc gives them.
import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, it } from "vitest";
import { lacks } from "../tools.js";
import { graphOf, runGraph } from "./run.js";

const BITS = { char: 8, short: 16, int: 32, "long long": 32, loose: 0, strict: 0, inner: 0 };
const TYPEDEFS = `typedef int loose __attribute__((aligned(2)));
typedef struct { char c; } __attribute__((aligned(8))) strict;
typedef struct { char c; short s; } inner;`;
const attribute = fc.constantFrom("", "", "", "packed", "aligned(2)", "aligned(8)", "packed, aligned(4)");
const member = fc.record({
  type: fc.constantFrom(...Object.keys(BITS)),
  shape: fc.constantFrom("", "", "[3]", "bits", "bits", "gap"),
  width: fc.nat(31),
  attribute,
});
const struct = fc.record({
  keyword: fc.constantFrom("struct", "struct", "struct", "union"),
  members: fc.array(member, { minLength: 1, maxLength: 5 }),
  pack: fc.constantFrom("", "", "", "1", "2", "4"),
  attribute,
});

function declared({ type, shape, width, attribute }, i) {
  const isBits = BITS[type] > 0 && (shape === "bits" || shape === "gap");
  const bits = shape === "gap" ? ` : ${width % 3 ? 0 : 3}` : `m${i} : ${1 + (width % BITS[type])}`;
  return `${type} ${isBits ? bits : `m${i}${shape === "[3]" ? shape : ""}`} __attribute__((${attribute}));`;
}

it.skipIf(lacks("gcc"))("lays out structs as gcc does", async () => {
  const types = fc.sample(struct, { seed: 1, numRuns: 300 }).map(({ keyword, members, pack, attribute }, i) => {
    const body = `${members.map(declared).join(" ")} char last;`;
    return `#pragma pack(${pack})\ntypedef ${keyword} { ${body} } __attribute__((${attribute})) t${i};\n#pragma pack()\n`;
  });
  const facts = types.map((_, i) => `sizeof(t${i}) * 10000 + _Alignof(t${i}) * 100 + __builtin_offsetof(t${i}, last)`);
  const text = `${TYPEDEFS}\n${types.join("")}`;
  const graph = await graphOf(
    `${text}void k(int out[]) { ${facts.map((fact, i) => `out[${i}] = ${fact};`).join("\n")} }`,
    {
      sizes: { out: facts.length },
    },
  );
  const checks = runGraph(graph).outputs.out.map((value, i) => `_Static_assert(${facts[i]} == ${value}, "t${i}");\n`);
  const gcc = () =>
    execFileSync("gcc", ["-w", "-fsyntax-only", "-x", "c", "-"], { input: text + checks.join(""), stdio: "pipe" });
  expect(gcc).not.toThrow();
});
