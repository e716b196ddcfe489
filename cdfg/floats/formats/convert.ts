// Converts a prepared graph to integers under one set of choices. The graph itself stays as it is, so that the search
// can try many.
import { required } from "../../../support/errors.js";
import { entryOf, upTo } from "../../../support/lists.js";
import type { DataType } from "../../../tile/binary.js";
import { cellCount, nameOf } from "../../../tile/cells.js";
import {
  type Block,
  cellType,
  constant,
  type Edge,
  type Exit,
  type FixedFormat,
  type Graph,
  type MemoryObject,
  type Node,
} from "../../graph.js";
import { objectOf } from "../../objects.js";
import { fractionFor, LONG_BITS, toLong, toWord } from "../narrowing.js";
import { type Scaled, scaledNode, wordTypeOf } from "../scaled-integers.js";
import { type Choices, Effort } from "./choices.js";
import { Conversion, type Problem } from "./conversion.js";
import { convertOperation, convertTest, saturatedConstant } from "./convert-operations.js";
import { convertSum } from "./convert-sums.js";
import type { Holder } from "./holders.js";
import { forgetOrigins } from "./prepare.js";

/** The bits of magnitude that a holder's values are kept within. */
function bitsKept(conversion: Conversion, holder: Holder): number {
  const { bits, fraction } = conversion.formatOf(holder);
  if (bits === 16) return 15;
  // A running sum may use its spare top bits. Other holders saturate below theirs, so that sums of them cannot overflow.
  if (holder.param && conversion.problem.program.accumulators.has(holder.param)) return LONG_BITS;
  return Math.min(LONG_BITS, Math.max(15, LONG_BITS - (fractionFor(conversion.reachOf(holder), LONG_BITS) - fraction)));
}

function cellFor(conversion: Conversion, holder: Holder, value: number): bigint {
  return saturatedConstant(value, conversion.formatOf(holder).fraction, bitsKept(conversion, holder)).low;
}

/** What reading a holder gives. The caller may fill an input with any bits, and a table has only its own values. */
function contentsOf(conversion: Conversion, holder: Holder, node: Node): Scaled {
  const { fraction } = conversion.formatOf(holder);
  if (holder.isInput) return scaledNode(node, fraction);
  const limit = 1n << BigInt(bitsKept(conversion, holder));
  if (holder.isWritten) return { node, fraction, low: -limit, high: limit - 1n };
  const [low, high] = conversion.extentOf(holder).map((end) => cellFor(conversion, holder, end));
  return { node, fraction, low, high };
}

class GraphConversion {
  readonly conversion: Conversion;
  /** By name, once it is finished: the variables that come in with other formats than they go out with. */
  readonly inputTypes: Map<string, DataType> = new Map();
  private readonly integers: Map<Node, Node> = new Map();
  private readonly objects: Map<MemoryObject, MemoryObject> = new Map();
  /** The holders that get rounded values, with the mean error in steps. */
  private readonly rounded: Map<Holder, number> = new Map();
  private readonly contents: Map<Holder, Scaled> = new Map();
  /** What each accumulator starts with. */
  private readonly starts: Map<Node, Scaled[]> = new Map();

  constructor(problem: Problem, choices: Choices) {
    this.conversion = new Conversion(problem, choices);
    const { holders, flow } = problem.program;
    for (const holder of holders.all) this.noteHolder(holder);
    for (const [node, holder] of holders.of)
      if (node.op === "input") this.read(node, holder, { ...node, object: this.objectFor(objectOf(node)) });
    for (const block of flow.order) this.convertBlock(block);
    for (const [holder, bias] of this.rounded)
      this.conversion.round(holder, this.conversion.formatOf(holder).fraction, bias);
  }

  /** The converted graph, with the formats in its interface. */
  finish(): Graph {
    const { conversion } = this;
    const { graph, holders } = conversion.problem.program;
    for (const [object, ofCells] of holders.ofCells) this.convertObject(object, ofCells);
    const lanes = graph.lanes.map((lane) => {
      const holder = holders.all.find((each) => each.lane === lane);
      return holder ? { ...lane, type: conversion.formatOf(holder) } : lane;
    });
    const isLeft = (object: MemoryObject): boolean =>
      holders.ofCells.has(object) || !object.cellTypes.includes("real") || this.objects.has(object);
    const objects = [
      ...graph.objects.filter(isLeft).map((object) => this.objectFor(object)),
      ...conversion.tables.values(),
    ];
    // The kernel only uses the integer cells of these objects, so their reals need no chosen format.
    for (const object of objects.filter(({ cellTypes }) => cellTypes.includes("real"))) {
      object.initial &&= object.initial.map((value) => (typeof value === "number" ? 0n : value));
      object.cellTypes = object.cellTypes.map((type) => (type === "real" ? "i16" : type));
    }
    const converted = { ...graph, lanes, objects, blocks: [...conversion.blocks.values()] };
    forgetOrigins(converted);
    return converted;
  }

