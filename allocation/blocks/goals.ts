// Moves the words that later blocks need to their variables' homes, and finds a home for a variable that has none.
import { type Block, isStatic, type Node } from "../../cdfg/graph.js";
import { required } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import type { Location } from "../../tile/binary.js";
import { FILE_COUNT } from "../../tile/locations.js";
import { isLocal, ppOfFile } from "../../tile/sources.js";
import type { Reservations, Residence } from "../routing/reservations.js";
import type { Router, StoredCopy } from "../routing/router.js";
import type { Workshop } from "../workshop.js";
import type { BlockSupply } from "./block-supply.js";
import { fileOf, type Homes, registerLocation } from "./homes.js";
import type { NeededWords } from "./needed-words.js";
import type { Variable } from "./variables.js";

/** A variable that must hold a word when the block ends. */
export interface Goal {
  variable: Variable;
  value: Node;
}

export function goalsOf(homes: Homes, block: Block): Goal[] {
  return homes.variablesIn(block).flatMap((variable) => {
    const value = variable.exits.get(block);
    return value && value !== variable.entries.get(block) ? [{ variable, value }] : [];
  });
}

export class Goals {
  private readonly workshop: Workshop;
  private readonly homes: Homes;
  private readonly block: Block;
  private readonly supply: BlockSupply;
  private readonly needed: NeededWords;
  private readonly router: Router;
  private readonly table: Reservations;
  private readonly open: Set<Goal>;

  constructor(workshop: Workshop, homes: Homes, block: Block, supply: BlockSupply, needed: NeededWords) {
    this.workshop = workshop;
    this.homes = homes;
    this.block = block;
    this.supply = supply;
    this.needed = needed;
    this.router = supply.router;
    this.table = supply.router.table;
    this.open = new Set(goalsOf(homes, block));
  }

  /** Between tasks: takes home the words that have been made, but leaves a register to work with in every file. */
  reachEarly(): void {
    for (const goal of this.open) {
      const { taps, copies } = this.router.whereabouts(goal.value);
      const { home } = goal.variable;
      const isMade = this.supply.isMadeHere(goal.value) && taps.length + copies.length > 0;
      if (isMade && (home?.kind !== "register" || this.table.spareIn(fileOf(home)) > 1) && !this.obstacleOf(goal))
        this.reach(goal);
    }
  }

  reachAll(): void {
    while (this.open.size > 0) {
      const count = this.open.size;
      for (const goal of this.open) if (!this.obstacleOf(goal)) this.reach(goal);
      if (this.open.size === count) this.clearHomeOf([...this.open][0]);
    }
  }

  private reach(goal: Goal): void {
    const home = goal.variable.home ?? this.findHome(goal);
    if (home.kind === "memory") this.moveToMemory(goal, home);
    else this.moveToRegister(goal.value, fileOf(home), home.index);
    this.workshop.journal.commit();
    this.open.delete(goal);
    this.needed.consume(goal.value);
  }

  /** The word that keeps a goal from its home. */
  private obstacleOf({ variable, value }: Goal): Node | undefined {
    const { home } = variable;
    if (home?.kind === "register")
      return this.table.registers[fileOf(home)][home.index].find(
        (other) => other.until === Infinity && other.value !== value,
      )?.value;
    const old = variable.entries.get(this.block);
    if (!old || !this.needed.has(old)) return undefined;
    const copies: unknown[] = this.router.whereabouts(old).copies;
    return !home || this.supply.held.some((held) => held.variable === variable && copies.includes(held.place))
      ? old
      : undefined;
  }

  /** When every goal's home holds a word that is still needed, one of those steps aside. */
  private clearHomeOf(goal: Goal): void {
    const obstacle = required(this.obstacleOf(goal), "obstacle");
    const { needed } = this;
    const { home } = goal.variable;
    const isThere = (place: Residence | StoredCopy): boolean =>
      home?.kind === "register" && "file" in place && place.file === fileOf(home) && place.index === home.index;
    needed.firstCycle(Math.max(1, needed.horizon), (time) => needed.spills.copyAt(obstacle, time));
    needed.spills.release(obstacle, [], isThere);
    for (const held of this.supply.held)
      if (held.value === obstacle && (held.variable === goal.variable || isThere(held.place))) needed.vacate(held);
  }

  private moveToMemory({ variable, value }: Goal, { memory, address }: Extract<Location, { kind: "memory" }>): void {
    const reads = this.supply.held.filter((held) => held.variable === variable).map(({ place }) => place.lastRead);
    this.needed.deliver(value, Math.max(-1, ...reads) + 1, (source, time) =>
      this.table.memory({ kind: "memory", time, memory, step: { kind: "fixed", address }, source }),
    );
  }

  private moveToRegister(value: Node, file: number, index: number): void {
    const tenants = this.table.registers[file][index];
    const there = tenants.find((residence) => residence.value === value && this.canStay(residence));
    if (there) this.supply.keep(there);
    // The first block runs once, so DMA can fill a register that it has not touched.
    else if (isStatic(value) && tenants.length === 0 && this.block === this.workshop.program.graph.blocks[0])
      this.supply.preload(value, registerLocation(file, index));
    else {
      const start = Math.max(-1, ...tenants.map(({ until }) => until)) + 1;
      const reserve = (time: number): void =>
        this.workshop.journal.push(this.supply.kept, this.router.addResidence(value, file, index, time, Infinity));
      this.needed.deliver(
        value,
        start,
        (source, time) => this.table.write({ kind: "write", time, file, index, source }),
        reserve,
      );
    }
  }

  private canStay(residence: Residence): boolean {
    const { file, index, from, value } = residence;
    return (
      this.router.whereabouts(value).residences.includes(residence) &&
      this.table.isRegisterFree(file, index, from, Infinity, residence)
    );
  }

  /** Best is a register that has the word already, then one near the unit that makes it, then any, then a memory. */
  private findHome({ variable, value }: Goal): Location {
    const { table, homes, workshop } = this;
    const {
      residences,
      taps: [tap],
    } = this.router.whereabouts(value);
    const mayHold = (file: number, index: number): boolean =>
      table.spareIn(file) > 1 && homes.mayHold(variable, file, index);
    const isNear = (file: number): number => Number(tap !== undefined && isLocal(tap.source, ppOfFile(file)));
    const registers = upTo(FILE_COUNT * table.depth, (number) => ({
      file: number % FILE_COUNT,
      index: table.depth - 1 - Math.floor(number / FILE_COUNT),
    }));
    const register =
      residences.find((residence) => mayHold(residence.file, residence.index) && this.canStay(residence)) ??
      registers
        .sort((a, b) => isNear(b.file) - isNear(a.file))
        .find(
          ({ file, index }) =>
            table.isRegisterFree(file, index, tap?.time ?? 0, Infinity) &&
            (!tap || table.canWrite(file, tap.time)) &&
            mayHold(file, index),
        );
    const home = register
      ? registerLocation(register.file, register.index)
      : workshop.scratch.lastingSlot(homes.memoriesFor(variable)[0] ?? this.needed.giveUp());
    homes.settle(variable, home);
    return home;
  }
}
