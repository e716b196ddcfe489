// Where a block that is not pipelined finds the words that it does not compute: in the homes of variables, which it may
// be the first to choose, and for constants and inputs in pinned registers or memory slots that DMA fills.

import { type Block, isStatic, type Node } from "../../cdfg/graph.js";
import type { Location } from "../../tile/binary.js";
import { FILE_COUNT } from "../../tile/locations.js";
import type { ConfigurationBudget } from "../budget/budget.js";
import type { AllocationContext } from "../context.js";
import type { LiveIns, StoredCopy } from "../routing/locations.js";
import { type LiveRange, Reservations } from "../routing/reservations.js";
import { Router } from "../routing/router.js";
import type { Binding } from "../types.js";
import { fileOfRegister, type Homes, registerLocation } from "./homes.js";
import type { Variable } from "./variables.js";

/** A register is cheap, but is taken for many blocks. A memory slot also takes a port and a route at every use. */
const COSTS = { home: 0.3, pin: 0.4, slot: 2 };

/** The place where a variable brings a word into the block. */
export interface Held {
  variable: Variable;
  value: Node;
  place: LiveRange | StoredCopy;
}

export class BlockLiveIns implements LiveIns {
  readonly router: Router;
  /** What the block relies on when it starts. */
  readonly entry: Binding[] = [];
  /** Where each variable's first word lies, until nothing needs it any more. */
  readonly held: Held[] = [];
  /** Registers that keep their word to the end of the block. */
  readonly kept: LiveRange[] = [];
  private readonly context: AllocationContext;
  private readonly homes: Homes;
  private readonly block: Block;
  private readonly variableOf: Map<Node, Variable> = new Map();
  /** How many registers of a file stay free of pinned words. */
  private readonly reserve: number;

  constructor(context: AllocationContext, budget: ConfigurationBudget, homes: Homes, block: Block, reserve: number) {
    this.context = context;
    this.homes = homes;
    this.block = block;
    this.reserve = Math.min(reserve, context.depth - 1);
    this.router = new Router(new Reservations(context.log, budget, context.depth), this, 1);
    for (const variable of homes.variablesIn(block)) {
      const value = variable.entries.get(block);
      if (value && !isStatic(value)) this.variableOf.set(value, variable);
      if (value && variable.home) this.hold(variable, value, variable.home);
    }
    for (let file = 0; file < FILE_COUNT; file++) {
      for (let index = 0; index < context.depth; index++) {
        const claim = homes.claimOn(block, file, index);
        if (claim && claim !== "scratch" && "value" in claim) this.holdPinned(claim.value, file, index);
      }
    }
  }

  /** Chooses a home or pins a constant, from the top of the file, as passing words take registers from the bottom. */
  inRegister(value: Node, file: number): LiveRange | undefined {
    const variable = this.variableOf.get(value);
    if (!isStatic(value) && (!variable || variable.home)) return undefined;
    const { table } = this.router;
    if (table.spareIn(file) <= (variable ? 1 : this.reserve)) return undefined;
    for (let index = table.depth - 1; index >= 0; index--) {
      if (table.registers[file][index].length > 0) continue;
      if (variable ? !this.homes.mayHold(variable, file, index) : !this.homes.pin(value, this.block, file, index))
        continue;
      table.log.cost += variable ? COSTS.home : COSTS.pin;
      if (!variable) return this.holdPinned(value, file, index);
      this.homes.assign(variable, registerLocation(file, index));
      return this.hold(variable, value, registerLocation(file, index)) as LiveRange;
    }
    return undefined;
  }

  /** A variable lives in a memory only if no register can hold it. A constant reuses a slot that it already has. */
  inMemory(value: Node, time: number | undefined): StoredCopy | undefined {
    const { scratch, log } = this.context;
    const isFree = (memory: number): boolean => time === undefined || this.router.table.isPortFree(memory, time);
    const variable = this.variableOf.get(value);
    if (variable) {
      const memory =
        variable.home || this.hasRegisterFor(variable) ? undefined : this.homes.memoriesFor(variable).find(isFree);
      if (memory === undefined) return undefined;
      const at = scratch.permanentSlot(memory);
      this.homes.assign(variable, at);
      return this.hold(variable, value, at) as StoredCopy;
    }
    if (!isStatic(value)) return undefined;
    const memories = scratch.memoriesFor(this.block).filter(isFree);
    let binding = this.homes.preloads.find(
      (known) => known.value === value && known.at.kind === "memory" && memories.includes(known.at.memory),
    );
    const roomy = memories.filter((candidate) => scratch.hasRoom(candidate));
    const memory = roomy.find((candidate) => this.router.table.budget.hasAddressesToSpare(candidate)) ?? roomy[0];
    if (!binding && memory !== undefined) {
      binding = { value, at: scratch.permanentSlot(memory) };
      log.push(this.homes.preloads, binding);
      log.cost += COSTS.slot;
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
  keep(range: LiveRange): void {
    range.until = Infinity;
    this.kept.push(range);
    for (const held of this.held) if (held.place === range) held.place = { ...range };
  }

  isComputedHere(value: Node): boolean {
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
        file.some((ranges, index) => ranges.length === 0 && this.homes.mayHold(variable, number, index)),
    );
  }

  private hold(variable: Variable, value: Node, at: Location): LiveRange | StoredCopy {
    const place = this.bind({ value, at });
    this.context.log.push(this.held, { variable, value, place });
    if ("file" in place && variable.exits.get(this.block) === value) this.context.log.push(this.kept, place);
    return place;
  }

  private holdPinned(value: Node, file: number, index: number): LiveRange {
    const range = this.bind({ value, at: registerLocation(file, index) }) as LiveRange;
    this.context.log.push(this.kept, range);
    return range;
  }

  private bind(binding: Binding): LiveRange | StoredCopy {
    const { value, at } = binding;
    this.context.log.push(this.entry, binding);
    if (at.kind === "register") return this.router.addLiveRange(value, fileOfRegister(at), at.index, 0, Infinity);
    return this.router.addCopy(value, {
      memory: at.memory,
      step: { kind: "fixed", address: at.address },
    });
  }
}
