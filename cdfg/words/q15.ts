// Q15 arithmetic in the ALU's fixed mode. Sums of products are gathered onto chains, which round once.
import type { Node } from "../graph.js";
import { direction, emitChain, intoChains, type Link, type Sign } from "./chains.js";
import type { Lowering } from "./context.js";

interface Term {
  sign: Sign;
  node: Node;
  isProduct: boolean;
}

const HALF = 1n << 14n;

function isSum(node: Node): boolean {
  return node.op === "qadd" || node.op === "qsub";
}

/**
 * The terms of a sum, in groups that each fit a chain. Between chains the sum saturates to a word, so it must be one
 * that the C forms too, up to its sign: that holds at the end of each group.
 */
function groupsOf(lowering: Lowering, node: Node, sign: Sign, longest: number): Term[][] {
  if (node.op === "qmul") return [[{ sign, node, isProduct: true }]];
  const sides = node.args.map((arg, index) => {
    const argSign = (index === 1 && node.op === "qsub" ? -sign : sign) as Sign;
    const uses = lowering.usesOf(arg);
    const inner = (isSum(arg) || arg.op === "qmul") && uses <= 2 ? groupsOf(lowering, arg, argSign, longest) : [];
    const terms = inner.flat();
    // What is used twice is gathered only as the product in a butterfly, where one ALU gives a + t and a - t.
    const gather =
      uses === 1
        ? terms.some(({ isProduct }) => isProduct)
        : terms.length <= Math.min(2, longest) && terms.every(({ isProduct }) => isProduct);
    const whole = [{ sign: argSign, node: arg, isProduct: false }];
    return gather && terms.length > 0 ? { groups: inner, terms, whole } : { groups: [whole], terms: whole, whole };
  });
  const [left, right] = sides.map(({ terms }) => terms.length);
  const [first, second] = right > Math.max(left, longest) ? sides.toReversed() : sides;
  return [...first.groups, second.terms.length <= longest ? second.terms : second.whole];
}

/** Chains of whole groups, about equally long. Each is a list of groups, as one may be empty. */
function pack(groups: Term[][], longest: number): Term[][][] {
  const chains: Term[][][] = [];
  for (let next = 0; next < groups.length; ) {
    const wanted = intoChains(groups.slice(next).flat(), longest)[0].length;
    const chain: Term[][] = [];
    const takes = ({ length }: Term[], used: number): boolean =>
      length === 0 || (used < wanted && used + length <= longest);
    while (next < groups.length && takes(groups[next], chain.flat().length)) chain.push(groups[next++]);
    chains.push(chain);
  }
  return chains;
}

/** The sum that a product by 0.5 halves, if nothing else uses it. Level 2 can halve it for nothing. */
function halvedSum(lowering: Lowering, { op, args }: Node): Node | undefined {
  const [sum, factor] = args[0].op === "const" ? args.toReversed() : args;
  return op === "qmul" && factor.value === HALF && isSum(sum) && lowering.usesOf(sum) === 1 ? sum : undefined;
}

export function lowerQ15(lowering: Lowering, root: Node): Node {
  const halved = halvedSum(lowering, root);
  const node = halved ?? root;
  const { build, tile } = lowering;
  const wordOf = (arg: Node): Node => lowering.wordsOf(arg).words[0];
  const longest = tile.longestChain("fixed", true);
  const groups = groupsOf(lowering, node, 1, longest);
  const terms = groups.flat();
  if (!halved && !terms.some(({ isProduct }) => isProduct))
    return build.unit(node.op === "qadd" ? "addsat" : "subsat", wordOf(node.args[0]), wordOf(node.args[1]));
  // A word among the first chain's terms needs no link, as it can be that chain's M.
  const addend = terms.find(({ sign, isProduct }) => sign === 1 && !isProduct);
  const shorter = pack(
    groups.map((group) => group.filter((term) => term !== addend)),
    longest,
  );
  const isFirst = addend && groups.slice(0, shorter[0].length).flat().includes(addend);
  const linkOf = ({ sign, node: term, isProduct }: Term): Link => ({
    sign,
    w: isProduct ? build.emit("w.fixed.product", ...term.args.map(wordOf)) : build.emit("w.fixed.word", wordOf(term)),
  });
  const chains = (isFirst ? shorter : pack(groups, longest)).map((chain) => chain.flat().map(linkOf));
  let m = isFirst ? [wordOf(addend.node)] : [];
  for (const chain of chains) {
    const out = `out.fixed.${direction(chain[0].sign)}` as const;
    m = [build.emit(halved && chain === chains.at(-1) ? `${out}.half` : out, emitChain(build, "fixed", chain), ...m)];
  }
  return m[0];
}
