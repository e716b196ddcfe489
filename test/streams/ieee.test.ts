// The tile's conversions of IEEE floats, against exact arithmetic.
import { expect, it } from "vitest";
import { interpret } from "../../cdfg/interpreter.js";
import { convertIeeeLanes } from "../../cdfg/streams/ieee.js";
import { upTo } from "../../support/lists.js";
import { randomSource } from "../tile/random-configuration.js";

/** What comes out of an endless copy from one lane to another, of which the one in `direction` has floats. */
function converted(direction, fraction, words) {
  const read = { op: "laneRead", type: "i16", args: [], lane: 1 };
  const loop = { params: [], nodes: [read, { op: "laneWrite", type: "i16", args: [read], lane: 1 }] };
  loop.exit = { kind: "jump", edge: { to: loop, args: [] } };
  const format = { kind: "fixed", bits: 16, fraction };
  const lanes = [{ lane: 1, direction, type: format, carriesArray: true }];
  const graph = { name: "copy", blocks: [loop], objects: [], format, lanes };
  convertIeeeLanes(graph);
  return Int16Array.from(
    interpret(graph, new Map(), { lanes: new Map([[1, Array.from(words, BigInt)]]) }).lanes.get(1),
    Number,
  );
}

it.each([15, 0, 23])("makes the exact float of every word with %i fraction bits", (fraction) => {
  const words = upTo(0x10000, (at) => at - 0x8000);
  const floats = Float32Array.from(words, (word) => word / 2 ** fraction);
  expect(Buffer.from(converted("out", fraction, words).buffer).equals(Buffer.from(floats.buffer))).toBe(true);
});

it.each([15, 0, 23])("rounds floats to %i fraction bits, halves upwards, and saturates", (fraction) => {
  const { word } = randomSource(fraction);
  const ties = Float32Array.from(
    [...upTo(3000, word), 0, -1, 1, 32767, -32768, -32769],
    (near) => (near + 0.5) / 2 ** fraction,
  );
  const besideTies = [...new Int32Array(ties.buffer)].flatMap((bits) => [bits - 1, bits, bits + 1]);
  const everyExponent = upTo(512, (top) =>
    [0, 1, 0x7fffff, word() * 97].map((low) => (top << 23) | (low & 0x7fffff)),
  ).flat();
  const floats = new Float32Array(Int32Array.from([...besideTies, ...everyExponent]).buffer).filter(
    (real) => !Number.isNaN(real),
  );
  const nearest = (real) => Math.max(-32768, Math.min(32767, Math.floor(real * 2 ** fraction + 0.5)));
  expect(converted("in", fraction, new Int16Array(floats.buffer))).toEqual(Int16Array.from(floats, nearest));
});
