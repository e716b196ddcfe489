// What the host code of a frame loop can read and write. While the tiles work ahead, the host's copies of their
// variables are out of date, so everything that this code may reach must be known. In doubt, the loop is refused.
import type { BodyView, Shape } from "../../cdfg/signature.js";
import { closerOf, type Token } from "../../frontend/preprocess/tokens.js";
import { refuse } from "../refusal.js";
import type { FrameLoop } from "./frame-loops.js";
import { ASSIGNMENT, type Definition, type Span, wordsIn } from "./statements.js";

/** A variable or a member of one that host code uses. */
export interface Mention {
  /** Such as `state->gain`, and `state.gain` as an operand would be named. */
  text: string;
  name: string;
  isWritten: boolean;
}

export interface HostCode {
  mentions: Mention[];
  /** It may change a pointer, so the chain may find its arrays elsewhere in each frame. */
  movesPointers: boolean;
}

/** These reach nothing but what their arguments point to, and neither read a file nor open one. */
const HARMLESS = new RegExp(
  `^(__builtin_)?(${[
    "v?(f|s|sn)?printf|f?puts|f?putc|putchar|perror|fflush|ferror|feof|f?write",
    "_?exit|abort|__assert_func|montium_assertion_failed|expect|clock",
    "mem(cpy|move|set|cmp)|strlen|l?abs",
    "(a?(sin|cos|tan)h?|atan2|sqrt|exp|log(2|10)?|pow|hypot|fabs|floor|ceil|l?round|l?rint|fm(in|ax|od))f?",
  ].join("|")})$`,
);
const NO_CALL = /^(if|for|while|switch|return|sizeof|else|do|case|__attribute__|__typeof__|typeof|_Alignof)$/;

function holdsPointers(shape: Shape): boolean {
  if (shape.kind === "array") return holdsPointers(shape.element());
  return shape.kind === "struct" ? shape.holdsPointers : shape.kind === "pointer" || shape.kind === "unknown";
}

function isVariable(tokens: Token[], at: number): boolean {
  return tokens[at].kind === "name" && ![".", "->", "struct"].includes(tokens[at - 1].text);
}

function isCall(tokens: Token[], at: number): boolean {
  return tokens[at].kind === "name" && tokens[at + 1].text === "(" && !NO_CALL.test(tokens[at].text);
}

/** It may compute addresses, but follows none and hands none to a function or an inner block. */
function onlyPoints(tokens: Token[], [first, end]: Span): boolean {
  return tokens.slice(first, end).every(({ text }, offset) => {
    const [at, before] = [first + offset, tokens[first + offset - 1]];
    const isProduct = (before.kind !== "punctuator" && before.text !== "return") || before.text === "]";
    const isAddressOfElement = text === "[" && tokens[at - 2].text === "&" && tokens[at - 3].text === "=";
    return text === "*" ? isProduct : isAddressOfElement || !(["[", "->", "{"].includes(text) || isCall(tokens, at));
  });
}

class Reading {
  readonly code: HostCode = { mentions: [], movesPointers: false };
  private readonly called = new Set<string>();
  /** The pointers that mentions lead through, and those that are changed. */
  private readonly followed = new Set<string>();
  private readonly moved = new Set<string>();

  constructor(
    private readonly loop: FrameLoop,
    private readonly definitions: Definition[],
    private readonly shapeOf: BodyView["shapeOf"],
  ) {}

  /** Addresses may be kept only in the head, as the chain's scope then has the pointers that keep them. */
  read(span: Span, isHead: boolean): void {
    const { within, reads, writes } = this.loop;
    const { tokens } = within;
    const transfers = [...reads, ...writes];
    const isPointing = onlyPoints(tokens, span);
    for (let at = span[0]; at < span[1]; at++) {
      if (tokens[at].text === "sizeof" && tokens[at + 1].text === "(") at = closerOf(tokens, at + 1);
      else if (isVariable(tokens, at) && !transfers.some((one) => one.at === at)) {
        const shape = this.shapeOf(tokens[at].text);
        // A transfer is told where its block lies at each call, so it checks that itself.
        const block = transfers.find(({ block: [first, end] }) => at >= first && at < end)?.block;
        const isAddress = block ? !wordsIn(tokens, block).some((_, own) => isCall(tokens, block[0] + own)) : isPointing;
        const isUnused = tokens[at - 1].text === "sizeof" || tokens[at].text === "argv";
        if (!shape) this.checkName(tokens, at);
        else if (!isUnused) this.readVariable(at, shape, isAddress, isAddress && (isHead || block !== undefined));
      }
    }
    const both = [...this.followed].find((name) => this.moved.has(name));
    if (both) refuse(`its host code both moves and follows the pointer '${both}'`, tokens[span[0]].at);
  }

