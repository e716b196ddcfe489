// Host programs with arguments, files and the toolchain's C library, against the same programs on this machine.
import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { scratchFolder } from "../cli/scratch.js";
import { lacks } from "../tools.js";
import { COMMAND } from "./programs.js";

const { folder, file } = scratchFolder();
const work = file("work");
const HEADERS = ["errno", "math", "stdio", "stdlib", "string"].map((name) => `#include <${name}.h>\n`).join("");

function soc(args, input = "", env = process.env) {
  const run = spawnSync(process.execPath, [COMMAND, "soc", "--json", ...args], {
    cwd: work,
    input,
    env,
    encoding: "utf8",
  });
  return { ...run, ...JSON.parse(run.stdout || "{}") };
}

function program(text) {
  mkdirSync(work, { recursive: true });
  return file("work/main.c", HEADERS + text);
}

const words = (...list) => list.flatMap((word) => ["--arg", word]);

describe.skipIf(lacks("riscv64-unknown-elf-gcc") || lacks("gcc"))("a host program", () => {
  it("has arguments, standard input, files and maths as on this machine", () => {
    const path = program(`
      static void goodbye(void) { puts("goodbye"); }
      int main(int argc, char **argv) {
        atexit(goodbye);
        for (int i = 1; i < argc; i++) printf("[%s]", argv[i]);
        double x; char line[40], block[16] = "";
        while (scanf("%lf", &x) == 1) printf("%.12f %.20f %.0f\\n", sin(x), x, x);
        FILE *f = fopen(argv[1], "w+b");
        fprintf(f, "%d lines\\n", 2), fwrite("0123456789", 2, 5, f), rewind(f);
        printf("%s", fgets(line, sizeof line, f));
        ungetc(fgetc(f) + 1, f);
        int count = fread(block, 4, 3, f);
        printf("%d %s %d %ld\\n", count, block, !!feof(f), ftell(f));
        fseek(f, -3, SEEK_END), fputs("x", f), fclose(f);
        f = fopen(argv[1], "a"), fputs("more", f);
        snprintf(line, 6, "%s", "truncated"), puts(line);
        fclose(fopen("scratch", "w"));
        printf("%d ", remove("scratch"));
        f = fopen("scratch", "r");
        printf("%d %d\\n", !f, errno == ENOENT);
      }`);
    const [given, input] = [["-n", "two words", "", "é"], "0.1 2.5\n1e3"];
    execFileSync("gcc", ["-w", path, "-lm", "-o", file("native")]);
    const expected = execFileSync(file("native"), ["out.txt", ...given], { cwd: folder, input, encoding: "utf8" });
    const run = soc(["--host", path, ...words("out.txt", ...given)], input);
    expect(run.console, run.stderr).toBe(expected);
    expect(readFileSync(file("work/out.txt"), "utf8")).toBe(readFileSync(file("out.txt"), "utf8"));
    expect(existsSync(file("work/scratch"))).toBe(false);
  });

  it("has the system's own calls, and is told what to install where there is no picolibc", () => {
    const path = program(`#include <fcntl.h>
      #include <sys/stat.h>
      #include <time.h>
      #include <unistd.h>
      int main(void) {
        int f = open("plain", O_WRONLY | O_CREAT | O_TRUNC, 0666); struct stat status;
        write(f, "12 3", 4), close(f), stat("plain", &status), freopen("plain", "r", stdin), scanf("%d", &f);
        printf("%d %d %d", (int)status.st_size, f, (int)time(0));
      }`);
    expect(soc(["--host", path]).console).toBe("4 12 0");
    const real = execFileSync("which", ["riscv64-unknown-elf-gcc"], { encoding: "utf8" }).trim();
    chmodSync(
      file("riscv64-unknown-elf-gcc", `#!/bin/sh\ncase "$*" in *picolibc*) exit 1;; esac\nexec ${real} "$@"\n`),
      0o755,
    );
    const bare = { PATH: `${folder}:${process.env.PATH}` };
    expect(soc(["--host", path], "", bare).stderr).toMatch(/apt install picolibc-riscv64-unknown-elf/);
    program('int main(int argc, char **argv) { fprintf(stderr, "%s", argv[argc - 1]); }');
    expect(soc(["--host", path, "--arg", "word"], "", bare).console).toBe("word");
  });

  it("opens only what lies in the working folder or is named", () => {
    const path = program(`int main(void) {
      const char *paths[] = {"../named", "../other", "link", "../work/main.c", "../work2", "../option"};
      for (int i = 0; i < 6; i++) printf("%d", !!fopen(paths[i], "r"));
      printf(" %d%d%d", !!fopen("../new", "w"), !!fopen("dangling", "w"), remove("../other"));
    }`);
    for (const name of ["named", "other", "work2", "option"]) file(name, "kept");
    symlinkSync(file("other"), file("work/link"));
    symlinkSync(file("new"), file("work/dangling"));
    const run = soc(["--host", path, ...words("../named", "--in=../option")]);
    expect(run.console, run.stderr).toBe("100101 00-1");
    expect(run.stderr).toMatch(/not allowed to open \.\.\/other/);
    expect([existsSync(file("new")), existsSync(file("other"))]).toEqual([false, true]);
  });

  it("moves four bytes a cycle, and runs from its ELF file without a compiler", () => {
    const path = program(`char block[40000];
      int main(void) { size_t n = fread(block, 1, sizeof block, stdin); fwrite(block, 1, n, stdout); return n == 3; }`);
    expect(soc(["--host", path, "--emit-elf", "copy.elf"]).status).toBe(0);
    rmSync(path);
    const copy = (bytes) => soc(["--host", "copy.elf", "--stdout", "copy.raw"], bytes, { PATH: "" });
    const long = Buffer.from(Array.from({ length: 36000 }, (_, i) => i * 7));
    const extra = -copy(long.subarray(0, 4000)).host.cycles + copy(long).host.cycles;
    expect(Math.abs(extra - (2 * 32000) / 4)).toBeLessThan(20);
    expect(readFileSync(file("work/copy.raw")).equals(long)).toBe(true);
    expect(copy("abc").stderr).toMatch(/ended with status 1/);
  });
});

