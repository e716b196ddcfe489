// Tries narrower types for the wide integer variables whose values would have fitted one in this call.
import { hull, type Range, rangeOfType, span, within } from "../../cdfg/analysis/intervals.js";
import { copyGraph, integer, rewriteNodes } from "../../cdfg/edit.js";
import type { Graph, MemoryObject, Node, ValueType } from "../../cdfg/graph.js";
import { accessesByObject, hasLoad, hasStore } from "../../cdfg/objects.js";
import { bitsOf, isSigned, maxOf, minOf } from "../../cdfg/types.js";
import type { Compilation } from "../../driver/compilation.js";
import type { Contents } from "../../driver/data/interface.js";
import { runSource } from "../../driver/reference.js";
import { groupBy } from "../../support/lists.js";
import { typeName } from "../../support/scalars.js";
import { listed } from "../../support/wording.js";
import type { DataType, ScalarType } from "../../tile/binary.js";
import { placeKey } from "../places.js";
import { type Experiment, togetherThenSingly } from "./experiment.js";
import { retypingEdits } from "./retyping.js";
import type { Uses } from "./uses.js";

/** The interpreter takes under a second for this many. A longer call gets no advice on types. */
const MOST_STEPS = 5_000_000;
/** The tile computes in 16-bit words, so a type of 8 bits gains nothing more. */
const NARROW_TYPES: ValueType[] = ["i16", "u16", "i32", "u32"];

/** One declaration. A function that is inlined twice has two objects for each of its variables. */
interface Narrowing {
  objects: MemoryObject[];
  range: Range;
  type: ValueType;
}

function innermost(type: DataType | undefined): DataType | undefined {
  return type?.kind === "array" ? innermost(type.element) : type;
}

function rankOf(type: DataType | undefined): number {
  return type?.kind === "array" ? 1 + rankOf(type.element) : 0;
}

function scalarType(type: ValueType): ScalarType {
  return { kind: "integer", bits: bitsOf(type) as 16 | 32 | 64, signed: isSigned(type) };
}

function retyped(type: DataType, element: ValueType): DataType {
  return type.kind === "array" ? { ...type, element: retyped(type.element, element) } : scalarType(element);
}

/** The compiler itself narrows loop counters and constant tables. Made-up inputs say nothing about real ones. */
function candidatesIn(source: Graph, uses: Uses, areInputsGiven: boolean): MemoryObject[] {
  return [...accessesByObject(source.blocks)].flatMap(([object, accesses]) => {
    const element = innermost(object.dataType);
    if (element?.kind !== "integer" || element.bits <= 16 || !hasLoad(accesses)) return [];
    if (object.external) return areInputsGiven && object.external.role !== "static" ? [object] : [];
    const own = uses.of(accesses.map(({ node }) => node).filter(({ op }) => op === "load"));
    return hasStore(accesses) && !own.has("trips") && !own.has("subscript") ? [object] : [];
  });
}

/** A copy of the graph that keeps the least and the greatest value that each watched object reads or writes. */
function watching(source: Graph, watched: MemoryObject[]): { graph: Graph; records: MemoryObject[] } {
  const graph = copyGraph(source);
  const records = watched.map(
    ({ cellTypes: [type] }): MemoryObject => ({
      name: "range",
      length: 2,
      cellTypes: [type],
      initial: [maxOf(type), minOf(type)],
    }),
  );
  const recordOf = new Map(
    watched.map((object, index) => [graph.objects[source.objects.indexOf(object)], records[index]]),
  );
  function recording(access: Node): Node[] {
    const object = access.object && recordOf.get(access.object);
    if (!object) return [];
    const { type } = access;
    return (["min", "max"] as const).flatMap((op, cell) => {
      const old: Node = { op: "load", type, args: [integer(cell)], object };
      const next: Node = { op, type, args: [old, access.args[1] ?? access] };
      return [old, next, { op: "store", type, args: [integer(cell), next], object }];
    });
  }
  for (const block of graph.blocks) block.nodes = block.nodes.flatMap((node) => [node, ...recording(node)]);
  graph.objects.push(...records);
  return { graph, records };
}