  private readVariable(start: number, whole: Shape, mayPoint: boolean, mayTakeAddress: boolean): void {
    const { tokens } = this.loop.within;
    const root = tokens[start].text;
    const giveUp = (): never => refuse(`its host code may reach anything through '${root}'`, tokens[start].at);
    let [first, end, shape, text, isElement] = [start, start + 1, whole, root, false];
    for (; shape.kind !== "stream"; ) {
      const next = tokens[end].text;
      if (next === ")" && tokens[first - 1].text === "(" && tokens[first - 2].kind !== "name")
        [first, end] = [first - 1, end + 1];
      else if (
        next === "[" &&
        (shape.kind === "array" || (shape.kind === "pointer" && mayPoint && tokens[first - 1].text === "&"))
      )
        [shape, end, isElement] = [shape.element(), closerOf(tokens, end) + 1, true];
      else if (next === "." || next === "->") {
        const isFollowed = next === "->" && shape.kind === "pointer";
        if (isFollowed && (text !== root || isElement)) giveUp();
        if (isFollowed) this.followed.add(root);
        const owner: Shape = next === "->" && "element" in shape ? shape.element() : shape;
        shape = owner.kind === "struct" ? owner.member(tokens[end + 1].text) : giveUp();
        if (!isElement) text += next + tokens[end + 1].text;
        end += 2;
      } else break;
    }
    const [before, after] = [tokens[first - 1].text, tokens[end].text];
    const isAssigned = ASSIGNMENT.test(after) || before === "++" || before === "--";
    if (shape.kind === "stream") return;
    if (holdsPointers(shape)) {
      if (!mayPoint || shape.kind === "unknown" || after === "[" || (!mayTakeAddress && !isAssigned)) giveUp();
      if (isAssigned) this.moved.add(root);
      this.code.movesPointers ||= isAssigned;
      return;
    }
    const isBitwise = before === "&" && tokens[first - 2].kind !== "punctuator" && tokens[first - 2].text !== "return";
    const escapes = shape.kind === "array" || (before === "&" && !isBitwise);
    if (escapes && mayTakeAddress) return;
    const isWritten = isAssigned || escapes || shape.kind === "struct";
    this.code.mentions.push({ text, name: text.replace("->", "."), isWritten });
  }

  /** A function of the program's own may use what it is given, but nothing else. */
  private checkName(tokens: Token[], at: number): void {
    const { text: name, at: place } = tokens[at];
    const callee = this.definitions.find((one) => one.name === name);
    if (!callee && isCall(tokens, at) && !HARMLESS.test(name)) refuse(`its host code calls ${name}`, place);
    if (name === "exit" && this.definitions.some((one) => wordsIn(one.tokens, one.body).includes("atexit")))
      refuse("its host code calls exit, and the program uses atexit", place);
    if (!callee || this.called.has(name)) return;
    this.called.add(name);
    if (callee.unit !== this.loop.within.unit || callee === this.loop.within)
      refuse(`its host code calls ${name}, which may reach anything`, place);
    for (let own = callee.body[0]; own < callee.body[1] - 1; own++) {
      if (!isVariable(callee.tokens, own)) continue;
      const { text } = callee.tokens[own];
      const shape = this.shapeOf(text, true);
      if (text === "static" || (shape && shape.kind !== "stream"))
        refuse(`its host code calls ${name}, which uses ${shape ? `the global '${text}'` : "a static"}`, place);
      this.checkName(callee.tokens, own);
    }
  }
}

/** Throws a Refusal if the code may reach more than can be listed. */
export function hostCodeOf(loop: FrameLoop, definitions: Definition[], shapeOf: BodyView["shapeOf"]): HostCode {
  const reading = new Reading(loop, definitions, shapeOf);
  for (const span of loop.head) reading.read(span, true);
  for (const span of loop.tail) reading.read(span, false);
  const { mentions, movesPointers } = reading.code;
  const isWritten = (text: string): boolean => mentions.some((one) => one.text === text && one.isWritten);
  const distinct = new Map(mentions.map((one) => [one.text, { ...one, isWritten: isWritten(one.text) }]));
  return { mentions: [...distinct.values()], movesPointers };
}

/** Whether a mention and an operand have a variable or a member in common, going by their names. */
export function isNamedBy(mention: Mention, operandName: string): boolean {
  const [a, b] = [`${mention.name}.`, `${operandName}.`];
  return a.startsWith(b) || b.startsWith(a);
}
