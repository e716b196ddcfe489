// The synthetic traffic patterns: where a packet from each node goes.
import { upTo } from "../../../support/lists.js";
import { type NetworkConfig, refuse } from "../config/config.js";
import { listOf } from "../config/syntax.js";
import { wholeNumbers } from "../config/values.js";
import type { Topology } from "../topology.js";
import { type Random, sharedRandom } from "./random.js";

type Pattern = (source: number) => number;

/** For bit `bit` of the destination, the bit of the source that it copies. */
const BIT_PERMUTATIONS = new Map<string, (bit: number, bits: number) => number>([
  ["bitcomp", (bit) => bit],
  ["bitrev", (bit, bits) => bits - 1 - bit],
  ["bitrot", (bit, bits) => (bit + 1) % bits],
  ["shuffle", (bit, bits) => (bit + bits - 1) % bits],
  ["transpose", (bit, bits) => (bit + bits / 2) % bits],
  ["butterfly", (bit, bits) => (bit === 0 || bit === bits - 1 ? bits - 1 - bit : bit)],
]);

const HOTSPOT_HELP = "write hotspot(5), hotspot({{0,9}}) or, with weights, hotspot({{0,9},{3,1}})";
const TAKE_AN_ARGUMENT = ["randperm", "centre", "hotspot"];

/** Draws one of `items` by weight. The last weight also stands for any that are missing. */
export function weighted(items: readonly number[], weights: readonly number[], random: Random): Pattern {
  let total = 0;
  const ends = items.map((_, index) => (total += weights[Math.min(index, weights.length - 1)]));
  if (items.length === 1) return () => items[0];
  return (source) => {
    const drawn = random.below(source, total);
    return items[ends.findIndex((end) => drawn < end)];
  };
}

function fixed(nodes: number, destination: Pattern): Pattern {
  const table = Int32Array.from({ length: nodes }, (_, source) => destination(source));
  return (source) => table[source];
}

function bitPermutation(
  config: NetworkConfig,
  nodes: number,
  sourceBit: (bit: number, bits: number) => number,
): Pattern {
  const { name } = config.traffic;
  const bits = Math.log2(nodes);
  if (!Number.isInteger(name === "transpose" ? bits / 2 : bits)) {
    refuse(config, "traffic", `${name} needs a power of ${name === "transpose" ? 4 : 2} nodes, and there are ${nodes}`);
  }
  return fixed(nodes, (source) => {
    let destination = 0;
    for (let bit = 0; bit < bits; bit++) destination |= ((source >> sourceBit(bit, bits)) & 1) << bit;
    return name === "bitcomp" ? nodes - 1 - destination : destination;
  });
}

/** The node whose every coordinate is `move` of the source's. */
function moved(
  config: NetworkConfig,
  radix: readonly number[],
  source: number,
  move: (at: number, k: number) => number,
): number {
  if (radix.length === 0) refuse(config, "traffic", `${config.traffic.name} needs a mesh or a torus`);
  let stride = 1;
  let destination = 0;
  for (const k of radix) {
    destination += stride * (move(Math.floor(source / stride) % k, k) % k);
    stride *= k;
  }
  return destination;
}

function randomPermutation(nodes: number, seed: number): Pattern {
  const random = sharedRandom(seed);
  const sources = upTo(nodes, (node) => node);
  const table = new Int32Array(nodes);
  for (let node = 0; node < nodes; node++) table[sources.splice(random.below(0, sources.length), 1)[0]] = node;
  return (source) => table[source];
}

export function createPattern(config: NetworkConfig, { nodes, radix }: Topology, random: Random): Pattern {
  const { name, items } = config.traffic;
  if (items.length > (TAKE_AN_ARGUMENT.includes(name) ? 1 : 0)) {
    refuse(config, "traffic", `too many arguments to ${name}`, name === "hotspot" ? HOTSPOT_HELP : undefined);
  }
  // As in BookSim, several arguments come as one list.
  const given = items.flatMap(listOf);
  const argument = (index: number, min: number, max: number): number[] | undefined =>
    given[index] &&
    (wholeNumbers(given[index], min, max) ??
      refuse(config, "traffic", `${name} takes whole numbers from ${min} to ${max}`));

  const sourceBit = BIT_PERMUTATIONS.get(name);
  if (sourceBit) return bitPermutation(config, nodes, sourceBit);
  switch (name) {
    case "tornado":
      return fixed(nodes, (source) => moved(config, radix, source, (at, k) => at + Math.ceil(k / 2) - 1));
    case "neighbor":
      return fixed(nodes, (source) => moved(config, radix, source, (at) => at + 1));
    case "randperm":
      return randomPermutation(nodes, argument(0, 0, 2 ** 30 - 3)?.[0] ?? config.perm_seed);
    case "diagonal":
      return (source) => (random.below(source, 3) === 0 ? (source + 1) % nodes : source);
    case "asymmetric":
      return (source) => (source % Math.max(nodes >> 1, 1)) + random.below(source, 2) * (nodes >> 1);
    case "hotspot": {
      // BookSim reads hotspot({0,9}) as node 0 with weight 9, which nobody means.
      const isAmbiguous = given.length > 2 || (given.length === 2 && given[0].name !== "");
      const spots = argument(0, 0, nodes - 1);
      if (spots === undefined || isAmbiguous) refuse(config, "traffic", "hotspot needs its nodes", HOTSPOT_HELP);
      return weighted(spots, argument(1, 1, 10_000) ?? [1], random);
    }
    case "centre": {
      const centre = moved(config, radix, 0, (_at, k) => k >> 1);
      const extra = (argument(0, 1, 10_000)?.[0] ?? 4) - 1;
      return (source) => {
        const drawn = random.below(source, nodes + extra);
        return drawn < nodes ? drawn : centre;
      };
    }
    default:
      return (source) => random.below(source, nodes);
  }
}
