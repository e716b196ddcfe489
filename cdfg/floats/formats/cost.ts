// Estimates the ALUs that converted code takes, by the words that each operation works on. It only has to rank choices.
import { sumOf } from "../../../support/lists.js";
import { type Block, carriedValues, type Node } from "../../graph.js";
import { bitsOf } from "../../types.js";
import { isInterface } from "./choices.js";
import type { Conversion } from "./conversion.js";

/** An ALU has four function units, but their ports seldom let it use more than two or three. */
const UNIT = 0.4;
/** A word takes a port and a bus for one cycle, and there are ten of each beside five ALUs. */
const ACCESS = 0.5;
/** Moving a word to or from the tile takes a whole cycle, in which a loop keeps about three ALUs busy. */
const TRANSFER = 3;
/** Five ALUs have eight settings each, and many operations share one. A larger loop nest is unlikely to fit. */
const LARGEST_NEST = 90;
/** Each setting beyond that is loaded on every trip, in some ten cycles with its routes. */
const RELOAD = 30;
/** Saturating a long value that a loop carries takes a cycle of its own, in which the other ALUs often have to wait. */
const WAITING = 3;
/** Code that the trials never ran may run on other inputs, and takes room in the configuration anyway. */
const LEAST_RUNS = 0.5;

function wordsOf({ type, value }: Node): number {
  if (typeof value === "bigint") return value >= -32768n && value <= 65535n ? 1 : 2;
  return Math.min(3, Math.ceil(bitsOf(type) / 16));
}

function isProduct({ op }: Node): boolean {
  return op === "mul" || op === "qmul";
}

function shiftCost(node: Node): number {
  const [value, count] = node.args;
  const words = Math.max(wordsOf(node), wordsOf(value));
  if (count.op !== "const") return words === 1 ? UNIT : 3 * words;
  if (Number(count.value) % 16 === 0) return 0;
  return words === 1 || node.type === "u16" || Number(count.value) > 16 ? UNIT : UNIT + 0.6 * wordsOf(node);
}

function costOf(node: Node): number {
  const { op, args } = node;
  const words = Math.max(wordsOf(node), ...args.map(wordsOf));
  switch (op) {
    case "load":
    case "store":
      return ACCESS * wordsOf(node);
    case "convert":
      return 0;
    case "mul":
    case "qmul":
      return wordsOf(node) > 2 ? 3 * wordsOf(args[0]) * wordsOf(args[1]) : 1;
    case "add":
    case "sub":
    case "qadd":
    case "qsub":
      // An addition comes free with a product.
      return words > 2 ? 4 : args.some(isProduct) ? 0.1 : words === 1 ? UNIT : 1;
    case "shl":
    case "shr":
      return shiftCost(node);
    case "min":
    case "max":
      // A clamp to a word is a saturating operation. Any other takes a comparison and a choice for each word.
      return words === 1 || args[1].value === -32768n || args[1].value === 32767n ? 0.6 : 2 * words;
    case "select":
      return wordsOf(node);
    case "abs":
      return words === 1 ? UNIT : 3;
    case "div":
    case "rem":
      return args[1].op === "const" ? 6 * words : 60 * words;
    default:
      return UNIT * (op === "or" || op === "and" ? 0.5 : words);
  }
}

/** A saturated long value is put together from its two words. */
function waitingIn(block: Block): number {
  return [...carriedValues(block).values()].some(({ op, type }) => op === "or" && type === "i32") ? WAITING : 0;
}

/** The cost of a typical call in ALUs, including the transfer of its words to and from the tile. */
export function costOfConversion(conversion: Conversion): number {
  const { program, runs } = conversion.problem;
  const sizes = new Map([...conversion.blocks].map(([old, { nodes }]) => [old, sumOf(nodes, costOf)]));
  const runsOf = (block: Block): number => Math.max(LEAST_RUNS, runs.get(block) ?? 0);
  const work = sumOf(conversion.blocks, ([old, block]) => runsOf(old) * ((sizes.get(old) ?? 0) + waitingIn(block)));
  const reloads = sumOf(
    program.flow.loops.filter(({ parent }) => !parent),
    ({ blocks }) => {
      const excess = sumOf(blocks, (block) => sizes.get(block) ?? 0) - LARGEST_NEST;
      return Math.max(0, excess) * RELOAD * Math.min(...[...blocks].map(runsOf));
    },
  );
  const moved = program.holders.all.filter(
    (holder) =>
      holder.object && isInterface(holder) && program.holders.ofCells.get(holder.object)?.[holder.cells[0]] === holder,
  );
  const words = sumOf(moved, (holder) => (holder.cells.length * conversion.formatOf(holder).bits) / 16);
  return work + reloads + TRANSFER * words;
}
