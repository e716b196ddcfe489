import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { lacks } from "../tools.js";
import { commandsIn } from "./commands.js";
import { scratchFolder } from "./scratch.js";

const { folder, file } = scratchFolder();
const montium = commandsIn(folder);
for (const name of ["own", "system"]) mkdirSync(file(name));
file("own/gain.h", "#define GAIN 2\n");
file("system/gain.h", "#define GAIN 3\n");
file("system/vendor.h", '#include "inner.h"\n');
file("system/inner.h", "#define INNER 5\n");
file("forced.h", "#define N (M + 1)\n");

const words = (flags) => flags.replaceAll("@", `${folder}/`).split(" ");
const returning = (name, head, value) => file(name, `${head}\nint f(void) { return ${value}; }\n`);
const DEFAULT = "#ifndef N\n#define N 1\n#endif";
const STRICT = "#ifdef __STRICT_ANSI__\n#define N 1\n#else\n#define N 0\n#endif";

describe.skipIf(lacks("gcc"))("flags that gcc and the tile agree on", () => {
  it.each([
    ["-DN=4 -UN", DEFAULT, "N", 1],
    ["-UN -DN=4", DEFAULT, "N", 4],
    ["-Wp,-DN=6 -Wall -W -g3 -O -pipe -fPIC -march=native -pedantic", DEFAULT, "N", 6],
    ["-include @forced.h -D M=6", DEFAULT, "N", 7],
    ["-isystem @system -I @own", "#include <gain.h>", "GAIN", 2],
    ["-I@system -I@own -isystem@system", "#include <gain.h>", "GAIN", 2],
    ["-isystem @system", "#include <gain.h>", "GAIN", 3],
    ["-std=c11", STRICT, "__STDC_VERSION__ + N", 201113],
    ["-std=gnu17", STRICT, "__STDC_VERSION__ + N", 201710],
    ["-ansi", "#ifdef __STDC_VERSION__\n#error\n#endif\n#include <stdint.h>", "__STRICT_ANSI__", 1],
  ])("%s", async (flags, head, value, expected) => {
    const source = returning("k.c", head, value);
    const { stdout, stderr } = await montium("run", ...words(flags), source, "--json", "--check", "gcc");
    expect(stdout, stderr).not.toBe("");
    expect(JSON.parse(stdout)).toMatchObject({ outputs: { return: expected }, gcc: { values: 1, differences: 0 } });
  });
});

it.each(["-std=c++17", "-fsigned-char", "-fshort-enums", "-include"])("refuses %s", async (flag) => {
  expect((await montium("compile", returning("k.c", "", 1), flag)).status).toBe(2);
});

it.each([
  ["-Wall", 0, /warning: #warning old/],
  ["-Werror", 1, /error: #warning old \[-Werror\]/],
  ["-Werror -Wno-error", 0, /warning: #warning/],
  ["-Werror -Wno-error=cpp", 0, /warning: #warning/],
  ["-Werror=format", 0, /warning: #warning/],
  ["-Werror -w", 0, /^Compiled/],
  ["-Werror -Wno-cpp", 0, /^Compiled/],
])("treats a warning as %s says", async (flags, status, message) => {
  const output = file(`w${flags.replaceAll(" ", "")}.mcfg`);
  const result = await montium("compile", returning("w.c", "#warning old", 1), "-o", output, ...words(flags));
  expect(result).toMatchObject({ status, stderr: expect.stringMatching(message) });
  expect(existsSync(output)).toBe(status === 0);
});

describe("dependency files", () => {
  file("my $1 #2.h", "");
  const source = returning("d.c", '#include <stdint.h>\n#include <vendor.h>\n#include "my $1 #2.h"', "INNER");
  const odd = "my\\ $$1\\ \\#2.h";

  it.each([
    ["-MMD", "out.d", `out.mcfg: d.c ${odd}\n`],
    ["-MD", "out.d", `out.mcfg: d.c system/vendor.h system/inner.h ${odd}\n`],
    ["-MMD -MP -MF @rule -MT $(A) -MQ $B", "rule", `$(A) $$B: d.c ${odd}\n${odd}:\n`],
    ["-Wp,-MMD,@other -include @forced.h", "other", `out.mcfg: d.c forced.h ${odd}\n`],
  ])("%s", async (flags, name, rule) => {
    await montium("compile", source, "-o", file("out.mcfg"), ...words(`-isystem @system ${flags}`));
    expect(readFileSync(file(name), "utf8").replaceAll(`${folder}/`, "").replaceAll(" \\\n", "")).toBe(rule);
  });

  it("does not replace a source", async () => {
    expect((await montium("compile", source, "-o", file("out.mcfg"), "-MD", "-MF", source)).status).toBe(2);
  });
});

it("reads Latin-1 in comments, but gives no wrong bytes for it in a literal", async () => {
  const latin = (text) => file("l.c", Buffer.from(text, "latin1"));
  expect((await montium("run", latin("/* Größe */ int f(void) { return 1; } // µ"))).status).toBe(0);
  expect((await montium("run", latin("int f(void) { return 'ö'; }"))).stderr).toMatch(/literal is not in UTF-8/);
});

describe.skipIf(lacks("riscv64-unknown-elf-gcc"))("the host's compiler", () => {
  file("table.h", "static const short table[2] = {40, 2};\n");
  const flags = words("-include @table.h -isystem @system -std=c11 -DGONE -UGONE -Wall --json");
  const head = "#include <gain.h>\n#ifdef GONE\n#error\n#endif";

  it("builds the baseline with the kernel's flags", async () => {
    const { stdout, stderr } = await montium("soc", returning("b.c", head, "table[0] + GAIN"), ...flags);
    expect(stdout, stderr).not.toBe("");
    expect(JSON.parse(stdout)).toMatchObject({ outputs: { return: 43 }, hostAlone: { cycles: expect.any(Number) } });
  });

  it.each([[[]], [["--offload", "auto"]]])("builds a program with them, %j", async (more) => {
    const main = 'int main(void) { printf("%d %ld", table[1] + GAIN, __STDC_VERSION__); return 0; }';
    const program = file("main.c", `${head}\n#include <stdio.h>\n${main}\n`);
    const { stdout, stderr } = await montium("soc", "--host", program, ...flags, ...more);
    expect(stdout, stderr).not.toBe("");
    expect(JSON.parse(stdout).console).toBe("5 201112");
  });
});
