// The generated driver on every fabric, against a host that is wired straight to the tile.
import { describe, expect, it } from "vitest";
import { readChip } from "../../cli/soc/chip-file.js";
import { callKernel, oneCall } from "../../driver/calls.js";
import { simulateKernel } from "../../driver/chip/simulate.js";
import { upTo } from "../../support/lists.js";
import { assemble } from "../../tile/assembly/assemble.js";
import { cellsOf, configuration, example, TAKING_TURNS } from "../sim/kernels.js";
import { randomSource } from "../tile/random-configuration.js";

const inExamples = (path) => new URL(`../../examples/${path}`, import.meta.url).pathname;
const CHIPS = ["mesh", "annabelle", inExamples("noc/mesh8x8.cfg")];

function expectSameAsRun(binary, inputs, chip, options = {}) {
  const direct = callKernel(binary, oneCall(inputs), {});
  const result = simulateKernel(binary, inputs, readChip(chip), options);
  expect(result.outputs).toEqual(direct.outputs);
  expect(result.tiles[0].compute).toBe(direct.cycles.run);
  return { result, direct };
}

/** Several configurations in a row, each of which copies words between random lanes, lane 0 included. */
function randomStreamKernel(seed) {
  const { below, word } = randomSource(seed);
  const needed = [0, 0, 0, 0];
  const count = 1 + below(4);
  const configurations = upTo(count, (index) => {
    const [passes, turn] = [1 + below(90), below(4)];
    const lanes = upTo(4, (lane) => lane).filter((lane) => lane === index || below(2));
    for (const lane of lanes) needed[lane] += passes;
    const reads = lanes.map((lane) => `pp${lane + 1}.a0 = in${lane}\n pp${lane + 1} a0 out1=fu3`);
    const writes = lanes.map((lane) => `out${(lane + turn) % 4} = pp${lane + 1}.out1`);
    const body = `LLC lc0 ${passes - 1} freeze\nagain: NOP\n${reads.join("\n")}\nLOOP lc0 again\n${writes.join("\n")}`;
    return configuration(body, "", index + 1 < count ? index + 1 : -1);
  });
  const declarations = upTo(4, (lane) => `lane in${lane}: i16\nlane out${lane}: i16\n`).join("");
  const result = "variable last: i16 output\n result pp1.a0\n";
  const lanes = new Map(needed.map((words, lane) => [lane, upTo(words + below(2) * below(200), () => BigInt(word()))]));
  return { binary: assemble(declarations + result + configurations.join("")), inputs: { cells: new Map(), lanes } };
}

describe.each(CHIPS)("on %s", (chip) => {
  it("moves a block kernel's data as flits, and no faster than a wire does", () => {
    const binary = assemble(example("fir5"));
    const { word } = randomSource(1);
    const cells = cellsOf(binary, { x: upTo(1024, word), c: upTo(5, word) });
    const { result, direct } = expectSameAsRun(binary, { cells, lanes: new Map() }, chip);
    expect(result.network.latency.flits).toBeGreaterThanOrEqual(direct.cycles.configure + 2 * 1024);
    expect(result.tiles[0].transfer).toBeGreaterThanOrEqual(direct.cycles.transfer - 2);
    expect(result.host.unsupported).toEqual([]);
  });

  it("follows configurations that take turns", () => {
    const binary = assemble(TAKING_TURNS);
    expectSameAsRun(binary, { cells: cellsOf(binary, { x: [3], n: [5] }), lanes: new Map() }, chip);
  });

  it("ends an endless kernel with its input", () => {
    const lanes = new Map([[0, upTo(100, (n) => BigInt(n * 300))]]);
    const { result } = expectSameAsRun(assemble(example("fir5_stream")), { cells: new Map(), lanes }, chip);
    expect(result.outputs.lanes.get(0)).toHaveLength(100);
  });

  it("streams through all lanes while it reconfigures", () => {
    for (let seed = 0; seed < Number(process.env.MONTIUM_RUNS ?? 3); seed++) {
      const { binary, inputs } = randomStreamKernel(seed + 1000 * CHIPS.indexOf(chip));
      expectSameAsRun(binary, inputs, chip, { fast: seed % 2 === 1 });
    }
  });
});

it("says when a stream is too short", () => {
  const { binary, inputs } = randomStreamKernel(1);
  inputs.lanes.set(0, []);
  expect(() => simulateKernel(binary, inputs, readChip())).toThrow(/reads more words from lane0 .* than the input has/);
});

it("stops a kernel that never ends, and says where host and tile are", () => {
  const binary = assemble(configuration("spin: JMP spin freeze"));
  expect(() =>
    simulateKernel(binary, { cells: new Map(), lanes: new Map() }, readChip(), { maxCycles: 30_000 }),
  ).toThrow(/still running after 30,000 cycles.*serve.*tile 0 runs at sequencer line 1/s);
});
