import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { buildHost, requireToolchain } from "../../cli/soc/toolchain.js";
import { readElfImage } from "../../sim/ridecore/elf.js";
import { readHexImage } from "../../sim/ridecore/image.js";
import { MontiumError } from "../../support/errors.js";
import { lacks } from "../tools.js";
import { seededRandom } from "./random-program.js";
import { runHost } from "./run-host.js";

const programs = new URL("programs/", import.meta.url).pathname;
const scratch = mkdtempSync(join(tmpdir(), "ridecore-"));
afterAll(() => rmSync(scratch, { recursive: true }));

/** Changes a few bytes at a time; the reader must give an image or a MontiumError. Returns how often it refused. */
function countRefusals(original, read, position) {
  const random = seededRandom(11);
  let refusals = 0;
  for (let round = 0; round < 250; round++) {
    const bytes = Uint8Array.from(original.subarray(0, round % 10 === 0 ? random(original.length) : undefined));
    for (let changes = 1 + random(4); changes > 0; changes--)
      bytes[position(random)] = [0, 255, random(256)][random(3)];
    try {
      read(bytes);
    } catch (error) {
      expect(error).toBeInstanceOf(MontiumError);
      refusals++;
    }
  }
  return refusals;
}

describe("hex images", () => {
  it("reads comments, addresses and any line ending", () => {
    const { words } = readHexImage("// start\r\n00000013 0xDEADBEEF\r\n\r\n@3\r00000001 # last", "a.hex");
    expect([...words]).toEqual([0x13, 0xdeadbeef | 0, 0, 1]);
  });

  it.each([
    ["00000013\n13 00 00 00", /a\.hex:2: "13" is not a word/],
    [":10000000130000", /a\.hex:1/],
    ["@ffffffff\n00000013", /a\.hex:2: .*16 MiB/],
    ["\n", /no instructions/],
  ])("refuses %j", (text, message) => expect(() => readHexImage(text, "a.hex")).toThrow(message));

  it("survives mutation", () => {
    const original = readFileSync(join(programs, "empty.hex"));
    const read = (bytes) => readHexImage(new TextDecoder().decode(bytes), "a.hex");
    expect(countRefusals(original, read, (random) => random(original.length))).toBeGreaterThan(100);
  });
});

describe.skipIf(lacks("riscv64-unknown-elf-gcc"))("with a cross-compiler", () => {
  const build = (text) =>
    buildHost(requireToolchain(), { sources: [], generated: { "main.c": text }, includes: [], defines: {} }).image;
  const link = (...flags) => {
    const options = ["-mabi=ilp32", "-O2", "-nostdlib", "-mno-relax", "-T", "link.ld", "start.S", "calls.c", ...flags];
    execFileSync("riscv64-unknown-elf-gcc", [...options, "-o", join(scratch, "a.elf")], {
      cwd: programs,
      stdio: "pipe",
    });
    return readFileSync(join(scratch, "a.elf"));
  };

  it("loads an ELF file with its symbols, and survives its mutation", () => {
    const original = link("-march=rv32im");
    const image = readElfImage(original, "a.elf");
    expect(runHost(image).console).toBe("252");
    expect(image.symbols.map(({ name }) => name)).toEqual(["_start", "paths", "main"]);
    // The headers lie at the two ends of the file.
    const position = (random) => (random(2) ? random(120) : original.length - 1 - random(600));
    expect(countRefusals(original, (bytes) => readElfImage(bytes, "a.elf"), position)).toBeGreaterThan(40);
  });

  it("says why it cannot run a file", () => {
    expect(() => readElfImage(link("-march=rv32imc"), "a.elf")).toThrow(/compressed instructions/);
    expect(() => readElfImage(link("-march=rv64im", "-mabi=lp64"), "a.elf")).toThrow(/not a 32-bit/);
  });

  it.skipIf(lacks("gcc"))("prints what the C library prints", () => {
    execFileSync("gcc", [join(programs, "print.c"), "-o", join(scratch, "print")]);
    const expected = execFileSync(join(scratch, "print"), { encoding: "utf8" });
    expect(runHost(build(readFileSync(join(programs, "print.c"), "utf8"))).console).toBe(expected);
  });

  it("prints within the real core's subset, and names the function of a fault", () => {
    const image = build(`#include <stdio.h>
      int *volatile wild = (int *)0x7000000;
      int main(void) { printf("%s %d %f", "x", -120, 0.5); return *wild; }`);
    expect(() => runHost(image, { strict: true })).toThrow(
      /bad address in 'lw' at pc 0x\w+ \(main\+0x\w+\): 0x07000000/,
    );
  });
});
