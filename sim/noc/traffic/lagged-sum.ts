// The inner loop of the lagged Fibonacci generator: terms[n] = the fractional part of terms[n - long] + terms[n - short].
// Nine in ten terms are thrown away, so in JavaScript this loop is a quarter of a whole simulation. It is therefore
// assembled here as WebAssembly, which computes two terms at once and checks no bounds.
import { upTo } from "../../../support/lists.js";

/** The last pass may run a little past the terms that are wanted. */
const TERMS_PER_PASS = 16;

const I32 = 0x7f;
const V128 = 0x7b;
const SECTION = { type: 1, function: 3, memory: 5, export: 7, code: 10 };
const MAGIC_AND_VERSION = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

/** A number from 0 to 8191 in LEB128, signed or not. */
const number = (value: number): number[] => [(value & 127) | 128, value >> 7];
const sized = (bytes: number[]): number[] => [...number(bytes.length), ...bytes];
const exported = (name: string, kind: number): number[] => [...sized([...new TextEncoder().encode(name)]), kind, 0];

const op = {
  loop: [0x03, 0x40],
  end: [0x0b],
  repeatIf: [0x0d, 0],
  get: (local: number): number[] => [0x20, local],
  tee: (local: number): number[] => [0x22, local],
  i32: (value: number): number[] => [0x41, ...number(value)],
  i32Add: [0x6a],
  i32Below: [0x49],
  loadPair: (offset: number): number[] => [0xfd, 0x00, 3, ...number(offset)],
  storePair: (offset: number): number[] => [0xfd, 0x0b, 3, ...number(offset)],
  addPairs: [0xfd, 0xf0, 0x01],
  subtractPairs: [0xfd, 0xf1, 0x01],
  floorPair: [0xfd, 0x75],
};

export interface LaggedSum {
  readonly terms: Float64Array;
  /** From the first `long` terms, computes the `count` that follow. */
  extend(): void;
}

export function compileLaggedSum(long: number, short: number, count: number): LaggedSum {
  const [address, sum] = [0, 1];
  const bytes = Float64Array.BYTES_PER_ELEMENT;
  const locals = [2, 1, I32, 1, V128];
  const computePair = (first: number): number[][] => [
    ...[op.get(address), op.get(address), op.loadPair(first * bytes)],
    ...[op.get(address), op.loadPair((first + long - short) * bytes), op.addPairs],
    ...[op.tee(sum), op.get(sum), op.floorPair, op.subtractPairs, op.storePair((first + long) * bytes)],
  ];
  const pass = upTo(TERMS_PER_PASS / 2, (pair) => computePair(2 * pair)).flat();
  const stepOn = [op.get(address), op.i32(TERMS_PER_PASS * bytes), op.i32Add, op.tee(address)];
  const body = [
    locals,
    op.loop,
    ...pass,
    ...stepOn,
    op.i32(count * bytes),
    op.i32Below,
    op.repeatIf,
    op.end,
    op.end,
  ].flat();
  // One function without parameters or results, and one page of memory.
  const module = [
    MAGIC_AND_VERSION,
    [SECTION.type, ...sized([1, 0x60, 0, 0])],
    [SECTION.function, ...sized([1, 0])],
    [SECTION.memory, ...sized([1, 0, 1])],
    [SECTION.export, ...sized([2, ...exported("extend", 0), ...exported("memory", 2)])],
    [SECTION.code, ...sized([1, ...sized(body)])],
  ].flat();
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(Uint8Array.from(module)));
  const { extend, memory } = exports as { extend: () => void; memory: WebAssembly.Memory };
  return { terms: new Float64Array(memory.buffer, 0, long + count), extend };
}
