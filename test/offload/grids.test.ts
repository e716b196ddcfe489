// How nests over matrices are cut, what a kernel takes for granted of its call, and where each of these must stop.
import { describe, expect, it } from "vitest";
import { scratchFolder } from "../cli/scratch.js";
import { lacks } from "../tools.js";
import { programsIn } from "./programs.js";

const { expectAsNative } = programsIn(scratchFolder());

/** Calls each function on fresh matrices that a tile with memories of 64 words cannot hold. */
function onMatrices(functions) {
  const names = [...functions.matchAll(/void (\w+)\(void\)/g)].map(([, name]) => name);
  const text = `short a[24][24], b[24][24], c[24][24], t[4], *end; int count;
    #define EACH(i) for (int i = 0; i < 24; i++)
    ${functions}
    #define TRY(f) fill(a, sizeof a), fill(b, sizeof b), fill(c, sizeof c), end = c[0], f(), show(c, sizeof c), show(t, sizeof t), printf("%d %d ", count, (int)(end - c[0]));
    int main(void) { ${names.map((name) => `TRY(${name})`).join(" ")} }`;
  return expectAsNative(text, names.join(), "--param", "MEM_ADDR_WIDTH=6");
}

describe.skipIf(lacks("riscv64-unknown-elf-gcc") || lacks("gcc"))("--offload", () => {
  it("cuts sibling loops, triangles and sums in memory into a grid", async () => {
    const { of } = await onMatrices(`
      void siblings(void) { EACH(j) c[0][j] *= 3; EACH(i) EACH(j) c[i][j] += c[0][j] + b[i][j]; }
      void lower(void) { EACH(i) EACH(k) for (int j = 0; j <= i; j++) c[i][j] += a[i][k] * a[j][k]; }
      void upper(void) { EACH(i) EACH(j) for (int k = i + 1; k < 24; k++) c[i][j] += a[k][i] * c[k][j]; }
      void mirror(void) { EACH(i) EACH(j) { for (int k = 0; k < i; k++) c[k][j] += a[i][k]; c[i][j] ^= a[i][i]; } }
      void walk(void) { short *p = c[0]; EACH(i) EACH(j) *p++ = a[j][i] + b[i][j]; end = p; }
      void scratch(void) { EACH(i) EACH(j) { for (int k = 0; k < 4; k++) t[k] = a[i][j] + k; c[i][j] = t[j & 3]; } }`);
    for (const name of ["lower", "upper", "mirror"]) expect(of(name).pieces, name).toMatch(/ by .* on [234] tiles/);
    for (const name of ["siblings", "walk", "scratch"]) expect(of(name).pieces, name).toMatch(/on [234] tiles/);
  });

  it("keeps together the iterations that depend on one another", async () => {
    const { functions } = await onMatrices(`
      void crossed(void) { for (int j = 0; j < 22; j++) EACH(i) c[i][j + 1] += c[23 - i][j] + a[i][j]; }
      void early(void) { EACH(j) { short first = c[0][j]; EACH(i) EACH(k) c[k][j] += a[i][k] + first; } }
      void rounds(void) { for (int r = 0; r < 2; r++) EACH(i) EACH(j) EACH(k) c[k][j] = 3 * c[23 - k][j] + a[i][k]; }
      void counted(void) { EACH(i) EACH(j) c[j][i] = a[i][j]; count++; }
      void tested(void) { int j, last; for (j = 0; (last = j * j, j < 24); j++) EACH(i) c[i][j] = a[j][i]; EACH(k) c[0][k] += last; }
      void partly(void) { EACH(i) EACH(j) { if (i < 3) for (int k = 0; k < 4; k++) t[k] = a[i][j]; c[i][j] = t[j & 3]; } }`);
    expect(functions.filter(({ tileCalls }) => tileCalls > 0).length).toBeGreaterThanOrEqual(6);
  });

  it("finds the loop to cut behind a batch of one, and its length in a list of dimensions", async () => {
    const { of } = await expectAsNative(
      `short x[600], y[600];
      int run(const int *dims) {
        int b, n = 0;
        for (b = 0; b < dims[0]; b++) for (n = 0; n < dims[1]; n++) y[b * dims[1] + n] = x[n] + b;
        for (int rest = 0; rest < dims[2]; rest++) y[rest] = 0;
        return b + n;
      }
      int main(void) { int dims[] = {1, 500, 0}; fill(x, sizeof x); printf("%d ", run(dims)), show(y, sizeof y); }`,
      "run",
      "--param",
      "MEM_ADDR_WIDTH=7",
    );
    expect(of("run").pieces).toMatch(/on 4 tiles/);
  });

  it("moves no padding that a test keeps a filter from reading", async () => {
    const { of } = await expectAsNative(
      `short both[2][64];
      void blur(const short *in, short *out) {
        for (int y = 0; y < 8; y++) for (int x = 0; x < 8; x++) {
          int sum = 0;
          for (int v = y - 1; v <= y + 1; v++) for (int u = x - 1; u <= x + 1; u++) if (!(v < 0 || v >= 8 || u < 0 || u >= 8)) sum += in[8 * v + u];
          out[8 * y + x] = sum;
        }
      }
      int main(void) { fill(both, sizeof both), blur(both[0], both[1]), blur(both[1], both[0]), show(both, sizeof both); }`,
      "blur",
    );
    expect(of("blur").tileCalls).toBe(2);
  });
});
