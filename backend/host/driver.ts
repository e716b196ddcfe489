// Generates the RV32 program that makes one call of a kernel on tile 0, so that `soc` needs no cross-compiler.
// The program holds the flits to send, and leaves every flit that comes back in memory.

import { upTo } from "../../support/lists.js";
import { ChipRegister, INTERFACE_BASE, TileRegister, tileBlock } from "../../tile/network-interface.js";
import { Assembler, ZERO } from "./assembler.js";
import type { ConfigurationMessages } from "./messages.js";

const STOP_ADDRESS = 8;
/** The exit status when an output stream outgrows its buffer. */
export const BUFFER_FULL = 1;
const UNROLLED = 4;

// Registers. `copy` routines move words between FROM..TO and the interface's register at PORT.
const [TILE, CHIP, CONFIGURATION, NOTICE, FROM, TO, PORT, LIMIT] = [2, 3, 4, 5, 6, 7, 8, 9];
const TEMPORARY = 10;
/** Each stream has two registers from here on: its cursor and its end. */
const FIRST_CURSOR = 16;

export interface Call extends ConfigurationMessages {
  design: number;
  /** Loads the data and starts the tile. */
  start: number[];
  inputs: { lane: number; drain: number; flits: number[] }[];
  outputs: { lane: number; buffer: Span }[];
  /** Each batch of requests fits the send queue, so the host is free to take the flits that answer it. */
  retrieval: { flits: number[]; replies: number }[];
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
  replies: Span;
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

/** Sends a message, or receives the replies to one. */
function copy(code: Assembler, name: "send" | "receive", { start, end }: Span): void {
  code.li(FROM, start);
  code.li(TO, end);
  code.addi(PORT, TILE, name === "send" ? TileRegister.send : TileRegister.reply);
  code.call(name);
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

/** Each row is the configuration, the notice that ends it, the flits to send, and the next configuration. */
const ROW = { from: 0, notice: 4, start: 8, end: 12, to: 16, bytes: 20 };

/** Goes on at `serve` in the next configuration, or at `finish` if the notice names none. */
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
  code.lw(FROM, row, ROW.start);
  code.lw(TO, row, ROW.end);
  code.addi(PORT, TILE, TileRegister.send);
  code.call("send");
  code.jump("serve");
}

/** Feeds and empties the streams until the tile sends a notice. By then all its output is in the queues. */
function serve(code: Assembler, { inputs, outputs }: Call): void {
  code.label("serve");
  code.lw(NOTICE, TILE, TileRegister.notice);
  for (const [i, { lane }] of outputs.entries()) serveStream(code, "receive", lane, FIRST_CURSOR + 2 * i);
  code.branch(NOTICE, "ge", ZERO, "switch");
  for (const [i, { lane }] of inputs.entries())
    serveStream(code, "send", lane, FIRST_CURSOR + 2 * (outputs.length + i));
  code.lw(ZERO, CHIP, ChipRegister.event);
  code.jump("serve");
}

function stop(code: Assembler, label: string, status: number): void {
  code.label(label);
  code.li(TEMPORARY, status);
  code.sw(TEMPORARY, ZERO, STOP_ADDRESS);
  code.jump(label);
}

export function generateDriver(call: Call): Driver {
  const code = new Assembler();
  const zeros = (count: number): Span => code.data(upTo(count, () => 0));
  zeros(STOP_ADDRESS / 4 + 1);
  const report = zeros(1 + call.outputs.length).start;
  const opening = code.data([...call.first, ...call.start]);
  const streams = [...call.outputs.map(({ buffer }) => buffer), ...call.inputs.map(({ flits }) => code.data(flits))];
  const rows = call.switches.map((one) => ({ ...one, ...code.data(one.flits) }));
  const table = code.data(rows.flatMap(({ from, notice, start, end, to }) => [from, notice, start, end, to]));
  const requests = call.retrieval.map(({ flits }) => code.data(flits));
  const firstReply = code.address;
  const replies = call.retrieval.map((batch) => zeros(batch.replies));
  const entry = code.address;

  code.label("start");
  code.li(TILE, tileBlock(0));
  code.li(CHIP, INTERFACE_BASE);
  code.li(CONFIGURATION, 0);
  setRegister(code, TileRegister.design, call.design);
  for (const { lane, drain } of call.inputs) setRegister(code, TileRegister.drain + 4 * lane, drain);
  for (const [i, { start, end }] of streams.entries()) {
    code.li(FIRST_CURSOR + 2 * i, start);
    code.li(FIRST_CURSOR + 2 * i + 1, end);
  }
  copy(code, "send", opening);
  serve(code, call);
  switchConfiguration(code, table);

  code.label("finish");
  code.sw(NOTICE, ZERO, report);
  for (const i of call.outputs.keys()) code.sw(FIRST_CURSOR + 2 * i, ZERO, report + 4 + 4 * i);
  for (const [i, request] of requests.entries()) {
    copy(code, "send", request);
    copy(code, "receive", replies[i]);
  }
  stop(code, "done", 0);
  stop(code, "overflow", BUFFER_FULL);
  copyRoutine(code, "send");
  copyRoutine(code, "receive");
  return { words: code.finish(), labels: code.labels, entry, report, replies: { start: firstReply, end: entry } };
}
