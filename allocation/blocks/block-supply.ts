// Where a block that is not pipelined finds the words that it does not compute: in the homes of variables, which it may
// be the first to choose, and for constants and inputs in pinned registers or memory slots that DMA fills.
import { type Block, isStatic, type Node } from "../../cdfg/graph.js";
import type { Location } from "../../tile/binary.js";
import { FILE_COUNT } from "../../tile/locations.js";
import { Reservations, type Residence } from "../routing/reservations.js";
import { Router, type StoredCopy, type Supply } from "../routing/router.js";
import type { Binding } from "../types.js";
import type { Workshop } from "../workshop.js";
import { fileOf, type Homes, registerLocation } from "./homes.js";
import type { Variable } from "./variables.js";

const COSTS = { home: 0.3, pin: 0.4, slot: 2 };

export interface Held {
  variable: Variable;
  value: Node;
  place: Residence | StoredCopy;
}

export class BlockSupply implements Supply {
  readonly router: Router;
  /** What the block relies on when it starts. */
  readonly entry: Binding[] = [];
  /** Where each variable's first word lies, until nothing needs it any more. */
  readonly held: Held[] = [];
  /** Registers that keep their word to the end of the block. */
  readonly kept: Residence[] = [];
  private readonly workshop: Workshop;
  private readonly homes: Homes;
  private readonly block: Block;
  private readonly variableOf: Map<Node, Variable> = new Map();
  /** How many registers of a file stay free of pinned words. */
  private readonly reserve: number;

  constructor(workshop: Workshop, homes: Homes, block: Block, reserve: number) {
    this.workshop = workshop;
    this.homes = homes;
    this.block = block;
    this.reserve = Math.min(reserve, workshop.depth - 1);
    this.router = new Router(new Reservations(workshop.journal, workshop.entries, workshop.depth), this, 1);
    for (const variable of homes.variablesIn(block)) {
      const value = variable.entries.get(block);
      if (value) this.variableOf.set(value, variable);
      if (value && variable.home) this.hold(variable, value, variable.home);
    }
    for (let file = 0; file < FILE_COUNT; file++) {
      for (let index = 0; index < workshop.depth; index++) {
        const claim = homes.claimOn(block, file, index);
        if (claim && claim !== "scratch" && "value" in claim) this.holdPinned(claim.value, file, index);
      }
    }
  }

  inRegister(value: Node, file: number): Residence | undefined {
    const variable = this.variableOf.get(value);
    if (!isStatic(value) && (!variable || variable.home)) return undefined;
    const { table } = this.router;
    if (table.spareIn(file) <= (variable ? 1 : this.reserve)) return undefined;
    for (let index = table.depth - 1; index >= 0; index--) {
      if (table.registers[file][index].length > 0) continue;
      if (variable ? !this.homes.mayHold(variable, file, index) : !this.homes.pin(value, this.block, file, index))
        continue;
      table.journal.cost += variable ? COSTS.home : COSTS.pin;
      if (!variable) return this.holdPinned(value, file, index);
      this.homes.settle(variable, registerLocation(file, index));
      return this.hold(variable, value, registerLocation(file, index)) as Residence;
    }
    return undefined;
  }

  inMemory(value: Node, time: number | undefined): StoredCopy | undefined {
    const { scratch, journal } = this.workshop;
    const isFree = (memory: number): boolean => time === undefined || this.router.table.isPortFree(memory, time);
    const variable = this.variableOf.get(value);
    if (variable) {
      const memory =
        variable.home || this.hasRegisterFor(variable) ? undefined : this.homes.memoriesFor(variable).find(isFree);
      if (memory === undefined) return undefined;
      const at = scratch.lastingSlot(memory);
      this.homes.settle(variable, at);
      return this.hold(variable, value, at) as StoredCopy;
    }
    const memories = isStatic(value) ? scratch.memoriesFor(this.block).filter(isFree) : [];
    let binding = this.homes.preloads.find(
      (known) => known.value === value && known.at.kind === "memory" && memories.includes(known.at.memory),
    );
    const memory = memories.find((candidate) => scratch.hasRoom(candidate));
    if (!binding && memory !== undefined) {
      binding = { value, at: scratch.lastingSlot(memory) };
      journal.push(this.homes.preloads, binding);
      journal.cost += COSTS.slot;
    }
    return binding && (this.bind(binding) as StoredCopy);
  }

  /** The home of the variable that brings a word, which gets one now if the block has not read it. */
  homeOf(value: Node): Location | undefined {
    const variable = this.variableOf.get(value);
    for (let file = 0; file < FILE_COUNT && !variable?.home; file++) this.inRegister(value, file);
    if (!variable?.home) this.inMemory(value, undefined);
    return variable?.home;
  }

  /** Has DMA put a constant or input where the block should leave it. */
  preload(value: Node, at: Location): void {
    const binding = { value, at };
    this.homes.preloads.push(binding);
    const place = this.bind(binding);
    if ("file" in place) this.kept.push(place);
  }

  /** Makes a register keep its word to the end of the block, for whichever variable it came with. */
  keep(residence: Residence): void {
    residence.until = Infinity;
    this.kept.push(residence);
    for (const held of this.held) if (held.place === residence) held.place = { ...residence };
  }

  isMadeHere(value: Node): boolean {
    return !isStatic(value) && !this.variableOf.has(value);
  }

  isWanted(file: number, index: number): boolean {
    return this.homes.claimOn(this.block, file, index) !== undefined;
  }

  private hasRegisterFor(variable: Variable): boolean {
    const { table } = this.router;
    return table.registers.some(
      (file, number) =>
        table.spareIn(number) > 1 &&
        file.some((residences, index) => residences.length === 0 && this.homes.mayHold(variable, number, index)),
    );
  }

  private hold(variable: Variable, value: Node, at: Location): Residence | StoredCopy {
    const place = this.bind({ value, at });
    this.workshop.journal.push(this.held, { variable, value, place });
    if ("file" in place && variable.exits.get(this.block) === value) this.workshop.journal.push(this.kept, place);
    return place;
  }

  private holdPinned(value: Node, file: number, index: number): Residence {
    const residence = this.bind({ value, at: registerLocation(file, index) }) as Residence;
    this.workshop.journal.push(this.kept, residence);
    return residence;
  }

  private bind(binding: Binding): Residence | StoredCopy {
    const { value, at } = binding;
    this.workshop.journal.push(this.entry, binding);
    if (at.kind === "register") return this.router.addResidence(value, fileOf(at), at.index, 0, Infinity);
    return this.router.addCopy(value, {
      memory: at.memory,
      step: { kind: "fixed", address: at.address },
    });
  }
}
