// Pointers in the host's memory: in structs that travel whole, in arrays, and those that mark a place in another array.
import { describe, expect, it } from "vitest";
import { scratchFolder } from "../cli/scratch.js";
import { lacks } from "../tools.js";
import { programsIn } from "./programs.js";

const scratch = scratchFolder();
const { expectAsNative, offloaded, native } = programsIn(scratch);

describe.skipIf(lacks("riscv64-unknown-elf-gcc") || lacks("gcc"))("--offload", () => {
  it("follows and tests the pointers of a struct that travels whole, wherever that lies", async () => {
    const { of } = await expectAsNative(
      `short x[40], y[40]; int hits; void hit(void) { hits++; }
      struct job { short *data; void *extra; void (*done)(void); int count; } one = {x}, two;
      struct link { int value; struct link *next; } last = {3}, head = {1, &last};
      int total(const struct job *p) { int s = 0; for (int n = 0; n < p->count; n++) s += p->data[n]; return s; }
      int global(int which) { return total(which ? &one : &two); }
      int tested(struct job *a, struct job *b, int which) { struct job *p = which ? a : b; return total(p) + !p->extra + 2 * !p->done; }
      int copied(struct job *p) { struct job own = *p; return own.data[3] + ((short *)own.extra)[1]; }
      int walk(struct link *p) { int s = 0; for (; p; p = p->next) s += p->value; return s; }
      void finish(struct job *p) { if (p->done) p->done(); }
      void advance(int which) { (which ? &one : &two)->data++; }
      int main(void) {
        fill(x, sizeof x), fill(y, sizeof y), one = (struct job){y, x, hit, 30}, two = (struct job){x + 1, y, hit, 20};
        for (int call = 0; call < 3; call++) {
          if (call == 2) one.extra = 0, one.done = 0;
          printf("%d %d ", global(call & 1), tested(&one, &two, 1));
        }
        advance(0), finish(&two), printf("%d %d %d", copied(&two), walk(&head), hits);
      }`,
      "global,tested,copied,walk,finish,advance",
    );
    expect(["global", "tested", "copied"].map((name) => of(name).tileCalls ?? of(name).reason)).toEqual([3, 2, 1]);
    expect(of("tested").declined).toMatch(/'a.extra' is null/);
    expect(of("walk").reason).toMatch(/follows a linked list, through 'p.next' \(p.c:8\)/);
    expect(of("finish").reason).toMatch(/calls a function through 'p.done'.*\(p.c:9\)/);
    expect(of("advance").reason).toMatch(/changes the pointer '(one|two).data'/);
  });

  it("moves only the members that are used of a struct that several files declare", async () => {
    const shared =
      "struct state { short line[20000], *gains; }; int add(struct state *s); extern const short (*const rows)[2];\n";
    const paths = [
      scratch.file("add.c", `${shared}int add(struct state *s) { return s->line[2] += s->gains[1] + (*rows)[1]; }`),
      scratch.file("rows.c", "extern const short table[]; const short (*const rows)[2] = (const void *)table;"),
      scratch.file("table.c", "int unused(void) { return 1; } const short table[] = {7, 8};"),
      scratch.file(
        "main.c",
        `#include <stdio.h>\n${shared}struct state state; short gains[] = {3, 4};
        int twice(struct state *s) { s->line[2] = 5; return 2 * add(s); }
        int main(void) { state.gains = gains; printf("%d", twice(&state)); }`,
      ),
    ];
    const { of, console } = await offloaded(paths, "twice", "--fast");
    expect([of("twice").tileCalls, console]).toEqual([1, native(...paths)]);
  });

  it("takes an element out of an array of pointers if its subscript stays the same, and else all of a short one", async () => {
    const { of } = await expectAsNative(
      `short x[4][20], *rows[40], *lines[3] = {x[0], x[1], x[2]};
      struct mixer { int count; struct channel { short *data; int gain; } channels[2]; } mixer;
      void add(short **m, int to, int from) { for (int n = 1; n < 20; n++) m[to][n] += m[from + 1][n - 1]; }
      void scale(int c) { struct channel *p = &mixer.channels[c]; for (int n = 0; n < mixer.count; n++) p->data[n] *= p->gain; }
      void gains(int a, int b) { mixer.channels[a].gain += 2; mixer.channels[b].gain *= 3; }
      void each(void) { for (struct channel *p = &mixer.channels[0]; p != &mixer.channels[2]; p++) p->data[1] += p->gain; }
      void next(int c) { short **p = &lines[c]; p++; (*p)[2] = 7; }
      void skip(short **m, int a, int b) { m[a]++; *m[b] = 5; }
      void all(void) { for (int r = 0; r < 4; r++)
        for (int n = 0; n < 20; n++) rows[r][n] ^= n; }
      int main(void) {
        fill(x, sizeof x), mixer = (struct mixer){20, {{x[0], 3}, {x[2], 5}}}, lines[1] = x[3];
        for (int r = 0; r < 4; r++) rows[r] = x[3 - r];
        add(rows, 0, 0), add(rows, 3, 1), add(rows, 2, 1), scale(0), scale(1), gains(0, 1), gains(1, 0), gains(1, 1);
        each(), next(0), all(), skip(rows, 1, 1), show(x, sizeof x);
      }`,
      "add,scale,gains,each,next,skip,all",
    );
    const names = ["add", "scale", "gains", "each", "next", "all:10"];
    expect(names.map((name) => of(name).tileCalls ?? of(name).reason)).toEqual([2, 2, 2, 1, 1, 4]);
    expect(of("add").declined).toMatch(/'m\[from \+ 1\]' and 'm\[to\]' overlap|'m\[to\]' and 'm\[from \+ 1\]' overlap/);
    expect(of("skip").reason).toMatch(/changes the pointer 'm\[a\]', which it may also reach through 'm\[b\]'/);
    expect(of("all").reason).toMatch(/'rows' is an array that holds pointers, and its subscript varies \(p.c:\d\)/);
  });

  it("lets a pointer mark a place in another array", async () => {
    const { of } = await expectAsNative(
      `short x[600], ring[8], other[8], *head = ring; struct reader { const short *at, *end; } reader;
      struct three { short a, b, c; } both[9];
      int sum(const short *from, const short *to) { int s = 0; while (from < to) s += *from++; return s; }
      void reverse(short *low, short *high) { for (; low < high; low++, high--) { short t = *low; *low = *high; *high = t; } }
      int apart(short *a, short *b) { *a += *b; return b - a; }
      int drain(struct reader *r) { int s = 0; while (r->at != r->end) s ^= *r->at++; return s; }
      void push(short value) { *head++ = value; if (head == ring + 8) head = ring; }
      int pick(struct three *a, struct three *b, int same) { return same ? b - a : a->a + b->a; }
      int main(void) {
        fill(x, sizeof x), fill(both, sizeof both), reader = (struct reader){x + 3, x + 50};
        printf("%d %d ", sum(x, x + 600), sum(x + 7, x + 400)), reverse(x, x + 20), reverse(x + 4, x + 13);
        printf("%d ", apart(x + 5, x + 2)), printf("%d ", drain(&reader)), printf("%d ", (int)(reader.at - x));
        for (int n = 0; n < 11; n++) push(x[n]);
        head = other + 1, push(3), show(ring, sizeof ring), show(other, sizeof other), show(x, sizeof x);
        printf("%d %d", pick(both, both + 2, 1), pick(both, (struct three *)&both[3].b, 0));
      }`,
      "sum,reverse,apart,drain,push,pick",
      "--param",
      "MEM_ADDR_WIDTH=7",
    );
    const names = ["sum", "reverse", "apart", "drain", "push", "pick"];
    expect(names.map((name) => of(name).tileCalls ?? of(name).reason)).toEqual([2, 2, 1, 1, 11, 1]);
    expect(of("sum").pieces).toMatch(/pieces/);
    expect(of("push").declined).toMatch(/'head - ring'/);
  });

  it("finds the start of a ring, and takes no call that lies before an array of a given size", async () => {
    const { of } = await expectAsNative(
      `short x[40], line[16]; struct ring { short *at, *start, *end; } ring;
      void echo(struct ring *r) { short *p = r->at; for (int n = 0; n < 40; n++) { x[n] += *p, *p = x[n] >> 1; if (++p == r->end) p = r->start; } r->at = p; }
      int hop(const short *a, const short *b) { int at = 0, s = b - a; for (int n = 0; n < 3; n++) s += a[at] + b[at], at += a[at] & 1 ? n : 1; return s; }
      int main(void) {
        fill(x, sizeof x), ring = (struct ring){line + 5, line, line + 16}, echo(&ring), echo(&ring), show(x, sizeof x);
        printf("%d %d", hop(x, x + 2), hop(x + 9, x + 1));
      }`,
      "echo,hop",
      "--size",
      "a=12",
    );
    expect([of("echo").tileCalls ?? of("echo").reason, of("hop").tileCalls]).toEqual([2, 1]);
  });
});
