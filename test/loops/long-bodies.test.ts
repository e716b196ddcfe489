// A body that no configuration holds is cut into pipelined loops, whatever the loop around it looks like.
import { expect, it } from "vitest";
import { upTo } from "../../support/lists.js";
import { checked } from "../compiler/kernels.js";

const STATEMENTS = 160;
const FORMS = ["A * 37 + B", "(A >> 2) - B", "(A ^ B) + 611", "A < B ? A : B", "(A * 9001 >> 15) + B"];
const BODY = upTo(STATEMENTS, (n) => {
  const form = FORMS[(n * n + (n >> 2)) % FORMS.length].replace(/\d\d+/, (number) =>
    number === "15" ? number : +number + n,
  );
  return `short v${n + 1} = ${form.replaceAll("A", `v${n}`).replaceAll("B", `v${Math.max(0, n - 1 - (n % 3))}`)};`;
}).join("\n");
/** No sample is 77, and only the last but one is 99. */
const INPUT = { x: upTo(256, (i) => (i === 254 ? 99 : 100 + ((i * 7919) % 30_000))) };

it.each([
  ["a plain loop", 256, "for (int i = 0; i < 256; i++) { BODY }"],
  ["continue", 256, "for (int i = 0; i < 256; i++) { if (x[i] == 77) continue; BODY }"],
  ["break", 255, "for (int i = 0; i < 256; i++) { BODY if (v0 == 99) break; }"],
  ["a sentinel", 254, "for (int i = 0; x[i] != 99; i++) { BODY }"],
  ["a result from the last iteration", 255, "for (int i = 0; i < 256; i++) { BODY if (v0 == 99) return v80 + i; }"],
  [
    "a nest that is interchanged",
    240,
    "for (int r = 0; r < 16; r++) for (int i = 16 * r; i < 16 * r + 15; i++) { BODY }",
  ],
  [
    "more iterations than the memories hold",
    5000,
    "for (int n = 0; n < 5000; n++) { int i = n & 255; BODY y[i] ^= y[i >> 1]; }",
  ],
])("%s takes under half a cycle a statement", async (_, iterations, loop) => {
  const body = `short v0 = x[i]; ${BODY} y[i] = v${STATEMENTS};`;
  const { cycles } = await checked(
    `int k(const short x[256], short y[256]) { ${loop.replace("BODY", body)} return 0; }`,
    {},
    INPUT,
  );
  expect(cycles / iterations / STATEMENTS).toBeLessThan(0.5);
});
