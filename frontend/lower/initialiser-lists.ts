// Reads an initialiser, with its designators and omitted braces, as a list of values and the places where they go.

import { CompileError, reject, type SourcePlace } from "../../cdfg/diagnostics.js";
import { enforce } from "../limits.js";
import { literalBytes } from "../literals.js";
import { type Token, tokenize } from "../preprocess/tokens.js";
import { report } from "../problems.js";
import { withoutExtensions } from "../syntax/extensions.js";
import { parse } from "../syntax/parser.js";
import { child, childrenIn, type Syntax, unbracketed } from "../syntax/syntax.js";
import { sameLayout } from "../types/aliasing.js";
import { CHAR, type CType, INT, isAggregate, layoutOf } from "../types/c-types.js";
import { isComplex } from "../types/complex-types.js";
import { int } from "./builder.js";
import { at, fail, isTypedefIn, type Lowering, type Operand, type Place, spend } from "./context.js";
import { constantInteger, value } from "./expressions.js";
import { memberPath, noteMember } from "./members.js";
import { numberOf, zeroOf } from "./operands.js";
import { elementOf, memberOf, strideAt } from "./places.js";

export interface Entry {
  place: Place;
  operand: Operand;
  at: SourcePlace;
}

export interface Contents {
  entries: Entry[];
  /** Designators can set a cell twice, so the number of entries says nothing about which cells are set. */
  designated: boolean;
}

/** One level of the path to the next part to initialise. */
interface Level {
  place: Place;
  position: number;
}

function bytesIn(node: Syntax): number[] {
  const pieces = node.kind === "concatenated_string" ? node.children : [node];
  const stranger = pieces.find((piece) => piece.kind !== "string_literal");
  if (stranger) reject(`'${stranger.token.text}' is not a string`, stranger.at);
  return [...pieces.flatMap((piece) => literalBytes(piece.token)), 0];
}

function isStringFor(type: CType, node: Syntax | undefined): boolean {
  return (
    type.kind === "array" &&
    sameLayout(type.element, CHAR) &&
    node !== undefined &&
    /string/.test(unbracketed(node).kind)
  );
}

function partCount({ type }: Place): number {
  return type.kind === "array" ? (type.length ?? Infinity) : (layoutOf(type)?.fields.length ?? 0);
}

function partAt(context: Lowering, { place, position }: Level, node: Syntax): Place {
  if (place.type.kind === "array") return elementOf(context, place, place.type.element, int(position));
  const field = layoutOf(place.type)?.fields[position] ?? fail(context, "there is nothing to initialise here");
  if (node.token.text !== "0") noteMember(context, place.type, field);
  return memberOf(context, place, field);
}

function advance(level: Level): void {
  const { type } = level.place;
  level.position = type.kind === "struct" && type.composite.keyword === "union" ? Infinity : level.position + 1;
}

function subscriptIn(context: Lowering, level: Level, node: Syntax): number {
  const index = Number(constantInteger(context, node, "a designator"));
  if (level.place.type.kind !== "array" || index < 0 || index >= partCount(level.place))
    reject(`there is no element ${index}`, node.at);
  enforce("cells", index, node.at);
  return index;
}

/** Moves `path` to the part that the designators name. Returns the last index of a range `[a ... b]`, and its level. */
function designate(context: Lowering, path: Level[], pair: Syntax): { level: Level; last: number } | undefined {
  let range: { level: Level; last: number } | undefined;
  let depth = 0;
  const descend = (): Level => {
    if (depth > 0) path.push({ place: partAt(context, path[depth - 1], pair), position: 0 });
    return path[depth++];
  };
  path.length = 1;
  for (const designator of childrenIn(pair, "designator")) {
    let level = descend();
    if (designator.kind.startsWith("subscript")) {
      level.position = subscriptIn(context, level, designator.children[0]);
      if (designator.children[1] && range) reject("only one range is supported in a designator", designator.at);
      if (designator.children[1]) range = { level, last: subscriptIn(context, level, designator.children[1]) };
      continue;
    }
    const { token } = designator.children[0] ?? designator;
    for (const [i, field] of at(context, token.at, () => memberPath(context, level.place.type, token.text)).entries()) {
      if (i > 0) level = descend();
      level.position = layoutOf(level.place.type)?.fields.indexOf(field) ?? 0;
    }
  }
  return range;
}

