// Parses tokens with tree-sitter-c, and turns the grammar's error nodes into diagnostics.
// It runs as WebAssembly, as no native binding for Node 20 loads this grammar, and so installing needs no compiler.
import { createRequire } from "node:module";
import { Language, Parser, type TreeCursor } from "web-tree-sitter";
import type { SourcePlace } from "../../cdfg/diagnostics.js";
import { required } from "../../support/errors.js";
import { enforce } from "../limits.js";
import { spell, type Token } from "../preprocess/tokens.js";
import { type Problems, reportError } from "../problems.js";
import type { Syntax } from "./syntax.js";
import { type Word, wordsOf } from "./words.js";

/** The rules that stand for a list of specifiers. */
const TYPES = /^(primitive_type|type_identifier|(struct|union|enum|macro_type)_specifier)$/;

/** The part of a level of nesting that one link of a chain counts as. */
const CHAIN_LINK = 1 / 4;

let loading: Promise<Parser> | undefined;
let loaded: Parser | undefined;

async function load(given: Uint8Array | undefined): Promise<Parser> {
  await Parser.init();
  const grammar = given ?? createRequire(import.meta.url).resolve("tree-sitter-c/tree-sitter-c.wasm");
  loaded = new Parser().setLanguage(await Language.load(grammar));
  return loaded;
}

/** A browser has no package to find the grammar in, so there the first call hands it over. */
export function loadParser(grammar?: Uint8Array): Promise<Parser> {
  loading ??= load(grammar);
  return loading;
}

/** There once any C has been translated. */
export function loadedParser(): Parser | undefined {
  return loaded;
}

interface Copier {
  cursor: TreeCursor;
  words: Word[];
  /** The index of the next word. */
  next: number;
  /** How many nodes have been made. */
  count: number;
  /** Where each word starts in the parsed text. */
  starts: number[];
  /** Absent when the tree has no errors. */
  problems?: Problems;
}

function span(first: SourcePlace, last: SourcePlace): SourcePlace {
  const inOneLine = first.file === last.file && first.line === last.line && last.column > first.column;
  return inOneLine ? { ...first, length: last.column + last.length - first.column } : first;
}

function reportMissing({ words, next }: Copier, kind: string, problems: Problems): void {
  const { text, at } = words[Math.max(0, next - 1)].token;
  const what = /^\W+$/.test(kind) ? `'${kind}'` : "a name or an expression";
  reportError(problems, `expected ${what} after '${text}'`, { ...at, column: at.column + at.length, length: 1 });
}

function reportUnexpected(tokens: Token[], node: Syntax, problems: Problems): void {
  const text = spell(tokens.slice(0, 6)) + (tokens.length > 6 ? " ..." : "");
  reportError(problems, `syntax error at '${text}'`, node.at);
}

/** A name that starts a line, straight after the end of an expression or a declarator. */
function followsMissingSemicolon(words: Word[], at: number): boolean {
  const [before, { token }] = [words[at - 1], words[at]];
  return (
    /^(x|0|\)|\]|\+\+|--)$/.test(before?.spelling) && token.kind === "name" && token.at.line > before.token.at.line
  );
}

/** The grammar reads `-x++` as `(-x)++`. */
function rebind(node: Syntax): Syntax {
  const [operand] = node.children;
  const isPostfix = node.kind === "update_expression" && node.operator !== node.token;
  if (!isPostfix || operand?.kind !== "unary_expression" || node.broken) return node;
  const [inner] = operand.children;
  const update = rebind({ ...node, field: "argument", token: inner.token, children: [inner] });
  return { ...operand, field: node.field, at: node.at, children: [update] };
}

/** A chain of `else if` is a deep tree, but lowering takes it in a loop. */
function continuesChain(parent: Syntax, kind: string): boolean {
  return kind === "else_clause" || (kind === "if_statement" && parent.kind === "else_clause");
}

function addChild(node: Syntax, part: Syntax): void {
  node.children.push(part);
  // A block survives its broken statements, so that the others are still checked.
  if (part.broken && node.kind !== "compound_statement") node.broken = true;
}

function copyChildren(copier: Copier, node: Syntax, depth: number): void {
  const { cursor, words, problems } = copier;
  do {
    const kind = cursor.nodeType;
    if (problems && cursor.nodeIsMissing) {
      reportMissing(copier, kind, problems);
      node.broken = true;
    } else if (cursor.nodeIsNamed)
      addChild(node, copy(copier, kind, depth + (continuesChain(node, kind) ? CHAIN_LINK : 1)));
    else {
      if (/^[-+*/%&|^<>=!~.]/.test(kind)) node.operator = words[copier.next]?.token;
      skipToEnd(copier);
    }
  } while (cursor.gotoNextSibling());
  cursor.gotoParent();
}

