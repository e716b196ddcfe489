// What the host code of a frame loop can read and write. While the tiles work ahead, the host's copies of their
// variables are out of date, so everything that this code may reach must be known. A branch of an `if` that may reach
// more stops the pipeline first. Anywhere else, the loop is refused.
import { closerOf, type Token } from "../../frontend/preprocess/tokens.js";
import type { Candidate } from "../candidate.js";
import { Refusal, refuse } from "../refusal.js";
import type { FrameLoop } from "./frame-loops.js";
import { type AddressFate, isNamedBy, type Mention, type Use, useAt } from "./mentions.js";
import {
  ASSIGNMENT,
  type Definition,
  declaratorsOf,
  type Span,
  statementEnd,
  statementsOfBlock,
  wordsIn,
} from "./statements.js";

export interface HostCode {
  mentions: Mention[];
  /** It may change a pointer, so the chain may find its arrays elsewhere in each frame. */
  movesPointers: boolean;
  /** The branches before which the host's memory must be brought up to date. */
  stops: Span[];
}

/** These reach nothing but what their arguments point to, and neither read a file nor open or close one. */
const HARMLESS = new RegExp(
  `^(__builtin_)?(${[
    "v?(f|s|sn)?printf|f?puts|f?putc|putchar|perror|fflush|ferror|feof|f?write",
    "_?exit|abort|__assert_func|montium_assertion_failed|expect|clock",
    "mem(cpy|move|set|cmp)|strlen|l?abs",
    "(a?(sin|cos|tan)h?|atan2|sqrt|exp|log(2|10)?|pow|hypot|fabs|floor|ceil|l?round|l?rint|fm(in|ax|od))f?",
  ].join("|")})$`,
);
const NO_CALL = /^(if|for|while|switch|return|sizeof|else|do|case|__attribute__|__typeof__|typeof|_Alignof)$/;

function isVariable(tokens: Token[], at: number): boolean {
  return tokens[at].kind === "name" && ![".", "->", "struct"].includes(tokens[at - 1].text);
}

function isCall(tokens: Token[], at: number): boolean {
  return tokens[at].kind === "name" && tokens[at + 1].text === "(" && !NO_CALL.test(tokens[at].text);
}

function isOperandOfSizeof(tokens: Token[], at: number): boolean {
  return tokens[at - 1].text === "sizeof" || (tokens[at - 1].text === "*" && isOperandOfSizeof(tokens, at - 1));
}

/** It follows no address but by the members and subscripts right after a name, and hands none to a function. */
function followsOnlyNames(tokens: Token[], [first, end]: Span): boolean {
  return tokens.slice(first, end).every(({ text }, offset) => {
    const before = tokens[first + offset - 1];
    const endsValue = (before.kind !== "punctuator" && before.text !== "return") || before.text === "]";
    return ["*", "[", "->"].includes(text) ? endsValue : text !== "{" && !isCall(tokens, first + offset);
  });
}

class Reading {
  readonly uses: Use[] = [];
  readonly stops: Span[] = [];
  private readonly tokens: Token[];

  constructor(
    private readonly loop: FrameLoop,
    private readonly definitions: Definition[],
    private readonly candidate: Candidate,
  ) {
    this.tokens = loop.within.tokens;
  }

  /** `isInScope` says that the chain sees what it declares, so that the uses of any pointer that it sets are seen too. */
  statement([first, end]: Span, isInScope: boolean): void {
    const { tokens } = this;
    const { text } = tokens[first];
    if (text === "{") for (const inner of statementsOfBlock(tokens, first)) this.statement(inner, false);
    else if (["if", "for", "while"].includes(text)) {
      const body = closerOf(tokens, first + 1) + 1;
      const otherwise = statementEnd(tokens, body);
      this.expression([first + 2, body - 1], false);
      if (text === "if") this.branch([body, otherwise]);
      else this.statement([body, otherwise], false);
      if (otherwise < end) this.branch([otherwise + 1, end]);
    } else this.expression([first, end], isInScope);
  }

