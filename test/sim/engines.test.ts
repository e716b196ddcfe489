import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { expect, it } from "vitest";
import { computeAlus } from "../../sim/tile/alu.js";
import { aluCode } from "../../sim/tile/generator/alu-code.js";
import { Assignments } from "../../sim/tile/generator/assignments.js";
import { initialState } from "../../sim/tile/state.js";
import { Tile } from "../../sim/tile/tile.js";
import { MontiumError } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import { asLoaded } from "../../tile/configuration-words.js";
import { Program } from "../../tile/instruction.js";
import { DEFAULT_PARAMETERS } from "../../tile/parameters.js";
import { resolveParameters } from "../../tile/resolve-parameters.js";
import { randomAlu, randomConfiguration, randomParameters, randomSource } from "../tile/random-configuration.js";

const RUNS = Number(process.env.MONTIUM_RUNS ?? 100);

/** Runs for a while, with lanes that fill and empty at random, and tells all that can be seen afterwards. */
function runAWhile(tile, seed) {
  const { below, word } = randomSource(seed);
  for (const queue of tile.inputs) for (let count = below(queue.room + 1); count > 0; count--) queue.push(word());
  for (const queue of tile.outputs) for (let count = below(queue.length + 1); count > 0; count--) queue.shift();
  tile.state.gpi = below(256) | 1;
  tile.state.gpo &= ~1;
  let failure: string | undefined;
  try {
    tile.run(1 + below(below(4) ? 20 : 300));
    for (let steps = below(3); steps > 0; steps--) tile.step();
  } catch (error) {
    if (!(error instanceof MontiumError)) throw error;
    failure = error.message;
  }
  const lanes = [...tile.inputs, ...tile.outputs].map((queue) => queue.waiting());
  return { ...tile.state, failure, lanes, cycles: tile.cycles, lineCounts: tile.lineCounts };
}

it("generated code leaves every state word and count as the reference interpreter does", () => {
  const totals = { cycles: 0, interpreted: 0 };
  const property = fc.property(fc.integer(), (seed) => {
    const random = randomSource(seed);
    const parameters = randomParameters(random);
    const program = new Program(asLoaded(randomConfiguration(random, parameters), parameters), parameters);
    const options = { laneDepth: random.pick([1, 4, 200]), warmUp: random.pick([0, 0, 2]) };
    const [fast, reference] = ["fast", "reference"].map((engine) => new Tile(parameters, { ...options, engine }));
    const words = upTo(997, random.word);
    for (let at = 0; at < fast.state.words.length; at++) fast.state.words[at] = words[at % words.length];
    reference.state.words.set(fast.state.words);
    const interpret = fast.interpret.bind(fast);
    fast.interpret = (loaded) => ++totals.interpreted && interpret(loaded);
    for (const tile of [fast, reference]) tile.configure(program);
    for (let round = 0; round < 25; round++) {
      const [got, wanted] = [fast, reference].map((tile) => runAWhile(tile, seed + round));
      if (!isDeepStrictEqual(got, wanted)) expect(got).toEqual(wanted);
      if (got.failure) for (const tile of [fast, reference]) tile.configure(program);
    }
    totals.cycles += fast.cycles;
  });
  fc.assert(property, { seed: 6, numRuns: RUNS, endOnFailure: true });
  expect(totals.cycles).toBeGreaterThan(100 * RUNS);
  expect(totals.interpreted).toBeLessThan(totals.cycles / 4);
});

it("generated ALU chains equal the reference on the ends of the number range", () => {
  const random = randomSource(12);
  const state = initialState(DEFAULT_PARAMETERS);
  for (let run = 0; run < 4 * RUNS; run++) {
    const alus = upTo(5, (pp) => ({
      entry: randomAlu(random, DEFAULT_PARAMETERS),
      operands: upTo(4, (file) => 4 * pp + file),
    }));
    const code = new Assignments();
    let east = { z: "0", wide: false };
    const results = [];
    for (const { entry, operands } of alus.toReversed()) {
      const { outputs, status, west } = aluCode(
        code,
        entry,
        operands.map((at) => code.name(`words[${at}]`)),
        east,
      );
      results.unshift(...outputs, status);
      east = west;
    }
    code.effect(`return [${results}]`);
    const generated = new Function("words", code.finish(() => true).body.join("\n"));
    for (let sample = 0; sample < 30; sample++) {
      state.words.set(upTo(20, () => (sample % 2 ? random.word() : random.pick([0, 1, -1, 32767, -32768]))));
      computeAlus(alus, state);
      const wanted = upTo(5, (pp) => [state.outputs[2 * pp], state.outputs[2 * pp + 1], state.status[pp]]).flat();
      if (!isDeepStrictEqual(generated(state.words), wanted)) expect(generated(state.words)).toEqual(wanted);
    }
  }
});

it("what the check calls defined does not depend on any undefined word", () => {
  let compared = 0;
  for (let seed = 0; seed < RUNS; seed++) {
    const random = randomSource(seed);
    const parameters = resolveParameters({ MEM_ADDR_WIDTH: 6 });
    const program = new Program(asLoaded(randomConfiguration(random, parameters), parameters), parameters);
    const [checked, other] = [true, false].map(
      (check) => new Tile(parameters, { check, engine: "reference", laneDepth: 64 }),
    );
    const input = upTo(64, random.word);
    for (const tile of [checked, other]) {
      tile.configure(program);
      tile.state.gpi = 1;
      for (const queue of tile.inputs) queue.append(input);
    }
    for (let at = 0; at < other.state.words.length; at++) {
      other.state.words[at] = random.word();
      if (!random.chance(12)) checked.setWord(at, other.state.words[at]);
    }
    // Otherwise nearly every random program fails in its first cycle.
    for (const part of ["addresses", "bases", "outputs", "status"]) checked.shadow[part].fill(0);
    try {
      while (checked.cycles < 40 && checked.step()) other.step();
    } catch (error) {
      expect(error).toBeInstanceOf(MontiumError);
    }
    const defined = ({ state, outputs }) => [
      state.pc,
      outputs.map((queue) => queue.waiting()),
      ...Object.entries(checked.shadow).map(([part, poisons]) => state[part].filter((_, at) => !poisons[at])),
    ];
    if (!isDeepStrictEqual(defined(other), defined(checked))) expect(defined(other)).toEqual(defined(checked));
    compared += checked.cycles;
  }
  expect(compared).toBeGreaterThan(5 * RUNS);
});
