// Programs whose loop over frames becomes a pipeline. Each is built once, and then run on what its profile never saw.
import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { inPackage } from "../../cli/package-files.js";
import { seededRandom } from "../../support/random.js";
import { scratchFolder } from "../cli/scratch.js";
import { generate } from "../fuzz/generate.js";
import { comparePipelined } from "../fuzz/pipeline.js";
import { lacks } from "../tools.js";
import { COMMAND } from "./programs.js";

const { folder, file } = scratchFolder();
const HEADERS = ["math", "stdint", "stdio", "stdlib", "string"].map((name) => `#include <${name}.h>\n`).join("");
const TWO_TILES = '{ "version": 1, "fabric": "mesh", "width": 2, "height": 2, "host": 0, "tiles": 2 }';
const cannotBuild = lacks("riscv64-unknown-elf-gcc") || lacks("gcc");

function noise(samples, level = 20000) {
  const random = seededRandom(samples);
  return Int16Array.from({ length: samples }, () => level * (2 * random() - 1));
}

function soc(...args) {
  const run = spawnSync(process.execPath, [COMMAND, "soc", ...args], { cwd: folder, encoding: "utf8" });
  return { ...run, ...(run.stdout.startsWith("{") && JSON.parse(run.stdout)) };
}

/** The program is called as `NAME IN OUT WORD...`. `run` also gives what it does on this machine. */
function programOf(name, text) {
  function run(host, samples, words = [], ...flags) {
    const input = Buffer.from(samples.buffer);
    const [wanted, got] = ["wanted", "got"].map((side) => [
      file(`${side}.in`, input),
      file(`${side}.out`, ""),
      ...words,
    ]);
    const native = execFileSync(file(name), wanted, { encoding: "utf8" });
    const result = soc("--host", ...host, ...got.flatMap((word) => ["--arg", word]), "--json", ...flags);
    expect(result.status, result.stderr).toBe(0);
    const [written, expected] = [got, wanted].map(([input, output]) =>
      Buffer.concat([readFileSync(output), readFileSync(input)]),
    );
    return { ...result, native, written, expected, onTiles: result.tiles.length > 0 };
  }
  function asNative(...args: Parameters<typeof run>) {
    const result = run(...args);
    expect(result.console).toBe(result.native);
    expect(result.written.equals(result.expected)).toBe(true);
    return result;
  }
  function build(compare, samples, ...flags) {
    execFileSync("gcc", ["-w", "-funsigned-char", file(`${name}.c`, HEADERS + text), "-lm", "-o", file(name)]);
    const result = compare([`${name}.c`, "--offload", "auto", "--emit-elf", `${name}.elf`], samples, [], ...flags);
    expect([result.disagreed, result.unpipelined]).toEqual([false, undefined]);
    return result;
  }
  return {
    build: (...args) => build(asNative, ...args),
    buildInFixedPoint: (...args) => build(run, ...args),
    asNative: (samples, words?, ...flags) => asNative([`${name}.elf`], samples, words, ...flags),
    run: (samples) => run([`${name}.elf`], samples),
  };
}