/** An object that the call never touches has no range. */
function rangesOf(
  { source, binary }: Compilation,
  inputs: Contents,
  watched: MemoryObject[],
): Map<MemoryObject, Range> {
  const ranges: Map<MemoryObject, Range> = new Map();
  const { graph, records } = watching(source, watched);
  const run = watched.length > 0 ? runSource(graph, binary, inputs, MOST_STEPS) : undefined;
  for (const [index, object] of watched.entries()) {
    const [low, high] = run?.objects.get(records[index])?.map(BigInt) ?? [];
    if (run && low <= high) ranges.set(object, span([low, high]));
  }
  return ranges;
}

function narrowingsOf(ranges: Map<MemoryObject, Range>): Narrowing[] {
  const declarations = groupBy(ranges, ([{ name, at }]) => `${name} ${placeKey(at)}`);
  return [...declarations.values()].flatMap((own) => {
    const [objects, range] = [own.map(([object]) => object), own.map(([, one]) => one).reduce(hull)];
    const bits = bitsOf(objects[0].cellTypes[0]);
    const type = NARROW_TYPES.find((narrow) => bitsOf(narrow) < bits && within(range, rangeOfType(narrow)));
    return type ? [{ objects, range, type }] : [];
  });
}

/** The arithmetic keeps its types, as C's promotions to `int` would have it. */
function withNarrowerTypes(source: Graph, narrowings: Narrowing[]): Graph {
  const graph = copyGraph(source);
  for (const { objects, type } of narrowings) {
    for (const object of objects.map((original) => graph.objects[source.objects.indexOf(original)])) {
      object.cellTypes = [type];
      object.dataType &&= retyped(object.dataType, type);
      object.external &&= { ...object.external, type: retyped(object.external.type, type) };
    }
  }
  rewriteNodes(graph, (node, emit) => {
    const [type, ...others] = node.object?.cellTypes ?? [];
    if (!type || others.length > 0 || type === node.type) return undefined;
    node.type = type;
    if (node.op === "store") node.args[1] = emit("convert", type, node.args[1]);
    return undefined;
  });
  return graph;
}

function narrowing(source: Graph, narrowings: Narrowing[]): Experiment {
  const byType = [...groupBy(narrowings, ({ type }) => type)];
  const [{ range, objects }] = narrowings;
  const nameOf = ({ objects: [{ name, at }] }: Narrowing): string =>
    at && at.line !== objects[0].at?.line ? `'${name}' (line ${at.line})` : `'${name}'`;
  const evidence =
    narrowings.length > 1 ? "They do in this call" : `In this call they run from ${range.low} to ${range.high}`;
  const retypings = narrowings.flatMap(({ objects: [{ at, dataType }], type }) =>
    at ? { at, rank: rankOf(dataType), type: scalarType(type) } : [],
  );
  return {
    kind: "type",
    at: objects[0].at,
    action: `Declare ${byType.map(([type, own]) => `${listed(own.map(nameOf))} as ${typeName(scalarType(type))}`).join(", and ")}`,
    caveat: `This is right only if the values always fit. ${evidence}.`,
    edits: retypings.length === narrowings.length ? retypingEdits(retypings) : undefined,
    edited: () => withNarrowerTypes(source, narrowings),
  };
}

export function typeExperiments(
  compilation: Compilation,
  inputs: Contents,
  uses: Uses,
  areInputsGiven: boolean,
): Experiment[] {
  const { source } = compilation;
  const narrowings = narrowingsOf(rangesOf(compilation, inputs, candidatesIn(source, uses, areInputsGiven)));
  const widestFirst = narrowings.sort((a, b) => bitsOf(b.objects[0].cellTypes[0]) - bitsOf(a.objects[0].cellTypes[0]));
  return togetherThenSingly(widestFirst, (some) => narrowing(source, some));
}
