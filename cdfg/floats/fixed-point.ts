// Replaces reals by integers in the graph's fixed-point format. Results saturate. In Q15:
//
//   %1: real = mul %x, 0.5:real          %1: i16 = qmul %x, 16384:i16
//   %2: real = mul %1, 32768:real   →    (no node: only the scale changes)
//   %3: i16 = convert %2                 (no node)

import { entryOf, sumOf } from "../../support/lists.js";
import { formatThatHolds } from "../../support/scalars.js";
import { span } from "../analysis/intervals.js";
import { reachableBlocks } from "../block-order.js";
import { CompileError, type Diagnostic, type SourcePlace } from "../diagnostics.js";
import {
  type Block,
  cellType,
  constant,
  type Edge,
  edgesOf,
  type Graph,
  type MemoryObject,
  type Node,
  type Operation,
} from "../graph.js";
import { maxOf } from "../types.js";
import type { MathsOutput } from "./maths/curves.js";
import { callMaths, expandPowers, LONG_ERROR } from "./maths/functions.js";
import { fractionFor, LONG_BITS, magnitudeOf } from "./narrowing.js";
import {
  formatHolds,
  formatName,
  type Holder,
  joinParameters,
  limitOf,
  shownReal,
  unboundedReals,
  WIDEST_BITS,
} from "./reals.js";
import {
  absolute,
  aligned,
  append,
  bitsIn,
  ceilingOf,
  clamp,
  combine,
  commonFraction,
  compareWithConstant,
  divide,
  floorTo,
  isWord,
  literal,
  multiply,
  nearest,
  rescale,
  type Scaled,
  scaledConstant,
  scaledNode,
  toFormat,
  truncate,
  typeFor,
  wordTypeOf,
} from "./scaled-integers.js";

interface Arrival {
  from: Block;
  edge: Edge;
  value: Scaled;
}

interface Converter extends MathsOutput {
  /** The reals that keep their full range. */
  unbounded: Set<Holder>;
  /** The reals that become an integer or are compared. There the smallest error can change the outcome. */
  decisive: Set<Node>;
  reals: Map<Node, Scaled>;
  /** New nodes for the integers that were computed from reals. */
  integers: Map<Node, Node>;
  /** What the edges bring to each unbounded parameter. It is scaled when all of them are known. */
  arrivals: Map<Node, Arrival[]>;
  diagnostics: Map<string, Diagnostic>;
}

const Q15_OPERATIONS: Partial<Record<Operation, Operation>> = { add: "qadd", sub: "qsub", mul: "qmul" };
const MOST_DIAGNOSTICS = 20;
/** A constant that rounding changes by this share of its value is worth a warning. */
const LOST_SHARE = 1 / 3;
/** A constant below this is taken for a zero with a rounding error, such as cos(M_PI / 2) in single precision. */
const ROUNDING_DUST = 2 ** -21;
const AUTO_HELP = "compile with --float auto, which gives each value a format of its own";

function diagnose({ diagnostics }: Converter, diagnostic: Diagnostic): void {
  const { severity, at } = diagnostic;
  // Unrolling and tables give one place in the source many values. Only the first of them is reported.
  const key = severity === "note" ? severity : `${severity} ${at?.file.name}:${at?.line}:${at?.column}`;
  if (!diagnostics.has(key)) diagnostics.set(key, diagnostic);
}

function warnIfLost(converter: Converter, value: number, what: string, at: SourcePlace | undefined): void {
  const { format } = converter;
  const kept = Math.round(value * 2 ** format.fraction) / 2 ** format.fraction;
  if (!(Math.abs(kept - value) > LOST_SHARE * Math.abs(value))) return;
  const message = `${what} ${shownReal(value)}, which rounds to ${shownReal(kept)} in ${formatName(format)}`;
  diagnose(converter, { severity: "warning", message, at, help: AUTO_HELP });
}

function checkConstant(converter: Converter, { value, at }: Node): void {
  if (at || Math.abs(Number(value)) > ROUNDING_DUST)
    warnIfLost(converter, Number(value), "this constant is", at ?? converter.at);
}

function quantise(converter: Converter, value: number, what: string, at: SourcePlace | undefined): bigint {
  const { format } = converter;
  const [name, limit, top] = [formatName(format), limitOf(format), maxOf(wordTypeOf(format))];
  const shown = `${what} ${shownReal(value)}`;
  if (!formatHolds(format, value)) {
    const message = `${shown}, but floats are ${name}, which holds -${limit} to ${limit}`;
    diagnose(converter, { severity: "error", message, at, help: formatThatHolds(value, format.bits) });
    return 0n;
  }
  if (value === limit) {
    diagnose(converter, {
      severity: "note",
      message: `${shown}, which saturates to ${Number(top) / 2 ** format.fraction} in ${name}`,
      at,
    });
  }
  const nearestValue = BigInt(Math.round(value * 2 ** format.fraction));
  return nearestValue > top ? top : nearestValue;
}

