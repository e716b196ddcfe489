import { describe, expect, it } from "vitest";
import { Ccu } from "../../sim/tile/ccu.js";
import { Command, commandFlit, FlitType, flit, TAIL } from "../../sim/tile/flits.js";
import {
  configureMessage,
  GET_GPO,
  RUN,
  retrieveMessage,
  unknownConfigurationMemory,
} from "../../sim/tile/messages.js";
import { laneFileText, loadMemoryFile, memoryFileText, readLaneFile } from "../../sim/tile/pair-files.js";
import { playFlits, recordFlits } from "../../sim/tile/replay.js";
import { MontiumError } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import { assemble } from "../../tile/assembly/assemble.js";
import { asLoaded } from "../../tile/configuration-words.js";
import { DEFAULT_PARAMETERS } from "../../tile/parameters.js";
import { validateBinary } from "../../tile/validate.js";
import { randomBinary, randomConfiguration, randomSource } from "../tile/random-configuration.js";
import { cellsOf, configuration, example, fir, TAKING_TURNS } from "./kernels.js";

const data = (word) => flit(FlitType.data, word);
const address = (at) => flit(FlitType.address, at);
const LOAD = commandFlit(Command.load);
const newCcu = () => new Ccu(DEFAULT_PARAMETERS);

function configuring(text) {
  return configureMessage(validateBinary(assemble(text))[0], unknownConfigurationMemory(DEFAULT_PARAMETERS));
}

describe("the CCU", () => {
  it("holds exactly the configuration that was sent, whatever it held before", () => {
    const random = randomSource(8);
    const configurations = upTo(12, () => randomConfiguration(random, DEFAULT_PARAMETERS));
    const words = validateBinary({ ...randomBinary(1), parameters: DEFAULT_PARAMETERS, configurations });
    const held = unknownConfigurationMemory(DEFAULT_PARAMETERS);
    const ccu = newCcu();
    for (let round = 0; round < 40; round++) {
      const at = random.below(configurations.length);
      playFlits(ccu, [configureMessage(words[at], held)]);
      const { lines, crAlu, decMem } = ccu.tile.program.configuration;
      const sent = asLoaded(configurations[at], DEFAULT_PARAMETERS);
      expect(lines).toEqual(sent.lines.slice(0, lines.length));
      expect([crAlu[4], decMem]).toEqual([
        sent.crAlu[4].slice(0, crAlu[4].length),
        sent.decMem.slice(0, decMem.length),
      ]);
      expect(configureMessage(words[at], held)).toEqual([commandFlit(Command.configure), TAIL]);
    }
  });

  it("loads on four lanes at once", () => {
    const block = (lane) => [address(1024 * lane), ...upTo(100, (at) => data(1000 * lane + at)), TAIL];
    const ccu = newCcu();
    expect(playFlits(ccu, [[LOAD, ...block(0)], block(1), block(2), block(3)]).cycles).toBe(103);
    expect(playFlits(ccu, [retrieveMessage([99, 1024, 3100])]).outputs[0]).toEqual([
      data(99),
      data(1000),
      data(3028),
      TAIL,
    ]);
  });

  it("stalls without change on an empty input or a full output, and pauses when idle", () => {
    const ccu = newCcu();
    const { tile } = ccu;
    playFlits(ccu, [[...configuring(configuration("a: JMP a\n out1 = in2")), RUN]]);
    const tick = (count) => upTo(count, () => ccu.tick());
    const before = [structuredClone(tile.state), tile.cycles + 3];
    tick(3);
    expect([tile.state, tile.cycles]).toEqual(before);
    expect(upTo(5, (at) => ccu.offer(2, data(at)))).toEqual([true, true, true, true, false]);
    tick(4);
    ccu.offer(2, data(4));
    tick(2);
    expect([tile.lineCounts[1], ccu.take(1)]).toEqual([4, data(0)]);
    ccu.offer(0, commandFlit(Command.idle));
    tick(2);
    expect(tile.lineCounts[1]).toBe(4);
    expect(playFlits(ccu, [[RUN]]).outputs[1]).toEqual([1, 2, 3, 4].map(data));
  });

  it("reports the GPO, and forgets everything on reset", () => {
    const ccu = newCcu();
    const flits = [...configuring(configuration("SIG set=0xf0\n SIG set=0x100 clear=0x30")), GET_GPO, RUN, GET_GPO];
    expect(playFlits(ccu, [flits]).outputs[0]).toEqual([0, 0x1c1].map((gpo) => flit(FlitType.command, gpo)));
    expect(() => playFlits(ccu, [[commandFlit(Command.reset), RUN]])).toThrow(
      "flit 2 of lane 0: the tile is told to run before",
    );
  });

  it.each([
    [[[address(0)]], "an address flit outside a message"],
    [[[LOAD, data(1)]], "data before an address"],
    [[[LOAD, address(0x2850), data(1)]], "reaches address 0x2850"],
    [[[LOAD, RUN]], "before the tail of a load message"],
    [[[LOAD]], "ends in a load message"],
    [[[commandFlit(7)]], "there is no command 7"],
    [[[], [RUN]], "only lane 0 may carry"],
    [[[], [address(0)]], "never takes flit 1 of lane 1"],
  ])("rejects the flits %j", (lanes, message) => {
    expect(() => playFlits(newCcu(), lanes)).toThrow(message);
  });
});

