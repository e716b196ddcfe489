// Generates the RV32 program that calls a kernel on tile 0, so that `soc` needs no cross-compiler.
// The kernel's variables lie in the host's memory as C arrays, and the DMA engine moves them. After the program has
// stopped, it can go on to make the same call once more.

import { upTo } from "../../support/lists.js";
import type { CallStep } from "../../tile/binary.js";
import { ChipRegister, INTERFACE_BASE, TileRegister, tileBlock } from "../../tile/network-interface.js";
import { LANE_COUNT } from "../../tile/parameters.js";
import { Assembler, ZERO } from "./assembler.js";
import { Chains, type Moves, type Opening, type Span } from "./chains.js";
import { type Conversion, convert, floatRoutines } from "./float-routines.js";
import type { ConfigurationMessages } from "./messages.js";
import type { Element } from "./runs.js";
import { SettingsCode } from "./settings-code.js";

const STOP_ADDRESS = 8;
/** The exit status when an output stream outgrows its buffer. */
export const BUFFER_FULL = 1;

// Registers. FETCH is the chain that fetches this call's results, or 0 if it has none.
const [TILE, FETCH, CONFIGURATION, NOTICE, ROW_AT, LIMIT, TEMPORARY] = [2, 3, 4, 5, 6, 9, 10];
/** Holds the notice of a kernel that has finished. */
const FINISHED = 15;
const FINISHED_NOTICE = 0x30001;

export interface Call extends ConfigurationMessages {
  design: number;
  /** The words of each variable, as C lays it out. */
  variables: Int32Array[];
  /** By variable and cell: where it lies in those words. */
  elements: Omit<Element, "base">[][];
  steps: CallStep[];
  /** By variable, if it has any: its floats, laid out likewise, and the conversions before and after a call. */
  floats: ({ words: Int32Array; before: Conversion[]; after: Conversion[] } | undefined)[];
  /** Their blocks of memory are the variables, followed by the floats. */
  cold: Moves;
  repeated: Moves;
  /** The lanes that may share a load message with lane 0, and the size of a memory. */
  loading: { lanes: number[]; memoryWords: number };
  /** The lanes that the C itself reads and writes. */
  inputs: { lane: number; drain: number; words: number[] }[];
  outputs: { lane: number; buffer: Span }[];
}

export interface Driver {
  words: Int32Array;
  labels: Map<string, number>;
  entry: number;
  /** Where the program leaves the tile's last notice, followed by the number of words on each output lane. */
  report: number;
  variables: Span[];
  floats: Span[];
}

function setRegister(code: Assembler, register: number, value: number): void {
  code.li(TEMPORARY, value);
  code.sw(TEMPORARY, TILE, register);
}

/** Each row is the configuration, the notice that ends it, the chain that switches, and the next configuration. */
const ROW = { from: 0, notice: 4, chain: 8, to: 12, bytes: 16 };

/** Starts the chain for CONFIGURATION and NOTICE and goes on at `serve`, or goes to `finish` if there is none. */
function switchConfiguration(code: Assembler, table: Span): void {
  code.label("switch");
  code.branch(NOTICE, "lt", ZERO, "serve");
  code.li(ROW_AT, table.start - ROW.bytes);
  code.li(LIMIT, table.end);
  code.label("switch.next");
  code.addi(ROW_AT, ROW_AT, ROW.bytes);
  code.branch(ROW_AT, "eq", LIMIT, "finish");
  for (const [field, register] of [
    [ROW.from, CONFIGURATION],
    [ROW.notice, NOTICE],
  ]) {
    code.lw(TEMPORARY, ROW_AT, field);
    code.branch(TEMPORARY, "ne", register, "switch.next");
  }
  code.lw(CONFIGURATION, ROW_AT, ROW.to);
  code.lw(TEMPORARY, ROW_AT, ROW.chain);
  code.sw(TEMPORARY, TILE, TileRegister.chain);
  code.jump("serve");
}

/** Sleeps until the tile sends a notice. A lane whose chain has ended has filled its buffer. */
function serve(code: Assembler, { outputs }: Call): void {
  code.label("serve");
  code.lw(ZERO, TILE, TileRegister.done);
  code.lw(ZERO, TILE, INTERFACE_BASE + ChipRegister.event - tileBlock(0));
  code.lw(NOTICE, TILE, TileRegister.notice);
  for (const { lane } of outputs) {
    code.lw(TEMPORARY, TILE, TileRegister.moving);
    code.computeWith("and", TEMPORARY, TEMPORARY, 1 << (LANE_COUNT + lane));
    code.branch(TEMPORARY, "eq", ZERO, "overflow");
  }
  // A kernel that has finished goes straight on, as the core guesses that a new branch is not taken.
  code.branch(NOTICE, "ne", FINISHED, "switch");
}

function stop(code: Assembler, label: string, status: number): void {
  code.label(label);
  code.li(TEMPORARY, status);
  code.sw(TEMPORARY, ZERO, STOP_ADDRESS);
}

/** The host's own part in a call's start, which it does while the DMA engine sends what does not depend on it. */
interface HostWork {
  convert(): void;
  workOutSettings(): void;
}