/** Initialises the part at the end of `path`, going into it where braces are left out. */
function collectItem(context: Lowering, contents: Contents, path: Level[], node: Syntax): void {
  let operand: Operand | undefined;
  for (;;) {
    const place = partAt(context, path[path.length - 1], node);
    if (node.kind === "initializer_list" || isStringFor(place.type, node))
      return void collect(context, contents, place, node);
    if (!/string/.test(node.kind) || !isAggregate(place.type)) operand ??= value(context, node);
    const isScalar = !isAggregate(place.type) || isComplex(place.type);
    if (operand && (isScalar || (operand.kind === "place" && sameLayout(operand.type, place.type)))) {
      return void contents.entries.push({ place, operand, at: node.at });
    }
    path.push({ place, position: 0 });
  }
}

function repeat(
  context: Lowering,
  entries: Entry[],
  first: number,
  { level, last }: { level: Level; last: number },
): void {
  const model = entries.slice(first);
  const { type } = level.place;
  if (type.kind !== "array" || model.some(({ place }) => place.inside))
    fail(context, "a range cannot be used inside a union");
  for (let step = 1; level.position < last; step++, level.position++) {
    spend(context, model.length + 1);
    for (const entry of model) {
      const index = int(
        Number(entry.place.index.value) + step * Number(strideAt(context, level.place, type.element).value),
      );
      entries.push({ ...entry, place: { ...entry.place, index } });
    }
  }
}

function collectList(context: Lowering, contents: Contents, root: Place, list: Syntax): number {
  const path: Level[] = [{ place: root, position: 0 }];
  let length = 0;
  for (const item of list.children) {
    const isPair = item.kind === "initializer_pair";
    const range = isPair ? designate(context, path, item) : undefined;
    for (let top = path[path.length - 1]; path.length > 1 && top.position >= partCount(top.place); advance(top)) {
      path.pop();
      top = path[path.length - 1];
    }
    if (path[0].position >= partCount(root)) {
      report(context.problems, {
        severity: "warning",
        message: "there are more initial values than elements",
        at: item.at,
      });
      continue;
    }
    contents.designated ||= isPair;
    const first = contents.entries.length;
    const node = isPair ? child(item, "value") : item;
    if (isPair && node.kind === "initializer_list" && path[0].position < length)
      forget(context, contents, partAt(context, path[path.length - 1], node));
    at(context, item.at, () => collectItem(context, contents, path, node));
    if (range) repeat(context, contents.entries, first, range);
    length = Math.max(length, path[0].position + 1);
    advance(path[path.length - 1]);
  }
  return length;
}

/** A second list for one part replaces the first altogether. */
function forget(context: Lowering, { entries }: Contents, part: Place): void {
  spend(context, entries.length / 256);
  const start = Number(part.index.value);
  const end = part.inside ? start : start + Number(strideAt(context, part, part.type).value);
  for (const entry of entries) {
    const cell = Number(entry.place.index.value);
    if (cell >= start && cell < end && entry.operand.kind !== "place") entry.operand = zeroOf(entry.operand.type);
  }
}

const parsedTables: WeakMap<Token, Syntax> = new WeakMap();

/** A long list at file scope is parsed only when the kernel uses its variable, and once for all rounds. */
function withTableParsed(context: Lowering, list: Syntax): Syntax {
  const table = list.kind === "initializer_list" ? list.children[0]?.token : undefined;
  if (!table?.open) return list;
  const known = parsedTables.get(table);
  if (known) return known;
  const around = (text: string): Token[] =>
    tokenize({ name: "", text }).map((token) => ({ ...token, at: list.token.at }));
  const tokens = [...around("int table = {"), ...withoutExtensions(table.open(), context.problems), ...around("};")];
  const { items, hasErrors } = parse(context.parser, tokens, isTypedefIn(context.scope), context.problems);
  if (hasErrors) throw new CompileError([]);
  const parsed = child(child(items[0], "declarator"), "value");
  parsedTables.set(table, parsed);
  return parsed;
}

/** Adds what `initialiser` puts into `place`. Returns how many elements it gives, if `place` is an array. */
export function collect(context: Lowering, contents: Contents, place: Place, initialiser: Syntax): number {
  const [{ type }, node] = [place, withTableParsed(context, initialiser)];
  const [first] = node.kind === "initializer_list" ? node.children : [node];
  if (type.kind === "array" && isStringFor(type, first)) {
    const bytes = bytesIn(unbracketed(first)).slice(0, type.length);
    for (const [i, byte] of bytes.entries()) {
      contents.entries.push({
        place: elementOf(context, place, type.element, int(i)),
        operand: numberOf(INT, int(byte)),
        at: node.at,
      });
    }
    return bytes.length;
  }
  if (node.kind === "initializer_list") {
    if (isAggregate(type)) return collectList(context, contents, place, node);
    return first ? collect(context, contents, place, first) : 0;
  }
  if (type.kind === "array") reject("an array's initial values need braces", node.at);
  return contents.entries.push({ place, operand: value(context, node), at: node.at });
}