function scaledOf(converter: Converter, node: Node): Scaled {
  const { format } = converter;
  if (node.op !== "const") return converter.reals.get(node) ?? scaledNode(node, format.fraction);
  checkConstant(converter, node);
  const value = quantise(converter, Number(node.value), "this constant is", node.at ?? converter.at);
  return scaledNode(constant(value, wordTypeOf(format)), format.fraction);
}

/** The node that replaces `node` where a real must be in the format. */
function held(converter: Converter, node: Node): Node {
  return isReal(converter, node)
    ? toFormat(converter, scaledOf(converter, node))
    : (converter.integers.get(node) ?? node);
}

/** A constant to multiply or divide by keeps its leading bits, however large or small it is. */
function factor(converter: Converter, value: number, other: Scaled, isDecisive: boolean): Scaled {
  if (!Number.isFinite(value)) return scaledOf(converter, constant(value, "real"));
  const bits = converter.format.bits === 32 ? 30 : isDecisive && !isWord(other) ? 22 : 15;
  const exponent = Math.max(-100, Math.floor(Math.log2(Math.abs(value))) + 1);
  return scaledConstant(value, bits - exponent, isDecisive);
}

/** Limits a factor to the size at which its product with any value but 0 saturates. A larger one gives the same. */
function belowOverflow(converter: Converter, value: Scaled): Scaled {
  const { bits, fraction } = converter.format;
  const size = bitsIn(value) - value.fraction;
  if (size + bits - 1 <= WIDEST_BITS || size < bits) return value;
  const coarse = floorTo(converter, value, fraction);
  const limit = 1n << BigInt(Math.max(0, bits - 1 + coarse.fraction));
  return clamp(converter, coarse, -limit, limit - 1n);
}

function product(converter: Converter, node: Node): Scaled {
  const [a, b] = node.op === "mul" && node.args[0].op === "const" ? node.args.toReversed() : node.args;
  const isDecisive = converter.decisive.has(node);
  const { fraction } = converter.format;
  if (b.op !== "const") {
    const right = scaledOf(converter, b);
    if (node.op === "mul") {
      const factors = [scaledOf(converter, a), right];
      const saturates = !converter.unbounded.has(node) && !node.args.every((arg) => converter.unbounded.has(arg));
      const [x, y] = saturates ? factors.map((each) => belowOverflow(converter, each)) : factors;
      return multiply(converter, x, y);
    }
    // A reciprocal is far quicker than long division, but only that is exact and keeps the full range.
    if (!isDecisive && !converter.unbounded.has(node)) return called(converter, node);
    return divide(
      converter,
      a.op === "const" ? factor(converter, Number(a.value), right, isDecisive) : scaledOf(converter, a),
      right,
      fraction,
    );
  }
  const [left, value] = [scaledOf(converter, a), Number(b.value)];
  const isExactDivisor =
    Number.isInteger(value * 256) && Math.abs(value) < 2 ** 31 && !Number.isInteger(Math.log2(Math.abs(value)));
  if (node.op === "div" && isDecisive && isExactDivisor && value !== 0)
    return divide(converter, left, scaledConstant(value, 8), fraction);
  return multiply(converter, left, factor(converter, node.op === "mul" ? value : 1 / value, left, isDecisive));
}

/** Beside an unbounded real, a constant may lie outside the format. */
function wideTerm(converter: Converter, arg: Node): Scaled {
  if (!(Math.abs(Number(arg.value)) < 2 ** 47)) return scaledOf(converter, arg);
  checkConstant(converter, arg);
  return scaledConstant(Number(arg.value), converter.format.fraction);
}

function terms(converter: Converter, args: Node[]): Scaled[] {
  const isWide = args.some((arg) => converter.unbounded.has(arg));
  return args.map((arg) => (isWide ? wideTerm : scaledOf)(converter, arg));
}

/** A function of the maths library, with as many words as the format, or two for a result that keeps its full range. */
function called(converter: Converter, node: Node): Scaled {
  const { format, unbounded } = converter;
  const operands = node.args.map((arg) => (arg.op === "const" ? Number(arg.value) : scaledOf(converter, arg)));
  if (!unbounded.has(node) || (node.op !== "sqrt" && node.op !== "hypot")) {
    const isLong = format.bits === 32;
    const fraction = format.fraction - Number(isLong);
    return callMaths(converter, node.op, operands, { isLong, fraction });
  }
  const size = sumOf(operands, (each) => (typeof each === "number" ? Math.abs(each) : magnitudeOf(each)));
  const fraction = fractionFor(node.op === "sqrt" ? Math.sqrt(size) : size, LONG_BITS - 1);
  const root = callMaths(converter, node.op, operands, { isLong: true, fraction });
  // The root of a square must not fall just short of the integer.
  return converter.decisive.has(node)
    ? combine(converter, "add", [root, scaledNode(literal(LONG_ERROR), fraction)])
    : root;
}

