// `montium soc --offload` on unchanged programs, against the same programs built for this machine.
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { scratchFolder } from "../cli/scratch.js";
import { lacks } from "../tools.js";
import { programsIn } from "./programs.js";
import { randomMatrixProgram, randomProgram } from "./random-program.js";

const scratch = scratchFolder();
const { file } = scratch;
const { montium, offloaded, native } = programsIn(scratch);

describe.skipIf(lacks("riscv64-unknown-elf-gcc") || lacks("gcc"))("--offload", () => {
  it("cuts, checks and measures the functions that are named", async () => {
    const path = new URL("shapes.c", import.meta.url).pathname;
    const { console, of } = await offloaded([path], "slope,tag,rows,smooth,copy,length", "-o", file("time.html"));
    expect(console).toBe(native(path));
    for (const name of ["slope", "tag", "rows"]) expect(of(name).pieces).toMatch(/on 4 tiles/);
    expect(of("smooth").pieces).toMatch(/in turn on one tile/);
    expect([of("slope").tileCalls, of("copy").tileCalls, of("length").tileCalls]).toEqual([2, 2, 3]);
    expect(readFileSync(file("time.html"), "utf8")).toMatch(/Tile 3: computing.*Network.*smooth/s);
  });

  it("chooses the functions that gain, in several files, and keeps to the real core", async () => {
    const library = file(
      "library.c",
      `static int weights[16];
      int twice(int x) { return 2 * x; }
      void train(void) { for (int k = 0; k < 16; k++) weights[k] = twice(k) - 9; }
      int weigh(const int *x) { int sum = 0; for (int k = 0; k < 16; k++) sum += weights[k] * x[k]; return sum; }`,
    );
    const main = file(
      "main.c",
      `#include <stdio.h>
      void train(void); int weigh(const int *x);
      struct job { int count; int *in, *out; };
      int x[300], y[300];
      void filter(struct job *job) { for (int n = 0; n < job->count; n++) job->out[n] = weigh(job->in + n); }
      int main(void) {
        for (int n = 0; n < 300; n++) x[n] = n * n >> 3;
        train(); filter(&(struct job){280, x, y});
        return y[279] != weigh(x + 279);
      }`,
    );
    const { host, hostAlone, of } = await offloaded([main, library], "auto", "--strict");
    expect(of("filter").tileCalls).toBe(1);
    expect(of("filter").hostCycles).toBeLessThan(hostAlone.cycles);
    expect(host.cycles).toBeLessThan(hostAlone.cycles);
  });

  it("offloads floats only when they are named or --snr allows it", async () => {
    const path = file(
      "floats.c",
      `#include <stdio.h>
      float x[200], y[200];
      void blur(const float *in, float *out, int count) { for (int n = 1; n < count; n++) out[n] = 0.5f * in[n] + 0.25f * in[n - 1]; }
      int main(void) { for (int n = 0; n < 200; n++) x[n] = n / 256.0f; blur(x, y, 200); printf("%.3f", y[100]); }`,
    );
    expect((await offloaded([path], "auto")).of("blur").reason).toMatch(/computes in floats/);
    const { console, of } = await offloaded([path], "blur");
    expect([console, of("blur").tileCalls]).toEqual([native(path), 1]);
  });

  it("leaves to the host what a tile would get wrong", async () => {
    const path = file(
      "odd.c",
      `#include <stdio.h>
      #include <stdlib.h>
      short data[8] = {1, 2, 3}, *cursor = data; int where(void) { return (long)cursor & 1; }
      int same(const short *a, const short *b) { return a == b ? -1 : *a + *b; }
      int maybe(p) short *p; { return p ? *p : -2; }
      int take(void) { return *cursor++; }
      int memo(int sets, int value) { static int kept[2]; if (sets) kept[1] = value; return kept[1]; }
      int recall(void) { return memo(0, 0); }
      int checked(int x) { if (x > 5) { puts("too large"); exit(0); } return data[x]++; }
      int main(void) {
        printf("%d %d %d %d ", same(data, data), same(data, data + 1), maybe(0), maybe(data));
        cursor++, memo(1, 42 + where());
        printf("%d %d %d ", take(), recall(), checked(2));
        checked(9);
      }`,
    );
    const { console, of, stderr } = await offloaded([path], "same,maybe,take,where,recall,checked");
    expect(console).toBe(native(path));
    expect(["same", "maybe", "take", "recall", "checked"].map((name) => of(name).tileCalls)).toEqual([1, 1, 1, 1, 1]);
    expect(stderr).toMatch(
      /warning: 'where' is not offloaded, because a pointer cannot become an integer.* \(odd.c:3\)/,
    );
    const misspelt = await montium("soc", "--host", path, "--offload", "recal");
    expect([misspelt.status, misspelt.stderr]).toEqual([1, expect.stringMatching(/does not define.*recall/s)]);
  });

  it("cuts loops with arrays that stay or go backwards, and with wide counters, but none that may exit", async () => {
    const path = file(
      "pieces.c",
      `#include <stdio.h>
      #include <stdlib.h>
      short x[2000], w[2100], y[2000];
      void mix(const short *x, const short *w, short *y, int last) { for (int i = 0; i < 2000; i++) y[i] = x[i] + w[last - i]; }
      void ramp(short *y) { long long t = 0; for (int i = 0; i < 2000; i++) y[i] = t >> 24, t += 4297967296; }
      int total(const short *x) { int s = 0; for (int i = 0; i < 2000; i++) s += x[i]; if (s < 0) exit(0); return s; }
      int main(void) {
        for (int i = 0; i < 2100; i++) w[i] = i;
        for (int last = 2050; last < 2100; last += 49) mix(x, w, y, last), printf("%d ", y[1999]);
        ramp(y); x[1999] = 1; printf("%d %d ", y[1999], total(x));
        x[1999] = -1; printf("%d", total(x));
      }`,
    );
    const { console, of } = await offloaded([path], "mix,ramp,total");
    expect(console).toBe(native(path));
    expect([of("mix").pieces, of("ramp").pieces]).toEqual([expect.any(String), expect.any(String)]);
  });

  it("keeps the bytes of a literal that is not UTF-8", async () => {
    const text =
      'int first(int at) { return "\xe9!"[at]; }\nint main(void) { volatile int at = 0; return first(at) != 0xe9; }';
    const { of } = await offloaded([file("latin.c", Buffer.from(text, "latin1"))], "first");
    expect(of("first").tileCalls).toBe(1);
  });

  it.each([
    ["programs", randomProgram, []],
    ["nests over matrices", randomMatrixProgram, ["-O0"]],
  ])("gives random %s their own results", async (_, generate, flags) => {
    const first = Number(process.env.MONTIUM_SEED ?? 0);
    for (let seed = first; seed < first + Number(process.env.MONTIUM_RUNS ?? 1); seed++) {
      const { text, names } = generate(seed, 8);
      const path = file("random.c", text);
      const { console, functions } = await offloaded(
        [path],
        names.join(),
        "--param",
        "MEM_ADDR_WIDTH=7",
        "--fast",
        ...flags,
      );
      expect(console, `seed ${seed}`).toBe(native(path));
      expect(functions.some(({ tileCalls }) => tileCalls > 0)).toBe(true);
    }
  });
});