describe.skipIf(cannotBuild)("a loop over a file", () => {
  const program = programOf(
    "strip",
    `int16_t x[64], mixed[64], history[7 + 64], y[64], taps[8] = {900, -2000, 7000, 12000, 12000, 7000, -2000, 900};
    static void mix(const int16_t *in, int16_t *out, uint16_t *phase, int count, int gain) {
      for (int n = 0; n < count; n++, *phase += 999) out[n] = (in[n] * gain >> 4) ^ *phase >> 12;
    }
    static void filter(const int16_t *in, int16_t *out, int count) {
      memmove(history + 7, in, 2 * count);
      for (int n = 0; n < count; n++) { int sum = 0; for (int k = 0; k < 8; k++) sum += taps[k] * history[n + k]; out[n] = sum >> 15; }
      memmove(history, history + count, 14);
    }
    int main(int argc, char **argv) {
      const char *how = argc > 3 ? argv[3] : "";
      int stop = strcmp(how, "stop") ? -1 : 9, skip = strcmp(how, "skip") ? -1 : 5, tune = strcmp(how, "tune") ? -1 : 7;
      int quit = strcmp(how, "exit") ? -1 : 11, swell = !strcmp(how, "swell"), size = strcmp(how, "short") ? 64 : 40, gain = 9, frame = 0;
      FILE *in = fopen(argv[1], "rb"), *out = fopen(strcmp(how, "same") ? argv[2] : argv[1], "r+b");
      if (!strcmp(how, "same")) fseek(out, 256, SEEK_SET), setvbuf(in, 0, _IONBF, 0), setvbuf(out, 0, _IONBF, 0);
      int16_t *middle = strcmp(how, "overlap") ? mixed : history + 3, *shown = strcmp(how, "peek") ? y : history;
      uint16_t phase = 0;
      for (size_t count; (count = fread(x, 2, size, in)) > 0 && frame < 400;) {
        if (frame++ == skip) continue;
        mix(x, middle, &phase, count, gain);
        filter(middle, y, count);
        fwrite(shown, 2, count, out);
        gain += swell & frame >> 3 & frame >> 2 & frame >> 1 & frame;
        if (frame == tune) taps[3] = phase;
        if (frame == stop) break;
        if (frame == quit) exit(0);
      }
      printf("%d %d %d %d %d %ld\\n", phase, history[2], history[40], mixed[5], x[63], ftell(in));
      return fclose(out);
    }`,
  );
  const built = {};
  beforeAll(() => {
    Object.assign(built, program.build(noise(64 * 24), "--rate", "200000", "-o", "strip.html"));
  }, 300_000);

  it("hands its arrays from tile to tile, and says what bounds its rate", () => {
    const { pipeline, rate, functions } = built;
    expect(pipeline).toMatchObject({ name: "main:23", frames: 24, tileFrames: 24 });
    expect(pipeline.stages.length).toBeGreaterThan(1);
    const withHost = pipeline.links.filter(({ from, to }) => from === "host" || to === "host");
    expect(withHost.map(({ variables, words }) => `${variables} ${words}`)).toEqual(["x 64", "y 64"]);
    for (const { cycles, tiles, idle } of pipeline.stages)
      expect(cycles / tiles.length).toBeCloseTo((1 - idle) * pipeline.cycles, -1);
    expect(rate).toMatchObject({ unit: "frame", isMet: true, reached: 1e8 / pipeline.cycles, bound: pipeline.bound });
    expect(functions[0].hostCycles).toBeGreaterThan(2 * functions[0].tileCycles);
    expect(readFileSync(file("strip.html"), "utf8")).toMatch(
      /id="pipeline".*Stage 2, tile.*x: 64 words.*id="timeline"/s,
    );
  });

  it.each([0, 30, 64, 128, 64 * 3 + 17, 64 * 300 + 1])("is right for %i samples", (samples) => {
    expect(program.asNative(noise(samples)).onTiles).toBe(samples >= 128);
  });

  it.each(["stop", "skip", "tune", "exit", "swell", "peek"])("is right when its host code does %s", (how) => {
    expect(program.asNative(noise(64 * 40 + 9), [how]).onTiles).toBe(true);
  });

  it.each(["short", "same", "overlap"])("stays on the host when its run is %s", (how) => {
    expect(program.asNative(noise(64 * 12), [how]).onTiles).toBe(false);
  });

  it("runs on the Annabelle too, and on the host if the chip is too small", () => {
    expect(program.asNative(noise(64 * 20), ["stop"], "--chip", "annabelle").onTiles).toBe(true);
    const oneTile = file("one.json", TWO_TILES.replace('"tiles": 2', '"tiles": 1'));
    expect(program.asNative(noise(64 * 20), [], "--chip", oneTile).onTiles).toBe(false);
  });
});

