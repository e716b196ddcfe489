// What keeps a real for a while, and so needs one format for all that passes through it: an array or one field of its
// elements, a lane, or a block parameter.
import { required } from "../../../support/errors.js";
import { entryOf, groupBy, upTo } from "../../../support/lists.js";
import type { DataType } from "../../../tile/binary.js";
import { nameOf } from "../../../tile/cells.js";
import type { Flow } from "../../analysis/flow.js";
import { linearForm } from "../../analysis/linear.js";
import type { Ranges } from "../../analysis/ranges.js";
import type { SourcePlace } from "../../diagnostics.js";
import { usesIn } from "../../edit.js";
import { cellType, type Graph, type MemoryObject, type Node } from "../../graph.js";
import { type Access, accessesByObject } from "../../objects.js";
import { type WebMember, type Webs, websOf } from "./webs.js";

export interface Holder {
  /** As `--range` and reports spell it. Not every parameter has one. */
  name?: string;
  at?: SourcePlace;
  object?: MemoryObject;
  /** The cells of `object` that it stands for. */
  cells: number[];
  lane?: Graph["lanes"][number];
  param?: Node;
  /** The kernel may read what the caller put there. */
  isInput: boolean;
  isWritten: boolean;
  /** Set on the first stage of an array that has several: the last stage, which the caller gets back. */
  last?: Holder;
}

export interface Holders {
  all: Holder[];
  /** By the loads, stores, inputs, lane accesses and parameters of reals. */
  of: Map<Node, Holder>;
  /** For each object, the holder of each cell that is a real, at the start of a call. */
  ofCells: Map<MemoryObject, (Holder | undefined)[]>;
}

/** For each cell, the path of its field without any subscripts, such as `.state.re`. */
export function fieldPaths(type: DataType, path: string = ""): string[] {
  if (type.kind === "struct") return type.fields.flatMap((field) => fieldPaths(field.type, `${path}.${field.name}`));
  if (type.kind !== "array") return upTo(type.kind === "hidden" ? type.cells : 1, () => path);
  const element = fieldPaths(type.element, path);
  return upTo(type.length * element.length, (cell) => element[cell % element.length]);
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? Math.abs(a) : greatestCommonDivisor(b, a % b);
}

/** Every real cell that an access could touch. */
function cellsReached(object: MemoryObject, { node, block }: Access, ranges: Ranges): number[] {
  const { constant, terms, wraps } = linearForm(node.args[0]);
  const divisor = [...terms.values()].reduce(greatestCommonDivisor, 0);
  const { low, high } = ranges.at(node.args[0], block);
  // A subscript that wraps keeps only its remainders by powers of two.
  const stride = (wraps && (low < 0n || high >= 2n ** 31n) ? divisor & -divisor : divisor) || 1;
  const cells: number[] = [];
  for (let cell = Math.max(0, Number(low)); cell <= Math.min(object.length - 1, Number(high)); cell++)
    if ((cell - constant) % stride === 0 && cellType(object, cell) === "real") cells.push(cell);
  return cells;
}

/** Fields that one access may reach must share a format. Returns, for each cell, the first field of its group. */
function sharedFields(paths: string[], reached: number[][]): string[] {
  const leaders = new Map(paths.map((path) => [path, path]));
  for (const cells of reached) {
    const joined = new Set(cells.map((cell) => leaders.get(paths[cell])));
    const [first] = joined;
    if (joined.size > 1) for (const [path, leader] of leaders) if (joined.has(leader)) leaders.set(path, first ?? path);
  }
  return paths.map((path) => leaders.get(path) ?? path);
}

/** Gives each web of an array a holder of its own. They all share their list of cells. */
function splitIntoStages(holders: Holders, first: Holder, accesses: Access[], webs: Webs): void {
  const stages: Map<WebMember, Holder> = new Map([[webs("start"), first]]);
  const stageOf = (member: WebMember): Holder =>
    entryOf(stages, webs(member), () => ({ ...first, isInput: false, isWritten: true }));
  Object.assign(first, { isInput: false, isWritten: false });
  for (const { node } of accesses) {
    const stage = stageOf(node);
    holders.of.set(node, stage);
    if (stage !== first) continue;
    first.isWritten ||= node.op === "store";
    first.isInput ||= node.op === "load" && first.object !== undefined && isGiven(first.object);
  }
  if (first.object?.external && stageOf("end") !== first) first.last = stageOf("end");
  holders.all.push(...[...stages.values()].slice(1));
}

