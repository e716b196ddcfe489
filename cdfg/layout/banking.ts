// Decides how many copies each array needs, and which copies should share a memory, so that the single ports of the
// memories do not hold up the hot loops.

import { sumOf, upTo } from "../../support/lists.js";
import { MEMORY_COUNT } from "../../tile/parameters.js";
import type { Flow, Loop } from "../analysis/flow.js";
import { estimateFrequencies } from "../analysis/frequencies.js";
import { distanceBetween, linearForm } from "../analysis/linear.js";
import { minus, numberIn } from "../analysis/polynomials.js";
import { countUses } from "../edit.js";
import type { Block, MemoryObject, Node } from "../graph.js";
import { type Access, accessesByObject, roomFor } from "../objects.js";
import { aluIntervalOf } from "../passes/loops/work.js";
import type { StyleOf } from "../passes/options.js";
import { type Subscript, sameShape } from "./subscripts.js";

/** The last memory is kept for scalars, constants and spills, unless a loop needs all ten. */
export const SCRATCH_MEMORY = MEMORY_COUNT - 1;

/** A copy of an array: it serves some of the loads, and takes every store. */
export interface Copy {
  object: MemoryObject;
  accesses: Access[];
  /** In a loop, copies of the same bank number are meant for one memory. */
  banks: Map<Block, number>;
}

/** The accesses of one loop to one object that have one shape. */
interface Stream {
  object: MemoryObject;
  shape: Subscript;
  loads: Access[];
  stores: number;
}

/** The loads that one copy serves in a loop. */
interface Share {
  stream: Stream;
  loads: Access[];
  ports: number;
}

export interface BankingTarget {
  /** Loops are planned for an interval so many times longer, which takes fewer copies; 0 makes none. */
  slowdown: number;
  memoryWords: number;
  styleOf: StyleOf;
}

/** A loop with more than these may want a memory to read them from. */
const FEW_CONSTANTS = 10;
/** After so many intervals have failed, the next grow by a half. A body of hundreds of accesses would take minutes. */
const SINGLE_STEPS = 32;
/** Memories that stay free when arrays are spread out without need, for the other loops' arrays. */
const KEPT_MEMORIES = 3;
/** A loop that runs less often than this is not worth the transfer of a copy. */
const MIN_FREQUENCY = 8;

/** An array that the loop writes is one stream, as every copy of it must take every store. */
function streamsIn(block: Block, subscript: (node: Node) => Subscript): Stream[] {
  return [...accessesByObject([block])].flatMap(([object, accesses]) => {
    const stores = accesses.filter(({ node }) => node.op === "store");
    const streams: Stream[] =
      stores.length > 0 ? [{ object, shape: subscript(stores[0].node), loads: [], stores: stores.length }] : [];
    for (const access of accesses.filter(({ node }) => node.op === "load")) {
      const shape = subscript(access.node);
      const stream = streams.find((other) => other.stores > 0 || sameShape(other.shape, shape));
      if (stream) stream.loads.push(access);
      else streams.push({ object, shape, loads: [access], stores: 0 });
    }
    return streams;
  });
}

/** Deals a stream's loads out over as few copies as can serve them in `interval` cycles. */
function sharesOf(stream: Stream, interval: number, weight: (node: Node) => number): Share[] {
  const portsOf = (loads: Access[]): number => sumOf(loads, ({ node }) => weight(node));
  const wanted = interval > stream.stores ? Math.ceil(portsOf(stream.loads) / (interval - stream.stores)) : 1;
  const count = Math.max(1, Math.min(wanted, stream.loads.length));
  return upTo(count, (index) => {
    const loads = stream.loads.filter((_load, position) => position % count === index);
    return { stream, loads, ports: portsOf(loads) + stream.stores };
  });
}

/** Arrays of one share of a nest are a constant apart in one memory. Steps between others would be for the call to set. */
function startTogether({ stream: a }: Share, { stream: b }: Share): boolean {
  const areOwn = [a, b].every(({ object }) => object.origin?.windows?.isShare);
  return areOwn && numberIn(minus(a.shape.affine.offset, b.shape.affine.offset)) !== undefined;
}

