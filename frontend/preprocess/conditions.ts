// Evaluates the expression of an #if, in 64-bit arithmetic.
import { reject } from "../../cdfg/diagnostics.js";
import { evaluate } from "../../cdfg/evaluate.js";
import type { Arithmetic } from "../../cdfg/graph.js";
import { wrap } from "../../cdfg/types.js";
import { enforce } from "../limits.js";
import { characterValue, integerLiteral } from "../literals.js";
import { ARITHMETIC, COMPARISONS } from "../operators.js";
import { expand, isDefined, type Macros } from "./macros.js";
import type { Token } from "./tokens.js";

interface Quantity {
  value: bigint;
  type: "i64" | "u64";
}

interface Reader {
  macros: Macros;
  directive: Token;
  /** Last first. */
  tokens: Token[];
  depth: number;
}

const LOOSEST_FIRST = ["||", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %"];
const PRECEDENCE = new Map(LOOSEST_FIRST.flatMap((level, rank) => level.split(" ").map((text) => [text, rank])));

function truth(value: unknown): Quantity {
  return { value: value ? 1n : 0n, type: "i64" };
}

function commonType(a: Quantity, b: Quantity): Quantity["type"] {
  return a.type === "u64" ? "u64" : b.type;
}

function take({ tokens, directive }: Reader): Token {
  return tokens.pop() ?? reject(`the condition of this #${directive.text} is incomplete`, directive.at);
}

function accept({ tokens }: Reader, text: string): boolean {
  return tokens.at(-1)?.text === text && tokens.pop() !== undefined;
}

function expect(reader: Reader, text: string): void {
  const token = take(reader);
  if (token.text !== text) reject(`expected '${text}' before '${token.text}'`, token.at);
}

function apply(operator: Token, a: Quantity, b: Quantity, live: boolean): Quantity {
  const { text } = operator;
  if (text === "&&" || text === "||") return truth(text === "&&" ? a.value && b.value : a.value || b.value);
  const type = text === "<<" || text === ">>" ? a.type : commonType(a, b);
  const args = [wrap(a.value, type), wrap(b.value, type)];
  const comparison = COMPARISONS.get(text);
  if (comparison) return truth(evaluate(comparison.op, "u1", comparison.swapped ? args.reverse() : args));
  if (live && b.value === 0n && "/%".includes(text)) reject("this divides by zero", operator.at);
  return { value: BigInt(evaluate(ARITHMETIC.get(text) as Arithmetic, type, args)), type };
}

function primary(reader: Reader, token: Token, live: boolean): Quantity {
  if (token.text === "(" || token.text === "defined") {
    const bracketed = token.text === "(" || accept(reader, "(");
    const inner = token.text === "(" ? conditional(reader, live) : truth(isDefined(reader.macros, take(reader).text));
    if (bracketed) expect(reader, ")");
    return inner;
  }
  if (token.kind === "name") {
    if (reader.tokens.at(-1)?.text === "(") reject(`macro '${token.text}' is not defined`, token.at);
    return truth(false);
  }
  if (token.kind === "character") return { value: characterValue(token), type: "i64" };
  const { value } = integerLiteral(token) ?? reject(`expected an integer, but found '${token.text}'`, token.at);
  return { value, type: /u/i.test(token.text) || value >> 63n ? "u64" : "i64" };
}

function nested(reader: Reader, read: () => Quantity): Quantity {
  enforce("nesting", ++reader.depth, reader.directive.at);
  const result = read();
  reader.depth--;
  return result;
}

function unary(reader: Reader, live: boolean): Quantity {
  const token = take(reader);
  if (!["+", "-", "~", "!"].includes(token.text)) return nested(reader, () => primary(reader, token, live));
  const { value, type } = nested(reader, () => unary(reader, live));
  if (token.text === "!") return truth(!value);
  return { value: wrap(token.text === "-" ? -value : token.text === "~" ? ~value : value, type), type };
}

/** `live` is false in an operand that short-circuiting skips. */
function binary(reader: Reader, loosest: number, live: boolean): Quantity {
  let left = unary(reader, live);
  for (;;) {
    const rank = PRECEDENCE.get(reader.tokens.at(-1)?.text ?? "") ?? -1;
    if (rank < loosest) return left;
    const operator = take(reader);
    const skipped = operator.text === (left.value ? "||" : "&&");
    left = apply(operator, left, binary(reader, rank + 1, live && !skipped), live);
  }
}

function conditional(reader: Reader, live: boolean): Quantity {
  const condition = binary(reader, 0, live);
  if (!accept(reader, "?")) return condition;
  const ifTrue = nested(reader, () => conditional(reader, live && condition.value !== 0n));
  expect(reader, ":");
  const ifFalse = nested(reader, () => conditional(reader, live && condition.value === 0n));
  const type = commonType(ifTrue, ifFalse);
  return { value: wrap((condition.value ? ifTrue : ifFalse).value, type), type };
}

export function conditionHolds(macros: Macros, directive: Token, tokens: Token[]): boolean {
  const reader: Reader = { macros, directive, tokens: expand(macros, tokens, 0, true).reverse(), depth: 0 };
  const { value } = conditional(reader, true);
  const extra = reader.tokens.pop();
  if (extra) reject(`expected an operator before '${extra.text}'`, extra.at);
  return value !== 0n;
}