function addObject(holders: Holders, object: MemoryObject, accesses: Access[], ranges: Ranges, webs?: Webs): void {
  const { external, dataType, length, at } = object;
  const reals = upTo(length, (cell) => cell).filter((cell) => cellType(object, cell) === "real");
  const type = external?.type ?? dataType;
  const listed = type ? fieldPaths(type) : [];
  const paths = listed.length === length ? listed : upTo(length, () => "");
  const hasFields = reals.some((cell) => paths[cell] !== paths[reals[0]]);
  const reached = accesses.map((access) => (hasFields ? cellsReached(object, access, ranges) : []));
  const fields = hasFields ? sharedFields(paths, reached) : paths;
  const ofCells: (Holder | undefined)[] = [];
  for (const [field, cells] of groupBy(reals, (cell) => fields[cell])) {
    const name = (external ? nameOf(external) : object.name) + field;
    const holder = { name, at, object, cells, isInput: false, isWritten: false };
    for (const cell of cells) ofCells[cell] = holder;
    holders.all.push(holder);
  }
  holders.ofCells.set(object, ofCells);
  for (const [index, { node }] of accesses.entries()) {
    const holder = required(ofCells[reached[index][0] ?? reals[0]], "holder");
    holders.of.set(node, holder);
    holder.isWritten ||= node.op === "store";
    holder.isInput ||= node.op === "load" && isGiven(object);
  }
  for (const [field, own] of groupBy(accesses, ({ node }) => required(holders.of.get(node), "holder")))
    if (webs) splitIntoStages(holders, field, own, webs);
}

/** The caller sets it. A static local is only ever set by the kernel. */
function isGiven({ external }: MemoryObject): boolean {
  return external !== undefined && external.role !== "static" && external.role !== "return";
}

export function holdersOf(graph: Graph, flow: Flow, ranges: Ranges): Holders {
  const holders: Holders = { all: [], of: new Map(), ofCells: new Map() };
  const accesses = accessesByObject(flow.order);
  const inputs = flow.order.flatMap(usesIn).filter(({ op, type }) => op === "input" && type === "real");
  const started = new Set(inputs.map(({ object }) => object));
  const webs = websOf(graph, flow, accesses);
  for (const object of graph.objects) {
    const own = (accesses.get(object) ?? []).filter(({ node }) => node.type === "real");
    if (object.cellTypes.includes("real") && (object.external || own.length > 0 || started.has(object)))
      addObject(holders, object, own, ranges, started.has(object) ? undefined : webs.get(object));
  }
  for (const input of inputs) {
    const object = required(input.object, "object");
    const holder = required(holders.ofCells.get(object)?.[input.cell ?? 0], "holder");
    holders.of.set(input, holder);
    holder.isInput ||= isGiven(object);
  }
  const lanes: Map<string, Holder> = new Map();
  for (const lane of graph.lanes.filter(({ type }) => type.kind === "fixed")) {
    const isInput = lane.direction === "in";
    const holder = { name: `lane${lane.lane}`, at: graph.at, cells: [], lane, isInput, isWritten: !isInput };
    holders.all.push(entryOf(lanes, `${isInput ? "laneRead" : "laneWrite"} ${lane.lane}`, () => holder));
  }
  for (const block of flow.order) {
    const { params, nodes } = block;
    for (const param of params.filter(({ type }) => type === "real")) {
      // An element of an array in registers has no place in the source, so it takes that of the value assigned to it.
      const values = flow.incoming(block).map(({ edge }) => edge.args[params.indexOf(param)]);
      const at = param.at ?? values.findLast((value) => value.at)?.at;
      const holder = { name: param.name, at, cells: [], param, isInput: false, isWritten: true };
      holders.all.push(holder);
      holders.of.set(param, holder);
    }
    for (const node of nodes) {
      const holder = node.lane === undefined ? undefined : lanes.get(`${node.op} ${node.lane}`);
      if (holder) holders.of.set(node, Object.assign(holder, { at: node.at }));
    }
  }
  return holders;
}
