// Lowers a graph whose objects hold single words to word operations. A value takes as many words as its range needs
// and its uses demand.

import { required } from "../../support/errors.js";
import { entryOf, upTo } from "../../support/lists.js";
import type { Address, AddressPlan, TripCount, Walk } from "../addressing.js";
import { Flow, nodesIn } from "../analysis/flow.js";
import type { Frequencies } from "../analysis/frequencies.js";
import { type Range, rangeOfType, within } from "../analysis/intervals.js";
import type { Polynomial } from "../analysis/polynomials.js";
import { Ranges } from "../analysis/ranges.js";
import { reject } from "../diagnostics.js";
import { type Emitter, integer, parameter } from "../edit.js";
import {
  type Block,
  type Edge,
  type Exit,
  type Graph,
  hasEffect,
  isStatic,
  type MemoryObject,
  type Node,
} from "../graph.js";
import { objectOf } from "../objects.js";
import { removeDeadCode } from "../passes/scalar/dead-code.js";
import { wordsIn, wrap } from "../types.js";
import { meaningAs } from "../word-operations.js";
import { conditionOf, constantWords, lowerArithmetic } from "./arithmetic.js";
import { WordBuilder } from "./builder.js";
import type { Lowering } from "./context.js";
import { ALL_WORDS, type Demand, demandOf } from "./demand.js";
import { type Multiword, wordAt, wordsFor } from "./multiword.js";
import { type Ordering, orderingsIn } from "./ordering.js";
import type { NamedValue, WordProgram } from "./program.js";
import { subscriptFor } from "./subscripts.js";
import { type LevelTwo, Sums } from "./sums.js";
import { untangle } from "./untangle.js";

class GraphLowering implements Lowering {
  readonly build: WordBuilder = new WordBuilder();
  readonly sums: Sums;
  readonly tile: LevelTwo;
  private readonly plan: AddressPlan;
  private readonly flow: Flow;
  private readonly ranges: Ranges;
  private readonly demand: Demand;
  private readonly words: Map<Node, Node[]> = new Map();
  private readonly blocks: Map<Block, Block> = new Map();
  /** By the header in the old graph: the iteration number that a loop's AGUs and hardware counter keep. */
  private readonly iterations: Map<Block, Node> = new Map();
  private readonly objects: Map<MemoryObject, MemoryObject[]> = new Map();
  private readonly inputs: Map<MemoryObject, Map<number | undefined, Node>> = new Map();
  private readonly walks: Map<Walk, Walk> = new Map();
  private readonly addresses: Map<Node, Address> = new Map();
  private readonly effects: Map<Node, Node> = new Map();
  private block: Block;

  constructor(graph: Graph, plan: AddressPlan, tile: LevelTwo) {
    this.tile = tile;
    this.plan = plan;
    this.sums = new Sums(this.build, tile);
    this.flow = new Flow(graph);
    this.ranges = new Ranges(graph);
    this.block = graph.blocks[0];
    this.demand = demandOf(this.flow, this.ranges, this.roots(), (load) => this.addressWord(load));
  }

  lower(graph: Graph, frequencies: Frequencies): WordProgram {
    for (const block of this.flow.order) this.declare(block);
    for (const block of this.flow.order) this.lowerBlock(block);
    const words: Graph = { ...graph, blocks: [...this.blocks.values()], objects: [...this.objects.values()].flat() };
    removeDeadCode(words);
    for (const block of words.blocks) untangle(block);
    const flow = new Flow(words);
    const rekey = <Item>(entries: Iterable<[Block, Item]>): Map<Block, Item> =>
      new Map([...entries].map(([block, item]) => [this.blockFor(block), item]));
    const addresses = new Map([...this.addresses].filter(([node]) => flow.blockOf.has(node)));
    return {
      graph: words,
      calls: this.plan.calls,
      named: this.namedValues(),
      flow,
      addresses,
      walks: [
        ...new Set([...addresses.values()].flatMap((address) => (address.kind === "walk" ? [address.walk] : []))),
      ],
      hardwareTrips: rekey(this.plan.hardwareTrips),
      decided: rekey(this.plan.decided),
      seamless: new Set([...this.plan.seamless].map((header) => this.blockFor(header))),
      exactTrips: rekey(this.plan.exactTrips),
      orderings: rekey(
        this.flow.order.map((block): [Block, Ordering[]] => [block, this.orderings(block, flow, graph.lanes)]),
      ),
      frequencies: rekey(this.flow.order.map((block): [Block, number] => [block, frequencies.get(block) ?? 0])),
      sources: rekey(this.flow.order.map((block): [Block, Block] => [block, block])),
    };
  }

  readonly rangeOf = (node: Node): Range => this.ranges.at(node, this.block);

  readonly countOf = (node: Node): number => this.demand.counts.get(node) ?? 0;

  readonly wraps = (node: Node): boolean => !within(this.ranges.exact(node, this.block), rangeOfType(node.type));

