// How loops that carry a variable are cut: long inner loops that resume, and outer loops whose parts are joined.
import { describe, expect, it } from "vitest";
import { scratchFolder } from "../cli/scratch.js";
import { lacks } from "../tools.js";
import { programsIn } from "./programs.js";

const { expectAsNative } = programsIn(scratchFolder());

/** Calls each function on fresh rows that are too long for a tile with memories of 64 words. */
function onLongRows(functions) {
  const names = [...functions.matchAll(/int (\w+)\(int n\)/g)].map(([, name]) => name);
  const text = `short a[6][700], b[700][6]; int c[6][6];
    #define EACH(i, n) for (int i = 0; i < n; i++)
    ${functions}
    #define TRY(f) fill(a, sizeof a), fill(b, sizeof b), fill(c, sizeof c), printf("%d ", f(700)), show(c, sizeof c), show(a, sizeof a);
    int main(void) { ${names.map((name) => `TRY(${name})`).join(" ")} }`;
  return expectAsNative(text, names.join(), "--param", "MEM_ADDR_WIDTH=6");
}

describe.skipIf(lacks("riscv64-unknown-elf-gcc") || lacks("gcc"))("--offload", () => {
  it("cuts an inner loop that keeps a sum or a filter's state in a variable", async () => {
    const { of } = await onLongRows(`
      int product(int n) { EACH(i, 6) EACH(j, 6) { unsigned s = c[i][j]; EACH(k, n) s += a[i][k] * b[k][j]; c[i][j] = s >> 4; } return 0; }
      int prime(int n) { EACH(i, 5) { long long s = i; const short *p = a[i]; EACH(k, 691) s += *p++ * k; if (s & 1) c[i][0] -= s >> 7; } return 0; }
      int filter(int n) { EACH(i, 6) { short z = 0; EACH(k, n) a[i][k] = z = a[i][k] + (z >> 1); } return 0; }
      int cleared(int n) { EACH(i, 6) { c[i][1] = i; EACH(k, n) c[i][1] ^= a[i][k] + k; } return 0; }`);
    for (const name of ["product", "prime", "filter", "cleared"]) expect(of(name).pieces, name).toMatch(/ by /);
  });

  it("does not resume a loop if the code around it would notice", async () => {
    const { functions } = await onLongRows(`
      int rereads(int n) { EACH(i, 6) { int first = c[i][0] & 7; EACH(k, n) c[i][0] ^= a[i][k] + first; } return 0; }
      int chained(int n) { EACH(i, 5) { int s = c[i][0] & 255; EACH(k, n) s += a[i][k]; c[i + 1][0] = s; } return 0; }
      int skipped(int n) { EACH(i, 6) { int s = 1; if (i & 1) EACH(k, n) s += a[i][k]; c[i][0] ^= s; } return 0; }
      int twice(int n) { short s = 0, *p = a[0]; EACH(k, 400) EACH(j, 2) p[2 * k + 3 * j] += ++s, p[4000 - k] = s; return s; }
      int scratch(int n) { int t[2] = {0}; EACH(i, 6) { int s = t[i & 1]; EACH(k, n) s += a[i][k]; t[s & 1] = c[i][0] = s; } return 0; }`);
    expect(functions.filter(({ tileCalls }) => tileCalls > 0).length).toBeGreaterThanOrEqual(4);
  });

  it("gathers sums, counts, masks and extremes on all tiles, and nothing whose order matters", async () => {
    const { of } = await onLongRows(`
      int sums(int n) { long long s = n; char odd = 3; EACH(k, n) { s -= a[0][k] * 99991ll; if (a[0][k] & 1) odd++; } c[0][0] = odd; return s >> 5; }
      int extremes(int n) { int low = 5, high = -n, mask = 0; EACH(k, n) EACH(j, 6) { int v = b[k][j] * k; if (v < low) low = v; high = v > high ? v : high; mask ^= v; } return low ^ high ^ mask; }
      int running(int n) { int s = 0; EACH(k, n) a[0][k] = s += a[0][k]; return s; }
      int mixed(int n) { int s = 0; EACH(k, n) s = (s + a[0][k]) ^ k; return s; }
      int flipped(int n) { int s = 0; EACH(k, n) s = a[0][k] - s; return s; }
      int narrowed(int n) { int s = 0; EACH(k, n) s = (short)(s + a[0][k]); return s; }
      int restarted(int n) { int s = 0; EACH(k, n) if (a[0][k] > 32000) s = 0; else s += a[0][k]; return s; }
      int apart(int n) { int s = 0; EACH(k, 691) s += a[0][k] * a[5][690 - k] >> 9, c[s & 3][0] = k; return s; }
      int rows(int n) { short s = 0; EACH(k, n) a[4][k] = s += a[0][k] - a[2][k]; return s; }
      int place(int n) { int top = 0, at = 0; EACH(k, n) if (a[0][k] > top) top = a[0][k], at = k; return at; }`);
    for (const name of ["sums", "extremes"]) expect(of(name).pieces, name).toMatch(/on 4 tiles/);
    for (const name of ["running", "mixed", "flipped", "narrowed", "restarted", "apart", "rows", "place"])
      expect(of(name).pieces, name).toMatch(/in turn/);
  });
});
