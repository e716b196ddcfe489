import { crc32 } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { MontiumError } from "../../support/errors.js";
import { decodeBinary, encodeBinary, sealed } from "../../tile/binary-file.js";
import { DEFAULT_PARAMETERS } from "../../tile/parameters.js";
import { PARAMETER_NAMES, parameterRange, resolveParameters } from "../../tile/resolve-parameters.js";
import { randomBinary, randomConfiguration, randomSource } from "./random-configuration.js";

describe("design parameters", () => {
  it("fills in the defaults", () => {
    expect(resolveParameters({ RF_DEPTH: 8 })).toEqual({ ...DEFAULT_PARAMETERS, RF_DEPTH: 8 });
  });

  it.each([
    [{ RF_DEPTH: 1 }, "RF_DEPTH must be a whole number from 2 to 64, not 1"],
    [{ CR_ALU_HEIGHT: 2.5 }, "from 2 to 256, not 2.5"],
    [{ NUM_PP: 4 }, "NUM_PP cannot be set"],
    [{ toString: 4 }, "unknown design parameter 'toString'"],
    [{ IR_AGU_BASE_WIDTH: 11 }, "must not exceed MEM_ADDR_WIDTH"],
  ])("rejects %j", (overrides, message) => {
    expect(() => resolveParameters(overrides)).toThrow(message);
  });

  it("suggests a name", () => {
    expect(() => resolveParameters({ rf_dept: 4 })).toThrow(
      expect.objectContaining({ help: "did you mean 'RF_DEPTH'?" }),
    );
  });

  it.each([0, 1])("encodes with every parameter at end %i of its range", (end) => {
    const parameters = resolveParameters(
      Object.fromEntries(PARAMETER_NAMES.map((name) => [name, parameterRange(name)[end]])),
    );
    const configurations = [randomConfiguration(randomSource(1), parameters)];
    const decoded = decodeBinary(encodeBinary({ ...randomBinary(1), parameters, configurations }));
    expect(decoded.configurations).toEqual(configurations);
  });
});

describe("the .mcfg file", () => {
  const bytes = encodeBinary(randomBinary(3));

  it("gives back what was encoded", () => {
    const property = fc.property(fc.integer(), (seed) => {
      expect(decodeBinary(encodeBinary(randomBinary(seed)))).toEqual(randomBinary(seed));
    });
    fc.assert(property, { seed: 1, numRuns: 40, endOnFailure: true });
  });

  it.skipIf(!crc32)("ends with zlib's CRC-32", () => {
    expect(Buffer.from(bytes).readUInt32LE(bytes.length - 4)).toBe(crc32(bytes.subarray(0, -4)));
  });

  it("names what is wrong with a damaged file", () => {
    expect(() => decodeBinary(new Uint8Array())).toThrow("not a Montium binary");
    expect(() => decodeBinary(Buffer.from("int main() { return 0; }"))).toThrow("not a Montium binary");
    for (const length of [3, 17, 100, bytes.length - 1])
      expect(() => decodeBinary(bytes.slice(0, length))).toThrow("cut short");
    expect(() => decodeBinary(Buffer.concat([bytes, Buffer.from("\n")]))).toThrow("too long");
    expect(() => decodeBinary(bytes.with(8, 6))).toThrow("format version 6, but this montium reads versions 1 to 5");
    expect(() => decodeBinary(bytes.with(500, bytes[500] ^ 4))).toThrow("checksum");
  });

  it("meets any change under a right checksum with a clear error or a valid binary", () => {
    const { below } = randomSource(5);
    let rejected = 0;
    for (let run = 0; run < 300; run++) {
      const body = [...bytes.subarray(14, -4)];
      body.splice(below(body.length), below(2), ...Array.from({ length: 1 + below(4) * below(2) }, () => below(256)));
      try {
        encodeBinary(decodeBinary(sealed(body)));
      } catch (error) {
        expect(error).toBeInstanceOf(MontiumError);
        rejected++;
      }
    }
    expect(rejected).toBeGreaterThan(100);
  });

  const wide = (c) => Object.assign(c.crAlu[2][0], { mode: "wide" });
  it.each([
    [(c) => c.crGint[3].push(0, 0, 0, 0), "CR_GINT of gb4 has"],
    [(c) => c.crAlu[0].push({ ...c.crAlu[0][0], fu1: "min" }), "fu1 cannot be 'min'"],
    [(c) => Object.assign(c.crAlu[0][0], { mode: "fixed", m: "pair" }), "a pair of words needs wide mode"],
    [wide, "entry 0 of CR_ALU of pp3: it uses wide mode, but WIDE_MODE is 0"],
    [
      (c) => Object.assign(c.crFiles[1][0][1], { read: 4 }),
      "CR_RFCD of pp1: a register's number must be from 0 to 3, not 4",
    ],
    [(c) => c.decAlu.push([0, 7, 0, 0, 0]), "needs entry 7 of CR_ALU of pp2, which is missing"],
    [(c) => c.decAlu.push([0, 0]), "it has 2 fields, not 5"],
    [
      (c) => c.crSio.push({ inputs: [1, 1, null, null], outputs: [null, null, null, null] }),
      "two input lanes drive one bus",
    ],
    [
      (c) => c.lines.push({ ...c.lines[0], instruction: { op: "SIG", set: 1, clear: 0 } }),
      /line \d+ needs line \d+, which is missing/,
    ],
    [
      (c) => Object.assign(c.lines[1], { instruction: { op: "LLC", counter: 0, paired: false, count: 2048 } }),
      "from 0 to 2047",
    ],
    [
      (c) => Object.assign(c.lines[1], { instruction: { op: "LLC", counter: 1, paired: true, count: 1 } }),
      "not the first of a pair",
    ],
    [(c) => Object.assign(c.lines[0], { freeze: false }), "line 0 must wait for the start signal"],
  ])("refuses a configuration that the tile cannot hold (%#)", (damage, message) => {
    const parameters = resolveParameters({ WIDE_MODE: 0 });
    const configuration = randomConfiguration(randomSource(2), parameters);
    damage(configuration);
    expect(() => encodeBinary({ ...randomBinary(1), parameters, configurations: [configuration] })).toThrow(message);
  });
});