describe.skipIf(cannotBuild)("a frame that says how long it is", () => {
  it("may be shorter than in the profile, and so may the last, which finds what the one before has left", () => {
    const program = programOf(
      "lengths",
      `int main(int argc, char **argv) {
        FILE *in = fopen(argv[1], "rb"), *out = fopen(argv[2], "wb");
        int16_t x[65], middle[64], y[64] = {0}, level = 0;
        for (int count; (count = fread(x, 2, 65, in)) > 0;) {
          for (int n = 0; n < count - 1; n++) middle[n] = level = x[n + 1] + (level * 9999 >> 15);
          for (int n = 0; n < 64; n++) if (n < x[0] % 64) y[n] = middle[63 - n] * 3;
          for (int n = 0; n < (x[0] & 7); n++) y[n] += 5;
          fwrite(y, sizeof y, 1, out);
        }
      }`,
    );
    expect(program.build(noise(65 * 20).map((sample, at) => (at % 65 ? sample : 63))).pipeline.tileFrames).toBe(20);
    expect(program.asNative(noise(65 * 9 + 20).map(Math.abs)).onTiles).toBe(true);
  });
});

describe.skipIf(cannotBuild)("a loop that counts", () => {
  const leaks = (calls, tail) => `
    static void leak(const int16_t *x, int16_t *y, int16_t *state, int16_t pole) {
      for (int n = 0; n < 128; n++) y[n] = *state = x[n] + (*state * pole >> 15);
    }
    int16_t in[20][128], out[20][128], a[128], b[128], state[6];
    int main(int argc, char **argv) {
      int blocks = fread(in, sizeof *in, 20, fopen(argv[1], "rb")), first = argc > 3 ? atoi(argv[3]) : 0;
      for (int block = first; block < blocks; block++) { ${calls} ${tail} }
      printf("%d %d %d\\n", state[0], state[5], b[100]);
      FILE *file = fopen(argv[2], "wb");
      return !fwrite(out, sizeof out, 1, file) || !fwrite(in, sizeof in, 1, file);
    }`;

  it("has more stages than the chip has tiles, and may start at another frame", () => {
    const arrays = ["in[block]", "a", "b", "a", "b", "a", "out[block]"];
    const calls = arrays.slice(1).map((to, at) => `leak(${arrays[at]}, ${to}, state + ${at}, ${9000 - 3001 * at});`);
    const [program, chip] = [programOf("six", leaks(calls.join(" "), "")), ["--chip", file("two.json", TWO_TILES)]];
    const { pipeline } = program.build(noise(128 * 12), ...chip);
    expect(pipeline.stages.map(({ tiles }) => tiles)).toEqual([[0], [1]]);
    expect(program.asNative(noise(128 * 19), ["4"], ...chip).onTiles).toBe(true);
  });

  it("works in place, and leaves the frames after a break alone", () => {
    const calls = "leak(in[block], b, state, 9000); leak(b, in[block], state + 5, -7000);";
    const program = programOf("place", leaks(calls, "if (block == 15) break;"));
    expect(program.build(noise(128 * 12)).pipeline.tileFrames).toBe(12);
    expect(program.asNative(noise(128 * 20)).onTiles).toBe(true);
  });
});

