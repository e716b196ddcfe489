// Generates the RV32 program that calls a kernel on tile 0, so that `soc` needs no cross-compiler.
// The kernel's variables lie in the host's memory as C arrays, and the DMA engine moves them. After the program has
// stopped, it can go on to make the same call once more.

import { upTo } from "../../support/lists.js";
import { type Descriptor, encodeDescriptor, MOST_ELEMENTS, Move } from "../../tile/descriptors.js";
import { ChipRegister, INTERFACE_BASE, TileRegister, tileBlock } from "../../tile/network-interface.js";
import { Assembler, ZERO } from "./assembler.js";
import { type Conversion, convert, floatRoutines } from "./float-routines.js";
import { type ConfigurationMessages, FRAMING } from "./messages.js";
import { descriptorsOf, type Run } from "./runs.js";

const STOP_ADDRESS = 8;
/** The exit status when an output stream outgrows its buffer. */
export const BUFFER_FULL = 1;
const UNROLLED = 4;

// Registers. FETCH is the chain that fetches this call's results. The copy routines move the words of streams between
// FROM..TO and the interface's register at PORT.
const [TILE, FETCH, CONFIGURATION, NOTICE, FROM, TO, PORT, LIMIT] = [2, 3, 4, 5, 6, 7, 8, 9];
const TEMPORARY = 10;
/** Holds the notice of a kernel that has finished. */
const FINISHED = 15;
const FINISHED_NOTICE = 0x30001;
/** Each stream has two registers from here on: its cursor and its end. */
const FIRST_CURSOR = 16;

/** What one call moves. A run's `base` is the number of a variable. */
export interface Moves {
  /** Address and data flits. */
  constants: number[];
  loads: Run[];
  results: Run[];
}

export interface Call extends ConfigurationMessages {
  design: number;
  /** The words of each variable, as C lays it out. */
  variables: Int32Array[];
  /** By variable, if it has any: its floats, laid out likewise, and the conversions before and after a call. */
  floats: ({ words: Int32Array; before: Conversion[]; after: Conversion[] } | undefined)[];
  cold: Moves;
  repeated: Moves;
  inputs: { lane: number; drain: number; flits: number[] }[];
  outputs: { lane: number; buffer: Span }[];
}

export interface Span {
  start: number;
  end: number;
}

interface Driver {
  words: Int32Array;
  labels: Map<string, number>;
  entry: number;
  /** Where the program leaves the tile's last notice, followed by the end of each output stream. */
  report: number;
  variables: Span[];
  floats: Span[];
}

/** Declares `name`, which moves the words from FROM up to TO and leaves FROM at TO. */
function copyRoutine(code: Assembler, name: "send" | "receive"): void {
  for (const count of [UNROLLED, 1]) {
    const [loop, done] = [`${name}.by${count}`, `${name}.after${count}`];
    if (count === UNROLLED) code.label(name);
    code.addi(LIMIT, TO, -4 * count);
    code.branch(LIMIT, "lt", FROM, done);
    code.label(loop);
    const place = (inMemory: boolean, i: number): [number, number] => (inMemory ? [FROM, 4 * i] : [PORT, 0]);
    for (let i = 0; i < count; i++) code.lw(TEMPORARY + i, ...place(name === "send", i));
    for (let i = 0; i < count; i++) code.sw(TEMPORARY + i, ...place(name === "receive", i));
    code.addi(FROM, FROM, 4 * count);
    code.branch(LIMIT, "ge", FROM, loop);
    code.label(done);
  }
  code.ret();
}

function setRegister(code: Assembler, register: number, value: number): void {
  code.li(TEMPORARY, value);
  code.sw(TEMPORARY, TILE, register);
}

/** Moves as many words of a stream as its queue allows without waiting. */
function serveStream(code: Assembler, name: "send" | "receive", lane: number, cursor: number): void {
  const fits = `serve.${name}${lane}`;
  code.lw(TO, TILE, (name === "send" ? TileRegister.room : TileRegister.available) + 4 * lane);
  code.slli(TO, TO, 2);
  code.add(TO, TO, cursor);
  code.branch(cursor + 1, "ge", TO, fits);
  if (name === "send") code.addi(TO, cursor + 1, 0);
  else code.jump("overflow");
  code.label(fits);
  code.addi(FROM, cursor, 0);
  code.addi(cursor, TO, 0);
  code.addi(PORT, TILE, TileRegister[name] + 4 * lane);
  code.call(name);
}

/** Each row is the configuration, the notice that ends it, the chain that switches, and the next configuration. */
const ROW = { from: 0, notice: 4, chain: 8, to: 12, bytes: 16 };
/** No tile sends this notice. Its rows lead back to the first configuration, for the next call. */
const RESTART = 0;

/** Starts the chain for CONFIGURATION and NOTICE and goes on at `serve`, or goes to `finish` if there is none. */
function switchConfiguration(code: Assembler, table: Span): void {
  const row = TEMPORARY + UNROLLED;
  code.label("switch");
  code.li(row, table.start - ROW.bytes);
  code.li(LIMIT, table.end);
  code.label("switch.next");
  code.addi(row, row, ROW.bytes);
  code.branch(row, "eq", LIMIT, "finish");
  for (const [field, register] of [
    [ROW.from, CONFIGURATION],
    [ROW.notice, NOTICE],
  ]) {
    code.lw(TEMPORARY, row, field);
    code.branch(TEMPORARY, "ne", register, "switch.next");
  }
  code.lw(CONFIGURATION, row, ROW.to);
  code.lw(TEMPORARY, row, ROW.chain);
  code.sw(TEMPORARY, TILE, TileRegister.chain);
  code.jump("serve");
}