  readonly usesOf = (node: Node): number =>
    this.flow.blockOf.get(node) === this.block ? (this.demand.uses.get(node) ?? 0) : Infinity;

  readonly wordsOf = (node: Node): Multiword => {
    if (typeof node.value === "bigint") return constantWords(this.build, node.value);
    if (!this.words.has(node)) {
      const outer = this.build.at;
      this.build.at = node.at ?? outer;
      const words = isStatic(node)
        ? upTo(wordsFor(this.ranges.of(node)), (word) => this.inputWord(node, word))
        : lowerArithmetic(this, node);
      for (const [index, word] of words.entries())
        if (node.name && !isStatic(word)) word.name ??= words.length > 1 ? `${node.name}.w${index}` : node.name;
      this.words.set(node, words);
      this.build.at = outer;
    }
    return { words: this.words.get(node) ?? [], range: this.rangeOf(node) };
  };

  private readonly emit: Emitter = (op, type, ...args) => this.build.append({ op, type, args, at: this.build.at });

  private namedValues(): NamedValue[] {
    return [...this.words].flatMap(([node, words]) => {
      const range = this.ranges.of(node);
      // Any other value may stand for several variables, or for one that has changed since.
      return node.op === "param" && node.name && words.length === wordsFor(range)
        ? [{ name: node.name, words, signed: range.low < 0n }]
        : [];
    });
  }

  private addressWord(access: Node): Node | undefined {
    const address = this.plan.addresses.get(access);
    return address?.kind === "indexed" ? address.word : undefined;
  }

  private countedBy(block: Block): TripCount | undefined {
    const loop = this.flow.loopOf.get(block);
    return loop?.latches[0] === block ? this.plan.hardwareTrips.get(loop.header) : undefined;
  }

  /** What the call sets, as integer operations for the interpreter. The tile does not compute it. */
  private readonly setByCall = (polynomial: Polynomial): Node => {
    const copied = (node: Node): Node => {
      if (node.op !== "input")
        return node.op === "const" ? node : this.emit(node.op, node.type, ...node.args.map(copied));
      const [low, high] = upTo(wordsIn(node.type), (word) => this.inputWord(node, word));
      const pair =
        high && this.emit("add", "i32", this.emit("shl", "i32", high, integer(16)), this.emit("convert", "u16", low));
      return this.emit("convert", node.type, pair ?? low);
    };
    return this.plan.calls.forms.emit(this.emit, polynomial, copied);
  };

  private roots(): [Node, number][] {
    const effects = this.flow.order.flatMap((block) => block.nodes.filter(hasEffect));
    const words = [
      ...effects.flatMap((node) => (node.op === "store" ? [node.args[1], this.addressWord(node)] : node.args)),
      ...this.plan.walks.map(({ start }) => start),
    ];
    const conditions = this.flow.order.flatMap((block) =>
      block.exit.kind === "branch" && !this.countedBy(block) && !this.plan.decided.has(block)
        ? [block.exit.condition]
        : [],
    );
    return [
      ...words.flatMap((node): [Node, number][] => (node ? [[node, 1]] : [])),
      ...conditions.map((node): [Node, number] => [node, ALL_WORDS]),
    ];
  }

  private blockFor(block: Block): Block {
    return required(this.blocks.get(block), "lowered block");
  }

  private declare(block: Block): void {
    const params = block.params.flatMap((param) => {
      const count = this.countOf(param);
      this.words.set(
        param,
        upTo(count, () => ({
          ...parameter("i16", param),
          name: wordsFor(this.ranges.of(param)) === 1 ? param.name : undefined,
        })),
      );
      return this.words.get(param) ?? [];
    });
    if (this.flow.loopOf.get(block)?.header === block) {
      params.push(parameter("u32"));
      this.iterations.set(block, params[params.length - 1]);
    }
    this.blocks.set(block, { params, nodes: [], exit: { kind: "return" }, at: block.at });
  }

  private lowerBlock(block: Block): void {
    const lowered = this.blockFor(block);
    this.block = block;
    this.build.enter(lowered, this.flow.loopOf.get(block)?.blocks.size === 1);
    const usedHere = new Set(
      block.nodes
        .filter((node) => this.countOf(node) > 0 && node.op !== "load" && !hasEffect(node))
        .flatMap(({ args }) => args),
    );
    for (const node of block.nodes) {
      this.build.at = node.at;
      if (hasEffect(node) || (node.op === "load" && this.countOf(node) > 0)) this.lowerEffect(node);
      // What has one user here waits for it, as the user may take it apart.
      else if (this.countOf(node) > 0 && !(this.usesOf(node) === 1 && usedHere.has(node))) this.wordsOf(node);
    }
    lowered.exit = this.lowerExit(block);
  }

