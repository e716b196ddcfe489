// Seeded random configurations, on the Verilog and on the reference interpreter. MONTIUM_RUNS sets how many.
import { describe, expect, it } from "vitest";
import { FIFO_DEPTH } from "../../rtl/constants.js";
import { Command, commandFlit, pushAddress, TAIL } from "../../sim/tile/flits.js";
import { configureMessage, GET_GPO, retrieveMessage, unknownConfigurationMemory } from "../../sim/tile/messages.js";
import { upTo } from "../../support/lists.js";
import { addressMap } from "../../tile/address-map.js";
import { assemble } from "../../tile/assembly/assemble.js";
import { encodeConfiguration } from "../../tile/configuration-words.js";
import { dataWordCount, registerAddress } from "../../tile/locations.js";
import { cellsOf, configuration } from "../sim/kernels.js";
import { randomAlu, randomConfiguration, randomSource } from "../tile/random-configuration.js";
import { lacks } from "../tools.js";
import { data, Lockstep, startHarness } from "./lockstep.js";
import { sameOnBoth, TILES } from "./tiles.js";

const RUNS = Number(process.env.MONTIUM_RUNS ?? 100);
const NOTHING = upTo(4, () => undefined);

function loading(first, words) {
  const flits = [commandFlit(Command.load)];
  pushAddress(flits, first);
  return [...flits, ...words.map(data), TAIL];
}

/** Moves what the lines use to the end of each decoder and register, so that the last rows are tried too. */
function useLastRows(c, parameters) {
  const { columns, sequencer } = addressMap(parameters);
  const shifts = new Map(columns.map((column) => [column, parameters[column.height] - column.entries(c).length]));
  for (const column of columns.filter(({ name }) => name.startsWith("DEC_")))
    for (const entry of column.entries(c))
      for (const [unit, [selected]] of column.selects(entry).entries()) entry[unit] += shifts.get(selected);
  for (const line of c.lines.filter(({ freeze }) => !freeze))
    for (const [at, key] of ["alu", "mem", "reg", "lint", "gint"].entries())
      line[key] += shifts.get(sequencer.selects(line, 0)[at][0]);
  for (const column of columns.filter(({ name }) => /^(DEC|CR)_/.test(name)))
    column.entries(c).unshift(...upTo(shifts.get(column), () => column.entries(c)[0]));
}

/** Runs with lanes that fill and empty at random, and then pauses the tile with its output FIFOs empty. */
function runAWhile(both, { below, chance, word }) {
  const flow = 1 + below(4);
  for (let cycle = 0, isWhole = true; cycle < 60 && isWhole; cycle++) {
    const flits = upTo(4, () => (chance(flow) ? data(word()) : undefined));
    if (both.ccu.mode !== "run") flits[0] = commandFlit(Command.run, below(256) | 1);
    isWhole = both.cycle(flits, chance(flow) ? 15 : below(16) & below(16));
  }
  both.cycle(NOTHING.with(0, commandFlit(Command.idle)), 15);
  for (let cycle = 0; cycle < FIFO_DEPTH; cycle++) both.cycle(NOTHING, 15);
}

/** A loop in which every ALU works on 64 sets of operands, stores both outputs, and one status bit steers a jump. */
function aluKernel(random, parameters) {
  const each = (text) => upTo(5, (p) => text(`pp${p + 1}`, `m${2 * p + 1}`, `m${2 * p + 2}`, p)).join("\n");
  const field = ([name, value]) => (value === true ? name : value === false ? "" : `${name}=${value}`);
  const alus = each((pp) => `${pp} a0 b0 c0 d0 ${Object.entries(randomAlu(random, parameters)).map(field).join(" ")}`);
  const operands = (pp, p) => [..."abcd"].map((file, k) => `${pp}.${file}0 = m${2 * ((p + k) % 5) + 1}`).join("\n");
  const body = `LLC lc0 63\n${each((_, left, right) => `${left} @ 0\n${right} @ 255`)}
    next: NOP\n${each((pp, left, _, p) => `${operands(pp, p)}\n${left} @ +1`)}\n${alus}
    NOP\n${each((pp, _, right) => `${right} = ${pp}.out1\n${right} @ +1`)}\n${alus}
    JCC pp${1 + random.below(5)}.status skip\n${each((pp, _, right) => `${right} = ${pp}.out2\n${right} @ +1`)}
    NOP freeze
    skip: LOOP lc0 next freeze`;
  const declared = Object.entries(parameters).map(([name, value]) => `parameter ${name}=${value}`);
  return assemble(`${declared.join("\n")}
    variable x: i16[320] input\n${each((_, left, __, p) => `load ${left}[0] cell=${64 * p} count=64`)}
    variable y: i16[640] output\n${each((_, __, right, p) => `result ${right}[256] cell=${128 * p} count=128`)}
    ${configuration(body)}`);
}

describe.skipIf(lacks("verilator")).each(TILES)("on %s", (_, parameters) => {
  it("random configurations do the same in every cycle, with stalls, pauses and partial reloads", () => {
    const both = new Lockstep(parameters);
    const random = randomSource(18);
    const held = unknownConfigurationMemory(parameters);
    const firstRegister = registerAddress(parameters, 0, 0);
    const everything = upTo(dataWordCount(parameters), (at) => at);
    const registers = everything.slice(firstRegister);
    both.send(loading(0, everything.map(random.word)));
    for (let run = 1; run <= RUNS; run++) {
      const c = randomConfiguration(random, parameters);
      if (run % 4 === 0) useLastRows(c, parameters);
      both.send(configureMessage(encodeConfiguration(c, parameters), held));
      for (let round = 0; round < 3; round++) {
        both.send(loading(firstRegister, registers.map(random.word)));
        runAWhile(both, random);
        both.send([GET_GPO, ...retrieveMessage([random.below(firstRegister), ...registers])]);
      }
      if (run % 25 === 0 || run === RUNS) both.send(retrieveMessage(everything));
    }
    both.verilog.close();
    const { instructions, stalls, faults, streamed } = both.totals;
    expect(instructions).toBeGreaterThan(50 * RUNS);
    expect(Math.min(stalls, streamed)).toBeGreaterThan(5 * RUNS);
    expect(faults).toBeGreaterThan(0);
  });

  it("random ALU settings give the same words and status, also at the ends of the number range", () => {
    const random = randomSource(81);
    const { connect, close } = startHarness(parameters);
    for (let run = 0; run < RUNS; run++) {
      const binary = aluKernel(random, parameters);
      const x = upTo(320, (at) => (at % 2 ? random.word() : random.pick([0, 1, -1, 32767, -32768])));
      sameOnBoth(binary, [cellsOf(binary, { x })], [], connect);
    }
    close();
  });
});
