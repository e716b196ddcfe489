// The statements under a sequencer line, which say what the datapath does and leave the tables to the assembler:
//   pp1.a0, m4 = m1 via gb2        a move
//   m1 @ +1 mask=63                an address
//   pp1 a0 c1 mode=fixed x=a ...   an ALU's operands and setting

import { upTo } from "../../support/lists.js";
import type { AluEntry } from "../configuration.js";
import { FILE_LETTERS } from "../locations.js";
import { LANE_COUNT, type TileParameters } from "../parameters.js";
import { fileOf } from "../sources.js";
import { parseLocationIn } from "./data.js";
import { BUS_SOURCE_NAMES, DEFAULT_ALU, parseAluField, parseBus, parseMemory, parsePp } from "./operands.js";
import type { TableContext } from "./tables.js";
import type { Statement } from "./tokens.js";

/** Every source of a move: a BusSource, or from FIRST_LANE on an input lane. */
export const FIRST_LANE = BUS_SOURCE_NAMES.length;
export const SOURCE_NAMES: string[] = [...BUS_SOURCE_NAMES, ...upTo(LANE_COUNT, (lane) => `in${lane}`)];

export interface Route {
  source: number;
  /** The bus, if the text names one. */
  via: number | undefined;
}

export interface Addressing {
  load: "no" | "low" | "high";
  addOffset: boolean;
  offset: number;
  mask: number;
  addBase: boolean;
  base: number;
  reverse: number;
}

/** All that one line asks for. Files count through the whole tile. */
export interface Actions {
  alus: Map<number, AluEntry>;
  reads: Map<number, number>;
  fileWrites: Map<number, { index: number; route: Route }>;
  /** The word that reaches each memory, to be written or to be its address. */
  arrivals: Map<number, Route>;
  memoryWrites: Set<number>;
  addressing: Map<number, Addressing>;
  laneWrites: Map<number, Route>;
  /** Every route, even one that only discards a lane's word. */
  routes: Route[];
}

export function noActions(): Actions {
  const [alus, reads, fileWrites, arrivals, addressing, laneWrites] = upTo(6, () => new Map());
  return { alus, reads, fileWrites, arrivals, addressing, laneWrites, memoryWrites: new Set(), routes: [] };
}

/** What a memory does when its line gives it no address. */
export function holding({ MEM_ADDR_WIDTH }: TileParameters): Addressing {
  return { load: "no", addOffset: true, offset: 0, mask: 2 ** MEM_ADDR_WIDTH - 1, addBase: false, base: 0, reverse: 0 };
}

function once<T>(statement: Statement, map: Map<number, T>, key: number, value: T, fault: string): void {
  if (map.has(key)) statement.fail(`${fault} in one line`);
  map.set(key, value);
}

function parseRoute(statement: Statement, actions: Actions, route: Route): void {
  route.source = SOURCE_NAMES.indexOf(statement.oneOf("an ALU output, a memory or an input lane", SOURCE_NAMES));
  if (statement.accept("via")) route.via = parseBus(statement);
  actions.routes.push(route);
}

/** A memory may be written with the word that is also its address, but cannot take two. */
function arrive(statement: Statement, { arrivals }: Actions, memory: number, route: Route): void {
  const other = arrivals.get(memory) ?? route;
  if (other.source !== route.source || other.via !== route.via) statement.fail("a memory takes one word in one line");
  arrivals.set(memory, route);
}

function parseMove(statement: Statement, actions: Actions, parameters: TileParameters): void {
  const route: Route = { source: 0, via: undefined };
  const memories: number[] = [];
  while (!statement.accept("=")) {
    if (statement.accept("_")) continue;
    if (statement.peek().startsWith("out")) {
      once(statement, actions.laneWrites, statement.numbered("out", 0, LANE_COUNT), route, "a lane takes one word");
    } else if (statement.peek().startsWith("m")) {
      memories.push(parseMemory(statement));
    } else {
      if (!statement.peek().startsWith("pp")) statement.oneOf("a register, a memory, an output lane or '='", ["="]);
      const at = parseLocationIn(statement, parameters);
      if (at.kind !== "register") statement.expected("a register");
      once(
        statement,
        actions.fileWrites,
        fileOf(at.pp, at.file),
        { index: at.index, route },
        "a register file takes one write",
      );
    }
  }
  parseRoute(statement, actions, route);
  for (const memory of memories) {
    arrive(statement, actions, memory, route);
    actions.memoryWrites.add(memory);
  }
}

/** A number with a sign is added to the last value. */
function parseStep(statement: Statement, what: string, bits: number): [boolean, number] {
  const full = 2 ** bits - 1;
  return [/^[+-]/.test(statement.peek()), statement.number(what, -full, full) & full];
}

function parseAddress(statement: Statement, actions: Actions, parameters: TileParameters): void {
  const { MEM_ADDR_WIDTH, IR_AGU_BASE_WIDTH } = parameters;
  const memory = parseMemory(statement);
  const addressing = holding(parameters);
  once(statement, actions.addressing, memory, addressing, "a memory has one address");
  statement.expect("@");
  if (statement.peek() === "low" || statement.peek() === "high") {
    addressing.load = statement.oneOf("", ["low", "high"]);
    const route: Route = { source: 0, via: undefined };
    parseRoute(statement, actions, route);
    arrive(statement, actions, memory, route);
  } else [addressing.addOffset, addressing.offset] = parseStep(statement, "the address", MEM_ADDR_WIDTH);
  while (!statement.ended) {
    const key = statement.oneOf(
      "an address field",
      addressing.load === "no" ? ["mask", "base", "reverse"] : ["reverse"],
    );
    if (key !== "base") addressing[key] = statement.value(0, key === "mask" ? 2 ** MEM_ADDR_WIDTH - 1 : MEM_ADDR_WIDTH);
    else {
      statement.expect("=");
      [addressing.addBase, addressing.base] = parseStep(statement, "the base", IR_AGU_BASE_WIDTH);
    }
  }
}

function parseAluAction(statement: Statement, actions: Actions, { parameters, settings }: TableContext): void {
  const pp = parsePp(statement);
  const entry = { ...DEFAULT_ALU };
  once(statement, actions.alus, pp, entry, "an ALU has one setting");
  while (!statement.ended) {
    const letter = /^([a-d])\d+$/.exec(statement.peek())?.[1];
    if (!letter) parseAluField(statement, entry, settings);
    else {
      const file = fileOf(pp, FILE_LETTERS.indexOf(letter));
      once(
        statement,
        actions.reads,
        file,
        statement.numbered(letter, 0, parameters.RF_DEPTH),
        "a register file is read once",
      );
    }
  }
}

export function startsAction(word: string): boolean {
  return /^(pp\d|m\d|out\d|_$)/.test(word);
}

export function parseAction(statement: Statement, actions: Actions, context: TableContext): void {
  if (statement.peek(1) === "@") parseAddress(statement, actions, context.parameters);
  else if (/^pp\d+$/.test(statement.peek())) parseAluAction(statement, actions, context);
  else parseMove(statement, actions, context.parameters);
}