  private lowerEffect(node: Node): void {
    const values = node.args.slice(node.object ? 1 : 0).map((arg) => this.wordsOf(arg).words[0]);
    const lowered: Node = { op: node.op, type: "i16", args: values, lane: node.lane, at: node.at, name: node.name };
    if (node.object) {
      const address = this.lowerAddress(required(this.plan.addresses.get(node), "address"));
      const counters = new Map(
        this.flow
          .loopsAround(this.block)
          .map(({ header }) => [this.blockFor(header), required(this.iterations.get(header), "counter")]),
      );
      lowered.args.unshift(
        address.kind === "walk" || address.kind === "indexed"
          ? subscriptFor(this.emit, address, counters, this.setByCall)
          : node.args[0],
      );
      lowered.object = this.wordObject(node.object, 0);
      this.addresses.set(lowered, address);
    }
    this.words.set(node, [this.build.append(lowered)]);
    this.effects.set(node, lowered);
  }

  private lowerAddress(address: Address): Address {
    if (address.kind === "indexed") return { ...address, word: this.wordsOf(address.word).words[0] };
    if (address.kind !== "walk") return address;
    const { root, strides, start } = address.walk;
    const walk = this.walks.get(address.walk) ?? {
      ...address.walk,
      root: this.blockFor(root),
      strides: new Map([...strides].map(([header, stride]) => [this.blockFor(header), stride])),
      start: start && this.wordsOf(start).words[0],
    };
    this.walks.set(address.walk, walk);
    return { ...address, walk };
  }

  /** The object that holds one word of each cell of another. */
  private wordObject(object: MemoryObject, word: number): MemoryObject {
    const planes = entryOf(this.objects, object, (): MemoryObject[] => []);
    const { origin, initial } = object;
    planes[word] ??= {
      ...object,
      external: undefined,
      cellTypes: ["i16"],
      initial: initial?.map((value) => wrap(BigInt(value), "i16")),
      origin: origin && { ...origin, word: origin.word + word },
    };
    return planes[word];
  }

  private inputWord(input: Node, word: number): Node {
    const object = this.wordObject(objectOf(input), word);
    const cells = entryOf(this.inputs, object, (): Map<number | undefined, Node> => new Map());
    return entryOf(cells, input.cell, (): Node => ({ op: "input", type: "i16", args: [], object, cell: input.cell }));
  }

  private lowerEdge({ to, args }: Edge): Edge {
    const words = to.params.flatMap((param, index) =>
      upTo(this.countOf(param), (word) => wordAt(this.build, this.wordsOf(args[index]), word)),
    );
    const iteration = this.iterations.get(to);
    if (iteration)
      words.push(
        this.flow.loopOf.get(to)?.blocks.has(this.block) ? this.emit("add", "u32", iteration, integer(1)) : integer(0),
      );
    return { to: this.blockFor(to), args: words };
  }

  private lowerExit(block: Block): Exit {
    const { exit } = block;
    if (exit.kind !== "branch") return exit.kind === "jump" ? { kind: "jump", edge: this.lowerEdge(exit.edge) } : exit;
    const [ifTrue, ifFalse] = [this.lowerEdge(exit.ifTrue), this.lowerEdge(exit.ifFalse)];
    const counted = this.countedBy(block);
    this.build.at = exit.condition.at;
    const outcome = this.plan.decided.get(block);
    if (outcome) return { kind: "branch", condition: this.setByCall(outcome), ifTrue, ifFalse };
    if (counted) {
      const count = this.setByCall(counted.count);
      const trips = count.op === "const" ? count : this.emit("convert", "u16", count);
      return {
        kind: "branch",
        condition: this.emit("ne", "u1", ifTrue.args[ifTrue.args.length - 1], trips),
        ifTrue,
        ifFalse,
      };
    }
    const { test, args, negated } = conditionOf(this, exit.condition);
    const condition = this.build.emit(`test.${test}`, ...args);
    return negated
      ? { kind: "branch", condition, ifTrue: ifFalse, ifFalse: ifTrue }
      : { kind: "branch", condition, ifTrue, ifFalse };
  }

  private orderings(block: Block, lowered: Flow, lanes: Graph["lanes"]): Ordering[] {
    return orderingsIn(this.ranges, this.flow, block, lanes).flatMap((ordering) => {
      const [from, to] = [this.effects.get(ordering.from), this.effects.get(ordering.to)];
      return from && to && lowered.blockOf.has(from) && lowered.blockOf.has(to) ? [{ ...ordering, from, to }] : [];
    });
  }
}

/** Every loop must have the shape that `shapeLoops` gives it. */
export function lowerToWords(graph: Graph, plan: AddressPlan, frequencies: Frequencies, tile: LevelTwo): WordProgram {
  const program = new GraphLowering(graph, plan, tile).lower(graph, frequencies);
  const wide = tile.wideMode
    ? undefined
    : nodesIn(program.graph.blocks).find(({ op }) => meaningAs("out", op)?.mode === "wide");
  if (wide)
    reject(
      "this needs more than 16 bits, but the tile has no wide mode",
      wide.at,
      "keep the values within 16 bits, use floats, or drop --param WIDE_MODE=0",
    );
  return program;
}
