// The caller that is generated for gcc must reach every kind of variable, with the target's types.
import { describe, expect, it } from "vitest";
import { writeCaller } from "../../cli/gcc/caller.js";
import { preprocess, runNatively } from "../../cli/gcc/native.js";
import { contentsAsData, readInputs } from "../../driver/data/inputs.js";
import { interfaceOf } from "../../driver/reference.js";
import { translate } from "../../frontend/index.js";
import { lacks } from "../tools.js";

async function outputsOfGcc(texts, input, options = {}) {
  const sources = texts.map((text, i) => ({ name: `k${i}.c`, text }));
  const { graph } = await translate(sources, options);
  const kernel = interfaceOf(graph);
  const units = sources.map((source) => preprocess(source, [], {}));
  const caller = writeCaller(units, graph, kernel, "call");
  const call = { kernel, caller, inputs: readInputs(kernel, input, []) };
  const [outputs] = runNatively(
    units.map((unit, i) => unit + caller.additions[i]),
    [call],
    [],
  );
  return contentsAsData(kernel, outputs, "out");
}

describe.skipIf(lacks("gcc"))("a kernel built with gcc", () => {
  it("has a 32-bit long and an unsigned char", async () => {
    const text = `#include <limits.h>
      #include <stddef.h>
      #include <stdint.h>
      void k(unsigned long a, long long out[8]) {
        char c = -1;
        out[0] = a * 2; out[1] = c; out[2] = 0xffffffffUL + 1; out[3] = LONG_MAX; out[4] = (size_t)-1;
        out[5] = INT64_C(1) << 40; out[6] = sizeof(long int) - 5; out[7] = INT64_MIN >> 20;
      }`;
    const { out } = await outputsOfGcc([text], { a: 2 ** 31 + 1 });
    expect(out).toEqual([2, 255, 0, 2 ** 31 - 1, 2 ** 32 - 1, 2 ** 40, 2 ** 32 - 1, -(2 ** 43)]);
  });

  it("reaches structs, their pointers, and the statics of other files, beside a test main", async () => {
    const kernel = `#include <stdio.h>
      typedef struct { unsigned short count; const short *const taps; struct { short *state; } inner; } filter;
      typedef struct { short low, high; } pair;
      int bump(int by);
      void missing(void);
      pair k(register const filter *restrict S, pair gain, int n, short m[n][2], _Bool *done) {
        for (int i = 0; i < S->count; i++) S->inner.state[i] += S->taps[i] * gain.low;
        m[n - 1][1] = bump(gain.high);
        *done = 1;
        return (pair){gain.high, gain.low};
      }
      int main(void) { long n = 0; scanf("%ld", &n); missing(); printf("%ld\\n", n); }`;
    const other = "static int total; int bump(int by) { return total += by; }";
    const input = {
      S: { count: 2, taps: [3, 4], inner: { state: [100, 200] } },
      gain: { low: 2, high: 5 },
      n: 1,
      m: [[7, 7]],
      total: 10,
    };
    const sizes = { "S.taps": 2, "S.inner.state": 2, m: 1 };
    expect(await outputsOfGcc([kernel, other], input, { entry: "k", sizes })).toMatchObject({
      S: { inner: { state: [106, 208] } },
      m: [[7, 15]],
      done: 1,
      total: 15,
      return: { low: 5, high: 2 },
    });
  });

  it("fills a void pointer as the type that the kernel casts it to", async () => {
    const text = `typedef struct { short gain; double level; } state;
      struct total { long long sum; };
      void k(void *s, const void *in, void *t) {
        const unsigned char (*rows)[2] = in;
        ((struct total *)t)->sum += rows[1][0] * ((state *)s)->gain;
        ((state *)s)->gain = ((state *)s)->level * 8;
      }`;
    const input = { s: { gain: -3, level: 0.5 }, in: [1, 2, 200, 4], t: { sum: 2 ** 40 } };
    expect(await outputsOfGcc([text], input, { sizes: { in: 2 } })).toMatchObject({
      s: { gain: 4 },
      t: { sum: 2 ** 40 - 600 },
    });
  });

  it("keeps the rows of a pointer to an array", async () => {
    const text = "int k(short (*m)[2]) { return m[1][0]; }";
    expect(await outputsOfGcc([text], { m: [1, 2, 3, 4] }, { sizes: { m: 2 } })).toMatchObject({ return: 3 });
  });

  it("reaches arrays of pointers, and globals that no file defines", async () => {
    const text =
      "extern const short gain[2]; int k(short *channel[2], int (*unused)(int)) { return *channel[1] * gain[1]; }";
    expect(await outputsOfGcc([text], { channel: { 0: 5, 1: 7 }, gain: [2, 3] })).toMatchObject({ return: 21 });
  });

  it("streams until a lane runs dry, even if it is main", async () => {
    const text = "#include <montium.h>\nvoid main() { for (;;) montium_write(2, montium_read(0) - montium_read(1)); }";
    expect(await outputsOfGcc([text], { lane0: [5, 6, 7], lane1: [1, 9] })).toEqual({ lane2: [4, -3] });
  });
});
