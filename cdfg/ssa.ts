// Turns a variable with several definitions into SSA values, adding block parameters where definitions meet.
import type { Flow } from "./analysis/flow.js";
import { parameter } from "./edit.js";
import type { Block, Node } from "./graph.js";

export class SsaVariable {
  /** The last definition in each block that has one. Fill it before asking for values. */
  readonly definitions: Map<Block, Node> = new Map();
  parameterCount: number = 0;
  private readonly atEntry: Map<Block, Node> = new Map();
  private readonly flow: Flow;
  private readonly first: Node;

  /** `first` is the value at the start of the kernel; parameters get its type and name. */
  constructor(flow: Flow, first: Node) {
    this.flow = flow;
    this.first = first;
  }

  valueAtEntry(block: Block): Node {
    // Most variables are set once, and need no parameters however many branches lie between.
    if (this.definitions.size === 0) return this.first;
    const [[home, only]] = this.definitions;
    if (this.definitions.size === 1 && home !== block && this.flow.dominates(home, block)) return only;
    const unfilled: [Block, number][] = [];
    const value = this.search(block, unfilled);
    for (const [join, index] of unfilled) {
      for (const { from, edge } of this.flow.incoming(join))
        edge.args[index] = this.definitions.get(from) ?? this.search(from, unfilled);
    }
    this.parameterCount += unfilled.length;
    return value;
  }

  valueAtExit(block: Block): Node {
    return this.definitions.get(block) ?? this.valueAtEntry(block);
  }

  private search(start: Block, unfilled: [Block, number][]): Node {
    const visited: Block[] = [];
    let value = this.atEntry.get(start);
    for (let block = start; !value; ) {
      visited.push(block);
      const incoming = this.flow.incoming(block);
      if (incoming.length === 0) value = this.first;
      else if (incoming.length === 1) {
        block = incoming[0].from;
        value = this.definitions.get(block) ?? this.atEntry.get(block);
      } else {
        value = parameter(this.first.type, this.first);
        unfilled.push([block, block.params.push(value) - 1]);
      }
    }
    for (const block of visited) this.atEntry.set(block, value);
    return value;
  }
}
