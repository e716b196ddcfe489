// Moves the words that later blocks need to their variables' homes, and finds a home for a variable that has none.
import { type Block, isStatic, type Node } from "../../cdfg/graph.js";
import { required } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import type { Location } from "../../tile/binary.js";
import { FILE_COUNT } from "../../tile/locations.js";
import { isLocal, ppOfFile } from "../../tile/sources.js";
import type { AllocationContext } from "../context.js";
import type { StoredCopy } from "../routing/locations.js";
import type { LiveRange, Reservations } from "../routing/reservations.js";
import type { Router } from "../routing/router.js";
import type { BlockLiveIns } from "./block-live-ins.js";
import { fileOfRegister, type Homes, registerLocation } from "./homes.js";
import type { LiveWords } from "./live-words.js";
import type { Variable } from "./variables.js";

/** A variable that must hold a word when the block ends. */
export interface Move {
  variable: Variable;
  value: Node;
}

export function movesOf(homes: Homes, block: Block): Move[] {
  return homes.variablesIn(block).flatMap((variable) => {
    const value = variable.exits.get(block);
    return value && value !== variable.entries.get(block) ? [{ variable, value }] : [];
  });
}

export class LiveOutMoves {
  private readonly context: AllocationContext;
  private readonly homes: Homes;
  private readonly block: Block;
  private readonly liveIns: BlockLiveIns;
  private readonly liveWords: LiveWords;
  private readonly router: Router;
  private readonly table: Reservations;
  private readonly open: Set<Move>;

  constructor(context: AllocationContext, homes: Homes, block: Block, liveIns: BlockLiveIns, liveWords: LiveWords) {
    this.context = context;
    this.homes = homes;
    this.block = block;
    this.liveIns = liveIns;
    this.liveWords = liveWords;
    this.router = liveIns.router;
    this.table = liveIns.router.table;
    this.open = new Set(movesOf(homes, block));
  }

  /** Between tasks: takes home the words that have been made, but leaves a register to work with in every file. */
  emitReady(): void {
    for (const move of this.open) {
      const { appearances, copies } = this.router.locationsOf(move.value);
      const { home } = move.variable;
      const isMade = this.liveIns.isComputedHere(move.value) && appearances.length + copies.length > 0;
      if (
        isMade &&
        (home?.kind !== "register" || this.table.spareIn(fileOfRegister(home)) > 1) &&
        !this.obstacleOf(move)
      )
        this.emit(move);
    }
  }

  /** After the last task. Moves that wait for each other in a circle are freed by spilling one word. */
  emitAll(): void {
    while (this.open.size > 0) {
      const count = this.open.size;
      for (const move of this.open) if (!this.obstacleOf(move)) this.emit(move);
      if (this.open.size === count) this.clearHomeOf([...this.open][0]);
    }
  }

  private emit(move: Move): void {
    const home = move.variable.home ?? this.findHome(move);
    if (home.kind === "memory") this.moveToMemory(move, home);
    else this.moveToRegister(move.value, fileOfRegister(home), home.index);
    this.context.log.commit();
    this.open.delete(move);
    this.liveWords.consume(move.value);
  }

  /** The word that keeps a move from its home. */
  private obstacleOf({ variable, value }: Move): Node | undefined {
    const { home } = variable;
    if (home?.kind === "register")
      return this.table.registers[fileOfRegister(home)][home.index].find(
        (other) => other.until === Infinity && other.value !== value,
      )?.value;
    const old = variable.entries.get(this.block);
    if (!old || !this.liveWords.has(old)) return undefined;
    const copies: unknown[] = this.router.locationsOf(old).copies;
    return !home || this.liveIns.held.some((held) => held.variable === variable && copies.includes(held.place))
      ? old
      : undefined;
  }

  /** When every move's home holds a word that is still needed, one of those steps aside. */
  private clearHomeOf(move: Move): void {
    const obstacle = required(this.obstacleOf(move), "obstacle");
    const { liveWords } = this;
    const { home } = move.variable;
    const isThere = (place: LiveRange | StoredCopy): boolean =>
      home?.kind === "register" && "file" in place && place.file === fileOfRegister(home) && place.index === home.index;
    liveWords.firstCycle(Math.max(1, liveWords.lastTaskCycle), (time) => liveWords.spills.copyAt(obstacle, time));
    liveWords.spills.release(obstacle, [], isThere);
    for (const held of this.liveIns.held)
      if (held.value === obstacle && (held.variable === move.variable || isThere(held.place))) liveWords.vacate(held);
  }

  /** The new word is written only after the last read of the old one. */
  private moveToMemory({ variable, value }: Move, { memory, address }: Extract<Location, { kind: "memory" }>): void {
    const reads = this.liveIns.held.filter((held) => held.variable === variable).map(({ place }) => place.lastRead);
    this.liveWords.deliver(value, Math.max(-1, ...reads) + 1, (source, time) =>
      this.table.memory({ kind: "memory", time, memory, step: { kind: "fixed", address }, source }),
    );
  }

  private moveToRegister(value: Node, file: number, index: number): void {
    const occupants = this.table.registers[file][index];
    const there = occupants.find((range) => range.value === value && this.canStay(range));
    if (there) this.liveIns.keep(there);
    // The first block runs once, so DMA can fill a register that it has not touched.
    else if (isStatic(value) && occupants.length === 0 && this.block === this.context.program.graph.blocks[0])
      this.liveIns.preload(value, registerLocation(file, index));
    else {
      const start = Math.max(-1, ...occupants.map(({ until }) => until)) + 1;
      const reserve = (time: number): void =>
        this.context.log.push(this.liveIns.kept, this.router.addLiveRange(value, file, index, time, Infinity));
      this.liveWords.deliver(
        value,
        start,
        (source, time) => this.table.write({ kind: "write", time, file, index, source }),
        reserve,
      );
    }
  }

  private canStay(range: LiveRange): boolean {
    const { file, index, from, value } = range;
    return (
      this.router.locationsOf(value).ranges.includes(range) &&
      this.table.isRegisterFree(file, index, from, Infinity, range)
    );
  }

  /** Best is a register that has the word already, then one near the unit that makes it, then any, then a memory. */
  private findHome({ variable, value }: Move): Location {
    const { table, homes, context } = this;
    const {
      ranges,
      appearances: [appearance],
    } = this.router.locationsOf(value);
    const mayHold = (file: number, index: number): boolean =>
      table.spareIn(file) > 1 && homes.mayHold(variable, file, index);
    const isNear = (file: number): number =>
      Number(appearance !== undefined && isLocal(appearance.source, ppOfFile(file)));
    const registers = upTo(FILE_COUNT * table.depth, (number) => ({
      file: number % FILE_COUNT,
      index: table.depth - 1 - Math.floor(number / FILE_COUNT),
    }));
    const register =
      ranges.find((range) => mayHold(range.file, range.index) && this.canStay(range)) ??
      registers
        .sort((a, b) => isNear(b.file) - isNear(a.file))
        .find(
          ({ file, index }) =>
            table.isRegisterFree(file, index, appearance?.time ?? 0, Infinity) &&
            (!appearance || table.canWrite(file, appearance.time)) &&
            mayHold(file, index),
        );
    const home = register
      ? registerLocation(register.file, register.index)
      : context.scratch.permanentSlot(homes.memoriesFor(variable)[0] ?? this.liveWords.giveUp());
    homes.assign(variable, home);
    return home;
  }
}
