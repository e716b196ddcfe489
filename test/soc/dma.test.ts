// The DMA engine against a tile that takes a flit in every cycle, and the driver's conversions of floats.
import { describe, expect, it } from "vitest";
import { Assembler, ZERO } from "../../backend/host/assembler.js";
import { convert, floatRoutines } from "../../backend/host/float-routines.js";
import { createHost, runUntilStopped } from "../../sim/ridecore/host.js";
import { HostMemory } from "../../sim/ridecore/memory.js";
import { DmaEngine } from "../../sim/soc/dma.js";
import { upTo } from "../../support/lists.js";
import { encodeDescriptor, Move } from "../../tile/descriptors.js";
import { randomSource } from "../tile/random-configuration.js";

const [CHAIN, DATA] = [0x100, 0x1000];

/** Each byte of the data is its own offset. `replies` are at hand from the start. */
function runChain(descriptors, { replies = [], takesFlits = true } = {}) {
  const memory = new HostMemory({ words: new Int32Array(1), entry: 0, writableFrom: CHAIN, symbols: [] });
  const bytes = new Uint8Array(memory.words.buffer, DATA, 1024);
  bytes.set(upTo(1024, (at) => at));
  const whole = descriptors.map((one, at) => ({
    flit: 0x10007,
    address: DATA,
    ...one,
    isLast: at === descriptors.length - 1,
  }));
  memory.words.set(whole.flatMap(encodeDescriptor), CHAIN / 4);
  const [engine, outgoing, sent] = [new DmaEngine(), [], []];
  engine.start({ tile: 0, outgoing, incoming: replies }, CHAIN);
  let cycles = 0;
  for (; engine.running.length > 0 && cycles < 1000; cycles++) {
    engine.step(memory, true);
    if (takesFlits && outgoing.length > 0) sent.push(outgoing.shift());
  }
  return { sent, cycles, bytes, outgoing };
}