describe.skipIf(cannotBuild)("a counter of frames", () => {
  it("may pick a row of a ring, and may jump", () => {
    const program = programOf(
      "ring",
      `int16_t rows[3][64], x[64], y[64];
      int main(int argc, char **argv) {
        FILE *in = fopen(argv[1], "rb"), *out = fopen(argv[2], "wb");
        for (int row = 0; fread(x, sizeof x, 1, in) == 1; row += argc > 3 && row == 10 ? 2 : 1) {
          for (int n = 0; n < 64; n++) rows[row % 3][n] = x[n] * 5 >> 3;
          for (int n = 0; n < 64; n++) y[n] = rows[row % 3][n] * 3 - rows[(row + 1) % 3][n] + row;
          fwrite(y, sizeof y, 1, out);
        }
      }`,
    );
    expect(program.build(noise(64 * 20)).pipeline.tileFrames).toBe(20);
    for (const words of [[], ["jump"]]) expect(program.asNative(noise(64 * 270), words).onTiles).toBe(true);
  });

  it("may move through arrays and be a sample's number at once", () => {
    const program = programOf(
      "fade",
      `int16_t in[40][100], out[40][100], level;
      int main(int argc, char **argv) {
        int blocks = fread(in, sizeof *in, 40, fopen(argv[1], "rb"));
        for (int b = argc > 3 ? 3 : 0; b < blocks; b++) {
          int16_t t[100];
          int gain = b < 16 ? b * 16 : 256;
          for (int n = 0; n < 100; n++) t[n] = level += (in[b][n] - level) >> 2;
          for (int n = 0; n < 100; n++) out[b][n] = (t[n] * gain >> 8) * (b * 100 + n & 511) >> 9;
        }
        return !fwrite(out, sizeof out, 1, fopen(argv[2], "wb"));
      }`,
    );
    expect(program.build(noise(100 * 12), "--rate", "1000").pipeline.tileFrames).toBe(12);
    expect(program.asNative(noise(100 * 40), ["later"]).onTiles).toBe(true);
  });
});

describe.skipIf(cannotBuild)("a packet with a header for the host", () => {
  it("keeps its body when the host changes the header, although the tiles return the body before", () => {
    const program = programOf(
      "packet",
      `int16_t y[64], sum;
      int main(int argc, char **argv) {
        struct { int16_t kind, number, body[64]; } packet;
        FILE *in = fopen(argv[1], "rb"), *out = fopen(argv[2], "wb");
        for (int count = 0; fread(&packet, sizeof packet, 1, in) == 1; count++) {
          if ((packet.kind ^= (argc > 3) & (count == 5)) == 12345) break;
          for (int n = 0; n < 64; n++) packet.body[n] = packet.body[n] * 77 + n;
          for (int n = 0; n < 64; n++) y[n] = packet.body[63 - n] * packet.body[n] / 513;
          fwrite(y, sizeof y, 1, out);
          sum += packet.kind * packet.number;
        }
        printf("%d %d\\n", sum, packet.body[9]);
      }`,
    );
    expect(program.build(noise(66 * 40)).pipeline.tileFrames).toBe(40);
    expect(program.asNative(noise(66 * 12), ["change"]).onTiles).toBe(true);
  });
});

