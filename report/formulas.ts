// Word operations and templates in the notation of C, for people to read.
import type { Node } from "../cdfg/graph.js";
import { meaningOf } from "../cdfg/word-operations.js";
import { isInsideLevelTwo } from "../cdfg/words/untangle.js";
import type { Match } from "../clustering/types.js";
import { required } from "../support/errors.js";

const INFIX: Record<string, string> = {
  add: "+",
  sub: "−",
  and: "&",
  or: "|",
  xor: "^",
  shl: "<<",
  shr: ">>>",
  sar: ">>",
  eq: "==",
  ge: "≥",
  ltu: "<u",
  product: "×",
};
const POSTFIX: Record<string, string> = { inc: "+ 1", dec: "− 1", zero: "== 0", notNegative: "≥ 0", positive: "> 0" };
const PREFIX: Record<string, string> = { neg: "−", not: "~" };
const PARTS: Record<string, string> = { low: "lo", high: "hi", q15: "q15", half: "½" };

function unitSymbol(name: string): string {
  return INFIX[name] ?? POSTFIX[name] ?? PREFIX[name] ?? name;
}

/** What a node does, in a few characters. */
export function symbolOf({ op, args }: Node): string {
  const meaning = required(meaningOf(op), "word operation");
  if (meaning.kind === "fu") return unitSymbol(meaning.operation);
  if (meaning.kind === "test") return unitSymbol(meaning.comparison);
  if (meaning.kind === "choose") return `${unitSymbol(meaning.comparison)} ?`;
  if (meaning.kind === "w") return INFIX[meaning.form] ?? meaning.form;
  const sign = args.length > 1 || meaning.direction === "sub" ? INFIX[meaning.direction] : "";
  if (meaning.kind === "out" && meaning.part) return `${sign} ${PARTS[meaning.part]}`.trim();
  return sign || (meaning.mode === "fixed" ? "round" : "sat");
}

/** An infix operator always has spaces around it. */
export function bracketed(text: string): string {
  let depth = 0;
  for (const letter of text) {
    depth += letter === "(" ? 1 : letter === ")" ? -1 : 0;
    if (letter === " " && depth === 0) return `(${text})`;
  }
  return text;
}

/** A product binds tightly enough to stand in a sum without brackets. */
function term(text: string): string {
  return /^[^ ()]+ × [^ ()]+$/.test(text) ? text : bracketed(text);
}

export function unitText(name: string, args: string[]): string {
  const [a, b] = args.map(bracketed);
  if (INFIX[name]) return `${a} ${INFIX[name]} ${b}`;
  if (POSTFIX[name]) return `${a} ${POSTFIX[name]}`;
  return PREFIX[name] ? `${PREFIX[name]}${a}` : `${name}(${args.join(", ")})`;
}

function nodeText(op: string, args: string[]): string {
  const meaning = required(meaningOf(op), "word operation");
  if (meaning.kind === "fu") return unitText(meaning.operation, args);
  if (meaning.kind === "test") return unitText(meaning.comparison, args);
  if (meaning.kind === "choose")
    return `${unitText(meaning.comparison, args.slice(0, -2))} ? ${args.slice(-2).map(bracketed).join(" : ")}`;
  if (meaning.kind === "w")
    return meaning.form === "word" ? args[0] : args.map(bracketed).join(meaning.form === "pair" ? ":" : " × ");
  if (meaning.kind === "z") return args.map(term).join(` ${INFIX[meaning.direction]} `);
  const { direction, part } = meaning;
  const [z, ...addend] = args;
  const alone = direction === "sub" ? `−${bracketed(z)}` : z;
  const sum = addend.length > 0 ? `${addend.map(bracketed).join(":")} ${INFIX[direction]} ${term(z)}` : alone;
  return part ? `${PARTS[part]}(${sum})` : sum;
}

/** A template's inputs are p, q, r and s, because A to D are register files. */
export function inputLetter(index: number): string {
  return "pqrstu"[index];
}

/** A sum and a difference of the same two terms are written once. */
function asButterfly(texts: string[]): string[] {
  const [first, second = ""] = texts;
  const at = texts.length === 2 ? [...first].findIndex((letter, index) => letter !== second[index]) : -1;
  const isButterfly = at > 0 && first[at] + second[at] === "+−" && first.slice(at + 1) === second.slice(at + 1);
  return isButterfly && !first.slice(0, at).includes("(") ? [`${first.slice(0, at)}±${first.slice(at + 1)}`] : texts;
}

/** One line for each word that leaves the match: its outputs, then its west output or its status bit. */
export function formulasOf({ nodes, inputs, outputs }: Match, nameOf?: (input: Node) => string): string[] {
  function write(node: Node): string {
    if (nodes.includes(node)) return nodeText(node.op, node.args.map(write));
    if (isInsideLevelTwo(node)) return "east";
    return node.value === 0n ? "0" : (nameOf?.(node) ?? inputLetter(inputs.indexOf(node)));
  }
  const sinks = nodes.filter((node) => node.type !== "i16" && !nodes.some(({ args }) => args.includes(node)));
  return [
    ...asButterfly(outputs.map(write)),
    ...sinks.map((sink) => `${sink.type === "u1" ? "status" : "west"} = ${write(sink)}`),
  ];
}