describe("the DMA engine", () => {
  it("strides, extends bytes and splits words", () => {
    const { sent } = runChain([
      { move: Move.sendSignedByte, address: DATA + 0x80, step: -1, count: 2 },
      { move: Move.sendByte, address: DATA + 0x80, step: 0, count: 1 },
      { move: Move.sendHalf, address: DATA + 2, step: 4, count: 2 },
      { move: Move.sendHalf, address: DATA + 3, step: 2, count: 1 },
    ]);
    expect(sent).toEqual([0x10007, 0xff80, 0x7f, 0x10007, 0x80, 0x10007, 0x0302, 0x0706, 0x10007, 0x0403]);
  });

  it("stores only the bytes of its elements", () => {
    const descriptors = [
      { move: Move.fetchHalf, address: DATA + 3, step: 0, count: 1 },
      { move: Move.fetchByte, address: DATA + 6, step: 2, count: 2 },
    ];
    const { sent, bytes } = runChain(descriptors, { replies: [0xaabb, 0xccdd, 0xeeff] });
    expect(sent).toEqual([0x10007, 1, 0x10007, 2]);
    expect([...bytes.subarray(2, 10)]).toEqual([2, 0xbb, 0xaa, 5, 0xdd, 7, 0xff, 9]);
  });

  it("pays for descriptors and for each access through its port", () => {
    const cycles = (count, one) => runChain(upTo(count, () => ({ move: Move.sendHalf, ...one }))).cycles;
    expect(cycles(1, { step: 2, count: 100 })).toBe(103);
    expect(cycles(100, { step: 0, count: 0 })).toBe(300);
    // Each of these elements lies in two words.
    expect(cycles(1, { address: DATA + 3, step: 8, count: 100 })).toBe(203);
  });

  it("waits for room in the queue", () => {
    const { outgoing, cycles } = runChain([{ move: Move.flits, step: 4, count: 50 }], { takesFlits: false });
    expect([outgoing.length, cycles]).toEqual([16, 1000]);
  });

  /** Each channel moves 400 halfwords of a stream, at most one a cycle. The core takes the port when `isTaken`. */
  function streamingCycles(moves, isTaken = (_cycle) => false) {
    const memory = new HostMemory({ words: new Int32Array(1), entry: 0, writableFrom: CHAIN, symbols: [] });
    const engine = new DmaEngine();
    const queues = moves.map((move, at) => {
      const descriptor = { move, flit: 0, address: DATA * (at + 1), step: 2, count: 400, isBare: true, isLast: true };
      memory.words.set(encodeDescriptor(descriptor), CHAIN / 4 + 3 * at);
      const queue = { flits: [], count: 0, isFed: move === Move.sendHalf };
      engine.start({ tile: at, [queue.isFed ? "outgoing" : "incoming"]: queue.flits }, CHAIN + 12 * at);
      return queue;
    });
    let cycles = 0;
    for (; engine.running.length > 0 && cycles < 9000; cycles++) {
      engine.step(memory, !isTaken(cycles));
      for (const queue of queues) {
        if (queue.isFed) queue.flits.shift();
        else if (queue.flits.length < 16 && queue.count < 400) queue.flits.push(queue.count++);
      }
    }
    for (const [at, { isFed }] of queues.entries())
      if (!isFed) expect([...new Int16Array(memory.words.buffer, DATA * (at + 1), 400)]).toEqual(upTo(400, (n) => n));
    return cycles;
  }

  it.each([
    ["a word in and a word out in every cycle", [Move.sendHalf, Move.fetchHalf], 400],
    ["two words a cycle among four lanes", [Move.sendHalf, Move.sendHalf, Move.fetchHalf, Move.fetchHalf], 800],
    ["half of that if the core takes every other cycle", [Move.sendHalf, Move.fetchHalf], 800, (cycle) => cycle % 2],
  ])("moves %s through the one port", (_, moves, least, isTaken = undefined) => {
    const cycles = streamingCycles(moves, isTaken);
    expect(cycles).toBeGreaterThan(least);
    expect(cycles).toBeLessThan(least + 20);
  });

  it("names what is wrong with a chain", () => {
    expect(() => runChain([{ move: 9, step: 0, count: 1 }])).toThrow(/no move in the descriptor at 0x00000100/);
    expect(() => runChain([{ move: Move.flits, address: 2 ** 24, step: 4, count: 1 }])).toThrow(
      /reads 0x01000000, which is not/,
    );
    expect(() => runChain([{ move: Move.fetchByte, address: 20, step: 1, count: 1 }], { replies: [1] })).toThrow(
      /code or constants/,
    );
  });
});

function converted(into, words, bits, fraction) {
  const code = new Assembler();
  code.data([0, 0, 0]);
  const { start, end } = code.data(words);
  convert(code, into, [{ from: start, to: start, step: 4, count: words.length, bits, fraction }]);
  code.sw(ZERO, ZERO, 8);
  floatRoutines(code);
  const core = createHost(
    { words: code.finish(), entry: end, writableFrom: 0, symbols: [] },
    { fast: true, strict: true },
  );
  runUntilStopped(core.state, {}, () => core.step());
  return core.state.memory.words.slice(start / 4, end / 4);
}

it.each([
  [16, 15],
  [16, 3],
  [32, 20],
])("converts floats to and from %i bits with %i fraction bits", (bits, fraction) => {
  const { word, below } = randomSource(bits + fraction);
  const limit = 2 ** (bits - 1);
  const cells = [
    0,
    1,
    -1,
    -limit,
    limit - 1,
    ...upTo(200, () => ((word() << 16) ^ word()) >> (32 - bits + below(bits))),
  ];
  const floats = new Float32Array(converted("float", cells, bits, fraction).buffer);
  expect(floats).toEqual(Float32Array.from(cells, (cell) => cell / 2 ** fraction));
  const reals = floats.map((real, at) => real * [1, 0.5, 0.25, 8][at % 4]);
  const rounded = (real) => Math.max(-limit, Math.min(limit - 1, Math.floor(real * 2 ** fraction + 0.5)));
  expect(converted("fixed", new Int32Array(reals.buffer), bits, fraction)).toEqual(Int32Array.from(reals, rounded));
});