describe.skipIf(cannotBuild)("two loops over frames", () => {
  const passes = (read) => `int16_t x[128], y[128], state;
    static int next(FILE *in, int16_t *block) { return fread(block, 256, 1, in); }
    static void highpass(void) { for (int n = 0; n < 128; n++) state += (x[n] - state) >> 4, y[n] = (x[n] - state) >> 1; }
    int main(int argc, char **argv) {
      FILE *in = fopen(argv[1], "rb"), *again = fopen(argv[1], "rb"), *out = fopen(argv[2], "wb");
      int peak = 1;
      while (${read("in")}) {
        highpass();
        for (int n = 0; n < 128; n++) if (abs(y[n]) > peak) peak = abs(y[n]);
      }
      while (${read("again")}) {
        highpass();
        for (int n = 0; n < 128; n++) y[n] = y[n] * (int16_t)peak >> 15;
        fwrite(y, sizeof y, 1, out);
      }
      printf("%d %d\\n", peak, state);
    }`;

  it("take the tiles in turn, and the second finds what the first has left", () => {
    const program = programOf(
      "passes",
      passes((name) => `fread(x, sizeof x, 1, ${name})`),
    );
    const { pipeline, otherPipelines, functions, rate } = program.build(
      noise(128 * 20),
      "--rate",
      "9",
      "-o",
      "two.html",
    );
    expect([pipeline, ...otherPipelines].map(({ name, tileFrames }) => `${name} ${tileFrames}`).sort()).toEqual([
      "main:12 20",
      "main:16 20",
    ]);
    expect([functions.length, rate.cycles]).toEqual([2, Math.max(pipeline.cycles, otherPipelines[0].cycles)]);
    expect(readFileSync(file("two.html"), "utf8")).toMatch(/id="pipeline".*id="pipeline1"/s);
    for (const chip of ["mesh", "annabelle"]) {
      const { tiles } = program.asNative(noise(128 * 30 + 5), [], "--chip", chip);
      expect(tiles[0].compute).toBeGreaterThan(2 * 30 * 128);
    }
  });

  it("cannot both have a read that lies in one function", () => {
    file("shared.c", HEADERS + passes((name) => `next(${name}, x)`));
    file("shared.raw", Buffer.from(noise(128 * 20).buffer));
    const run = soc("--host", "shared.c", "--offload", "auto", "--arg", "shared.raw", "--arg", "shared.out", "--json");
    expect(run.pipeline.tileFrames).toBe(20);
    expect(run.unpipelined[0].reason).toMatch(/reads through next, as the pipeline of main:\d+ does/);
  });

  it("are not both pipelines if one runs in the other's host code", () => {
    const program = programOf(
      "nested",
      `int16_t x[512], y[512], z[8][64];
      static void finish(const int16_t *from, int16_t (*to)[64]) {
        int16_t t[64];
        for (int part = 0; part < 8; part++) {
          for (int n = 0; n < 64; n++) t[n] = from[64 * part + n] * from[64 * part + n] >> 15;
          for (int n = 0; n < 64; n++) to[part][n] = t[n] * t[63 - n] / 3;
        }
      }
      int main(int argc, char **argv) {
        FILE *in = fopen(argv[1], "rb"), *out = fopen(argv[2], "wb");
        while (fread(x, sizeof x, 1, in)) {
          for (int n = 0; n < 512; n++) y[n] = x[n] * x[511 - n] / 77;
          fwrite(y, sizeof y, 1, out);
          finish(y, z), fwrite(z, sizeof z, 1, out);
        }
      }`,
    );
    const { pipeline, otherPipelines } = program.build(noise(512 * 8));
    expect([pipeline.name, otherPipelines]).toEqual(["main:16", undefined]);
  });
});