/** Configures and loads the tile, sets the lanes going, and starts it. */
function open(
  code: Assembler,
  { configuring, loading, shares, starting, lanes, fetch }: Opening,
  work: HostWork,
): void {
  if (configuring !== undefined) setRegister(code, TileRegister.chain, configuring);
  work.convert();
  setRegister(code, TileRegister.chain, loading);
  for (const { lane, chain } of shares) setRegister(code, TileRegister.feed + 4 * lane, chain);
  for (const { register, chain } of lanes) setRegister(code, register, chain);
  work.workOutSettings();
  // The CCU lets the tail wait only for lanes that have joined the message, so the host must know that all have.
  for (const { lane } of shares) code.lw(ZERO, TILE, TileRegister.fed + 4 * lane);
  if (starting !== undefined) setRegister(code, TileRegister.chain, starting);
  code.li(CONFIGURATION, 0);
  code.li(FETCH, fetch ?? 0);
}

/** By the tile's notice, all its output is in the queues. */
function finish(code: Assembler, lanes: number[], report: number): void {
  code.label("finish");
  code.branch(FETCH, "eq", ZERO, "finish.lanes");
  code.sw(FETCH, TILE, TileRegister.chain);
  code.label("finish.lanes");
  code.sw(NOTICE, ZERO, report);
  for (const lane of lanes) {
    code.lw(TEMPORARY, TILE, TileRegister.collected + 4 * lane);
    code.sw(ZERO, TILE, TileRegister.collect + 4 * lane);
    code.sw(TEMPORARY, ZERO, report + 4 + 4 * lane);
  }
  code.lw(ZERO, TILE, TileRegister.done);
}

/** Guaranteed flits need no headers. A link has three such channels, and the streams have first call on them. */
function guarantees({ inputs, outputs, cold: { streams } }: Call): number {
  const [toTile, fromTile] = [
    [...inputs, ...streams.filter(({ direction }) => direction === "in")],
    [...outputs, ...streams.filter(({ direction }) => direction === "out")],
  ].map((uses) => Number(uses.filter(({ lane }) => lane > 0).length < LANE_COUNT - 1));
  return toTile | (fromTile << 1);
}

export function generateDriver(call: Call): Driver {
  const code = new Assembler();
  const zeros = (count: number): Span => code.data(upTo(count, () => 0));
  zeros(STOP_ADDRESS / 4 + 1);
  const report = zeros(1 + LANE_COUNT).start;
  const variables = call.variables.map((words) => code.data(words));
  const floats = call.floats.map((one) => code.data(one?.words ?? []));
  const conversions = (when: "before" | "after", from: Span[], to: Span[]): Conversion[] =>
    call.floats.flatMap((one, at) =>
      (one?.[when] ?? []).map((run) => ({ ...run, from: from[at].start + run.from, to: to[at].start + run.to })),
    );
  const chains = new Chains(code, [...variables, ...floats], call.loading);
  for (const [configuration, own] of call.settings.entries()) chains.addSettings(configuration, own);
  const settings = new SettingsCode(code, call.steps, (variable, cell) => {
    const element = call.elements[variable][cell];
    return { ...element, byte: variables[variable].start + element.byte };
  });
  const rows = call.switches.map(({ from, notice, flits, to }) => [from, notice, chains.switching(flits, to), to]);
  const table = code.data(rows.flat());
  const before = conversions("before", floats, variables);
  const work = { convert: () => convert(code, "fixed", before), workOutSettings: () => settings.write(chains.toSet) };
  const load = { converts: before.length > 0, steps: call.steps.length };
  const cold = chains.opening(call.first, call.cold, load);
  cold.lanes.push(
    ...call.inputs.map(({ lane, words }) => chains.feeding(lane, words)),
    ...call.outputs.map(({ lane, buffer }) => chains.collecting(lane, buffer)),
  );
  const restarts = call.restarts.map(({ from, flits }) => ({
    from,
    opening: chains.opening(flits, call.repeated, load),
  }));
  const entry = code.address;

  code.label("start");
  code.li(TILE, tileBlock(0));
  for (const { lane, drain } of call.inputs) setRegister(code, TileRegister.drain + 4 * lane, drain);
  setRegister(code, TileRegister.guarantee, guarantees(call));
  open(code, cold, work);
  setRegister(code, TileRegister.design, call.design);
  code.li(FINISHED, FINISHED_NOTICE);
  // These stay together, as a branch could not reach across the code that works out a call's settings.
  code.jump("serve");
  switchConfiguration(code, table);
  stop(code, "overflow", BUFFER_FULL);
  code.jump("overflow");
  serve(code, call);
  const collected = [...call.outputs, ...call.cold.streams.filter(({ direction }) => direction === "out")];
  finish(
    code,
    collected.map(({ lane }) => lane),
    report,
  );
  convert(code, "float", conversions("after", variables, floats));
  stop(code, "done", 0);
  // A device load waits for that store, so the core cannot run ahead and read the next call's inputs before they are there.
  code.lw(ZERO, TILE, TileRegister.done);
  for (const { from, opening } of restarts) {
    code.li(TEMPORARY, from);
    code.branch(TEMPORARY, "eq", CONFIGURATION, `restart${from}`);
    code.jump(`restart.after${from}`);
    code.label(`restart${from}`);
    open(code, opening, work);
    code.jump("serve");
    code.label(`restart.after${from}`);
  }
  code.jump("finish");
  floatRoutines(code);
  return { words: code.finish(), labels: code.labels, entry, report, variables, floats };
}
