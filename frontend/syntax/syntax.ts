// The syntax tree: tree-sitter-c's named nodes, copied into plain data that points at the user's tokens.
import { reject, type SourcePlace } from "../../cdfg/diagnostics.js";
import type { Token } from "../preprocess/tokens.js";

export interface Syntax {
  /** The grammar's rule, such as "binary_expression". */
  kind: string;
  /** Differs from that of any other node in its function. */
  number: number;
  /** Its role in its parent, such as "left". */
  field?: string;
  children: Syntax[];
  /** Its first token. */
  token: Token;
  operator?: Token;
  /** On a type, every specifier around it; on a pointer declarator, the qualifiers after the star. */
  specifiers?: Token[];
  /** On a declarator, the attributes beside it; on the definition of a struct, union or enum, that type's own. */
  attributes?: Token[];
  /** For `typeof`, its bracketed operand. */
  operand?: Token[];
  at: SourcePlace;
  /** It holds a syntax error, which has been reported. */
  broken?: boolean;
}

export function optional(node: Syntax, field: string): Syntax | undefined {
  return node.children.find((candidate) => candidate.field === field);
}

export function child(node: Syntax, field: string): Syntax {
  return optional(node, field) ?? reject(`syntax error: this lacks its ${field}`, node.at);
}

export function childrenIn(node: Syntax, field: string | undefined): Syntax[] {
  return node.children.filter((candidate) => candidate.field === field);
}

export function unbracketed(node: Syntax): Syntax {
  let inner = node;
  while (inner.kind === "parenthesized_expression" && inner.children[0].kind !== "compound_statement")
    inner = inner.children[0];
  return inner;
}

/** The declarator inside a declarator. */
export function innerDeclarator(node: Syntax): Syntax | undefined {
  return node.kind.endsWith("parenthesized_declarator") ? node.children[0] : optional(node, "declarator");
}

/** The name that a declarator declares, and the part of it that is nearest to the name. */
export function coreOf(declarator: Syntax | undefined): { name?: Token; nearest?: Syntax } {
  let nearest: Syntax | undefined;
  for (let part = declarator; part; part = innerDeclarator(part)) {
    if (part.kind.endsWith("identifier")) return { name: part.token, nearest };
    if (/(pointer|array|function)_declarator$/.test(part.kind)) nearest = part;
  }
  return { nearest };
}

export function hasSpecifier(declaration: Syntax, text: string): boolean {
  return optional(declaration, "type")?.specifiers?.some((token) => token.text === text) ?? false;
}

export function mayHaveEffect(node: Syntax): boolean {
  let found = false;
  walk(node, ({ kind }) => {
    found ||= /^(assignment|update|call)_expression$|statement$/.test(kind);
    return !found;
  });
  return found;
}

/** Visits `root` and what is below it, in source order, except below a node for which `visit` returns false. */
export function walk(root: Syntax, visit: (node: Syntax) => unknown): void {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop())
    if (visit(node) !== false) for (const part of node.children.toReversed()) pending.push(part);
}
