import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Tile } from "../../sim/tile/tile.js";
import { MontiumError } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import { assemble } from "../../tile/assembly/assemble.js";
import { disassemble } from "../../tile/assembly/disassemble.js";
import { encodeBinary } from "../../tile/binary-file.js";
import { asLoaded } from "../../tile/configuration-words.js";
import { Program } from "../../tile/instruction.js";
import { PARAMETER_NAMES } from "../../tile/resolve-parameters.js";
import { configuration, example, TAKING_TURNS } from "../sim/kernels.js";
import { randomBinary, randomSource } from "./random-configuration.js";

it("assembles a disassembly to the same bytes", () => {
  const property = fc.property(fc.integer(), (seed) => {
    const binary = randomBinary(seed);
    const text = disassemble(binary);
    expect(text).not.toMatch(/[^\P{Cc}\n]/u);
    expect(Buffer.from(encodeBinary(assemble(text))).toString("hex")).toBe(
      Buffer.from(encodeBinary(binary)).toString("hex"),
    );
  });
  fc.assert(property, { seed: 2, numRuns: 30, endOnFailure: true });
});

it("explains lines in statements that assemble to the same behaviour", () => {
  function wordsAfterRun({ configurations, parameters }) {
    const tile = new Tile(parameters, { engine: "reference", laneDepth: 64 });
    const { word } = randomSource(1);
    tile.configure(new Program(asLoaded(configurations[0], parameters), parameters));
    for (let at = 0; at < tile.state.words.length; at++) tile.state.words[at] = word();
    for (const queue of tile.inputs) queue.append(upTo(64, word));
    tile.state.gpi = 1;
    try {
      tile.run(60);
    } catch (error) {
      expect(error.message).toMatch(/call/);
    }
    return [tile.cycles, tile.state.words.join(), tile.outputs.map((queue) => queue.waiting())];
  }
  const roomy = PARAMETER_NAMES.filter((name) => name.endsWith("HEIGHT")).map((name) => `parameter ${name}=64`);
  for (let seed = 0; seed < 25; seed++) {
    const binary = randomBinary(seed);
    if (binary.parameters.MEM_ADDR_WIDTH > 12) continue;
    const statements = disassemble(binary)
      .replace(/^(cr_|dec_|offsets|masks|bases|parameter \w+HEIGHT).*\n/gm, "")
      .replace(/ use( \d+){5}/g, "")
      .replace(/^ +; /gm, "");
    expect(wordsAfterRun(assemble(`${roomy.join("\n")}\n${statements}`))).toEqual(wordsAfterRun(binary));
  }
});

it("shows the C beside each line", () => {
  expect(disassemble(assemble(TAKING_TURNS))).toContain(`
L2:   JCC pp2.status L5      use 0 0 1 0 0 from 1
        ;; turns.c:4: x += 1;
        ; pp1.a0 = pp1.out1
        ; pp2.a0 = pp2.out1
L3:   SIG set=1              freeze
`);
});

it("shares entries between lines that do not care", () => {
  const [{ crAlu, decAlu, decLint, crGint }] = assemble(example("fir5")).configurations;
  expect([crAlu[0].length, decAlu.length, decLint.length, crGint.flat().length]).toEqual([1, 1, 1, 4]);
});

describe("errors", () => {
  const nine = upTo(
    9,
    (at) => `NOP\npp1 fu1=${["add", "sub", "neg", "inc", "dec", "abs", "and", "or", "xor"][at]}`,
  ).join("\n");
  const crowded = upTo(
    11,
    (at) =>
      `pp${1 + (((at >> 2) + 1) % 5)}.${"abcd"[at % 4]}0 = ${at < 4 ? `in${at}` : at < 8 ? ["m1", "m2", "m9", "m10"][at - 4] : ["m3", "m4", "m5"][at - 8]}`,
  );
  it.each([
    ["NOP\npp1 mode=fxed", "expected a value of 'mode', not 'fxed'", 4, 10],
    ["NOP\npp1.a4 = m1", "there is no register pp1.a4", 4, 1],
    ["NOP\npp1.a0 = m1\npp1.a1 = m2", "a register file takes one write in one line", 5, 1],
    ["NOP\nm1 = m3\nm1 @ low m4", "a memory takes one word", 5, 10],
    ["NOP\nm1 = m3 via gb1\nm2 = m4 via gb1", "gb1 has two sources: m3 and m4", 3, 1],
    [`NOP\n${crowded.join("\n")}`, "more than 10 global buses", 3, 1],
    [nine, "CR_ALU of pp1 has 9 entries, but CR_ALU_HEIGHT is 8", 19, 1],
    ["NOP freeze\nm1 @ 0", "belongs under a sequencer line", 4, 1],
    ["JMP nowhere", "no label 'nowhere'", 3, 5],
    ["wait: NOP", "defined twice", 3, 1],
    ["LLC lc0 2048", "the count must be from 0 to 2047", 3, 9],
    ["cr_alu pp1 1:", "expected entry 0 next", 3, 12],
    ["constant m1[1023] 1 2", "does not fit", 3, 21],
    ["parameter RF_DEPTH=8", "must come before", 3, 1],
    [`variable v: ${"{a: ".repeat(1000)}`, "nested more than 64 deep", 3, 271],
  ])("points at the fault (%#)", (body, message, line, column) => {
    const error = expect.objectContaining({
      message: expect.stringContaining(message),
      token: expect.objectContaining({ line, column }),
    });
    expect(() => assemble(configuration(body))).toThrow(error);
  });

  it("meets any damage with a clear error or a valid binary", () => {
    const { below, pick } = randomSource(3);
    const texts = [example("fir5"), TAKING_TURNS, disassemble(randomBinary(4))].map((text) => text.split(/(\s+|\b)/));
    let rejected = 0;
    for (let run = 0; run < 450; run++) {
      const pieces = [...texts[run % 3]];
      pieces.splice(
        below(pieces.length),
        below(3),
        pick([pick(pieces), pick(pieces), "-1", "99999999999", "constructor", '"', "\n", "="]),
      );
      try {
        encodeBinary(assemble(pieces.join("")));
      } catch (error) {
        expect(error).toBeInstanceOf(MontiumError);
        rejected++;
      }
    }
    expect(rejected).toBeGreaterThan(150);
  });
});
