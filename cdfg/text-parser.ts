// Reads the text form that text.ts prints, so that a pass can be tested on a graph written by hand.
// `//` starts a comment line. The JSON after `graph` is optional. The verifier, not this reader, checks the meaning.
import { MontiumError } from "../support/errors.js";
import {
  type Block,
  cellType,
  constant,
  type Edge,
  type Graph,
  type MemoryObject,
  type Node,
  type Operation,
  type Value,
  type ValueType,
} from "./graph.js";
import { bitsOf } from "./types.js";

interface Reader {
  graph: Graph;
  objects: Map<string, MemoryObject>;
  blocks: Map<string, Block>;
  nodes: Map<string, Node>;
  /** Names that were used but not yet defined. */
  undefined: Set<string>;
}

function match(text: string, pattern: RegExp, what: string): string[] {
  const found = pattern.exec(text);
  if (!found) throw new MontiumError(`expected ${what}, but found '${text}'`);
  return found.slice(1);
}

function list(text: string | undefined): string[] {
  return text?.trim() ? text.split(",").map((item) => item.trim()) : [];
}

function parseType(text: string): ValueType {
  if (typeof bitsOf(text as ValueType) !== "number") throw new MontiumError(`'${text}' is not a type`);
  return text as ValueType;
}

function parseValue(text: string, type: ValueType): Value {
  return type === "real" ? Number(text) : BigInt(match(text, /^(-?\d+)$/, "an integer")[0]);
}

function objectNamed(reader: Reader, name: string): MemoryObject {
  const object = reader.objects.get(name);
  if (!object) throw new MontiumError(`${name} is not declared`);
  return object;
}

function lookUp<Part>(reader: Reader, table: Map<string, Part>, name: string, blank: Part): Part {
  const known = table.get(name);
  if (known) return known;
  table.set(name, blank);
  reader.undefined.add(name);
  return blank;
}

function blockNamed(reader: Reader, name: string): Block {
  return lookUp(reader, reader.blocks, name, { params: [], nodes: [], exit: { kind: "return" } });
}

function operand(reader: Reader, text: string): Node {
  if (text.startsWith("%")) return lookUp(reader, reader.nodes, text, { op: "param", type: "i32", args: [] });
  const [value, typeName] = match(text, /^(\S+):(\w+)$/, "an operand");
  const type = parseType(typeName);
  if (!value.startsWith("@")) return constant(parseValue(value, type), type);
  const [name, cell] = match(value, /^(\S+)\[(\d+)\]$/, "an input such as @x[0]");
  const input = reader.nodes.get(text) ?? {
    op: "input",
    type,
    args: [],
    object: objectNamed(reader, name),
    cell: Number(cell),
  };
  reader.nodes.set(text, input);
  return input;
}

function markDefined(reader: Reader, name: string): void {
  if (!reader.undefined.delete(name)) throw new MontiumError(`${name} is defined twice`);
}

function define(reader: Reader, text: string): Node {
  const [id, name, type, limit] = match(
    text,
    /^(%(?:(\w+)\.)?\w+): *(\w+)(?: <= (-?\d+))?$/,
    "a definition such as %1: i16",
  );
  const node = Object.assign(operand(reader, id), { type: parseType(type) }, name ? { name } : {});
  if (limit) node.limit = Number(limit);
  markDefined(reader, id);
  return node;
}

function parseNode(reader: Reader, line: string): Node {
  const pattern = /^(?:(%[^=]*?) = ([\w.]+)(\?)?|(store|laneWrite)\.(\w+))(?: (@[\w.]+)(?= |$))?(?: #(\d+))?(.*)$/;
  const [result, op, speculative, effect, type, object, lane, args] = match(line, pattern, "an operation");
  const node: Node = result ? define(reader, result) : { op: "store", type: parseType(type), args: [] };
  node.op = (op ?? effect) as Operation;
  node.args = list(args).map((arg) => operand(reader, arg));
  if (object) node.object = objectNamed(reader, object);
  if (speculative) node.speculative = true;
  if (lane) node.lane = Number(lane);
  return node;
}

function parseEdge(reader: Reader, text: string): Edge {
  const [name, args] = match(text, /^(\w+)(?:\((.*)\))?$/, "a block");
  return { to: blockNamed(reader, name), args: list(args).map((arg) => operand(reader, arg)) };
}

function parseObject(reader: Reader, line: string): void {
  const pattern = /^object (@(\w+)\S*) (\d+) x ([\w, ]+)(?:=([^{]*))?(\{.*)?$/;
  const [id, name, length, types, initial, details] = match(line, pattern, "an object such as @x 4 x i16");
  const object: MemoryObject = {
    name,
    length: Number(length),
    cellTypes: list(types).map(parseType),
    ...JSON.parse(details ?? "{}"),
  };
  if (initial !== undefined)
    object.initial = list(initial).map((value, cell) => parseValue(value, cellType(object, cell)));
  reader.objects.set(id, object);
  // The JSON has only the root's name. A root is declared before its parts.
  if (object.origin) object.origin.root = objectNamed(reader, String(object.origin.root));
  reader.graph.objects.push(object);
}

function parseBlockHead(reader: Reader, line: string): void {
  const [name, params, rolled, fallback] = match(line, /^(\w+)(?:\((.*)\))?( rolled)?( fallback)?:$/, "a block");
  const block = blockNamed(reader, name);
  if (rolled) block.keepRolled = true;
  if (fallback) block.isFallback = true;
  markDefined(reader, name);
  block.params = list(params).map((param) => define(reader, param));
  reader.graph.blocks.push(block);
}

function parseLine(reader: Reader, line: string): void {
  const block = reader.graph.blocks.at(-1);
  if (line.startsWith("graph ")) {
    const [name, details] = match(line, /^graph (\S+)(?: (\{.*))?$/, "a graph's name");
    Object.assign(reader.graph, { name }, JSON.parse(details ?? "{}"));
  } else if (line.startsWith("object ")) parseObject(reader, line);
  else if (!block || line.endsWith(":")) parseBlockHead(reader, line);
  else if (line.startsWith("jump ")) block.exit = { kind: "jump", edge: parseEdge(reader, line.slice("jump ".length)) };
  else if (line.startsWith("branch ")) {
    const [condition, ...edges] = match(line, /^branch (\S+) (\w+(?:\([^)]*\))?) (.+)$/, "a condition and two blocks");
    const [ifTrue, ifFalse] = edges.map((edge) => parseEdge(reader, edge));
    block.exit = { kind: "branch", condition: operand(reader, condition), ifTrue, ifFalse };
  } else if (line !== "return") block.nodes.push(parseNode(reader, line));
}

export function parseGraph(text: string): Graph {
  const graph: Graph = {
    name: "kernel",
    blocks: [],
    objects: [],
    format: { kind: "fixed", bits: 16, fraction: 15 },
    lanes: [],
  };
  const reader: Reader = { graph, objects: new Map(), blocks: new Map(), nodes: new Map(), undefined: new Set() };
  for (const [index, padded] of text.split("\n").entries()) {
    const line = padded.trim();
    try {
      if (line && !line.startsWith("//")) parseLine(reader, line);
    } catch (error) {
      if (!(error instanceof MontiumError || error instanceof SyntaxError)) throw error;
      throw new MontiumError(`line ${index + 1} of the graph: ${error.message}`);
    }
  }
  if (reader.undefined.size) throw new MontiumError(`the graph does not define ${[...reader.undefined].join(", ")}`);
  return graph;
}
