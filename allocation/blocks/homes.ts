// Shares the registers out between blocks. A variable gets its home when the hottest block that uses it is allocated,
// and keeps it wherever it is live; a constant or input may be pinned in a register from the start of the run.
import { type Block, isStatic, type Node } from "../../cdfg/graph.js";
import { isWordOperation } from "../../cdfg/word-operations.js";
import { entryOf, upTo } from "../../support/lists.js";
import type { Location } from "../../tile/binary.js";
import { FILE_COUNT } from "../../tile/locations.js";
import { FILES_PER_PP } from "../../tile/parameters.js";
import { ppOfFile } from "../../tile/sources.js";
import type { AllocationContext } from "../context.js";
import type { Binding, BlockAllocation } from "../types.js";
import type { UndoLog } from "../undo-log.js";
import type { Variable } from "./variables.js";

export function registerLocation(file: number, index: number): Location {
  return { kind: "register", pp: ppOfFile(file), file: file % FILES_PER_PP, index };
}

export function fileOfRegister(at: Extract<Location, { kind: "register" }>): number {
  return FILES_PER_PP * at.pp + at.file;
}

/** What a register is for in one block: a variable, a pinned word, or the block's own passing words. */
type Claim = Variable | Binding | "scratch";

interface BlockRegisters {
  /** By file and index. */
  claims: (Claim | undefined)[][];
  /** By file: how many registers are already taken when the block starts. */
  taken: number[];
  /** Its clusters need a register to work with in every file. */
  computes: boolean;
  variables: Variable[];
}

export class Homes {
  /** What DMA puts in place. */
  readonly preloads: Binding[] = [];
  private readonly context: AllocationContext;
  private readonly log: UndoLog;
  private readonly blocks: Map<Block, BlockRegisters> = new Map();
  private readonly ancestors: Map<Block, Block[]> = new Map();

  constructor(context: AllocationContext, variables: Variable[], pipelined: Map<Block, BlockAllocation>) {
    this.context = context;
    this.log = context.log;
    for (const block of context.program.graph.blocks) {
      const computes = !pipelined.has(block) && block.nodes.some(({ op }) => isWordOperation(op));
      this.blocks.set(block, {
        claims: upTo(FILE_COUNT, () => []),
        taken: Array(FILE_COUNT).fill(0),
        computes,
        variables: [],
      });
    }
    for (const loop of pipelined.values()) this.noteUse(loop);
    // What a loop leaves behind cannot move, so it is claimed before anything is pinned.
    for (const variable of variables) if (variable.entries.size > 0) this.register(variable);
    for (const variable of variables.filter(({ entries }) => entries.size === 0)) {
      if (this.preloadForLoop(variable, pipelined)) variable.exits.clear();
      else this.register(this.filledOnce(variable, pipelined) ?? variable);
    }
  }

  variablesIn(block: Block): Variable[] {
    return this.of(block).variables;
  }

  claimOn(block: Block, file: number, index: number): Claim | undefined {
    return this.of(block).claims[file][index];
  }

  /** Whether a register could be the variable's home, as far as other blocks and variables go. */
  mayHold(variable: Variable, file: number, index: number): boolean {
    return blocksOf(variable).every((block) => this.isFree(block, file, index, variable.entries.has(block)));
  }

  assign(variable: Variable, at: Location): void {
    this.log.set(variable, "home", at);
    if (at.kind === "register")
      for (const block of blocksOf(variable))
        this.claim(block, fileOfRegister(at), at.index, variable, variable.entries.has(block));
  }

  /** The memories that could be the variable's home. */
  memoriesFor(variable: Variable): number[] {
    const { scratch } = this.context;
    const [first, ...others] = blocksOf(variable).map((block) => scratch.memoriesFor(block));
    return first.filter((memory) => scratch.hasRoom(memory) && others.every((list) => list.includes(memory)));
  }

  /** Keeps a constant or input in a register from the start of the run to the end of `block`, if nothing else needs it. */
  pin(value: Node, block: Block, file: number, index: number, except?: Block): boolean {
    const blocks = this.ancestorsOf(block).filter((other) => other !== except);
    const first = this.claimOn(this.context.program.graph.blocks[0], file, index);
    const known = first && first !== "scratch" && "value" in first && first.value === value ? first : undefined;
    const missing = blocks.filter((other) => !known || this.claimOn(other, file, index) !== known);
    if (!missing.every((other) => this.isFree(other, file, index, true))) return false;
    const binding = known ?? { value, at: registerLocation(file, index) };
    if (!known) this.log.push(this.preloads, binding);
    for (const other of missing) this.claim(other, file, index, binding, true);
    return true;
  }