function exactly(converter: Converter, node: Node): Scaled {
  const { op, args } = node;
  switch (op) {
    case "convert":
      return isReal(converter, args[0]) ? scaledOf(converter, args[0]) : scaledNode(held(converter, args[0]), 0);
    case "mul":
    case "div":
      return product(converter, node);
    case "add":
    case "sub":
    case "min":
    case "max":
      return combine(converter, op, terms(converter, args));
    case "select":
      return combine(converter, op, terms(converter, args.slice(1)), held(converter, args[0]));
    case "abs":
      return absolute(converter, scaledOf(converter, args[0]));
    case "floor":
      return floorTo(converter, scaledOf(converter, args[0]), 0);
    case "ceil":
      return ceilingOf(converter, scaledOf(converter, args[0]));
    case "round":
      return nearest(converter, scaledOf(converter, args[0]));
    default:
      return called(converter, node);
  }
}

function isReal(converter: Converter, node: Node): boolean {
  return node.type === "real" || converter.reals.has(node);
}

/** The saturating word operation that does the job, if there is one. A sum needs no particular scale. */
function onWords(converter: Converter, node: Node): Node | undefined {
  const { format, unbounded } = converter;
  if (format.bits !== 16 || unbounded.has(node) || node.args.some((arg) => unbounded.has(arg))) return undefined;
  if (node.op === "abs") {
    const word = held(converter, node.args[0]);
    return append(converter, "max", "i16", [word, append(converter, "qsub", "i16", [constant(0n, "i16"), word])]);
  }
  const [a, b] = node.args;
  const isReciprocal = node.op === "div" && b.op === "const";
  const op = Q15_OPERATIONS[isReciprocal ? "mul" : node.op];
  const args = isReciprocal ? [a, { ...constant(1 / Number(b.value), "real"), at: b.at }] : node.args;
  if (!op || (op === "qmul" && (format.fraction !== 15 || args.some((arg) => arg.value === 1)))) return undefined;
  return append(
    converter,
    op,
    "i16",
    args.map((arg) => held(converter, arg)),
  );
}

function convertReal(converter: Converter, node: Node): void {
  const word = onWords(converter, node);
  let scaled = word ? scaledNode(word, converter.format.fraction) : exactly(converter, node);
  if (!converter.unbounded.has(node)) scaled = scaledNode(toFormat(converter, scaled), converter.format.fraction);
  if (node.name && scaled.node.op !== "const") scaled.node.name ??= node.name;
  converter.reals.set(node, scaled);
}

function testAgainstConstant(converter: Converter, { op, args, at }: Node): Node {
  const isSwapped = args[0].op === "const";
  const [real, { value }] = isSwapped ? args.toReversed() : args;
  const scaled = scaledOf(converter, real);
  if ((op === "eq" || op === "ne") && !Number.isInteger(Number(value) * 2 ** scaled.fraction)) {
    const message = `no value of ${formatName(converter.format)} equals ${shownReal(Number(value))}`;
    diagnose(converter, { severity: "warning", message, at, help: "test whether the difference is small" });
  }
  return compareWithConstant(converter, op, scaled, Number(value), isSwapped);
}

/** A comparison of reals, or a real's conversion to an integer. */
function convertTest(converter: Converter, node: Node): void {
  const { op, type, args } = node;
  if (op !== "convert" && args.some((arg) => arg.op === "const")) {
    converter.integers.set(node, testAgainstConstant(converter, node));
    return;
  }
  const operands =
    op === "convert" ? [truncate(converter, scaledOf(converter, args[0]))] : aligned(converter, terms(converter, args));
  const nodes = operands.map((operand) => operand.node);
  converter.integers.set(
    node,
    op === "convert" && nodes[0].type === type ? nodes[0] : append(converter, op, type, nodes),
  );
}

/** Inputs, parameters and loads stay the nodes that they are. */
function retype(converter: Converter, node: Node): void {
  if (node.type !== "real") return;
  node.type = wordTypeOf(converter.format);
  converter.reals.set(node, scaledNode(node, converter.format.fraction));
}

function convertNode(converter: Converter, node: Node): void {
  converter.at = node.at;
  const isAccess = ["load", "store", "laneRead", "laneWrite"].includes(node.op);
  if (!isAccess && node.type === "real") convertReal(converter, node);
  else if (!isAccess && isReal(converter, node.args[0])) convertTest(converter, node);
  else {
    node.args = node.args.map((arg) => held(converter, arg));
    retype(converter, node);
    converter.nodes.push(node);
  }
}

