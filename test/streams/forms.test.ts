// A binary with two forms: the block form that `run` uses, and the streamed one that the chip does.
import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { assemble } from "../../tile/assembly/assemble.js";
import { disassemble } from "../../tile/assembly/disassemble.js";
import type { Binary } from "../../tile/binary.js";
import { decodeBinary, encodeBinary } from "../../tile/binary-file.js";
import { commandsIn } from "../cli/commands.js";
import { scratchFolder } from "../cli/scratch.js";

const { folder, file } = scratchFolder();
const montium = commandsIn(folder);

async function json(...args) {
  const { status, stdout, stderr } = await montium(...args, "--json");
  expect(status, stderr).toBe(0);
  return { ...JSON.parse(stdout), stderr };
}

async function compiled(name, text, ...flags) {
  const { status, stderr } = await montium("compile", file("k.c", text), "-o", file(name), ...flags);
  expect([status, stderr]).toEqual([0, expect.not.stringMatching(/warning/)]);
  return decodeBinary(readFileSync(file(name)));
}

const MIX = `void k(const short x[500], short y[500], short gain, int n) {
  for (int i = 0; i < n; i++) y[i] = (x[i] * gain >> 15) + 77;
}`;

describe("a binary's streamed form", () => {
  let binary: Binary;
  const input = (n) => ["--input", file("in.json", JSON.stringify({ x: [...Array(500).keys()], gain: -9999, n }))];
  beforeAll(async () => {
    binary = await compiled("both.mcfg", MIX);
  });

  it("leaves the block form as it is without it", async () => {
    const { streamed, ...block } = binary;
    expect([streamed.streams.length, block.streams]).toEqual([2, undefined]);
    expect(block).toEqual(await compiled("block.mcfg", MIX, "--no-stream"));
  });

  it.each([0, 1, 333, 500])("is what the chip runs, and gives the results of run for %i samples", async (n) => {
    const [alone, streamed, block] = [
      await json("run", file("both.mcfg"), ...input(n)),
      await json("soc", file("both.mcfg"), ...input(n)),
      await json("soc", file("both.mcfg"), ...input(n), "--no-stream"),
    ];
    expect([streamed.outputs, block.outputs]).toEqual([alone.outputs, alone.outputs]);
    expect(streamed.stderr).toMatch(/'x' comes in on lane 1.*--no-stream runs its block form/s);
    expect(block.tiles[0].compute).toBe(alone.cycles.run);
    if (n > 1) expect(streamed.host.cycles).toBeLessThan(block.host.cycles);
  });

  it("keeps the values that it was compiled for", async () => {
    await compiled("fixed.mcfg", MIX, "--fix", "gain=5");
    const { status, stderr } = await montium("soc", file("fixed.mcfg"), ...input(100));
    expect([status, stderr]).toEqual([1, expect.stringMatching(/streamed form/)]);
    expect(stderr).toMatch(/error: .*gain/);
  });

  it("survives disassembly, but not an edit of the block form", () => {
    const text = disassemble(binary);
    expect(encodeBinary(assemble(text))).toEqual(encodeBinary(binary));
    const edited = text.replace(/^(constant \S+) 77$/m, "$1 78");
    expect(edited).not.toBe(text);
    expect(assemble(edited).streamed).toBeUndefined();
    expect(() => assemble(text.replace(/^(streamed \S+ ")./m, "$1!"))).toThrow(/not in Base64/);
  });

  it("must be of the same kernel, and have no streamed form itself", () => {
    const other = { ...binary.streamed, variables: binary.streamed.variables.toReversed() };
    expect(() => encodeBinary({ ...binary, streamed: other })).toThrow(/another kernel's/);
    expect(() => decodeBinary(encodeBinary({ ...binary, streamed: binary }))).toThrow(/has one of its own/);
  });

  it("is not made for floats, nor where lanes gain little", async () => {
    const floats = "void k(const float x[500], float y[500]) { for (int i = 0; i < 500; i++) y[i] = x[i] * 0.3f; }";
    const short = "void k(const short x[8], short y[8]) { for (int i = 0; i < 8; i++) y[i] = x[i] + 1; }";
    for (const text of [floats, short]) expect((await compiled("one.mcfg", text)).streamed).toBeUndefined();
  });

  it("cannot be turned off where it is the only form", async () => {
    await compiled("lanes.mcfg", MIX, "--stream");
    const { status, stderr } = await montium("soc", file("lanes.mcfg"), ...input(9), "--no-stream");
    expect([status, stderr]).toEqual([2, expect.stringMatching(/has no block form/)]);
  });
});