  private convertObject(object: MemoryObject, ofCells: (Holder | undefined)[]): void {
    const { conversion } = this;
    const converted = this.objectFor(object);
    const formats = Array.from(ofCells, (holder) => holder && conversion.formatOf(holder.last ?? holder));
    const given = Array.from(ofCells, (holder, cell) =>
      holder?.isInput ? conversion.formatOf(holder) : formats[cell],
    );
    if (object.external && given.some((format, cell) => format?.fraction !== formats[cell]?.fraction))
      this.inputTypes.set(nameOf(object.external), withFormats(object.external.type, given));
    const types = upTo(object.length, (cell) => (formats[cell] ? wordTypeOf(formats[cell]) : cellType(object, cell)));
    converted.cellTypes = types.every((type) => type === types[0]) ? [types[0]] : types;
    converted.initial = object.initial?.map((value, cell) =>
      ofCells[cell] ? cellFor(conversion, ofCells[cell], Number(value)) : value,
    );
    // The binary cannot describe a format whose step is more than 1 or that changes, so the debugger does not get to show it.
    const isStaged = conversion.problem.program.holders.all.some(
      (holder) => holder.object === object && !ofCells.includes(holder),
    );
    const isDescribable =
      (!isStaged || object.external !== undefined) &&
      formats.every((format) => !format || (format.fraction >= 0 && format.fraction <= 64));
    converted.dataType = object.dataType && isDescribable ? withFormats(object.dataType, formats) : undefined;
    converted.external = object.external && { ...object.external, type: withFormats(object.external.type, formats) };
  }

  private objectFor(object: MemoryObject): MemoryObject {
    return entryOf(this.objects, object, () => ({ ...object }));
  }

  private readonly integerOf = (node: Node): Node => {
    if (node.op === "input")
      return entryOf(this.integers, node, () => ({ ...node, object: this.objectFor(objectOf(node)) }));
    return node.op === "const" ? node : required(this.integers.get(node), "converted integer");
  };

  /** What comes from outside is rounded on its way in. */
  private noteHolder(holder: Holder): void {
    const { conversion } = this;
    const { fraction } = conversion.formatOf(holder);
    if (holder.isInput || (!holder.isWritten && !conversion.isOnGrid(holder, fraction))) this.rounded.set(holder, 0);
    if (holder.isInput || holder.isWritten) conversion.limit(holder, 2 ** (bitsKept(conversion, holder) - fraction));
  }

  private read(node: Node, holder: Holder, converted: Node): Node {
    converted.type = wordTypeOf(this.conversion.formatOf(holder));
    const contents = entryOf(this.contents, holder, () => contentsOf(this.conversion, holder, converted));
    this.conversion.reals.set(node, { ...contents, node: converted });
    return converted;
  }

  /** The value in the holder's format. */
  private put(node: Node, holder: Holder): Scaled {
    const { conversion } = this;
    const format = conversion.formatOf(holder);
    const { fraction } = format;
    if (node.op === "const") {
      const [value, cell] = [Number(node.value), cellFor(conversion, holder, Number(node.value))];
      if (!Number.isInteger(value * 2 ** fraction)) this.rounded.set(holder, 0);
      return scaledNode(constant(cell, wordTypeOf(format)), fraction);
    }
    const bits = bitsKept(conversion, holder);
    const isRounded = conversion.scaledOf(node).fraction > fraction;
    if (isRounded) this.rounded.set(holder, format.bits === 16 ? 0 : 0.5);
    const narrowed = (value: Scaled): Scaled[] => [
      format.bits === 16 ? toWord(conversion, value, fraction) : toLong(conversion, value, fraction, bits),
    ];
    return conversion.narrow(
      node,
      format.bits === 16 ? `word ${fraction} false` : `long ${fraction} ${bits}`,
      narrowed,
      holder,
    )[0];
  }

