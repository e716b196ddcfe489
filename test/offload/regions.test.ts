// Loops as kernels, the variables that they reach, how they are cut, and what stays on a tile.
import { describe, expect, it } from "vitest";
import { scratchFolder } from "../cli/scratch.js";
import { lacks } from "../tools.js";
import { programsIn } from "./programs.js";

const scratch = scratchFolder();
const { expectAsNative, offloaded, native } = programsIn(scratch);

describe.skipIf(lacks("riscv64-unknown-elf-gcc") || lacks("gcc"))("--offload", () => {
  it("takes the loops of a function that cannot run on a tile, and hands back the locals that are read later", async () => {
    const { of } = await expectAsNative(
      `int main(void) {
        short x[50], *p = x, *q; int i, j, last = -1, seen = 0, *alias = &seen; const short steps[] = {3, 1, 4};
        fill(x, sizeof x);
        for (i = 0; i < 50; i++) if (x[i] > 0) last = i;
        for (i = 0; i < 50 && x[i] < 30000; i++) x[i] += steps[i % 3];
        printf("%d %d ", last, i);
        for (j = 0; j < 9; j++) seen += j, *alias ^= 1;
        for (j = 0; j < 9; j++) *p++ = j;
        for (j = 0; j < 4; j++) { q = p + j; *q = 1; if (j == 2) break; }
        if (seen > 0) j = 7;
        show(x, sizeof x), printf("%d %d", seen, j);
      }`,
      "main",
    );
    expect(of("main").reason).toMatch(/does I\/O.*p\.c:\d/);
    expect([4, 5, 8, 9].map((line) => of(`main:${line}`).tileCalls)).toEqual([1, 1, 1, 1]);
    expect(of("main:7").reason).toMatch(/'alias' and 'seen' overlap|'seen' and 'alias' overlap/);
  });

  it("hands back the pointers that a region moves or returns", async () => {
    const { of } = await expectAsNative(
      `short x[400], y[400], *cursor = x; struct item { char c; int n; } items[8];
      struct reader { const unsigned char *at; int sum; } one, two;
      int take(int n) { int s = 0; while (n--) s += *cursor++; return s; }
      void words(struct reader *r) { for (int n = 0; n < 3; n++, r->at += 4) r->sum ^= *(const int *)r->at; }
      short *pick(short *a, short *b, int n) { return n == 0 ? 0 : n < 0 ? a + n : n < 5 ? b + n : y + n; }
      struct item *find(struct item *p) { for (int n = 0; n < 7 && p->n < 0; n++) p++; return p; }
      void both(struct reader *a, struct reader *b) { a->at++; a->sum = *b->at; } int via(short **to) { cursor++; return **to; }
      const short *table(int n) { static const short t[] = {1, 2, 3}; const short own[] = {4, 5}; return n ? t + n : own; }
      int main(void) {
        short *p = x, *q = y + 9, *r = x, **held = &r; fill(x, sizeof x), fill(items, sizeof items), items[0].n = -1;
        for (int i = 0; i < 390; i++) y[i] = *p++ >> 1;
        for (int i = 0; i < 7; i++) { short *t = p; *q++ = i; p = q; q = t; }
        for (int i = 0; i < 5; i++) *r++ = i;
        printf("%d %d %d ", (int)(p - y), (int)(q - x), (int)(*held - x)), show(y, sizeof y);
        for (int call = 0; call < 2; call++) printf("%d ", take(3)), printf("%d ", (int)(cursor - x));
        one.at = (unsigned char *)items, words(&one), words(&one), both(&one, &one), one.sum += via(&cursor);
        printf("%d %d %d ", one.sum, (int)(one.at - (unsigned char *)items), (int)(find(items) - items));
        printf("%d %d %d %d %d", !pick(x, y, 0), (int)(pick(x + 9, y, -2) - x), (int)(pick(y, x, 3) - x), (int)(pick(x, x + 1, 8) - y), *table(1));
      }`,
      "main,take,words,pick,find,both,via,table",
      "--param",
      "MEM_ADDR_WIDTH=7",
    );
    const names = ["main:11", "main:12", "main:13", "take", "words", "pick", "find"];
    expect(names.map((name) => of(name).tileCalls ?? of(name).reason)).toEqual([1, 1, 1, 2, 2, 4, 1]);
    expect(of("main:11").pieces).toMatch(/on 4 tiles/);
    expect(of("both").reason).toMatch(/changes the pointer 'a.at', which it may also reach through 'b.at'/);
    expect(of("via").reason).toMatch(/changes the pointer 'cursor', which it may also reach through 'to'/);
    expect(of("table").reason).toMatch(/may be left pointing into 'own'/);
  });

  it("compiles for calls in place, and leaves the others to the host", async () => {
    const { of } = await expectAsNative(
      `short x[40], y[40];
      void smooth(const short *in, short *out) { for (int n = 1; n < 30; n++) out[n] = (in[n - 1] + in[n]) >> 1; }
      void three(const short *a, short *b, const short *c) { for (int n = 1; n < 30; n++) b[n] = a[n] - c[n - 1]; }
      int main(void) {
        fill(x, sizeof x), fill(y, sizeof y), three(x, x, x);
        smooth(x, x), smooth(y, y), smooth(x, y), smooth(x + 1, x + 1), smooth(x, x + 1);
        show(x, sizeof x), show(y, sizeof y);
      }`,
      "smooth,three",
    );
    expect(of("three").tileCalls).toBe(1);
    expect([of("smooth").tileCalls, of("smooth").declined]).toEqual([
      3,
      expect.stringMatching(/'out' is not equal to 'in'/),
    ]);
  });

  it("runs a chain of loops and calls as one kernel, and gives recurring arguments a kernel each", async () => {
    const { of } = await expectAsNative(
      `short x[64], y[64];
      void mix(const short *in, short *out, int taps) { for (int n = 0; n < 32; n++) { int s = 0; for (int k = 0; k < taps; k++) s += in[n + k] * in[k]; out[n] = s >> 9; } }
      int main(void) {
        for (int frame = 0; frame < 9; frame++) {
          int i, peak = 0; fill(x, sizeof x), putchar('.');
          for (i = 0; i < 64; i++) x[i] >>= 4;
          for (i = 0; i < 64; i++) if (x[i] > peak) peak = x[i];
          printf("%d ", peak), mix(x, y, 20), mix(x, y + 32, 30), show(y, sizeof y);
        }
      }`,
      "main,mix",
    );
    expect([of("main:6-7").tileCalls, of("mix").tileCalls]).toEqual([9, 18]);
  });

  it("follows pointers in globals and structs, moves only the members that are used, and allows null", async () => {
    const { of, tiles } = await expectAsNative(
      `struct inner { short *gains; int shift; };
      struct state { int count; short line[9000]; struct inner *inner; short *bias; } *state;
      struct pair { short a[4], b[4]; } pair, other;
      void scale(void) { for (int n = 0; n < state->count; n++) state->line[n] = (state->line[n] * state->inner->gains[n] >> state->inner->shift) + (state->bias ? state->bias[n] : 1); }
      void swap(struct pair *p) { p->a[1] = 5; other = *p; p->b[2] += other.a[1]; }
      int main(void) {
        short gains[20]; struct inner inner = {gains, 9};
        state = malloc(sizeof *state), fill(state->line, 100), fill(gains, sizeof gains);
        state->count = 20, state->inner = &inner, state->bias = 0;
        scale(), scale(), scale();
        inner.gains = state->line + 1, scale();
        inner.gains = state->bias = gains, scale();
        swap(&pair), show(&pair, sizeof pair), show(&other, sizeof other), show(state->line, 100);
      }`,
      "scale,swap",
    );
    expect([of("scale").calls, of("scale").tileCalls, of("swap").tileCalls]).toEqual([5, 3, 1]);
    expect(tiles[0].transfer).toBeLessThan(1000);
  });

  it("moves no more of an output than a loop that fills it now and then can reach", async () => {
    const { of } = await expectAsNative(
      `short x[100], y[50000];
      int pairs(int n) { int kept = 3; for (int i = 0; i < n; i++) if (x[i] & 1 || i > 5) y[kept] = x[i], y[kept + 1] = i, kept += 2; y[kept] = 7; return kept; }
      int back(int n) { int at = 200; for (int i = 0; i < n; i++) if (x[i] & 1) y[at--] = x[i]; return at; }
      int main(void) { fill(x, sizeof x), printf("%d ", pairs(100)), x[0] = x[1] = x[2] = x[3] = x[4] = x[5] = 1, printf("%d ", pairs(90)), back(100), show(y, 600); }`,
      "pairs,back",
    );
    expect([of("pairs").tileCalls, of("back").reason]).toEqual([2, expect.stringMatching(/50,000 of them for 'y'/)]);
  });

  it("leaves out the floats of a branch that the program's options never choose", async () => {
    const path = scratch.file(
      "mode.c",
      `#include <stdio.h>
      short x[300] = {900, 50, -700}, y[300]; volatile int given = 1; int mode;
      void shape(void) { for (int n = 0; n < 290; n++) { int s = 0; for (int k = 0; k < 9; k++) s += x[n + k] * x[k]; if (mode == 2) s *= 0.1; y[n] = s >> 5; } }
      int main(void) { mode = given, shape(), printf("%d %d", y[0], y[1]); }`,
    );
    const { of, console } = await offloaded([path], "auto", "--fast");
    expect([of("shape").tileCalls, console]).toEqual([1, native(path)]);
  });

  it("cuts inner loops, but none whose iterations depend on one another", async () => {
    const { of } = await expectAsNative(
      `short a[10][24], b[24][30], c[10][30], wide[6][300], flipped[300][6], sums[300];
      void product(void) { for (int i = 0; i < 10; i++) for (int k = 0; k < 24; k++) for (int j = 0; j < 30; j++) c[i][j] += a[i][k] * b[k][j]; }
      void flip(void) { short *out = flipped[0]; for (int x = 0; x < 300; x++) for (int y = 5; y >= 0; y--) *out++ = wide[y][299 - x] + x; }
      void down(void) { for (int y = 1; y < 6; y++) for (int x = 1; x < 299; x++) wide[y][x] += wide[y - 1][x + 1]; }
      void number(void) { int n = 0; for (int y = 0; y < 6; y++) for (int x = 0; x < 293; x++) wide[y][x] = n++; }
      int main(void) {
        fill(a, sizeof a), fill(b, sizeof b), fill(wide, sizeof wide);
        product(), product(), flip(), down(), show(wide, sizeof wide), number();
        show(c, sizeof c), show(flipped, sizeof flipped), show(wide, sizeof wide);
      }`,
      "product,flip,down,number",
      "--param",
      "MEM_ADDR_WIDTH=7",
    );
    for (const name of ["product", "flip", "number"]) expect(of(name).pieces, name).toMatch(/on [234] tiles/);
    expect(of("down").pieces).toMatch(/in turn on one tile/);
  });

  it("leaves a table on its tile until the host, a file or another kernel writes it", async () => {
    const text = `short table[1024], out[8];
      void look(int at) { for (int n = 0; n < 8; n++) out[n] = table[(at * 37 + n) & 1023]; }
      void bump(void) { table[1] += 3; }
      int main(void) {
        fill(table, sizeof table);
        for (int call = 0; call < 20; call++) {
          if (call == 3) ((char *)table)[1] ^= 1;
          if (call == 5) bump();
          if (call == 7) { FILE *f = fopen("${scratch.file("two", "ab")}", "r"); fread(table + 2, 1, 2, f); }
          look(0), show(out, sizeof out), look(call + 1);
        }
      }`;
    const { tiles } = await expectAsNative(text, "look,bump", "--arg", scratch.file("two"));
    // Of its 40 calls, four send the table.
    expect(tiles[0].transfer).toBeLessThan(6 * 1024);
  });
});
