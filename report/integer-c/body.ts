// The blocks of the word graph as C statements. A value with one use is written where it is used.
import { reachableBlocks } from "../../cdfg/block-order.js";
import { type SourcePlace, sourceLineOf } from "../../cdfg/diagnostics.js";
import { countUses, usesIn } from "../../cdfg/edit.js";
import { type Block, type Edge, edgesOf, type Graph, type MemoryObject, type Node } from "../../cdfg/graph.js";
import { objectOf } from "../../cdfg/objects.js";
import { entryOf } from "../../support/lists.js";
import { expressionText } from "./operations.js";

/** A longer expression gets a variable, so that a line can still be read. */
const LONGEST_INLINED = 60;

export interface Names {
  /** A new C name like the one that is wanted. */
  fresh(wanted: string): string;
  ofObject(object: MemoryObject): string;
  /** The word that a cell of an object starts with. */
  ofInput(object: MemoryObject, cell: number): string;
  readLane: string;
  writeLane: string;
}

/** Text of the user's, made harmless inside a comment. */
export function commentText(text: string): string {
  return text
    .replace(/[^ -~]/g, " ")
    .replace(/\*\/|\/\*|\?\?/g, (pair) => `${pair[0]} ${pair[1]}`)
    .replace(/\*\/|\/\*|\?\?/g, " ")
    .trim();
}

class BodyWriter {
  readonly variables: string[] = [];
  readonly lines: string[] = [];
  private readonly names: Names;
  private readonly order: Block[];
  private readonly uses: Map<Node, number>;
  private readonly texts: Map<Node, string> = new Map();
  private readonly targets: Set<Block> = new Set();
  private place: SourcePlace | undefined;

  constructor(graph: Graph, names: Names) {
    this.names = names;
    this.order = reachableBlocks(graph.blocks[0]);
    this.uses = countUses(this.order);
    for (const [index, block] of this.order.entries())
      for (const [side, { to }] of edgesOf(block).entries())
        if (to !== this.order[index + 1] || side < edgesOf(block).length - 1) this.targets.add(to);
    for (const [index, block] of this.order.entries()) this.writeBlock(block, index);
  }

  private variableFor(node: Node): string {
    return entryOf(this.texts, node, () => {
      const name = this.names.fresh(node.name ?? "t");
      this.variables.push(name);
      return name;
    });
  }

  private readonly textOf = (node: Node): string => {
    if (node.op === "input") return this.names.ofInput(objectOf(node), node.cell ?? 0);
    if (node.op !== "const") return this.variableFor(node);
    return Number(node.value) < 0 ? `(${node.value})` : `${node.value}`;
  };

  private say(statement: string, at?: SourcePlace): void {
    if (at && (at.line !== this.place?.line || at.file !== this.place.file)) {
      this.lines.push(`  /* ${commentText(`${at.file.name}:${at.line}: ${sourceLineOf(at).trim().slice(0, 100)}`)} */`);
      this.place = at;
    }
    this.lines.push(`  ${statement}`);
  }

  private writeNode(node: Node, isUsedHere: boolean): void {
    const { op, at, object } = node;
    const args = node.args.map(this.textOf);
    const { ofObject, readLane, writeLane } = this.names;
    if (op === "laneWrite") this.say(`${writeLane}(${node.lane}, (int16_t)${args[0]});`, at);
    else if (op === "laneRead") {
      this.say(`if (!${readLane}(${node.lane}, &tile_lane_word)) goto done;`, at);
      this.say(`${this.variableFor(node)} = tile_lane_word;`);
    } else if (object && op === "store") this.say(`TILE_PUT(${ofObject(object)}, ${args[0]}, ${args[1]});`, at);
    else {
      const text = object ? `TILE_GET(${ofObject(object)}, ${args[0]})` : expressionText(node, args);
      const hasOneUse = isUsedHere && this.uses.get(node) === 1;
      if (hasOneUse && !object && !node.name && text.length <= LONGEST_INLINED) this.texts.set(node, text);
      else this.say(`${this.variableFor(node)} = ${text};`, at);
    }
  }

  /** All parameters change at once, so the new values are computed first. */
  private jump({ to, args }: Edge, next: Block | undefined): string[] {
    const moves = to.params.flatMap((param, index) =>
      args[index] === param ? [] : [[this.variableFor(param), this.textOf(args[index])]],
    );
    const assignments =
      moves.length > 1
        ? [
            `{ int64_t ${moves.map(([, value], i) => `tile_next${i} = ${value}`).join(", ")};`,
            `  ${moves.map(([name], i) => `${name} = tile_next${i};`).join(" ")} }`,
          ]
        : moves.map(([name, value]) => `${name} = ${value};`);
    return [...assignments, ...(to === next ? [] : [`goto block${this.order.indexOf(to)};`])];
  }

  private writeBlock(block: Block, index: number): void {
    const { exit, nodes } = block;
    const next = this.order[index + 1];
    if (this.targets.has(block)) this.lines.push(`block${index}:;`);
    const usedHere = new Set(usesIn(block));
    for (const node of nodes) this.writeNode(node, usedHere.has(node));
    if (exit.kind === "branch") {
      this.say(`if (${this.textOf(exit.condition)}) {`);
      for (const line of this.jump(exit.ifTrue, undefined)) this.say(`  ${line}`);
      this.say("}");
    }
    const last = edgesOf(block).at(-1);
    for (const line of last ? this.jump(last, next) : ["goto done;"]) this.say(line);
  }
}

/** The statements, which end by going to the label `done`, and the names of their variables. */
export function bodyOf(graph: Graph, names: Names): { variables: string[]; lines: string[] } {
  return new BodyWriter(graph, names);
}
