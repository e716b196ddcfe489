// Names for blocks, templates, clusters, accesses and values.
import type { MemoryObject, Node } from "../cdfg/graph.js";
import { isAccess, objectOf } from "../cdfg/objects.js";
import { type Names, namesIn } from "../cdfg/text.js";
import { addressOf, type WordProgram } from "../cdfg/words/program.js";
import type { Cluster } from "../clustering/types.js";
import type { Compilation } from "../driver/compilation.js";
import { required } from "../support/errors.js";
import { groupBy } from "../support/lists.js";
import type { DataType } from "../tile/binary.js";
import { scalarsOf } from "../tile/cells.js";
import type { BlockProfile } from "./profile.js";

/** The names that all forms of a report give to the same things. */
export interface Labels extends Names {
  program: WordProgram;
  /** From 0 for T1; undefined for a template that no cover uses. */
  templateIndex(key: string): number | undefined;
  /** Its template's name. */
  template(cluster: Cluster): string;
  cluster(cluster: Cluster): string;
}

export function templateName(index: number): string {
  return `T${index + 1}`;
}

/** By template key, the template with the most clusters first. */
export function usesByTemplate(blocks: BlockProfile[]): [string, { cluster: Cluster; runs: number }[]][] {
  const uses = blocks.flatMap(({ clusters, runs }) => clusters.map((cluster) => ({ cluster, runs })));
  return [...groupBy(uses, ({ cluster }) => cluster.template.key)].sort(([, a], [, b]) => b.length - a.length);
}

export function labelsOf({ words, allocation }: Compilation, blocks: BlockProfile[]): Labels {
  const templates = new Map(usesByTemplate(blocks).map(([key], index) => [key, index]));
  const clusters = new Map(blocks.flatMap((block) => block.clusters).map((cluster, index) => [cluster, index + 1]));
  return {
    ...namesIn(words),
    program: allocation.program,
    templateIndex: (key) => templates.get(key),
    template: ({ template }) => templateName(required(templates.get(template.key), "template")),
    cluster: (cluster) => `c${clusters.get(cluster)}`,
  };
}

const LONGEST_NAME = 24;

function shortened(name: string): string {
  return name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;
}

const knownSuffixes: WeakMap<DataType, Map<number, string>> = new WeakMap();

/** What C writes after a variable's name to mean one of its cells: `[2][3]`, `.gain`, or nothing. */
function suffixOf({ external, dataType, length }: MemoryObject, cell: number): string {
  const type = external?.type ?? dataType;
  if (!type) return length === 1 ? "" : `[${cell}]`;
  if (!knownSuffixes.has(type)) knownSuffixes.set(type, new Map(scalarsOf(type).map((one) => [one.cell, one.suffix])));
  return knownSuffixes.get(type)?.get(cell) ?? `[${cell}]`;
}

/** `more` marks the first cell of a walk. */
function cellLabel(object: MemoryObject, cell: number | undefined, more: string = ""): string {
  const { root = object, cell: first = 0, stride = 1, word = 0 } = object.origin ?? {};
  const suffix = cell === undefined ? "[?]" : suffixOf(root, first + cell * stride).replace(/\](?!.*\])/, `${more}]`);
  return shortened(object.name) + shortened(suffix) + (word > 0 ? `.w${word}` : "");
}

export function accessLabel(program: WordProgram, access: Node): string {
  if (!isAccess(access)) return `lane ${access.lane}`;
  const [object, address] = [objectOf(access), addressOf(program, access)];
  if (address.kind === "walk") return cellLabel(object, address.position - address.base, "…");
  if (address.kind === "indexed") return cellLabel(object, undefined);
  return cellLabel(object, address.kind === "fixed" ? address.address - address.base : Number(access.args[0].value));
}

/** For a block's parameter that carries a cell of the caller's state: what that cell held at the start. */
function stateBehind(param: Node, { flow }: WordProgram): Node | undefined {
  const block = flow.blockOf.get(param);
  const firsts = block ? flow.incoming(block).map(({ edge }) => edge.args[block.params.indexOf(param)]) : [];
  return firsts.find((first) => first?.op === "input" && first.object?.origin?.result);
}

/** The C variable, or the cell of the caller's state, that a block's parameter stands for. */
export function variableCarriedBy(param: Node, program: WordProgram): string | undefined {
  const state = param.name ? undefined : stateBehind(param, program);
  return state ? cellLabel(objectOf(state), state.cell).replace(/\.w\d$/, "") : param.name;
}

export function valueLabel(node: Node, labels: Labels): string {
  if (node.op === "const") return String(node.value);
  if (node.op === "input") return cellLabel(objectOf(node), node.cell);
  const state = node.op === "param" && !node.name && stateBehind(node, labels.program);
  return state ? valueLabel(state, labels) : shortened(node.name ?? labels.node(node));
}
