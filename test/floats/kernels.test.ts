// Ordinary kernels under --float auto. `npm run test:floats` takes them all, and `npm test` one.
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { compile, fromBytes, run, toBytes } from "../../api/index.js";
import { measureSignals, worstOutput } from "../../driver/accuracy/accuracy.js";
import { contentsOf } from "../../driver/accuracy/calls.js";
import { typicalCalls } from "../../driver/calibration.js";
import { readInputs } from "../../driver/data/inputs.js";
import { scratchFolder } from "../cli/scratch.js";
import { lacks } from "../tools.js";
import { expectSameBits } from "./integer-c.js";
import { KERNELS } from "./kernels.js";

const { file } = scratchFolder();
const QUICK = ["goertzel"];

describe.each(KERNELS.filter(({ name }) => process.env.EXHAUSTIVE || QUICK.includes(name)))(
  "$name",
  ({ source, inputFor }) => {
    const compiled = {};
    const kernel = () => (compiled.kernel ??= compile(source, { float: "auto", snrDb: 60, calibrate: inputFor(1) }));
    const callFor = (compilation) => typicalCalls(compilation.source, { data: inputFor(2) });

    it("is within 3 dB of its target on another input, also without its source", async () => {
      const compilation = await kernel();
      const { outputs, source: bits, floats } = run(compilation, inputFor(2));
      expect([bits.differences, floats.saturations]).toEqual([0, 0]);
      expect(worstOutput(measureSignals(compilation, callFor(compilation))).snrDb).toBeGreaterThan(57);
      expect(run(fromBytes(toBytes(compilation)), inputFor(2)).outputs).toEqual(outputs);
    });

    it.skipIf(lacks("gcc"))("gives the same bits as integer C", async () => {
      const compilation = await kernel();
      expectSameBits(compilation, contentsOf(compilation.source, compilation.binary, callFor(compilation)[0]), file);
    });
  },
);

it.skipIf(lacks("gcc") || !process.env.EXHAUSTIVE).each(["fft64", "crc32", "dc_blocker"])(
  "%s, which has one format or no floats, gives the same bits as integer C",
  async (name) => {
    const read = (suffix) => readFileSync(new URL(`../../examples/kernels/${name}.${suffix}`, import.meta.url), "utf8");
    const { entry, sizes, params, input } = JSON.parse(read("json"));
    const compilation = await compile(read("c"), { entry, sizes, parameters: params });
    expectSameBits(compilation, readInputs(compilation.binary, input, []), file);
  },
);
