// The part of each array that a call moves, against what the interpreter sees the C touch.
import { describe, expect, it } from "vitest";
import { extentsOf, recordExtents } from "../../cdfg/extents/extents.js";
import { interpret } from "../../cdfg/interpreter.js";
import { interfaceOf } from "../../driver/reference.js";
import { translate } from "../../frontend/index.js";
import { upTo } from "../../support/lists.js";
import { endsOf } from "../../tile/extents.js";
import { randomSource } from "../tile/random-configuration.js";

const SIZE = 400;
const UNTOUCHED = 30000n;

async function analysed(body) {
  const text = `void f(const short x[${SIZE}], short y[${SIZE}], int n, unsigned m) { ${body} }`;
  const { graph } = await translate([{ name: "f.c", text }]);
  const binary = interfaceOf(graph);
  recordExtents(binary, extentsOf(graph));
  const [x, y, n, m] = binary.variables;
  function ends(...values) {
    const found = endsOf(binary, new Map([n, m].map((variable, i) => [variable, [BigInt(values[i])]])));
    return [x, y].map((variable) => found.get(variable) ?? { loaded: SIZE, fetched: SIZE });
  }
  return { graph, ends };
}

/** Runs the C with what the host would send, and junk elsewhere. Returns `y` as the host would have it, if the run is valid. */
function resultWith(graph, values, [x, y], junk) {
  const data = upTo(SIZE, (i) => BigInt(i < x.loaded ? (i * 37) % 11 : junk));
  const old = upTo(SIZE, (i) => (i < y.loaded ? UNTOUCHED : BigInt(junk)));
  const inputs = [data, old, ...values.map((value) => [BigInt(value)])];
  const given = new Map(inputs.map((cells, i) => [graph.objects[i], cells]));
  try {
    const { cells, problems } = interpret(graph, given, { check: true, stepLimit: 3e4 });
    if (problems.length > 0) return undefined;
    return cells.get(graph.objects[1]).map((cell, i) => (i < y.fetched ? cell : UNTOUCHED));
  } catch {
    return undefined;
  }
}

function expectSound({ graph, ends }, values, body) {
  const whole = { loaded: SIZE, fetched: SIZE };
  const wanted = resultWith(graph, values, [whole, whole], 0);
  if (wanted) expect(resultWith(graph, values, ends(...values), 7), `${body} with ${values}`).toEqual(wanted);
}

describe("the extents", () => {
  it.each([
    ["for (int i = 0; i < n; i++) y[i] = x[i];", 10, 0, 10],
    ["while (m--) *y++ = *x++;", 3, 0, 3],
    ["for (int i = n - 1; i >= 0; i--) y[i] = x[2 * i + 1];", 20, 0, 10],
    ["for (int i = 0; i < n; i += 4) y[i] = x[i];", 9, 9, 9],
    ["for (int i = 0; i < n / 2; i++) { y[2 * i] = x[i]; y[2 * i + 1] = 0; }", 5, 0, 10],
    ["for (int i = 0; i < n; i++) for (unsigned j = 0; j < m; j++) *y++ = x[j];", 3, 0, 30],
    ["for (int i = 0; i < n; i++) { y[i] = 0; for (int k = 0; k <= i; k++) y[i] += x[k]; }", 10, 0, 10],
    ["for (int i = 0; i < n; i++) if (x[i]) y[i] = 1;", 10, 10, 10],
    ["for (int i = 0; i < n; i++) { if (!x[i]) break; y[i] = 1; }", 10, 10, 10],
    ["for (unsigned char i = 0; i < n; i++) y[i] = x[x[i] & 15];", 16, 0, 10],
    ["for (const short *p = x; p != x + n; p++) *y++ += *p;", 10, 10, 10],
    ["for (int i = 0; i < n; i++) for (int k = 0; k < 4; k++) if (i + k < n) y[i] += x[i + k];", 10, 10, 10],
    ["for (int i = 0, k = 1; i < n; i++) if (x[i] & 1) y[k] = 1, k += 2;", 10, 20, 20],
    ["for (int i = 0, k = 9; i < n; i++) if (x[i] == 99) k--; else y[k++ & 0xfffffff] = 1;", 10, SIZE, SIZE],
    ["for (int i = 0; x[i] != 5; i++) y[i] = 0;", SIZE, SIZE, SIZE],
  ])("of %s", async (body, sentOfX, sentOfY, fetchedOfY) => {
    const kernel = await analysed(body);
    const [x, y] = kernel.ends(10, 3);
    expect([x.loaded, y.loaded, y.fetched]).toEqual([sentOfX, sentOfY, fetchedOfY]);
    for (const n of [-1, 0, 1, 7, 300]) expectSound(kernel, [n, 2], body);
  });

  it("cover what random nests touch", async () => {
    for (let seed = 0; seed < Number(process.env.MONTIUM_RUNS ?? 40); seed++) {
      const { below } = randomSource(seed);
      const pick = (...choices) => choices[below(choices.length)];
      const limit = (...more) =>
        pick("n", "m", "n - 2", "n / 3", "m >> 1", "n + m", "5", "n & 3", "(short)(n - 1)", ...more);
      function head(i, ...more) {
        const type = pick("int", "int", "unsigned", "unsigned char", "short");
        return pick(
          `for (${type} ${i} = ${pick(0, 0, 0, 1, ...more)}; ${i} ${pick("<", "<", "<=", "!=")} (${limit(...more)}); ${i} += ${pick(1, 1, 1, 2, 3)})`,
          `for (${type} ${i} = ${limit(...more)}; ${pick(`${i} > 0`, `${i}-- > 0`, `--${i}`, `${i} >= 1`)}; ${pick("", `${i}--`, `${i}--`)})`,
        );
      }
      const index = (...names) =>
        pick(
          ...names,
          ...names,
          "p++",
          "p",
          `${pick(...names)} ${pick("+", "-")} ${pick(1, "m", ...names)}`,
          `${names[0]} * ${pick(2, "m", "n")} + ${names.at(-1)}`,
          `x[${names[0]}] & 7`,
          `(unsigned char)(${names[0]} - 3)`,
        );
      const statement = (...names) =>
        `${pick("", "", "", `if (${index(...names)} < ${limit()}) `, "if (x[i] == 3) break; ", "if (x[i] > 5) continue; ")}y[${index(...names)}] ${pick("=", "=", "+=")} x[${index(...names)}];`;
      const inner = pick("", `${head("j", "i")} { ${statement("i", "j")} }`);
      const body = `int p = 0; ${head("i")} { ${pick("", statement("i"))} ${inner} ${pick("", statement("i"))} } ${pick("", "y[p] = 1;")}`;
      const kernel = await analysed(body);
      for (const values of [
        [0, 0],
        [1, 4],
        [6, 6],
        [13, 2],
        [-3, 1],
      ])
        expectSound(kernel, values, body);
    }
  });
});