  /** An accumulator that cannot overflow in all its trips needs no saturation, which would lengthen its loop. */
  private isSafeSum(param: Node, next: Node, trips: number): boolean {
    const { conversion } = this;
    const [before, after] = [conversion.scaledOf(param), conversion.scaledOf(next)];
    const isWhole = conversion.effortOf(next) !== Effort.words && before.node.type === "i32";
    if (!isWhole || after.fraction !== before.fraction) return false;
    const [fall, rise] = [Number(after.low - before.low), Number(after.high - before.high)];
    const isSafe = ({ low, high }: Scaled): boolean =>
      Number(low) + trips * Math.min(0, fall) >= before.low && Number(high) + trips * Math.max(0, rise) <= before.high;
    return (this.starts.get(param) ?? []).every(isSafe);
  }

  private convertEdge(edge: Edge): Edge {
    const { conversion } = this;
    const { holders, accumulators } = conversion.problem.program;
    const args = edge.args.map((arg, index) => {
      const param = edge.to.params[index];
      const [holder, accumulator] = [holders.of.get(param), accumulators.get(param)];
      if (!holder) return this.integerOf(arg);
      if (accumulator?.back === edge && this.isSafeSum(param, arg, accumulator.trips))
        return conversion.scaledOf(arg).node;
      const value = this.put(arg, holder);
      if (accumulator) entryOf(this.starts, param, (): Scaled[] => []).push(value);
      return value.node;
    });
    return { to: required(conversion.blocks.get(edge.to), "converted block"), args };
  }

  private convertExit(exit: Exit): Exit {
    if (exit.kind !== "branch")
      return exit.kind === "jump" ? { kind: "jump", edge: this.convertEdge(exit.edge) } : exit;
    const [ifTrue, ifFalse] = [this.convertEdge(exit.ifTrue), this.convertEdge(exit.ifFalse)];
    return { kind: "branch", condition: this.integerOf(exit.condition), ifTrue, ifFalse };
  }

  /** Copies an integer node or an access, whose real operand and result are in the holder's format. */
  private copy(node: Node): Node {
    const holder = this.conversion.problem.program.holders.of.get(node);
    const args = node.args.map((arg) =>
      holder && arg.type === "real" ? this.put(arg, holder).node : this.integerOf(arg),
    );
    const copy = { ...node, args, object: node.object && this.objectFor(node.object) };
    if (holder) return this.read(node, holder, copy);
    this.integers.set(node, copy);
    return copy;
  }

  private convertNode(node: Node): void {
    const { conversion } = this;
    const { holders, sums, absorbed } = conversion.problem.program;
    const sum = sums.get(node);
    if (absorbed.has(node)) return;
    conversion.at = node.at;
    if (holders.of.has(node) || (node.type !== "real" && node.args[0]?.type !== "real")) {
      const copy = this.copy(node);
      conversion.nodes.push(copy);
    } else if (node.type !== "real") this.integers.set(node, convertTest(conversion, node));
    else {
      const value = sum ? convertSum(conversion, node, sum) : convertOperation(conversion, node, this.integerOf);
      if (value.node.op !== "const") value.node.name ??= node.name;
      conversion.reals.set(node, value);
    }
  }

  private convertBlock(block: Block): void {
    const converted = this.conversion.enter(block);
    converted.params = block.params.map((param) => this.copy(param));
    for (const node of block.nodes) this.convertNode(node);
    converted.exit = this.convertExit(block.exit);
  }
}

/** The type with the format of each cell that is a real. All elements of an array have the same. */
function withFormats(type: DataType, formats: (FixedFormat | undefined)[], first: number = 0): DataType {
  if (type.kind === "fixed") return formats[first] ?? type;
  if (type.kind === "array") return { ...type, element: withFormats(type.element, formats, first) };
  if (type.kind !== "struct") return type;
  let cell = first;
  const fields = type.fields.map((field) => {
    const converted = { ...field, type: withFormats(field.type, formats, cell) };
    cell += cellCount(field.type);
    return converted;
  });
  return { ...type, fields };
}

export interface Converted {
  conversion: Conversion;
  inputTypes: Map<string, DataType>;
  finish(): Graph;
}

export function convert(problem: Problem, choices: Choices): Converted {
  return new GraphConversion(problem, choices);
}