describe.skipIf(lacks("riscv64-unknown-elf-gcc") || lacks("gcc"))("an offloaded program that is saved", () => {
  const samples = (count, level) =>
    Buffer.from(Int16Array.from({ length: count }, (_, n) => level * Math.sin(n / 5)).buffer);

  it("is right on other inputs, has its tiles' parameters, and has appended to its log once", () => {
    const path = program(`short x[600], y[600];
      void blur(int count) { for (int n = 0; n + 8 < count; n++) { int s = 0; for (int k = 0; k < 8; k++) s += x[n + k] * x[k]; y[n] = s >> 9; } }
      int main(void) {
        for (int count; (count = fread(x, 2, 600, stdin)); fwrite(y, 2, count, stdout)) blur(count);
        fputs("ran", fopen("log", "a"));
      }`);
    execFileSync("gcc", ["-w", path, "-o", file("native")]);
    const flags = ["--offload", "auto", "--param", "RF_DEPTH=8", "--emit-elf", "blur.elf", "--stdout", "out.raw"];
    const built = soc(["--host", path, ...flags], samples(1800, 900));
    expect([built.disagreed, readFileSync(file("work/log"), "utf8")], built.stderr).toEqual([false, "ran"]);
    const input = samples(1333, 2000);
    expect(soc(["--host", "blur.elf", "--stdout", "out.raw"], input, { PATH: "" }).tiles.length).toBeGreaterThan(0);
    expect(readFileSync(file("work/out.raw")).equals(execFileSync(file("native"), { input, cwd: folder }))).toBe(true);
  });

  it("cuts an input of any length into pieces, which hand on a filter's floats", () => {
    const path = program(`short pcm[2000];
      float level(int count) { float z = 0; for (int n = 0; n < count; n++) z = 0.999f * z + 0.001f * pcm[n] * pcm[n] / 4096; return z; }
      int main(void) { printf("%f", level(fread(pcm, 2, 2000, stdin))); }`);
    execFileSync("gcc", ["-w", path, "-o", file("native")]);
    const flags = ["--offload", "level", "--snr", "50", "--param", "MEM_ADDR_WIDTH=8", "--emit-elf", "level.elf"];
    expect(soc(["--host", path, ...flags], samples(1200, 900)).functions[0].pieces).toMatch(/in turn/);
    for (const input of [samples(1333, 900), samples(100, 900)]) {
      const run = soc(["--host", "level.elf"], input);
      const wanted = Number(execFileSync(file("native"), { input, encoding: "utf8" }));
      expect([run.tiles.length, Number(run.console) / wanted]).toEqual([1, expect.closeTo(1, 1.7)]);
    }
  });

  it("leaves a call to the host when a number that was always small is not", () => {
    const path = program(`short x[64]; int gain;
      int weigh(void) { int s = 0; for (int n = 0; n < 64; n++) s += (x[n] + n) * gain; return s; }
      int main(void) { x[3] = 9; while (scanf("%d", &gain) == 1) printf("%d ", weigh()); }`);
    expect(soc(["--host", path, "--offload", "weigh", "--emit-elf", "weigh.elf"], "5 -70").status).toBe(0);
    const [small, large] = ["-16383", "16384 -70000"].map((input) => soc(["--host", "weigh.elf"], input));
    expect([small.console, small.tiles.length]).toEqual([`${-16383 * 2025} `, 1]);
    expect([large.console, large.tiles.length]).toEqual([`${16384 * 2025} ${-70000 * 2025} `, 0]);
  });

  it("leaves a call to the host when a shift count of its table is of another kind", () => {
    const path = program(`int shifts[4], x[4] = {1 << 30, -77777, 5, 123456789};
      int mix(void) { int s = 0; for (int n = 0; n < 4; n++) s ^= shifts[n] > 0 ? (unsigned)x[n] << shifts[n] : x[n] >> -shifts[n]; return s; }
      int main(void) { shifts[0] = -3; while (scanf("%d", shifts + 3) == 1) printf("%d ", mix()); }`);
    execFileSync("gcc", ["-w", path, "-o", file("native")]);
    expect(soc(["--host", path, "--offload", "mix", "--emit-elf", "mix.elf"], "-2 -9").status).toBe(0);
    for (const [input, tiles] of [
      ["0 -15", 1],
      ["1 -16 65535", 0],
    ]) {
      const run = soc(["--host", "mix.elf"], input);
      expect([run.console, run.tiles.length]).toEqual([
        execFileSync(file("native"), { input, encoding: "utf8" }),
        tiles,
      ]);
    }
  });

  it.each([[["--snr", "40"]], [["--float", "q3.13"]]])(
    "warns when inputs of a usual size saturate inside a kernel, with %s",
    (flags) => {
      const path = program(`short pcm[64]; float y[64];
      void leak(void) { const char *unit = "µV?"; float sum = 0; for (int n = 0; n < 64; n++) y[n] = sum = 0.95f * sum + pcm[n] * 0.001f; }
      int main(void) { while (fread(pcm, sizeof pcm, 1, stdin)) leak(), printf("%.1f ", y[63]); }`);
      const [buzz, level] = [-1, 1].map((sign) =>
        Buffer.from(Int16Array.from({ length: 64 }, (_, n) => 1000 * sign ** n).buffer),
      );
      const built = soc(["--host", path, "--offload", "leak", ...flags, "--emit-elf", "leak.elf"], buzz);
      expect(built.stderr).not.toMatch(/saturated/);
      expect(soc(["--host", "leak.elf"], buzz).stderr).not.toMatch(/saturated/);
      const { stderr } = soc(["--host", "leak.elf"], Buffer.concat([buzz, level, buzz]));
      expect(stderr).toMatch(/warning: floats saturated in 1 of the 3 calls of 'leak' on tiles/);
    },
  );

  it("computes floats on the host when they are louder than its formats allow", () => {
    const path = program(`short pcm[64]; float x[64], gains[2] = {4, 0.25f};
      void square(void) { for (int n = 0; n < 64; n++) x[n] = pcm[n] / 1000.0f * gains[0] * (pcm[n] / 1000.0f * gains[1]); }
      int main(void) { while (fread(pcm, sizeof pcm, 1, stdin)) square(), printf("%.1f ", x[8]); }`);
    const built = soc(
      ["--host", path, "--offload", "auto", "--snr", "40", "--emit-elf", "square.elf"],
      samples(128, 1000),
    );
    expect(
      built.functions?.some(({ tileCalls }) => tileCalls === 2),
      built.stderr,
    ).toBe(true);
    const [quiet, loud] = [900, 30000].map((level) => soc(["--host", "square.elf"], samples(64, level)));
    expect([quiet.console, quiet.tiles.length, loud.console]).toEqual(["0.8 ", 1, "899.2 "]);
  });
});
