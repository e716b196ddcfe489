// Ends the error paths. Each stores its number in a hidden variable and leaves the kernel, and the caller reports it.
//
//   if (n > 8) { puts("too long"); exit(1); } ...     becomes     trap = 0; if (n > 8) { trap = 1; return; } ...
import { sourceLineOf } from "../../cdfg/diagnostics.js";
import {
  type Block,
  constant,
  type External,
  edgesOf,
  type Graph,
  type MemoryObject,
  type Node,
} from "../../cdfg/graph.js";
import { entryOf } from "../../support/lists.js";
import type { Trap } from "../../tile/binary.js";
import { int, newBlock } from "../lower/builder.js";
import type { Lowering, TrapSite } from "../lower/context.js";
import { report } from "../problems.js";

/** No C name can be this. */
const TRAP_VARIABLE = "(trap)";
/** A line of generated code can be very long, and the binary needs only enough to recognise it. */
const LONGEST_TEXT = 160;

/** The blocks from which every path ends in a trap. `blocks` are in reverse postorder. */
function doomedBlocks(blocks: Block[], traps: Set<Block>): Set<Block> {
  function leadingTo(ends: Block[], join: "some" | "every"): Set<Block> {
    const found = new Set(ends);
    for (let size = -1; size < found.size; ) {
      size = found.size;
      for (const block of blocks.toReversed())
        if (block.exit.kind !== "return" && edgesOf(block)[join](({ to }) => found.has(to))) found.add(block);
    }
    return found;
  }
  const returning = leadingTo(
    blocks.filter((block) => block.exit.kind === "return" && !traps.has(block)),
    "some",
  );
  // A loop on the way to a trap is taken to end, unless it may be the loop of an endless kernel.
  if (returning.size === 0) return leadingTo([...traps], "every");
  return new Set([...leadingTo([...traps], "some")].filter((block) => !returning.has(block)));
}

/** Call it before accesses are resolved, which cuts blocks. */
export function reportPrinting({ printing, traps, problems }: Lowering, blocks: Block[]): void {
  if (printing.length === 0) return;
  const [reached, doomed] = [new Set(blocks), doomedBlocks(blocks, new Set(traps.map(({ block }) => block)))];
  for (const { block, diagnostic } of printing)
    if (reached.has(block) && !doomed.has(block)) report(problems, diagnostic);
}

function trapOf({ at, cause }: TrapSite): Trap {
  const text = at ? sourceLineOf(at).trim().slice(0, LONGEST_TEXT) : "";
  return { file: at?.file.name ?? "", line: at?.line ?? 0, text, cause };
}

/** Gives a kernel that can trap its hidden variable, and one block from which all its paths return. */
export function joinTraps(context: Lowering, graph: Graph): void {
  const { blocks } = graph;
  const reached = new Set(blocks);
  const sites = context.traps.filter(({ block }) => reached.has(block));
  if (sites.length === 0) return;
  const traps: Trap[] = [];
  const type = { kind: "integer", bits: 16, signed: false } as const;
  const external: External = { path: [TRAP_VARIABLE], type, role: "static", traps };
  const object: MemoryObject = { name: TRAP_VARIABLE, length: 1, cellTypes: ["u16"], external, at: context.at };
  function storeOf(code: number, at: Node["at"]): Node {
    return { op: "store", type: "u16", args: [int(0), constant(BigInt(code), "u16")], object, at };
  }
  // Inlining makes many sites of one line.
  const codes = new Map<string, number>();
  for (const site of sites) {
    const trap = trapOf(site);
    const code = entryOf(codes, JSON.stringify(trap), () => traps.push(trap));
    site.block.nodes.push(storeOf(code, site.at));
  }
  const end = newBlock();
  for (const block of blocks)
    if (block.exit.kind === "return") block.exit = { kind: "jump", edge: { to: end, args: [] } };
  const start = newBlock();
  start.nodes.push(storeOf(0, context.at));
  start.exit = { kind: "jump", edge: { to: blocks[0], args: [] } };
  graph.blocks = [start, ...blocks, end];
  graph.objects.push(object);
}