  /** Keeps later choices off the registers that a finished block works with. */
  noteUse({ cover: { block }, actions, entry }: BlockAllocation): void {
    const { claims } = this.of(block);
    for (const action of actions) if (action.kind === "write") claims[action.file][action.index] ??= "scratch";
    for (const { at } of entry) if (at.kind === "register") claims[fileOfRegister(at)][at.index] ??= "scratch";
  }

  private register(variable: Variable): void {
    for (const block of blocksOf(variable)) this.of(block).variables.push(variable);
    if (variable.home) this.assign(variable, variable.home);
  }

  /** DMA can fill a pipelined loop's own register or slot, unless the loop changes it and runs again. */
  private preloadForLoop({ home, exits }: Variable, pipelined: Map<Block, BlockAllocation>): boolean {
    const [[preheader, value]] = exits;
    const loop = preheader.exit.kind === "jump" ? pipelined.get(preheader.exit.edge.to) : undefined;
    if (!home || !loop || !isStatic(value)) return false;
    if (home.kind === "memory") return this.preloads.push({ value, at: home }) > 0;
    const { block } = loop.cover;
    const isChanged = loop.entry.some((binding) => binding.at === home && binding.value !== value);
    if (isChanged && this.ancestorsOf(preheader).includes(block)) return false;
    return this.pin(value, preheader, fileOfRegister(home), home.index, block);
  }

  /** A constant of an inner loop need not be put back on each entry, if its register can stay taken all round the nest. */
  private filledOnce(variable: Variable, pipelined: Map<Block, BlockAllocation>): Variable | undefined {
    const { flow } = this.context.program;
    const { home, exits, entries } = variable;
    const [[head, value]] = exits;
    const nest = flow.loopOf.get(head);
    const inner = head.exit.kind === "jump" ? pipelined.get(head.exit.edge.to) : undefined;
    if (home?.kind !== "register" || !isStatic(value) || nest?.header !== head || nest.blocks.size !== 3)
      return undefined;
    const [[{ from: before }], [tail]] = [flow.entriesOf(nest), nest.latches];
    const isKept = inner?.entry.some((binding) => binding.at === home && binding.value === value);
    const isFree = [before, head, tail].every((block) =>
      this.isFree(block, fileOfRegister(home), home.index, block !== before),
    );
    if (!isKept || !isFree || flow.entriesOf(nest).length > 1 || before.exit.kind !== "jump") return undefined;
    for (const block of [before, ...nest.blocks]) exits.set(block, value);
    for (const block of [head, tail]) entries.set(block, value);
    return variable;
  }

  /** The block and all that can run before it. */
  private ancestorsOf(block: Block): Block[] {
    return entryOf(this.ancestors, block, () => {
      const found = new Set([block]);
      for (const each of found) for (const { from } of this.context.program.flow.incoming(each)) found.add(from);
      return [...found];
    });
  }

  /** A block that computes must start with one free register in every file, or a cluster could not get its operands. */
  private isFree(block: Block, file: number, index: number, fromStart: boolean): boolean {
    const { claims, taken, computes } = this.of(block);
    return claims[file][index] === undefined && !(fromStart && computes && taken[file] >= this.context.depth - 1);
  }

  private claim(block: Block, file: number, index: number, claim: Claim, fromStart: boolean): void {
    const { claims, taken } = this.of(block);
    this.log.set(claims[file], index, claim);
    if (fromStart) this.log.set(taken, file, taken[file] + 1);
  }

  private of(block: Block): BlockRegisters {
    return this.blocks.get(block) as BlockRegisters;
  }
}

const blockLists: WeakMap<Variable, Block[]> = new WeakMap();

function blocksOf(variable: Variable): Block[] {
  if (!blockLists.has(variable))
    blockLists.set(variable, [...new Set([...variable.entries.keys(), ...variable.exits.keys()])]);
  return blockLists.get(variable) ?? [];
}
