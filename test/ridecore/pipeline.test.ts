import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { encodeBranch, encodeImmediate, encodeJump, encodeRegister, encodeStore } from "../../backend/host/rv32.js";
import { decode } from "../../sim/ridecore/decode.js";
import { compute } from "../../sim/ridecore/execute.js";
import { createHost, runUntilStopped } from "../../sim/ridecore/host.js";
import { readHexImage } from "../../sim/ridecore/image.js";
import { addi, DATA, DATA_WORDS, imageOf, lui, lw, randomProgram, STOP, sw } from "./random-program.js";
import { runHost } from "./run-host.js";

const read = (name) => readFileSync(new URL(`programs/${name}`, import.meta.url), "utf8");

function timing(image) {
  const { console, host } = runHost(image, { strict: true });
  return { printed: Number(console), cycles: host.cycles, branches: host.branches, mispredicted: host.mispredicted };
}

function run(words, options = {}, device = undefined) {
  const core = createHost(imageOf(words), options, device);
  runUntilStopped(core.state, options, () => core.step());
  return core.state;
}

// Both tables hold what the RTL gave under Verilator.
describe("against the RTL", () => {
  it.each(Object.entries(JSON.parse(read("timing.json"))))("runs %s to the cycle", (name, expected) => {
    expect(timing(readHexImage(read(`${name}.hex`), name))).toEqual(expected);
  });

  it("runs random programs to the cycle", () => {
    for (const [seed, expected] of Object.entries(JSON.parse(read("random-timing.json")))) {
      expect(timing(imageOf(randomProgram(Number(seed), true))), `seed ${seed}`).toEqual(expected);
    }
  });
});

it("commits in lock step with the interpreter on random RV32IM programs", () => {
  for (let seed = 1000; seed < 1060; seed++) {
    const words = randomProgram(seed, false);
    let oracleCommit = [];
    const oracle = createHost(imageOf(words), { fast: true, onCommit: (...commit) => (oracleCommit = commit) });
    const onCommit = (pc, value) => {
      oracle.step();
      if (pc !== oracleCommit[0] || value !== oracleCommit[1])
        expect([pc, value], `seed ${seed}`).toEqual(oracleCommit);
    };
    const { memory } = run(words, { onCommit });
    const data = ({ words }) => words.slice(DATA / 4, DATA / 4 + DATA_WORDS);
    expect(data(memory)).toEqual(data(oracle.state.memory));
    expect(memory.consoleText()).toBe(oracle.state.memory.consoleText());
  }
});

it("multiplies and divides as exact arithmetic does", () => {
  const operand = fc.oneof(fc.constantFrom(0, 1, -1, -(2 ** 31), 2 ** 31 - 1), fc.integer());
  const property = fc.property(operand, operand, (x, y) => {
    const [a, b, ua, ub] = [x, y, x >>> 0, y >>> 0].map(BigInt);
    const divisions = y === 0 ? [-1n, -1n, a, a] : [a / b, ua / ub, a % b, ua % ub];
    const exact = [a * b, (a * b) >> 32n, (a * ub) >> 32n, (ua * ub) >> 32n, ...divisions];
    const got = exact.map((_, funct3) => compute(decode(encodeRegister(1, funct3, 1, 2, 3)), 0, x, y));
    expect(got).toEqual(exact.map((value) => Number(BigInt.asIntN(32, value))));
  });
  fc.assert(property, { seed: 7, numRuns: 500 });
});

describe.each([{ fast: false }, { fast: true }])("with %o", (options) => {
  const DEVICE = 0x40000000;

  it("merges and extends bytes and halfwords", () => {
    const loads = [0, 4, 1, 5, 2].map((funct3, i) =>
      encodeImmediate(0x03, funct3, 10 + i, 0, funct3 === 2 ? 256 : 258),
    );
    const stores = [sw(5, 0, 256), encodeStore(0, 6, 0, 258)];
    const { registers } = run([lui(5, 0x92345000), addi(6, 0, -2), ...stores, ...loads, ...STOP], options);
    expect([...registers.slice(10, 15)]).toEqual([-2, 0xfe, 0x92fe - 0x10000, 0x92fe, 0x92fe5000 | 0]);
  });

  it("keeps wrong paths away from a device, and its accesses in order", () => {
    const log = [];
    let calls = 0;
    const slowly = (event) => ++calls % 5 === 0 && log.push(event) > 0;
    const device = {
      maps: () => true,
      load: () => (slowly("load") ? 7 : undefined),
      store: (_, value) => slowly(value),
    };
    // The branch waits for a division, and is predicted not taken.
    const skipped = [
      encodeRegister(1, 4, 6, 5, 5),
      encodeBranch(1, 6, 0, 20),
      lw(7, 5, 0),
      sw(5, 5, 0),
      lw(7, 0, -4),
      0,
    ];
    run(
      [lui(5, DEVICE), ...skipped, sw(6, 5, 0), lw(7, 5, 0), ...Array(50).fill(sw(7, 5, 0)), ...STOP],
      options,
      device,
    );
    expect(log).toEqual([1, "load", ...Array(50).fill(7)]);
  });

  it("reports what the real core lacks, and refuses it when strict", () => {
    const image = imageOf([addi(0, 0, 0), encodeRegister(1, 4, 1, 1, 1), encodeRegister(1, 4, 1, 1, 1), ...STOP]);
    expect(runHost(image, options).host.unsupported).toEqual([{ instruction: "div", at: "0x00000004", count: 2 }]);
    expect(() => runHost(image, { ...options, strict: true })).toThrow(
      /'div' at pc 0x00000004: the real RIDECORE lacks/,
    );
  });

  it("does not blame what follows the stop", () => {
    expect(run([addi(1, 0, 3), sw(1, 0, 8)], options).memory.exitStatus).toBe(3);
  });

  it.each([
    [[-1], /illegal instruction 0xffffffff at pc 0x00000004/],
    [[0x73], /'ecall' at pc 0x00000004/],
    [[lw(1, 0, -4)], /'lw' at pc 0x00000004: 0xfffffffc is neither/],
    [[sw(1, 0, 258)], /'sw' at pc 0x00000004: 0x00000102 is not a multiple of 4/],
    [[encodeJump(0, 4000)], /jump at pc 0x00000004: the program has no instruction at 0x00000fa4/],
    [[encodeJump(0, 0)], /endless loop at pc 0x00000004/],
    [[encodeJump(0, -4)], /still running after 20,000 cycles, at pc/],
  ])("stops %j with the place", (words, message) => {
    expect(() => run([addi(0, 0, 0), ...words, ...STOP], { ...options, maxCycles: 20_000 })).toThrow(message);
  });
});
