// An ALU's outputs last for one cycle, so each is stored at once, in a memory or else a register, until all its readers
// have been placed. If they could all take it directly, the store is cancelled again.

import type { Block, Node } from "../../cdfg/graph.js";
import { upTo } from "../../support/lists.js";
import type { Location } from "../../tile/binary.js";
import { FILE_COUNT } from "../../tile/locations.js";
import { MEMORY_COUNT } from "../../tile/parameters.js";
import { isLocal, ppOfFile, ppOfMemory } from "../../tile/sources.js";
import type { AllocationContext } from "../context.js";
import type { Appearance, StoredCopy } from "../routing/locations.js";
import type { LiveRange } from "../routing/reservations.js";
import type { Router } from "../routing/router.js";
import type { Action } from "../types.js";
import { registerLocation } from "./homes.js";

type Spill =
  | { value: Node; action: Extract<Action, { kind: "memory" }>; copy: StoredCopy; slot: number; address: number }
  | { value: Node; action: Extract<Action, { kind: "write" }>; range: LiveRange };

/** How many cycles after a word appears it may take to reach a memory. */
const DETOUR_CYCLES = 3;

export class Spills {
  private readonly context: AllocationContext;
  private readonly router: Router;
  private readonly memories: number[];
  private open: Spill[] = [];
  /** By memory and slot: the last cycle in which it is in use. */
  private readonly slots: number[][] = upTo(MEMORY_COUNT, () => []);

  constructor(context: AllocationContext, router: Router, block: Block) {
    this.context = context;
    this.router = router;
    this.memories = context.scratch.memoriesFor(block);
  }

  /** Stores a word that a task has just made. */
  keep(value: Node): boolean {
    const [appearance] = this.router.locationsOf(value).appearances;
    if (this.toMemory(value, appearance) || this.toRegister(value, appearance)) return true;
    return upTo(DETOUR_CYCLES, (delay) => appearance.time + delay + 1).some((time) => this.copyAt(value, time));
  }

  /** Copies a word from wherever it is to a spill slot, in one particular cycle. */
  copyAt(value: Node, time: number): boolean {
    return this.context.log.succeeds(() => {
      const source = this.router.toSource(value, time);
      return source !== undefined && this.toMemory(value, { source, time });
    });
  }

  has(value: Node): boolean {
    return this.open.some((spill) => spill.value === value);
  }

  /** Keeps a word's spill for good, and says where it is. */
  retain(value: Node): Location | undefined {
    const spill = this.open.find((candidate) => candidate.value === value);
    this.open = this.open.filter((other) => other !== spill);
    if (!spill) return undefined;
    return "copy" in spill
      ? { kind: "memory", memory: spill.copy.memory, address: spill.address }
      : registerLocation(spill.range.file, spill.range.index);
  }

  /** Frees a word's spills, or only those that `matches`. Those in `kept` have become a variable's home. */
  release(value: Node, kept: LiveRange[], matches: (place: LiveRange | StoredCopy) => boolean = () => true): void {
    const { table } = this.router;
    const places = this.router.locationsOf(value);
    this.open = this.open.filter((spill) => {
      if (spill.value !== value || !matches("copy" in spill ? spill.copy : spill.range)) return true;
      if ("copy" in spill) {
        const { copy, slot, action } = spill;
        if (copy.lastRead < 0) table.cancel(action);
        this.slots[copy.memory][slot] = Math.max(copy.lastRead, action.time);
        places.copies = places.copies.filter((other) => other !== copy);
      } else if (!kept.includes(spill.range)) {
        const { range, action } = spill;
        range.until = range.lastRead;
        places.ranges = places.ranges.filter((other) => other !== range);
        if (range.lastRead < 0) table.cancel(action);
      }
      return false;
    });
  }

  private toMemory(value: Node, { source, time }: Appearance): boolean {
    const { log, scratch } = this.context;
    const nearFirst = this.memories.toSorted(
      (a, b) => Number(isLocal(source, ppOfMemory(b))) - Number(isLocal(source, ppOfMemory(a))),
    );
    return nearFirst.some(
      (memory) =>
        this.router.table.isPortFree(memory, time) &&
        log.succeeds(() => {
          const slots = this.slots[memory];
          const free = slots.findIndex((busyUntil) => busyUntil < time);
          const slot = free < 0 ? slots.length : free;
          const address = scratch.spillSlot(memory, slot);
          if (address === undefined) return false;
          const action: Action = { kind: "memory", time, memory, step: { kind: "fixed", address }, source };
          if (!this.router.table.memory(action, true)) return false;
          if (free < 0) log.push(slots, Infinity);
          else log.set(slots, slot, Infinity);
          const copy = this.router.addCopy(value, {
            memory,
            step: action.step,
            window: () => [time + 1, Infinity],
            spill: action,
          });
          log.push(this.open, { value, action, copy, slot, address });
          return true;
        }),
    );
  }

  private toRegister(value: Node, { source, time }: Appearance): boolean {
    const { table } = this.router;
    const nearFirst = [...Array(FILE_COUNT).keys()].sort(
      (a, b) => Number(isLocal(source, ppOfFile(b))) - Number(isLocal(source, ppOfFile(a))),
    );
    return nearFirst.some((file) => {
      const index = table.spareIn(file) > 1 ? this.router.freeRegister(file, time, Infinity) : undefined;
      if (index === undefined) return false;
      const action: Action = { kind: "write", time, file, index, source };
      if (!table.log.succeeds(() => table.write(action, true))) return false;
      const range = this.router.addLiveRange(value, file, index, time, Infinity);
      range.spill = action;
      table.log.push(this.open, { value, action, range });
      return true;
    });
  }
}