/** Feeds and empties the streams until the tile sends a notice. By then all its output is in the queues. */
function serve(code: Assembler, { inputs, outputs }: Call): void {
  code.label("serve");
  // Without streams, there is nothing to look after while the engine runs.
  if (inputs.length + outputs.length === 0) code.lw(ZERO, TILE, TileRegister.done);
  code.lw(NOTICE, TILE, TileRegister.notice);
  for (const [i, { lane }] of outputs.entries()) serveStream(code, "receive", lane, FIRST_CURSOR + 2 * i);
  code.branch(NOTICE, "eq", FINISHED, "finish");
  code.branch(NOTICE, "ge", ZERO, "switch");
  for (const [i, { lane }] of inputs.entries())
    serveStream(code, "send", lane, FIRST_CURSOR + 2 * (outputs.length + i));
  code.lw(ZERO, TILE, INTERFACE_BASE + ChipRegister.event - tileBlock(0));
  code.jump("serve");
}

function stop(code: Assembler, label: string, status: number): void {
  code.label(label);
  code.li(TEMPORARY, status);
  code.sw(TEMPORARY, ZERO, STOP_ADDRESS);
}

/** Puts chains of descriptors, and the flits that they send, into the program. */
class Chains {
  constructor(
    private readonly code: Assembler,
    private readonly variables: Span[],
  ) {}

  /** Returns its address. */
  chain(descriptors: Descriptor[]): number {
    const last = descriptors.length - 1;
    return this.code.data(descriptors.flatMap((one, i) => encodeDescriptor({ ...one, isLast: i === last }))).start;
  }

  flits(flits: number[]): Descriptor[] {
    return upTo(Math.ceil(flits.length / MOST_ELEMENTS), (i) => {
      const part = flits.slice(i * MOST_ELEMENTS, (i + 1) * MOST_ELEMENTS);
      return { move: Move.flits, flit: 0, address: this.code.data(part).start, step: 4, count: part.length };
    });
  }

  start(configure: number[], { constants, loads }: Moves): number {
    const opening = this.flits([...configure, FRAMING.LOAD, ...constants]);
    return this.chain([...opening, ...this.moving(loads), ...this.flits([FRAMING.TAIL, FRAMING.RUN])]);
  }

  fetch({ results }: Moves): number {
    const tail = { move: Move.drop, flit: FRAMING.TAIL, address: 0, step: 0, count: 1 };
    return this.chain([{ ...tail, flit: FRAMING.RETRIEVE, count: 0 }, ...this.moving(results), tail]);
  }

  private moving(runs: Run[]): Descriptor[] {
    return runs.flatMap((run) => descriptorsOf(run, this.variables[run.base].start));
  }
}

export function generateDriver(call: Call): Driver {
  const code = new Assembler();
  const zeros = (count: number): Span => code.data(upTo(count, () => 0));
  zeros(STOP_ADDRESS / 4 + 1);
  const report = zeros(1 + call.outputs.length).start;
  const variables = call.variables.map((words) => code.data(words));
  const floats = call.floats.map((one) => code.data(one?.words ?? []));
  const conversions = (when: "before" | "after", from: Span[], to: Span[]): Conversion[] =>
    call.floats.flatMap((one, at) =>
      (one?.[when] ?? []).map((run) => ({ ...run, from: from[at].start + run.from, to: to[at].start + run.to })),
    );
  const chains = new Chains(code, variables);
  const streams = [...call.outputs.map(({ buffer }) => buffer), ...call.inputs.map(({ flits }) => code.data(flits))];
  const rows = [
    ...call.switches.map(({ from, notice, flits, to }) => [from, notice, chains.chain(chains.flits(flits)), to]),
    ...call.restarts.map(({ from, flits }) => [from, RESTART, chains.start(flits, call.repeated), 0]),
  ];
  const table = code.data(rows.flat());
  const [opening, fetch, fetchAgain] = [
    chains.start(call.first, call.cold),
    chains.fetch(call.cold),
    chains.fetch(call.repeated),
  ];
  const entry = code.address;

  code.label("start");
  code.li(TILE, tileBlock(0));
  setRegister(code, TileRegister.design, call.design);
  for (const { lane, drain } of call.inputs) setRegister(code, TileRegister.drain + 4 * lane, drain);
  convert(code, "fixed", conversions("before", floats, variables));
  setRegister(code, TileRegister.chain, opening);
  code.li(CONFIGURATION, 0);
  code.li(FINISHED, FINISHED_NOTICE);
  code.li(FETCH, fetch);
  for (const [i, { start, end }] of streams.entries()) {
    code.li(FIRST_CURSOR + 2 * i, start);
    code.li(FIRST_CURSOR + 2 * i + 1, end);
  }
  serve(code, call);
  switchConfiguration(code, table);

  code.label("finish");
  code.sw(FETCH, TILE, TileRegister.chain);
  code.sw(NOTICE, ZERO, report);
  for (const i of call.outputs.keys()) code.sw(FIRST_CURSOR + 2 * i, ZERO, report + 4 + 4 * i);
  code.lw(ZERO, TILE, TileRegister.done);
  convert(code, "float", conversions("after", variables, floats));
  stop(code, "done", 0);
  convert(code, "fixed", conversions("before", floats, variables));
  code.li(FETCH, fetchAgain);
  code.li(NOTICE, RESTART);
  code.jump("switch");
  stop(code, "overflow", BUFFER_FULL);
  code.jump("overflow");
  copyRoutine(code, "send");
  copyRoutine(code, "receive");
  floatRoutines(code);
  return { words: code.finish(), labels: code.labels, entry, report, variables, floats };
}
