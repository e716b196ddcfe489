// Sums on level 2: each term is the W of one ALU, the ALUs of a chain pass their sum west, and the last adds M.
import { upTo } from "../../support/lists.js";
import type { Node } from "../graph.js";
import type { Direction } from "../word-operations.js";
import type { WordBuilder } from "./builder.js";

export type Sign = 1 | -1;

export interface Link {
  sign: Sign;
  w: Node;
}

export function direction(sign: number): Direction {
  return sign > 0 ? "add" : "sub";
}

/** The fewest chains of at most `longest` links, all about equally long, so that they share configurations. */
export function intoChains<Item>(links: Item[], longest: number): Item[][] {
  const count = Math.ceil(links.length / longest);
  const start = (chain: number): number => Math.ceil((chain * links.length) / count);
  return upTo(count, (chain) => links.slice(start(chain), start(chain + 1)));
}

/** Z of the westmost ALU: the chain's sum, times the sign of its first link. */
export function emitChain(build: WordBuilder, mode: "fixed" | "wide", chain: Link[]): Node {
  let z = chain[chain.length - 1].w;
  for (let index = chain.length - 2; index >= 0; index--) {
    z = build.emit(`z.${mode}.${direction(chain[index].sign * chain[index + 1].sign)}`, chain[index].w, z);
  }
  return z;
}
