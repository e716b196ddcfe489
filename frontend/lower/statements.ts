// Lowers statements. Code that cannot run is skipped, so it may use anything.
import { reject } from "../../cdfg/diagnostics.js";
import { attempt } from "../problems.js";
import { child, childrenIn, optional, type Syntax } from "../syntax/syntax.js";
import { branch, enter, jump, newTarget, unknown } from "./builder.js";
import { branchOn } from "./conditions.js";
import { at, type Frame, fail, type Lowering, newScope, type Operand, type Target, within } from "./context.js";
import { declaration, isDeclaration } from "./declarations.js";
import { expression, value } from "./expressions.js";
import { convert, NOTHING, nodesOf, zeroOf } from "./operands.js";
import { store } from "./places.js";
import { dispatch } from "./switches.js";

const entered: WeakMap<Syntax, "label" | "case" | "never"> = new WeakMap();

/** How a statement can be entered other than from its start. */
function sideEntry(node: Syntax): "label" | "case" | "never" {
  let entry = entered.get(node);
  if (entry) return entry;
  const inner = node.children.filter(({ kind }) => /_(statement|clause)$/.test(kind)).map(sideEntry);
  const hasCase = node.kind === "case_statement" || (node.kind !== "switch_statement" && inner.includes("case"));
  entry = node.kind === "labeled_statement" || inner.includes("label") ? "label" : hasCase ? "case" : "never";
  entered.set(node, entry);
  return entry;
}

function frameOf(context: Lowering): Frame {
  return context.frame ?? fail(context, "statements belong inside a function");
}

/** After an error in the condition, both sides are still checked. */
function test(context: Lowering, condition: Syntax | undefined, ifTrue: Target, ifFalse: Target): void {
  if (!condition) jump(context, ifTrue);
  else if (context.live && !attempt(context.problems, () => branchOn(context, condition, ifTrue, ifFalse))) {
    context.live = true;
    branch(context, unknown("u1"), ifTrue, ifFalse);
  }
}

function ifStatement(context: Lowering, first: Syntax): void {
  const end = newTarget();
  let node: Syntax | undefined = first;
  for (; node?.kind === "if_statement"; node = optional(node, "alternative")?.children[0]) {
    const [ifTrue, ifFalse] = [newTarget(), newTarget()];
    context.scope = newScope(context.scope);
    test(context, child(node, "condition"), ifTrue, ifFalse);
    enter(context, ifTrue);
    subStatement(context, child(node, "consequence"));
    jump(context, end);
    enter(context, ifFalse);
  }
  if (node) subStatement(context, node);
  enter(context, end);
}

/** `while`, `do` and `for`. */
function loopStatement(context: Lowering, node: Syntax): void {
  const [header, body, next, end] = [newTarget(), newTarget(), newTarget(), newTarget()];
  const [start, condition, update] = ["initializer", "condition", "update"].map((field) => optional(node, field));
  const testsFirst = node.kind !== "do_statement";
  if (start) statement(context, start);
  enter(context, header);
  // A jump into the body reaches the header later, from below.
  context.live ||= sideEntry(node) !== "never";
  test(context, testsFirst ? condition : undefined, body, end);
  enter(context, body);
  within(frameOf(context), { breakTo: end, continueTo: next }, () => subStatement(context, child(node, "body")));
  enter(context, next);
  if (update) statement(context, update);
  const entries = header.edges.length;
  test(context, testsFirst ? undefined : condition, header, end);
  if (header.edges.length > entries) header.block.at = context.at;
  enter(context, end);
}

function switchStatement(context: Lowering, node: Syntax): void {
  const [frame, end] = [frameOf(context), newTarget()];
  attempt(context.problems, () => dispatch(context, node, frame.cases, end));
  within(frame, { breakTo: end }, () => statement(context, child(node, "body")));
  enter(context, end);
}

