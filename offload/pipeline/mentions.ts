// Reads what one use of a variable in host code can reach, from the tokens around its name.
//   state->gain += 2     writes `state->gain`            peaks[k].at     reads `peaks`            p[k]     anything
import type { Shape } from "../../cdfg/signature.js";
import { closerOf, type Token } from "../../frontend/preprocess/tokens.js";
import { refuse } from "../refusal.js";
import { ASSIGNMENT } from "./statements.js";

/** A variable, or a part of one at a fixed place, that host code uses. */
export interface Mention {
  /** Such as `state->gain`, and `state.gain` as an operand would be named. */
  text: string;
  name: string;
  isWritten: boolean;
}

export interface Use {
  mention?: Mention;
  /** It is assigned to, or a function is given the address of a number or a struct. */
  isSet?: boolean;
  /** The pointer that it leads through, or that it changes. */
  follows?: string;
  moves?: string;
}

/** What may become of an address in the expression around it: it is not `followed`, and at best not even `kept` out of sight. */
export type AddressFate = "followed" | "kept" | "harmless";

interface Path {
  /** Its tokens, with any brackets around it. */
  first: number;
  end: number;
  shape: Shape;
  /** Up to the first subscript that is not a plain number. */
  text: string;
  follows?: string;
}

export function holdsPointers(shape: Shape): boolean {
  if (shape.kind === "array") return holdsPointers(shape.element());
  return shape.kind === "struct" ? shape.holdsPointers : shape.kind === "pointer" || shape.kind === "unknown";
}

/** Follows the members and subscripts after a name, through one pointer at most. Undefined if they lead further. */
function pathFrom(tokens: Token[], start: number, whole: Shape, fate: AddressFate): Path | undefined {
  const root = tokens[start].text;
  const path: Path = { first: start, end: start + 1, shape: whole, text: root };
  for (let isFixed = true; path.shape.kind !== "stream"; ) {
    const { first, end, shape } = path;
    const next = tokens[end].text;
    if (next === ")" && tokens[first - 1].text === "(" && tokens[first - 2].kind !== "name") {
      Object.assign(path, { first: first - 1, end: end + 1 });
      continue;
    }
    if (!["[", ".", "->"].includes(next)) break;
    const close = next === "[" ? closerOf(tokens, end) : end + 1;
    const isPlain = next !== "[" || (close === end + 2 && tokens[end + 1].kind === "number");
    const isAddressOnly = fate !== "followed" && tokens[first - 1].text === "&" && next === "[";
    if (shape.kind === "pointer" && isAddressOnly && !["[", ".", "->"].includes(tokens[close + 1].text))
      return { ...path, end: close + 1 };
    if (shape.kind === "pointer" && !(isPlain && isFixed && path.text === root)) return undefined;
    if (shape.kind === "pointer") path.follows = root;
    const inner = next === "." ? shape : "element" in shape ? shape.element() : undefined;
    const reached = next === "[" ? inner : inner?.kind === "struct" ? inner.member(tokens[close].text) : undefined;
    if (!reached) return undefined;
    isFixed &&= next !== "[" || shape.kind === "pointer";
    if (isFixed)
      path.text += tokens
        .slice(end, close + 1)
        .map(({ text }) => text)
        .join("");
    Object.assign(path, { shape: reached, end: close + 1 });
  }
  return path;
}

/** Throws a Refusal if there is no telling. */
export function useAt(tokens: Token[], start: number, whole: Shape, fate: AddressFate): Use {
  const root = tokens[start].text;
  const giveUp = (): never => refuse(`its host code may reach anything through '${root}'`, tokens[start].at);
  const { first, end, shape, text, follows } = pathFrom(tokens, start, whole, fate) ?? giveUp();
  const [before, after] = [tokens[first - 1].text, tokens[end].text];
  const isAssigned = ASSIGNMENT.test(after) || before === "++" || before === "--";
  if (shape.kind === "stream") return {};
  if (holdsPointers(shape)) {
    if (shape.kind === "unknown" || fate === "followed" || (fate === "kept" && !isAssigned)) giveUp();
    return isAssigned ? { moves: root } : {};
  }
  const isBitwise = tokens[first - 2].kind !== "punctuator" && tokens[first - 2].text !== "return";
  const escapes = shape.kind === "array" || (before === "&" && !isBitwise);
  if (escapes && fate === "harmless") return {};
  // An address into what a pointer leads to may be moved on from there.
  if (escapes && text.endsWith("]")) giveUp();
  const name = text.replace("->", ".").replace(/\[.*?\]/, "");
  const isSet = isAssigned || (escapes && shape.kind !== "array");
  return { mention: { text, name, isWritten: isAssigned || escapes || shape.kind === "struct" }, isSet, follows };
}

/** Whether a mention and an operand have a variable or a member in common, going by their names. */
export function isNamedBy(mention: Mention, operandName: string): boolean {
  const [a, b] = [`${mention.name}.`, `${operandName}.`];
  return a.startsWith(b) || b.startsWith(a);
}
