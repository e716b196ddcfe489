// The Verilog CCU, in the ways that our own host does not use it.
import { afterEach, beforeEach, describe, expect, it } from "vitest";
import { Ccu } from "../../sim/tile/ccu.js";
import { Command, commandFlit, FlitType, flit, TAIL } from "../../sim/tile/flits.js";
import {
  configureMessage,
  GET_GPO,
  RUN,
  retrieveMessage,
  unknownConfigurationMemory,
} from "../../sim/tile/messages.js";
import { upTo } from "../../support/lists.js";
import { assemble } from "../../tile/assembly/assemble.js";
import { DEFAULT_PARAMETERS } from "../../tile/parameters.js";
import { validateBinary } from "../../tile/validate.js";
import { configuration } from "../sim/kernels.js";
import { randomSource } from "../tile/random-configuration.js";
import { lacks } from "../tools.js";
import { address, data, startHarness } from "./lockstep.js";

const LOAD = commandFlit(Command.load);
const RESET = commandFlit(Command.reset);
const configuring = (body) =>
  configureMessage(validateBinary(assemble(configuration(body)))[0], unknownConfigurationMemory(DEFAULT_PARAMETERS));

describe.skipIf(lacks("verilator"))("the Verilog CCU", () => {
  let tile: ReturnType<typeof startHarness>;
  beforeEach(() => {
    tile = startHarness(DEFAULT_PARAMETERS);
  });
  afterEach(() => tile.close());

  it.each([
    ["four memories at once", 1024, 20 + 3],
    ["one memory a word at a time", 20, 4 * 20 + 3],
    ["the registers a word at a time", 20, 4 * 20 + 3, 10240],
  ])("loads %s from four lanes", (_, stride, cycles, first = 0) => {
    const words = (lane) => upTo(20, (at) => 1000 * lane + at);
    const flits = upTo(4, (lane) => [address(first + stride * lane), ...words(lane).map(data), TAIL]);
    flits[0].unshift(LOAD);
    expect(tile.clock({ flits, maxCycles: 1000, refilledLanes: 1 }).cycles).toBe(cycles);
    const addresses = upTo(4, (lane) => upTo(20, (at) => first + stride * lane + at)).flat();
    expect(tile.send(retrieveMessage(addresses))).toEqual(upTo(4, words).flat());
  });

  it("takes the flits of a load on four lanes in the same cycles as the simulator", () => {
    const { below, chance, word } = randomSource(5);
    const ccu = new Ccu(DEFAULT_PARAMETERS);
    const starts = [0, 1000, 1024, 2048, 10240];
    for (let round = 0; round < 30; round++) {
      const run = () => [address(starts[below(5)] + below(30)), ...upTo(1 + below(40), () => data(word()))];
      const flits = upTo(4, () => [...run(), ...run(), TAIL]);
      flits[0].unshift(LOAD);
      while (flits.some((left) => left.length > 0)) {
        // Lane 0 keeps its tail back until the others have joined, as a host must.
        const hasWaiting = flits.some((left, lane) => lane > 0 && left.length > 0 && !ccu.isInMessage(lane));
        const offered = flits.map(([next], lane) =>
          chance(4) || (lane === 0 && next === TAIL && hasWaiting) ? undefined : next,
        );
        const { taken } = tile.clock({ flits: offered.map((next) => (next === undefined ? [] : [next])) });
        expect(ccu.offerAll(offered).map(Number)).toEqual([...taken]);
        for (const [lane, left] of flits.entries()) left.splice(0, taken[lane]);
      }
    }
    const addresses = [...upTo(2200, (at) => at), ...upTo(80, (at) => 10240 + at)];
    expect(tile.send(retrieveMessage(addresses))).toEqual(addresses.map((at) => ccu.tile.state.words[at] & 0xffff));
  });

  it("loses no reply to a host that is seldom ready", () => {
    const { chance } = randomSource(3);
    const words = upTo(60, (at) => data(7 * at));
    tile.send([LOAD, address(1000), ...words, TAIL]);
    const asked = upTo(60, (at) => at).filter((at) => at % 11 !== 5 && at % 11 !== 7);
    const flits = [GET_GPO, ...retrieveMessage(asked.map((at) => 1000 + at)), GET_GPO];
    const replies = [];
    for (let cycle = 0; cycle < 400; cycle++) {
      const { taken, sent } = tile.clock({ flits: [flits], readyLanes: Number(chance(3)) });
      flits.splice(0, taken[0]);
      replies.push(...sent[0]);
    }
    const gpo = flit(FlitType.command, 0);
    expect(replies).toEqual([gpo, ...asked.map((at) => words[at]), TAIL, gpo]);
  });

  it("sends streamed words before a reply, but does not take back a reply that it has offered", () => {
    tile.send(configuring("SIG set=0x40\na: JMP a\n out0 = in1"));
    const gpo = flit(FlitType.command, 0x40);
    const hold = (...flits) => tile.clock({ flits, maxCycles: 9, readyLanes: 0 });
    const take = () => [...tile.clock({ maxCycles: 9 }).sent[0]];
    hold([RUN], [data(1), data(2)]);
    hold([GET_GPO]);
    expect(take()).toEqual([data(1), data(2), gpo]);
    hold([GET_GPO]);
    hold([], [data(3)]);
    expect(take()).toEqual([gpo, data(3)]);
  });

  it("forgets its configuration and its streams on reset, even inside a message", () => {
    const copying = configuring("SIG set=2\na: JMP a\n out1 = in1");
    tile.send(copying);
    tile.clock({ flits: [[RUN], upTo(8, data)], maxCycles: 20, readyLanes: 0 });
    const { running, sent } = tile.clock({ flits: [[LOAD, RESET, RUN, GET_GPO]], maxCycles: 20, readyLanes: 1 });
    expect([running, ...sent[0]]).toEqual([false, flit(FlitType.command, 0)]);
    expect([...tile.clock({ flits: [[...copying, RUN], [data(9)]], maxCycles: 200 }).sent[1]]).toEqual([data(9)]);
  });

  it("drops flits that break the protocol, and then goes on", () => {
    tile.send([LOAD, address(0), data(1), data(2), address(10240), data(3), TAIL]);
    tile.send([address(0), commandFlit(7), TAIL, LOAD, data(9), RUN, GET_GPO, TAIL]);
    tile.send([LOAD, address(0x2850), data(9), address(0x2880), data(9), address(0x4000), data(9), TAIL]);
    expect(tile.send(retrieveMessage([0, 1, 10240]))).toEqual([1, 2, 3]);
  });
});