function skipToEnd(copier: Copier): void {
  const end = copier.cursor.endIndex;
  while (copier.starts[copier.next] < end) copier.next++;
}

/** A node whose children are being copied. */
interface OpenNode {
  node: Syntax;
  /** The index of its first word. */
  first: number;
  /** How many problems there were before it. */
  known?: number;
}

function openNode(copier: Copier, kind: string): OpenNode {
  const first = Math.min(copier.next, copier.words.length - 1);
  const { token } = copier.words[first];
  const [number, field] = [copier.count++, copier.cursor.currentFieldName ?? undefined];
  const node: Syntax = {
    kind: kind === "true" ? "identifier" : kind,
    number,
    field,
    children: [],
    token,
    at: token.at,
  };
  return { node, first, known: copier.problems?.size };
}

/** Moves to the left operand of a binary expression, if that is another. */
function descendsChain({ cursor }: Copier): boolean {
  if (!cursor.gotoFirstChild()) return false;
  if (cursor.nodeType === "binary_expression") return true;
  cursor.gotoParent();
  return false;
}

/** A long sum leans left, and must not cost a level of the stack for each term. */
function copy(copier: Copier, kind: string, depth: number): Syntax {
  const { cursor } = copier;
  const chain = [openNode(copier, kind)];
  enforce("nesting", depth, chain[0].node.at);
  while (kind === "binary_expression" && descendsChain(copier)) chain.push(openNode(copier, kind));
  const [innermost, ...outer] = chain.reverse();
  if (kind !== "string_literal" && cursor.gotoFirstChild()) copyChildren(copier, innermost.node, depth);
  else skipToEnd(copier);
  return outer.reduce(
    (left, link) => {
      addChild(link.node, left);
      if (cursor.gotoNextSibling()) copyChildren(copier, link.node, depth);
      else cursor.gotoParent();
      return closeNode(copier, link);
    },
    closeNode(copier, innermost),
  );
}

/** Gives a type or a declarator the words around it that the grammar does not see. */
function attachSilentWords({ words, next }: Copier, { node, first }: OpenNode): void {
  const { token, silent, operand } = words[first];
  const [second, after] = [first + 1, next].map((i) => words[i]?.silent ?? []);
  if (node.kind.endsWith("pointer_declarator")) node.specifiers = second;
  if (node.field === "declarator" || node.kind === "bitfield_clause")
    node.attributes = [...(words[first - 1]?.spelling === "," ? silent : []), ...after].filter(
      ({ attribute }) => attribute,
    );
  if (!TYPES.test(node.kind)) return;
  const afterTag = node.kind.endsWith("specifier") ? second : [];
  const hasBody = node.children.some(({ field }) => field === "body");
  node.attributes = hasBody ? [...afterTag, ...after].filter(({ attribute }) => attribute) : [];
  const own = [...node.attributes, ...afterTag];
  node.specifiers = [...silent, token, ...after].filter((word) => !own.includes(word));
  node.operand = operand;
}

function closeNode(copier: Copier, open: OpenNode): Syntax {
  const { words, problems } = copier;
  const { node, first, known } = open;
  if (!node.kind.endsWith("statement")) node.at = span(node.at, words[Math.max(first, copier.next - 1)].token.at);
  if (!node.kind.endsWith("expression")) attachSilentWords(copier, open);
  if (node.kind === "ERROR" && problems) {
    node.broken = true;
    const tokens = words.slice(first, Math.max(first + 1, copier.next)).map((word) => word.token);
    const next = [first, Math.min(copier.next, words.length - 1)].find((at) => followsMissingSemicolon(words, at));
    if (problems.size === known && next !== undefined) reportMissing({ ...copier, next }, ";", problems);
    else if (problems.size === known) reportUnexpected(tokens, node, problems);
  }
  return rebind(node);
}

/** The declarations or statements in `tokens`, and whether any has a syntax error. `depth` levels enclose them. */
export function parse(
  parser: Parser,
  tokens: Token[],
  isTypedef: (name: string) => boolean,
  problems: Problems,
  depth: number = 0,
): { items: Syntax[]; hasErrors: boolean } {
  const words = wordsOf(tokens, isTypedef);
  if (words.length === 0) return { items: [], hasErrors: false };
  let length = 0;
  const starts = words.map(({ spelling }) => {
    length += spelling.length + 1;
    return length - spelling.length - 1;
  });
  const tree = required(parser.parse(words.map((word) => word.spelling).join(" ")), "syntax tree");
  const cursor = tree.walk();
  try {
    const hasErrors = tree.rootNode.hasError;
    const root = copy(
      { cursor, words, next: 0, count: 0, starts, problems: hasErrors ? problems : undefined },
      cursor.nodeType,
      depth,
    );
    return { items: root.kind === "ERROR" ? [root] : root.children, hasErrors };
  } finally {
    cursor.delete();
    tree.delete();
  }
}