describe("lane and memory files", () => {
  const turns = assemble(TAKING_TURNS);
  const [recorded] = recordFlits(turns, cellsOf(turns, { x: [1], n: [3] }), []);

  it("replay a run of several configurations", () => {
    const { outputs } = playFlits(newCcu(), [readLaneFile({ name: "t.li0", text: laneFileText(recorded) })]);
    expect(outputs[0].slice(-2)).toEqual([data(15), TAIL]);
  });

  it("replay a stream", () => {
    const binary = assemble(example("fir5_stream"));
    const x = upTo(50, (at) => 500 * at - 9000);
    const { outputs } = playFlits(new Ccu(binary.parameters), recordFlits(binary, new Map(), [x]));
    expect(outputs[0]).toEqual(
      fir(
        x,
        upTo(5, () => 6554),
      ).map(data),
    );
  });

  it("meet damaged flits with a clear error or a result", () => {
    const { below } = randomSource(4);
    let rejected = 0;
    for (let run = 0; run < 150; run++) {
      const at = below(recorded.length);
      try {
        playFlits(newCcu(), [recorded.with(at, run % 2 ? below(1 << 18) : recorded[at] ^ (1 << below(18)))], 1000);
      } catch (error) {
        expect(error).toBeInstanceOf(MontiumError);
        rejected++;
      }
    }
    expect(rejected).toBeGreaterThan(20);
  });

  it("fill and dump a memory or a register file", () => {
    const { tile } = newCcu();
    loadMemoryFile(tile, "pp2.b", { name: "f", text: "# taps\r\n0 FFFF\r\n\r\n0x3\t0x10 // last" });
    expect(memoryFileText(tile, "pp2.b")).toBe("0000 ffff\n0001 5a6b\n0002 5a6b\n0003 0010\n");
    expect(() => loadMemoryFile(tile, "m1", { name: "f", text: "0 1\n400 1" })).toThrow(
      "f:2: an address must be from 0 to 3ff",
    );
    expect(() => loadMemoryFile(tile, "m1", { name: "f", text: "0 10000" })).toThrow("f:1: the value does not fit");
    expect(() => loadMemoryFile(tile, "m1", { name: "f", text: "0 -1" })).toThrow(
      "f:1: expected an address and a value",
    );
    expect(() => memoryFileText(tile, "m11")).toThrow("there is no memory 'm11'");
    expect(memoryFileText(tile, "m1")).toMatch(/^0000 5a6b\n/);
  });
});