  private branch(span: Span): void {
    const [uses, stops] = [this.uses.length, this.stops.length];
    const setsOperand = ({ mention, isSet }: Use): boolean =>
      isSet === true && this.candidate.operands.some(({ name }) => mention && isNamedBy(mention, name));
    const holdsRead = this.loop.reads
      .map((read) => (read.through ?? read).at)
      .some((at) => at >= span[0] && at < span[1]);
    try {
      this.statement(span, false);
      if (holdsRead || !this.uses.slice(uses).some(setsOperand)) return;
    } catch (error) {
      if (holdsRead || !(error instanceof Refusal)) throw error;
    }
    this.uses.length = uses;
    this.stops.splice(stops, Infinity, span);
  }

  private expression(span: Span, isInScope: boolean): void {
    const { tokens, loop, candidate } = this;
    const transfers = [...loop.reads, ...loop.writes];
    const keepsNothing = isInScope || !wordsIn(tokens, span).includes("=");
    const usual: AddressFate = !followsOnlyNames(tokens, span) ? "followed" : keepsNothing ? "harmless" : "kept";
    const bare = tokens[span[1] - 1].text === ";" ? declaratorsOf(tokens, span).filter(({ equals }) => !equals) : [];
    for (let at = span[0]; at < span[1]; at++) {
      if (bare.some(({ name }) => name === at)) continue;
      if (tokens[at].text === "sizeof" && tokens[at + 1].text === "(") at = closerOf(tokens, at + 1);
      else if (isVariable(tokens, at) && !isOperandOfSizeof(tokens, at) && !transfers.some((one) => one.at === at)) {
        // A transfer is told where its block lies at each call, so it checks that itself.
        const block = transfers.find(({ block: [first, end] }) => at >= first && at < end)?.block;
        const isBlock =
          block && followsOnlyNames(tokens, block) && !wordsIn(tokens, block).some((word) => ASSIGNMENT.test(word));
        const shape = candidate.shapeOf(tokens[at].text);
        if (shape) this.uses.push(useAt(tokens, at, shape, isBlock ? "harmless" : usual));
        else this.checkName(tokens, at, new Set());
      }
    }
  }

  /** A function of the program's own may use what it is given, but nothing else. */
  private checkName(tokens: Token[], at: number, seen: Set<string>): void {
    const { definitions, loop, candidate } = this;
    const { text: name, at: place } = tokens[at];
    const callee = definitions.find((one) => one.name === name);
    if (!callee && isCall(tokens, at) && !HARMLESS.test(name)) refuse(`its host code calls ${name}`, place);
    if (name === "exit" && definitions.some((one) => /\batexit\b/.test(wordsIn(one.tokens, one.body).join(" "))))
      refuse("its host code calls exit, and the program uses atexit", place);
    if (!callee || seen.has(name)) return;
    if (callee.unit !== loop.within.unit || name === loop.within.name)
      refuse(`its host code calls ${name}, which may reach anything`, place);
    for (let own = callee.body[0]; own < callee.body[1] - 1; own++) {
      if (!isVariable(callee.tokens, own) || loop.reads.some((read) => read.at === own)) continue;
      const { text } = callee.tokens[own];
      const shape = candidate.shapeOf(text, true);
      if (text === "static" || (shape && shape.kind !== "stream"))
        refuse(`its host code calls ${name}, which uses ${shape ? `the global '${text}'` : "a static"}`, place);
      this.checkName(callee.tokens, own, seen.add(name));
    }
  }
}

/** Throws a Refusal if the code may reach more than can be listed. */
export function hostCodeOf(loop: FrameLoop, definitions: Definition[], candidate: Candidate): HostCode {
  const reading = new Reading(loop, definitions, candidate);
  for (const span of loop.head) reading.statement(span, true);
  for (const span of loop.tail) reading.statement(span, false);
  const { uses, stops } = reading;
  const both = uses.find(({ follows }) => follows && uses.some(({ moves }) => moves === follows));
  if (both) refuse(`its host code both moves and follows the pointer '${both.follows}'`);
  const mentions = uses.flatMap(({ mention }) => mention ?? []);
  const isWritten = (text: string): boolean => mentions.some((one) => one.text === text && one.isWritten);
  const distinct = new Map(mentions.map((one) => [one.text, { ...one, isWritten: isWritten(one.text) }]));
  return { mentions: [...distinct.values()], movesPointers: uses.some(({ moves }) => moves), stops };
}
