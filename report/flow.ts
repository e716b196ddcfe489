// Who makes each word of the graph and who reads it, across blocks and iterations, and what people call the word.
import { edgesOf, type Graph, type MemoryObject, type Node } from "../cdfg/graph.js";
import { isResultStore, operandsOf } from "../cdfg/words/program.js";
import { isInsideLevelTwo } from "../cdfg/words/untangle.js";
import type { Cluster } from "../clustering/types.js";
import { entryOf } from "../support/lists.js";
import { formulasOf } from "./formulas.js";
import { accessLabel, type Labels, valueLabel } from "./labels.js";
import { elementAssignedAt, localsAssigned, placeKey } from "./places.js";
import type { BlockProfile } from "./profile.js";

/** What takes a slot of the schedule: a cluster, or an access to a memory or a lane. */
export type Item = Cluster | Node;

export function isCluster(item: Item): item is Cluster {
  return "template" in item;
}

export function isRead({ op }: Node): boolean {
  return op === "load" || op === "laneRead";
}

export function itemsOf({ allocation: { cover } }: BlockProfile): Item[] {
  return cover.tasks.flatMap(({ access, clusters }): Item[] => (access ? [access] : clusters));
}

export class Flow {
  private readonly labels: Labels;
  private readonly blocks: Map<Item, BlockProfile> = new Map();
  private readonly makers: Map<Node, Item> = new Map();
  private readonly readers: Map<Node, Set<Item>> = new Map();
  /** The words that the host reads back, each with its C name. */
  private readonly results: Map<Node, string> = new Map();

  private readonly assigned: Map<string, MemoryObject>;

  constructor(source: Graph, blocks: BlockProfile[], labels: Labels) {
    this.assigned = localsAssigned(source);
    this.labels = labels;
    for (const block of blocks) for (const item of itemsOf(block)) this.blocks.set(item, block);
    for (const item of this.blocks.keys()) {
      for (const node of isCluster(item) ? item.nodes : [item]) this.makers.set(node, item);
      for (const origin of this.operandsOf(item).flatMap((operand) => this.originsOf(operand)))
        entryOf(this.readers, origin, (): Set<Item> => new Set()).add(item);
    }
    const { program } = labels;
    for (const store of blocks.flatMap(({ block }) => block.nodes).filter((node) => isResultStore(program, node)))
      for (const origin of this.originsOf(store.args[1])) this.results.set(origin, accessLabel(program, store));
  }

  blockOf(item: Item): BlockProfile | undefined {
    return this.blocks.get(item);
  }

  /** A cluster's operands include the sum that comes from its eastern neighbour. */
  operandsOf(item: Item): Node[] {
    if (!isCluster(item)) return operandsOf(this.labels.program, item);
    const east = item.nodes
      .flatMap(({ args }) => args)
      .filter((arg) => isInsideLevelTwo(arg) && !item.nodes.includes(arg));
    return [...new Set([...item.inputs, ...east])];
  }

  /** A cluster's results include its status bit and the sum that it passes west. */
  resultsOf(item: Item): Node[] {
    if (!isCluster(item)) return isRead(item) ? [item] : [];
    const unread = item.nodes.filter((node) => !item.nodes.some(({ args }) => args.includes(node)));
    return [...new Set([...item.outputs, ...unread])];
  }

  /** The word itself, or for a block's parameter all the words that may be passed to it. */
  originsOf(word: Node): Node[] {
    const { flow } = this.labels.program;
    const reached = new Set([word]);
    for (const node of reached) {
      const block = node.op === "param" && flow.blockOf.get(node);
      if (block) for (const { edge } of flow.incoming(block)) reached.add(edge.args[block.params.indexOf(node)]);
    }
    return [...reached].filter(({ op }) => op !== "param");
  }

  makersOf(word: Node): Item[] {
    return [...new Set(this.originsOf(word).flatMap((origin) => this.makers.get(origin) ?? []))];
  }

  readersOf(word: Node): Item[] {
    return [...(this.readers.get(word) ?? [])];
  }

  resultName(word: Node): string | undefined {
    return this.results.get(word);
  }

  /** An array that went into registers has lost its name, but the place of the assignment still tells it, as in `w[k]`. */
  private variableOf(word: Node): string | undefined {
    const maker = this.makers.get(word);
    const array = maker && isCluster(maker) ? this.assigned.get(placeKey(word.at)) : undefined;
    return word.name ?? (array && array.length > 1 && word.at ? elementAssignedAt(word.at, array) : undefined);
  }

  /** For a loop's parameter: the word of an earlier iteration that it holds, such as `x[0…]@−2`. */
  private delayedName(param: Node): string | undefined {
    const block = this.labels.program.flow.blockOf.get(param);
    const back = block && edgesOf(block).find(({ to }) => to === block);
    let word = param;
    for (let delay = 1; block && back && delay <= block.params.length && block.params.includes(word); delay++) {
      word = back.args[block.params.indexOf(word)];
      if (this.makers.has(word)) return `${this.wordName(word)}@−${delay}`;
    }
    return undefined;
  }

  /** Its C variable, else the cell that it was read from, else the cluster that makes it. */
  wordName(word: Node): string {
    const [variable, maker] = [this.variableOf(word), this.makers.get(word)];
    if (variable) return variable;
    if (!maker) {
      const label = valueLabel(word, this.labels);
      return (label === this.labels.node(word) && this.delayedName(word)) || label;
    }
    if (!isCluster(maker)) return accessLabel(this.labels.program, maker);
    const which = maker.outputs.length > 1 && maker.outputs.includes(word) ? `.${maker.outputs.indexOf(word) + 1}` : "";
    return this.labels.cluster(maker) + which;
  }

  /** What it does, in the names of the C: `sum = q15(x[0…] × gain)`, or `read x[0…]`. */
  describe(item: Item): string {
    if (!isCluster(item)) return `${isRead(item) ? "read" : "write"} ${accessLabel(this.labels.program, item)}`;
    const formulas = formulasOf(item, (input) => this.wordName(input));
    const isButterfly = formulas[0]?.includes("±");
    const targets = isButterfly ? [item.outputs] : item.outputs.map((output) => [output]);
    const texts = formulas.map((formula, at) => {
      const isNamed = targets[at]?.some((word) => this.variableOf(word));
      return isNamed ? `${targets[at].map((word) => this.wordName(word)).join(", ")} = ${formula}` : formula;
    });
    return texts.join("; ");
  }
}