/** Where branches meet, a real keeps the full range of all that they bring. */
function joinUnbounded(converter: Converter, param: Node, index: number): void {
  const arrivals = converter.arrivals.get(param) ?? [];
  const fraction = commonFraction(arrivals.map(({ value }) => value));
  const values = arrivals.map(({ from, edge, value }) => {
    const scaled = rescale({ nodes: from.nodes, format: converter.format, at: param.at }, value, fraction);
    edge.args[index] = scaled.node;
    return scaled;
  });
  const { low, high } = span(values.flatMap((value) => [value.low, value.high]));
  param.type = typeFor(low, high) ?? "i64";
  converter.reals.set(param, { node: param, fraction, low, high });
}

function convertEdge(converter: Converter, from: Block, edge: Edge): void {
  edge.args = edge.args.map((arg, index) => {
    const param = edge.to.params[index];
    if (!converter.unbounded.has(param)) return held(converter, arg);
    entryOf(converter.arrivals, param, (): Arrival[] => []).push({ from, edge, value: wideTerm(converter, arg) });
    return arg;
  });
}

function convertBlock(converter: Converter, block: Block): void {
  converter.nodes = [];
  for (const [index, param] of block.params.entries()) {
    if (converter.unbounded.has(param)) joinUnbounded(converter, param, index);
    else retype(converter, param);
  }
  for (const node of block.nodes) convertNode(converter, node);
  for (const edge of edgesOf(block)) convertEdge(converter, block, edge);
  if (block.exit.kind === "branch") block.exit.condition = held(converter, block.exit.condition);
  block.nodes = converter.nodes;
}

function convertObject(converter: Converter, object: MemoryObject, isUsed: boolean): void {
  const convert = (value: number, cell: number): bigint => {
    const what = object.length > 1 ? `cell ${cell} of '${object.name}' is` : `'${object.name}' is`;
    return isUsed ? quantise(converter, value, what, object.at) : 0n;
  };
  // Small entries of a table may round to zero, but not all of them.
  const reals = (object.initial ?? []).filter((value) => typeof value === "number");
  const largest = reals.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a), 0);
  const what = object.length > 1 ? `the largest value in '${object.name}' is` : `'${object.name}' is`;
  if (isUsed) warnIfLost(converter, largest, what, object.at);
  object.initial &&= object.initial.map((value, cell) =>
    cellType(object, cell) === "real" ? convert(Number(value), cell) : value,
  );
  object.cellTypes = object.cellTypes.map((type) => (type === "real" ? wordTypeOf(converter.format) : type));
}

function decisiveReals(blocks: Block[], unbounded: Set<Holder>): Set<Node> {
  const decisive = new Set<Node>();
  for (const block of blocks.toReversed()) {
    for (const { to, args } of edgesOf(block))
      for (const [index, param] of to.params.entries())
        if (decisive.has(param) && unbounded.has(param)) decisive.add(args[index]);
    for (const node of block.nodes.toReversed()) {
      const decides = node.type !== "real" || node.op === "floor" || (decisive.has(node) && unbounded.has(node));
      for (const arg of decides ? node.args : []) if (arg.type === "real") decisive.add(arg);
    }
  }
  return decisive;
}

/** Works in place. Returns notes, and throws if a constant is outside the format. */
export function toFixedPoint(graph: Graph): Diagnostic[] {
  expandPowers(graph);
  const blocks = reachableBlocks(graph.blocks[0]);
  const nodes = blocks.flatMap((block) => block.nodes);
  const unbounded = unboundedReals(blocks, graph.format, joinParameters(blocks));
  const converter: Converter = {
    nodes: [],
    format: graph.format,
    unbounded,
    decisive: decisiveReals(blocks, unbounded),
    arrivals: new Map(),
    tables: new Map(),
    reals: new Map(),
    integers: new Map(),
    diagnostics: new Map(),
  };
  const operands = [...nodes.flatMap((node) => node.args), ...blocks.flatMap(edgesOf).flatMap((edge) => edge.args)];
  const inputs = operands.filter((node) => node.op === "input");
  const used = new Set([...nodes, ...inputs].map((node) => node.object));
  for (const input of inputs) retype(converter, input);
  for (const object of graph.objects)
    convertObject(converter, object, used.has(object) || object.external !== undefined);
  for (const block of blocks) convertBlock(converter, block);
  graph.objects.push(...converter.tables.values());
  const reached = new Set(blocks);
  graph.blocks = graph.blocks.filter((block) => reached.has(block));
  const diagnostics = [...converter.diagnostics.values()];
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw new CompileError(errors.slice(0, MOST_DIAGNOSTICS));
  return diagnostics;
}