/** Deals the shares out over at most the memories that arrays may use; undefined if the interval needs more. */
function intoBanks(shares: Share[], interval: number, memories: number, memoryWords: number): Share[][] | undefined {
  const classes: { shares: Share[]; banks: number }[] = [];
  for (const share of shares) {
    const { shape, object } = share.stream;
    const same = classes.find(
      ({ shares: [{ stream }] }) => sameShape(stream.shape, shape) && (!shape.ring || stream.object === object),
    );
    if (same) same.shares.push(share);
    else classes.push({ shares: [share], banks: 1 });
  }
  const portsOf = (list: Share[]): number => sumOf(list, ({ ports }) => ports);
  const deal = ({ shares: list, banks }: (typeof classes)[number]): Share[][] => {
    const dealt: Share[][] = upTo(banks, () => []);
    const ports = upTo(banks, () => 0);
    for (const share of list.toSorted((a, b) => b.ports - a.ports)) {
      const beside = dealt.findIndex(
        ([other], bank) =>
          other && startTogether(share, other) && ports[bank] + share.ports <= Math.ceil(portsOf(list) / banks),
      );
      const chosen = beside >= 0 ? beside : ports.indexOf(Math.min(...ports));
      dealt[chosen].push(share);
      ports[chosen] += share.ports;
    }
    return dealt;
  };
  const wordsOf = (list: Share[]): number => sumOf(new Set(list.map(({ stream }) => stream.object)), roomFor);
  const isOverfull = (bank: Share[]): boolean => portsOf(bank) > interval || wordsOf(bank) > memoryWords;
  for (const group of classes)
    while (group.banks < Math.min(group.shares.length, memories + 1) && deal(group).some(isOverfull)) group.banks++;
  let spare = memories - sumOf(classes, ({ banks }) => banks);
  if (spare < 0) return undefined;
  // Two arrays in one memory cost AGU entries, so a few get a memory each while plenty are left.
  for (const group of classes) {
    const extra = group.shares.length - group.banks;
    if (extra <= spare - KEPT_MEMORIES - (memories - SCRATCH_MEMORY))
      [group.banks, spare] = [group.shares.length, spare - extra];
  }
  return classes.flatMap(deal);
}

/**
 * The loop reads each cell of an input about once, and its loads keep together, so that each copy would need all the
 * cells. Sending a second one would take longer than all those reads.
 */
function isReadOnce({ object, loads }: Stream, frequency: number): boolean {
  // The shares were counted for one array each.
  if (object.origin?.windows?.isShare) return true;
  const forms = loads.map(({ node }) => linearForm(node.args[0]));
  const keepTogether = forms.every((form) => distanceBetween(form, forms[0]) !== undefined);
  return object.origin?.input === true && keepTogether && loads.length * frequency <= object.length;
}

/** Groups a loop's accesses by memory, for the shortest interval that its ALUs and the ten memories allow. */
function banksFor(
  loop: Loop,
  frequency: number,
  subscript: (node: Node) => Subscript,
  { slowdown, styleOf, memoryWords }: BankingTarget,
): Share[][] {
  const [block, { allMemories }] = [loop.header, styleOf(loop)];
  const streams = streamsIn(block, subscript);
  const uses = countUses([block]);
  // A word that two clusters need at different times is best read twice.
  const readsOf = (node: Node): number => Math.min(2, uses.get(node) ?? 0);
  const operands = [...uses.keys()].filter(({ op, type }) => op === "input" || (op === "const" && type === "i16"));
  const memories = allMemories && operands.length <= FEW_CONSTANTS ? MEMORY_COUNT : SCRATCH_MEMORY;
  const longest = Math.max(0, ...streams.map(({ loads, stores }) => loads.length + stores));
  const shortest = Math.max(
    aluIntervalOf(block),
    1,
    ...streams.map((own) => own.stores + Math.min(isReadOnce(own, frequency) ? Infinity : 1, own.loads.length)),
  );
  for (let interval = shortest * slowdown, steps = 0; ; interval += ++steps < SINGLE_STEPS ? 1 : interval >> 1) {
    for (const weight of interval > 2 ? [readsOf, (): number => 1] : [(): number => 1]) {
      const banks = intoBanks(
        streams.flatMap((stream) => sharesOf(stream, interval, weight)),
        interval,
        weight === readsOf ? SCRATCH_MEMORY : memories,
        memoryWords,
      );
      if (banks) return banks;
    }
    if (interval >= longest * streams.length) return [];
  }
}

/** Loops share copies: the nth share of an array in any loop is served by its nth copy. */
export function planCopies(
  flow: Flow,
  arrays: Map<MemoryObject, Access[]>,
  subscript: (node: Node) => Subscript,
  target: BankingTarget,
): Copy[] {
  const copies: Map<MemoryObject, Copy[]> = new Map(
    [...arrays.keys()].map((object) => [object, [{ object, accesses: [], banks: new Map() }]]),
  );
  const served: Set<Node> = new Set();
  const frequencies = estimateFrequencies(flow);
  const loops = flow.loops.filter(
    (loop) =>
      target.slowdown > 0 &&
      loop.blocks.size === 1 &&
      target.styleOf(loop).spendMemory &&
      (frequencies.get(loop.header) ?? 0) >= MIN_FREQUENCY,
  );
  for (const loop of loops) {
    const { header } = loop;
    for (const [bank, shares] of banksFor(loop, frequencies.get(header) ?? 0, subscript, target).entries()) {
      for (const { stream, loads } of shares) {
        const list = copies.get(stream.object) ?? [];
        if (list.every(({ banks }) => banks.has(header)))
          list.push({ object: stream.object, accesses: [], banks: new Map() });
        const copy = list[list.findIndex(({ banks }) => !banks.has(header))];
        copy.banks.set(header, bank);
        copy.accesses.push(...loads);
        for (const { node } of loads) served.add(node);
      }
    }
  }
  for (const [object, list] of copies) {
    const rest = (arrays.get(object) ?? []).filter(({ node }) => !served.has(node));
    for (const [index, copy] of list.entries())
      copy.accesses.push(...rest.filter(({ node }) => index === 0 || node.op === "store"));
  }
  return [...copies.values()].flat();
}
