// Prints a graph as text, which text-parser.ts reads back. Only source places and estimates are lost.
//
//   graph twice {"format":{"kind":"fixed","bits":16,"fraction":15},"lanes":[]}
//   object @x 4 x i16 = 1, 2
//   b0:
//     jump b1(0:i32)
//   b1(%i.0: i32):
//     %1: i16 = load @x %i.0
//     %2: i16 = add %1, @x[0]:i16
//     store.i16 @x %i.0, %2
//     return
//
// What the passes add is written as `b1(%i.0: u16 <= 7) rolled:` for a counter's limit and a loop in its final shape,
// as `fallback` for a loop that seldom runs, as `load?` for a speculative load, and as JSON for an object's origin.
import { entryOf } from "../support/lists.js";
import type { Block, Edge, Graph, MemoryObject, Node, Value } from "./graph.js";

export interface Names {
  node(node: Node): string;
  block(block: Block): string;
  object(object: MemoryObject): string;
}

function printValue(value: Value | undefined): string {
  return Object.is(value, -0) ? "-0" : String(value);
}

function plain(name: string): string {
  return name.replace(/\W/g, "_");
}

function memoized<Key>(name: (key: Key, count: number) => string): (key: Key) => string {
  const names = new Map<Key, string>();
  return (key) => entryOf(names, key, () => name(key, names.size));
}

/** The names that the text form gives to the parts of `graph`. */
export function namesIn(graph: Graph): Names {
  const uses = new Map<string, number>();
  const object = memoized<MemoryObject>(({ name }) => {
    const count = uses.get(plain(name)) ?? 0;
    uses.set(plain(name), count + 1);
    return `@${plain(name)}${count ? `.${count}` : ""}`;
  });
  const block = memoized<Block>((_, count) => `b${count}`);
  const defined = memoized<Node>(({ name }, count) => `%${name ? `${plain(name)}.` : ""}${count}`);
  graph.objects.forEach(object);
  graph.blocks.forEach(block);
  for (const { params, nodes } of graph.blocks) [...params, ...nodes.filter(hasResult)].forEach(defined);
  const node = (value: Node): string => {
    if (value.op === "const") return `${printValue(value.value)}:${value.type}`;
    return value.op === "input" && value.object
      ? `${object(value.object)}[${value.cell}]:${value.type}`
      : defined(value);
  };
  return { node, block, object };
}

function hasResult(node: Node): boolean {
  return node.op !== "store" && node.op !== "laneWrite";
}

export function printNode(node: Node, names: Names): string {
  const head = hasResult(node)
    ? `${names.node(node)}: ${node.type} = ${node.op}${node.speculative ? "?" : ""}`
    : `${node.op}.${node.type}`;
  const object = node.object ? ` ${names.object(node.object)}` : "";
  const lane = node.lane === undefined ? "" : ` #${node.lane}`;
  return `${head}${object}${lane} ${node.args.map(names.node).join(", ")}`.trimEnd();
}

function printEdge({ to, args }: Edge, names: Names): string {
  return names.block(to) + (args.length ? `(${args.map(names.node).join(", ")})` : "");
}

function printParameter(param: Node, names: Names): string {
  return `${names.node(param)}: ${param.type}${param.limit === undefined ? "" : ` <= ${param.limit}`}`;
}

function printBlock(block: Block, names: Names): string[] {
  const { exit } = block;
  const params = block.params.map((param) => printParameter(param, names)).join(", ");
  const body = block.nodes.map((node) => printNode(node, names));
  if (exit.kind === "return") body.push("return");
  else if (exit.kind === "jump") body.push(`jump ${printEdge(exit.edge, names)}`);
  else
    body.push(
      `branch ${names.node(exit.condition)} ${printEdge(exit.ifTrue, names)} ${printEdge(exit.ifFalse, names)}`,
    );
  const head = `${names.block(block)}${params && `(${params})`}${block.keepRolled ? " rolled" : ""}${block.isFallback ? " fallback" : ""}:`;
  return [head, ...body.map((line) => `  ${line}`)];
}

function printObject(object: MemoryObject, names: Names): string {
  const { name, length, cellTypes, initial, external, dataType } = object;
  const origin = object.origin && {
    ...object.origin,
    root: names.object(object.origin.root),
    when: undefined,
    windows: undefined,
  };
  const details = JSON.stringify({ name: name === plain(name) ? undefined : name, external, origin, dataType });
  const values = initial ? ` = ${initial.map(printValue).join(", ")}`.trimEnd() : "";
  return `object ${names.object(object)} ${length} x ${cellTypes.join(", ")}${values}${details === "{}" ? "" : ` ${details}`}`;
}

export function printGraph(graph: Graph): string {
  const names = namesIn(graph);
  return [
    `graph ${graph.name} ${JSON.stringify({ format: graph.format, lanes: graph.lanes })}`,
    ...graph.objects.map((object) => printObject(object, names)),
    ...graph.blocks.flatMap((block) => printBlock(block, names)),
    "",
  ].join("\n");
}