describe.skipIf(cannotBuild)("a chain of floats", () => {
  it("reaches its SNR, and leaves the host a frame that is louder than its formats allow", () => {
    const program = programOf(
      "floats",
      `int main(int argc, char **argv) {
        FILE *in = fopen(argv[1], "rb"), *out = fopen(argv[2], "wb");
        int16_t pcm[32];
        float level[2] = {0}, poles[2] = {0.5f, -0.25f};
        while (fread(pcm, sizeof pcm, 1, in) == 1) {
          float x[32];
          for (int n = 0; n < 32; n++) x[n] = pcm[n] / 1000.0f;
          for (int s = 0; s < 2; s++) for (int n = 0; n < 32; n++) x[n] = level[s] = x[n] + poles[s] * level[s];
          fwrite(x, sizeof x, 1, out);
        }
      }`,
    );
    function snrOf({ written, expected }, samples) {
      const [got, wanted] = [written, expected].map((bytes) => [
        ...new Float32Array(Uint8Array.from(bytes).buffer, 0, samples),
      ]);
      const power = (values) => values.reduce((sum, value) => sum + value * value, 0);
      return 10 * Math.log10(power(wanted) / power(wanted.map((value, at) => value - got[at])));
    }
    const built = program.buildInFixedPoint(noise(32 * 16, 1000), "--snr", "55");
    expect(built.pipeline.tileFrames).toBe(16);
    expect(snrOf(built, 32 * 16)).toBeGreaterThan(55);
    const burst = noise(32 * 20, 1000).fill(30000, 32 * 9, 32 * 9 + 5);
    const loud = program.run(burst);
    expect([loud.onTiles, snrOf(loud, 32 * 20) > 55]).toEqual([true, true]);
    for (const { stderr } of [built, loud]) expect(stderr).not.toMatch(/saturat/);
  });

  it("warns when a tone of a usual size saturates its resonator, whose state builds up over the frames", () => {
    const program = programOf(
      "resonator",
      `int main(int argc, char **argv) {
        FILE *in = fopen(argv[1], "rb"), *out = fopen(argv[2], "wb");
        int16_t pcm[16];
        float y[16], last = 0, before = 0;
        while (fread(pcm, sizeof pcm, 1, in) == 1) {
          for (int n = 0; n < 16; n++) {
            float ringing = pcm[n] / 1000.0f - 0.99f * before;
            before = last, y[n] = last = ringing;
          }
          fwrite(y, sizeof y, 1, out);
        }
      }`,
    );
    expect(program.buildInFixedPoint(noise(16 * 40, 1000), "--snr", "40").stderr).not.toMatch(/saturat/);
    const tone = (samples) => Int16Array.from({ length: samples }, (_, n) => 900 * Math.cos((Math.PI / 2) * n));
    const [brief, late] = [tone(16 * 2), Int16Array.from([...noise(16 * 300, 1000), ...tone(16 * 30)])];
    expect(program.run(brief)).toMatchObject({ onTiles: true, stderr: expect.not.stringMatching(/saturat/) });
    expect(program.run(late).stderr).toMatch(
      /warning: floats saturated in the pipeline of 'main:10': '\w+' went beyond/,
    );
  });
});

describe.skipIf(cannotBuild)("the command", () => {
  it("decodes the example's message, and fails a rate that is out of reach", () => {
    const example = (name) => inPackage(`examples/ofdm/${name}`);
    execFileSync("gcc", [example("transmitter.c"), "-lm", "-o", file("transmitter")]);
    execFileSync(file("transmitter"), [example("message.txt"), file("air.cs16")]);
    const run = soc("--host", example("receiver.c"), "--offload", "auto", "--arg", "air.cs16", "--rate", "2000000");
    expect([run.status, run.stderr]).toEqual([
      1,
      expect.stringMatching(/reaches [\d,]+ frames a second, short of the 2,000,000/),
    ]);
    expect(run.stdout).toMatch(/^Timeline from cycle [\d,]{7,}, .*^Tile 0 +\|[^|]*#{16}/ms);
    expect(run.stdout).toMatch(/^Stage +Runs +Tile +Cycles +Idle +Sends\n1 +derotate/m);
    expect(run.stdout).toContain(readFileSync(example("message.txt"), "utf8"));
  });

  it("says why a program has no pipeline for --rate", () => {
    const text = `short x[256]; int main(void) { for (short *p = x; fread(x, sizeof x, 1, stdin); p[x[0]]++) { for (int n = 0; n < 256; n++) x[n] *= 3; } }`;
    const run = soc("--host", file("none.c", HEADERS + text), "--offload", "auto", "--rate", "1000");
    expect(run.status).toBe(1);
    expect(run.stderr).toMatch(
      /the program has none.*main:6 is none, because its host code may reach anything through 'p'/s,
    );
    expect(soc("--host", "none.c", "--offload", "main", "--rate", "1000").status).toBe(2);
  });

  it.each([11])("gives random chain %i its own results", (seed) => {
    const { difference, outcomes } = comparePipelined(generate("chain", seed).text, seed, COMMAND);
    expect([difference, outcomes.has("no pipeline")]).toEqual([undefined, false]);
  });
});
