// What a host program expects of its start-up code and its C library, against the same program on this machine.
import { execFileSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { seededRandom } from "../../support/random.js";
import { commandsIn } from "../cli/commands.js";
import { scratchFolder } from "../cli/scratch.js";
import { lacks } from "../tools.js";

const { folder, file } = scratchFolder();
const montium = commandsIn(folder);

async function expectAsNative(text) {
  const path = file("main.c", `#include <stdio.h>\n#include <stdlib.h>\n${text}`);
  execFileSync("gcc", ["-w", path, "-o", file("native")]);
  const { stdout, stderr } = await montium("soc", "--host", path, "--fast", "--json");
  expect(JSON.parse(stdout || "{}").console, stderr).toBe(execFileSync(file("native"), { encoding: "utf8" }));
}

describe.skipIf(lacks("riscv64-unknown-elf-gcc") || lacks("gcc"))("the host's library", () => {
  it("prints random conversions as glibc does", async () => {
    const random = seededRandom(1);
    const pick = (items) => items[Math.floor(random() * items.length)];
    const reals = ["0.0", "-0.0", "2.5", "0.5", "2.5e-9", "1e100", "-123456.789", "0.00099999", "5e-324", "1.0/0.0"];
    const integers = ["0", "7", "-1", "255", "-70000", "2147483647"];
    const kinds = [
      () => [pick([..."feEgG"]), pick(reals)],
      () => [pick(["", "h", "hh"]) + pick([..."diuxXo"]), pick(integers)],
      () => [`ll${pick([..."duxo"])}`, `${pick(integers)} * 123456789ll`],
      () => ["s", '"text"'],
    ];
    const calls = Array.from({ length: 400 }, () => {
      const [letter, value] = pick(kinds)();
      const flags = [..."-+ #0"].filter(() => random() < 0.25).join("");
      const format = `%${flags}${pick(["", "", "3", "12"])}${pick(["", "", ".0", ".3", ".20"])}${letter}`;
      return `printf("%d\\n", printf("[${format}] %d ", ${value}, 7));`;
    });
    await expectAsNative(`int main(void) { ${calls.join("\n")} printf("%*d|%.*f|%c%%", -4, 1, -1, 0.5, 'a'); }`);
  });

  it("runs constructors and destructors in their order, and keeps thread-local variables", async () => {
    await expectAsNative(`
      _Thread_local int counted = 5, cleared[3];
      int beside[4];
      __attribute__((constructor)) static void late(void) { puts("late"); }
      __attribute__((constructor(200))) static void early(void) { counted++; puts("early"); }
      __attribute__((destructor)) static void last(void) { puts("last"); }
      int main(void) {
        for (volatile int i = 0; i < 3; i++) cleared[i] += i, beside[i] = 9;
        printf("%d %d %d %d\\n", counted, cleared[0], cleared[2], beside[0]);
        exit(0);
      }`);
  });

  it("stops a stub whose count goes past the kernel's size, unless the kernel guards against that", async () => {
    const main = file(
      "caller.c",
      '#include "k_host.h"\nshort x[100], y[100];\nint main(void) { k(x, y, 64); k(x, y, 65); return 0; }',
    );
    const callWith = (guard) => {
      const kernel = `void k(const short *x, short *y, int n) { ${guard} for (int i = 0; i < n; i++) y[i] = x[i]; }`;
      return montium("soc", file("k.c", kernel), "--size", "x=64", "--size", "y=64", "--host", main);
    };
    for (const guard of ["", "if (n == 0) return;", "if (n < 2 || n > 99) return;"])
      expect((await callWith(guard)).stderr).toMatch(/past.the.size.of.x/);
    for (const guard of ["if (n > 64) return;", "if (n > 64) n = 64;"]) expect((await callWith(guard)).status).toBe(0);
  });
});
