// Files that released versions wrote must keep working. Add to test/released; never regenerate what is there.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { fromBytes, run } from "../../api/index.js";
import { assemble } from "../../tile/assembly/assemble.js";

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const released = (name) => pathOf(`../released/${name}`);

function montium(...args) {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [pathOf("../../dist/cli/main.js"), ...args, "--json"],
    { encoding: "utf8" },
  );
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

describe("format version 1", () => {
  it.each([
    ["biquad", 515],
    ["fft64", 349],
    ["fir_stream", 201],
  ])("runs %s.mcfg as it did", (name, cycles) => {
    const data = pathOf(`../../examples/kernels/${name}.json`);
    const result = montium("run", released(`${name}-v1.mcfg`), "--input", data, "--expect", data);
    expect(result.expected.differences).toBe(0);
    expect(result.cycles.run + result.cycles.reconfigure).toBe(cycles);
  });

  it("assembles to the same binary", () => {
    expect(assemble(readFileSync(released("biquad-v1.masm"), "utf8"))).toEqual(
      fromBytes(readFileSync(released("biquad-v1.mcfg"))),
    );
  });

  it("opens a chip description", () => {
    const data = pathOf("../../examples/kernels/biquad.json");
    const { outputs } = montium(
      "soc",
      released("biquad-v1.mcfg"),
      "--chip",
      released("mesh4x4-v1.json"),
      "--input",
      data,
    );
    expect(outputs).toEqual(JSON.parse(readFileSync(data, "utf8")).expected);
  });

  it("opens a network description, and replays a trace", () => {
    expect(montium("noc", released("express-v1.cfg")).packetLatency).toBeGreaterThan(8);
    const replayed = montium(
      "noc",
      pathOf("../../examples/noc/mesh8x8.cfg"),
      "k=4",
      `trace_file=${released("fft4-v1.trace")}`,
    );
    expect(replayed.packetLatency).toBeGreaterThan(8);
  });
});

describe("format version 2", () => {
  const data = pathOf("../../examples/everyday/fir_block.json");

  it("runs a binary with a fixed value and partial arrays as it did", () => {
    const { expected, cycles } = montium("run", released("fir_block-v2.mcfg"), "--input", data, "--expect", data);
    expect(expected.differences).toBe(0);
    expect(cycles.run + cycles.reconfigure).toBe(2029);
  });
});

describe("format version 3", () => {
  const data = pathOf("../../examples/everyday/matmul_any.json");

  it("runs a binary whose counts and strides the call sets as it did", () => {
    const { expected, cycles } = montium("run", released("matmul_any-v3.mcfg"), "--input", data, "--expect", data);
    expect(expected.differences).toBe(0);
    expect(cycles.run + cycles.reconfigure).toBe(2374);
  });
});

describe("format version 4", () => {
  const data = pathOf("../../examples/everyday/add_sat.json");

  it("runs its block form on the tile, and its streamed form on the chip", () => {
    const [alone, onChip] = ["run", "soc"].map((command) =>
      montium(command, released("add_sat-v4.mcfg"), "--input", data),
    );
    const { expected } = JSON.parse(readFileSync(data, "utf8"));
    expect([alone.outputs, onChip.outputs]).toEqual([expected, expected]);
    expect([alone.cycles.run, onChip.tiles[0].compute]).toEqual([218, 612]);
  });
});

describe("format version 5", () => {
  // Each cell of q is the mean of the cells of p in its row and the next. The second call takes the fallback.
  it.each([
    [44, 45, 50],
    [1, 1100, 1100],
  ])("moves the rows of folded arrays for %i rows of %i cells, %i apart", (rows, columns, pitch) => {
    const [p, q] = [7, 11].map((step) => Array.from({ length: 2300 }, (_, cell) => (cell * step) % 1000));
    const expected = q.map((old, cell) =>
      cell < rows * pitch && cell % pitch < columns ? (p[cell] + p[cell + pitch]) >> 1 : old,
    );
    const binary = fromBytes(readFileSync(released("picture-v5.mcfg")));
    expect(run(binary, { p, q, rows, columns, pitch }).outputs.q).toEqual(expected);
  });
});
