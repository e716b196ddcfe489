// Q15 arithmetic in the ALU's fixed mode. Sums of products are gathered onto chains, which round once.
import type { Node } from "../graph.js";
import { direction, emitChain, intoChains, type Link, type Sign } from "./chains.js";
import type { Lowering } from "./context.js";

interface Term {
  sign: Sign;
  node: Node;
  isProduct: boolean;
}

function isSum(node: Node): boolean {
  return node.op === "qadd" || node.op === "qsub";
}

function termsOf(lowering: Lowering, node: Node, sign: Sign): Term[] {
  if (node.op === "qmul") return [{ sign, node, isProduct: true }];
  return node.args.flatMap((arg, index) => {
    const argSign = (index === 1 && node.op === "qsub" ? -sign : sign) as Sign;
    const uses = lowering.usesOf(arg);
    const inner = (isSum(arg) || arg.op === "qmul") && uses <= 2 ? termsOf(lowering, arg, argSign) : [];
    // What is used twice is gathered only as the product in a butterfly, where one ALU gives a + t and a - t.
    const gather =
      uses === 1
        ? inner.some(({ isProduct }) => isProduct)
        : inner.length <= 2 && inner.every(({ isProduct }) => isProduct);
    return gather && inner.length > 0 ? inner : [{ sign: argSign, node: arg, isProduct: false }];
  });
}

export function lowerQ15(lowering: Lowering, node: Node): Node {
  const { build, tile } = lowering;
  const wordOf = (arg: Node): Node => lowering.wordsOf(arg).words[0];
  const terms = termsOf(lowering, node, 1);
  if (!terms.some(({ isProduct }) => isProduct))
    return build.unit(node.op === "qadd" ? "addsat" : "subsat", wordOf(node.args[0]), wordOf(node.args[1]));
  const longestChain = tile.longestChain("fixed", true);
  // Between chains the sum saturates to a word, so it must be one that the C forms too: the terms keep their order.
  const addend = terms.slice(0, longestChain + 1).find(({ sign, isProduct }) => sign === 1 && !isProduct);
  const links = terms
    .filter((term) => term !== addend)
    .map(
      ({ sign, node: term, isProduct }): Link => ({
        sign,
        w: isProduct
          ? build.emit("w.fixed.product", ...term.args.map(wordOf))
          : build.emit("w.fixed.word", wordOf(term)),
      }),
    );
  let m = addend ? [wordOf(addend.node)] : [];
  for (const chain of intoChains(links, longestChain))
    m = [build.emit(`out.fixed.${direction(chain[0].sign)}`, emitChain(build, "fixed", chain), ...m)];
  return m[0];
}
