// Words that pass from block to block live in variables. This finds them, and merges those that can share a place, so
// that a parameter and its arguments need no moves.
import { type Block, edgesOf, isStatic, type Node } from "../../cdfg/graph.js";
import { isOnDatapath, isResultStore, operandsOf, type WordProgram, walkStartsIn } from "../../cdfg/words/program.js";
import type { Location } from "../../tile/binary.js";
import type { BlockAllocation } from "../types.js";

export interface Variable {
  /** The word that it holds when each block starts, and when each block ends. */
  entries: Map<Block, Node>;
  exits: Map<Block, Node>;
  home: Location | undefined;
}

function newVariable(home?: Location): Variable {
  return { entries: new Map(), exits: new Map(), home };
}

/** Two variables cannot share a place if both bring a word into one block, or take different words out of it. */
function interfere(a: Variable, b: Variable): boolean {
  return (
    [...a.entries.keys()].some((block) => b.entries.has(block)) ||
    [...a.exits].some(([block, value]) => (b.exits.get(block) ?? value) !== value)
  );
}

class VariableFinder {
  /** The variables of pipelined loops, whose homes are settled. */
  readonly fixed: Variable[] = [];
  /** The variable that brings a parameter to its block, and the one that takes a word from its block to others. */
  readonly arriving: Map<Node, Variable> = new Map();
  readonly travelling: Map<Node, Variable> = new Map();
  private readonly program: WordProgram;
  private readonly pipelined: Map<Block, BlockAllocation>;

  constructor(program: WordProgram, pipelined: Map<Block, BlockAllocation>) {
    this.program = program;
    this.pipelined = pipelined;
    for (const block of program.flow.order) {
      const loop = pipelined.get(block);
      if (loop) this.surround(loop);
      else this.scan(block);
    }
  }

  /** The block that hands a word on to others: for a pipelined loop, the one after it. */
  originOf(value: Node): Block | undefined {
    const block = this.program.flow.blockOf.get(value);
    return block && this.pipelined.has(block) ? edgesOf(block).find(({ to }) => to !== block)?.to : block;
  }

  private scan(block: Block): void {
    const { program } = this;
    for (const node of block.nodes.filter(isOnDatapath))
      for (const operand of operandsOf(program, node)) this.use(operand, block);
    for (const { word } of walkStartsIn(program, block)) this.use(word, block);
    for (const [index, param] of block.params.entries()) {
      if (!isOnDatapath(param)) continue;
      const variable = newVariable();
      variable.entries.set(block, param);
      this.arriving.set(param, variable);
      for (const { from, edge } of program.flow.incoming(block)) this.fill(variable, from, edge.args[index]);
    }
  }

  /** A pipelined loop has chosen its own places, which the block before it must fill and the block after it empty. */
  private surround({ cover: { block }, entry, exit }: BlockAllocation): void {
    const [{ from, edge }] = this.program.flow.incoming(block).filter((incoming) => incoming.from !== block);
    for (const { value, at } of entry) {
      this.fixed.push(newVariable(at));
      this.fill(this.fixed[this.fixed.length - 1], from, edge.args[block.params.indexOf(value)] ?? value);
    }
    for (const { value, at } of exit) {
      this.fixed.push(newVariable(at));
      this.fixed[this.fixed.length - 1].entries.set(this.originOf(value) ?? block, value);
    }
  }

  private fill(variable: Variable, block: Block, value: Node): void {
    variable.exits.set(block, value);
    this.use(value, block);
  }

  /** Keeps the word alive on every path from its origin to `user`. */
  private use(value: Node, user: Block): void {
    const origin = this.originOf(value);
    if (isStatic(value) || origin === user) return;
    const variable = this.travelling.get(value) ?? newVariable();
    this.travelling.set(value, variable);
    for (const pending = [user]; pending.length > 0; ) {
      const block = pending.pop() as Block;
      if (block === origin || variable.entries.has(block)) continue;
      variable.entries.set(block, value);
      for (const { from } of this.program.flow.incoming(block)) {
        variable.exits.set(from, value);
        pending.push(from);
      }
    }
  }
}

/** Coalesces each parameter with its arguments and its later uses, on the hottest edges first. */
export function findVariables(program: WordProgram, pipelined: Map<Block, BlockAllocation>): Variable[] {
  const { fixed, arriving, travelling } = new VariableFinder(program, pipelined);
  const hints = [...arriving].flatMap(([param, variable]) => [
    ...[...variable.entries].map(([block]) => ({ block, variable, other: travelling.get(param) })),
    ...[...variable.exits].map(([block, arg]) => ({
      block,
      variable,
      other: program.flow.blockOf.get(arg) === block && arriving.has(arg) ? arriving.get(arg) : travelling.get(arg),
    })),
  ]);
  const mergedInto: Map<Variable, Variable> = new Map();
  const current = (variable: Variable): Variable => {
    let found = variable;
    while (mergedInto.has(found)) found = mergedInto.get(found) ?? found;
    return found;
  };
  const frequencyOf = (block: Block): number => program.frequencies.get(block) ?? 0;
  for (const { variable, other } of hints.sort((a, b) => frequencyOf(b.block) - frequencyOf(a.block))) {
    const [kept, gone] = [current(variable), other && current(other)];
    if (!gone || gone === kept || interfere(gone, kept)) continue;
    for (const [block, value] of gone.entries) kept.entries.set(block, value);
    for (const [block, value] of gone.exits) kept.exits.set(block, value);
    mergedInto.set(gone, kept);
  }
  return [...fixed, ...[...arriving.values(), ...travelling.values()].filter((variable) => !mergedInto.has(variable))];
}

/** The stores that name the kernel's final results. */
export function resultStoresIn(program: WordProgram, block: Block): Node[] {
  return block.nodes.filter((node) => isResultStore(program, node));
}
