// Whether a local variable's value matters before and after a loop, judged from the syntax. In doubt, it does.
//   for (i = 0; i < n; i++) sum += x[i];  for (i = 0; ...) ...     the first loop need not hand back `i`
import { childrenIn, coreOf, optional, type Syntax, unbracketed, walk } from "../syntax/syntax.js";

function contains(root: Syntax, test: (node: Syntax) => boolean): boolean {
  let found = false;
  walk(root, (node) => {
    found ||= test(node);
    return !found;
  });
  return found;
}

function isName(node: Syntax | undefined, name: string): boolean {
  return node?.kind === "identifier" && node.token.text === name;
}

export function mentions(root: Syntax, name: string): boolean {
  return contains(root, (node) => isName(node, name) || (node.operand ?? []).some(({ text }) => text === name));
}

export function takesAddress(root: Syntax, name: string): boolean {
  return contains(
    root,
    ({ kind, operator, children }) =>
      kind === "pointer_expression" && operator?.text === "&" && isName(unbracketed(children[0]), name),
  );
}

function isAssignment(node: Syntax, name: string): boolean {
  return node.kind === "assignment_expression" && node.operator?.text === "=" && isName(node.children[0], name);
}

/** Whether the variable has been set whenever `node` has run. */
function sets(node: Syntax | undefined, name: string): boolean {
  if (!node) return false;
  if (node.kind === "for_statement") return sets(optional(node, "initializer"), name);
  const runsAll = ["expression_statement", "comma_expression", "assignment_expression"].includes(node.kind);
  return isAssignment(node, name) || (runsAll && node.children.some((part) => sets(part, name)));
}

function hides(node: Syntax, name: string): boolean {
  return node.kind === "declaration" && childrenIn(node, "declarator").some((one) => coreOf(one).name?.text === name);
}

function readInSequence(nodes: Syntax[], name: string): boolean {
  let isSet = false;
  for (const node of nodes) {
    if (contains(node, ({ kind }) => kind === "case_statement")) isSet = false;
    if (!isSet && readsFirst(node, name)) return true;
    isSet ||= sets(node, name) || hides(node, name);
  }
  return false;
}

/** Whether `node` may read the value that the variable had before it. It must hold no label. */
export function readsFirst(node: Syntax, name: string): boolean {
  if (!mentions(node, name)) return false;
  if (isAssignment(node, name)) return readsFirst(node.children[1], name);
  if (hides(node, name)) {
    const values = childrenIn(node, "declarator").flatMap((one) => optional(one, "value") ?? []);
    return values.some((value) => mentions(value, name));
  }
  const start = node.kind === "for_statement" ? optional(node, "initializer") : undefined;
  if (start && (sets(start, name) || hides(start, name))) return readsFirst(start, name);
  if (["compound_statement", "comma_expression", "case_statement"].includes(node.kind))
    return readInSequence(node.children, name);
  const hasParts = /_(statement|clause)$/.test(node.kind);
  return !hasParts || node.children.some((part) => readsFirst(part, name));
}

/** `path` leads from a function's body down to the loop. */
export function isReadAfter(path: Syntax[], name: string): boolean {
  if (contains(path[0], ({ kind }) => kind === "goto_statement")) return true;
  let mayJump = false;
  for (let depth = path.length - 1; depth > 0; depth--) {
    const { kind, children } = path[depth - 1];
    const repeated = /^(for|while|do)_/.test(kind) ? children.filter(({ field }) => field !== "initializer") : [];
    if (repeated.some((part) => readsFirst(part, name))) return true;
    if (kind !== "compound_statement" && kind !== "case_statement") continue;
    for (const next of children.slice(children.indexOf(path[depth]) + 1)) {
      if (readsFirst(next, name)) return true;
      if (sets(next, name) && !mayJump) return false;
      mayJump ||= hides(next, name) || contains(next, (node) => /^(break|continue)_/.test(node.kind));
    }
  }
  return false;
}