function caseStatement(context: Lowering, node: Syntax): void {
  enter(context, frameOf(context).cases.get(node) ?? fail(context, "this label is not inside a switch"));
  for (const item of childrenIn(node, undefined)) statement(context, item);
}

function labelNamed(context: Lowering, node: Syntax): Target {
  const { token } = child(node, "label");
  return frameOf(context).labels.get(token.text) ?? reject(`there is no label '${token.text}'`, token.at);
}

function labeledStatement(context: Lowering, node: Syntax): void {
  const label = labelNamed(context, node);
  enter(context, label);
  label.isPlaced = true;
  // A `goto` further down may still lead here.
  context.live = true;
  for (const item of childrenIn(node, undefined)) statement(context, item);
}

function gotoStatement(context: Lowering, node: Syntax): void {
  const label = labelNamed(context, node);
  if (label.isPlaced) label.block.at ??= context.at;
  jump(context, label);
}

/** Leaves the function. One that forgets its result gives 0, as `main` does. */
export function returnStatement(context: Lowering, result?: Syntax): void {
  const frame = frameOf(context);
  const operand = result && value(context, result);
  if (frame.resultPlace && operand) store(context, frame.resultPlace, operand);
  jump(
    context,
    frame.exit,
    frame.resultPlace ? [] : nodesOf(operand ? convert(context, operand, frame.result) : zeroOf(frame.result)),
  );
}

function scoped<Result>(context: Lowering, work: () => Result): Result {
  return within(context, { scope: newScope(context.scope) }, work);
}

/** A branch or a loop's body is a scope even without braces, for the types that its expressions may define. */
function subStatement(context: Lowering, node: Syntax): void {
  if (node.kind === "compound_statement") statement(context, node);
  else scoped(context, () => statement(context, node));
}

function loop(context: Lowering, node: Syntax): void {
  scoped(context, () => loopStatement(context, node));
}

const STATEMENTS: Record<string, (context: Lowering, node: Syntax) => unknown> = {
  compound_statement: (context, node) => scoped(context, () => statements(context, node.children)),
  expression_statement: (context, { children: [inner] }) => inner && expression(context, inner),
  if_statement: (context, node) => scoped(context, () => ifStatement(context, node)),
  while_statement: loop,
  do_statement: loop,
  for_statement: loop,
  switch_statement: (context, node) => scoped(context, () => switchStatement(context, node)),
  case_statement: caseStatement,
  labeled_statement: labeledStatement,
  goto_statement: gotoStatement,
  break_statement: (context) =>
    jump(context, frameOf(context).breakTo ?? fail(context, "'break' is not inside a loop or a switch")),
  continue_statement: (context) =>
    jump(context, frameOf(context).continueTo ?? fail(context, "'continue' is not inside a loop")),
  return_statement: (context, node) => returnStatement(context, node.children[0]),
  function_definition: (context) =>
    fail(context, "a function cannot be defined inside another", "move it out, or look for a missing '}' above"),
};

/** Also takes the declarations and bare expressions of a `for`. An error is reported, and lowering goes on. */
function statement(context: Lowering, node: Syntax): void {
  if (isDeclaration(node)) declaration(context, node);
  else if (!node.broken && (context.live || sideEntry(node) !== "never")) {
    const { live } = context;
    const lower = STATEMENTS[node.kind] ?? expression;
    if (!attempt(context.problems, () => at(context, node.at, () => lower(context, node)))) context.live = live;
  }
}

export function statements(context: Lowering, nodes: Syntax[]): void {
  for (const node of nodes) statement(context, node);
}

/** GNU: `({ ...; value; })`. */
export function statementExpression(context: Lowering, block: Syntax): Operand {
  const last = block.children.at(-1);
  const result = last?.kind === "expression_statement" && !last.broken ? last.children[0] : undefined;
  return scoped(context, () => {
    statements(context, result ? block.children.slice(0, -1) : block.children);
    return result ? value(context, result) : NOTHING;
  });
}
