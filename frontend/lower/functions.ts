// Inlines a function: its body is lowered afresh, with new locals, at each call.
import { CompileError } from "../../cdfg/diagnostics.js";
import { required } from "../../support/errors.js";
import type { Token } from "../preprocess/tokens.js";
import { parse } from "../syntax/parser.js";
import { child, childrenIn, coreOf, optional, type Syntax, unbracketed, walk } from "../syntax/syntax.js";
import { type CType, INT, VOID } from "../types/c-types.js";
import { enter, newTarget } from "./builder.js";
import {
  type CFunction,
  type Frame,
  type FunctionBody,
  fail,
  isTypedefIn,
  type Lowering,
  type Meaning,
  newScope,
  type Operand,
  spend,
  type Target,
  within,
} from "./context.js";
import { mergeOperands } from "./operands.js";
import { declare } from "./redeclarations.js";
import { returnStatement, statements } from "./statements.js";
import { declaredType, specifiedType } from "./type-names.js";
import { newVariable, placeOf } from "./variables.js";

/** What setting up a call costs, counted in expressions. */
const CALL_WORK = 30;

export interface Parameter {
  /** A parameter may have no name. */
  name: Token;
  specifier?: Syntax;
  declarator?: Syntax;
}

export function headOf(callee: CFunction): NonNullable<CFunction["definition"]> {
  return required(callee.definition, `definition of ${callee.name}`);
}

/** In an old-style definition, the parameter's declaration follows the list, or else it is an int. */
function oldParameter(head: Syntax, name: Token): Parameter {
  for (const declaration of head.children.filter(({ kind }) => kind === "declaration")) {
    const declarator = childrenIn(declaration, "declarator").find((one) => coreOf(one).name?.text === name.text);
    if (declarator) return { name, specifier: child(declaration, "type"), declarator };
  }
  return { name };
}

export function parametersOf(callee: CFunction): { parameters: Parameter[]; variadic: boolean } {
  const { head } = headOf(callee);
  const list = child(required(coreOf(child(head, "declarator")).nearest, "parameter list"), "parameters").children;
  const named = list.filter(({ kind }) => kind !== "variadic_parameter");
  const parameters = named.map((node, i): Parameter => {
    const [specifier, declarator] = [optional(node, "type"), optional(node, "declarator")];
    if (!specifier || (specifier.kind === "type_identifier" && !declarator)) return oldParameter(head, node.token);
    return { name: coreOf(declarator).name ?? { ...node.token, text: `parameter${i + 1}` }, specifier, declarator };
  });
  const isVoid =
    parameters.length === 1 && !parameters[0].declarator && parameters[0].specifier?.kind === "primitive_type";
  const takesNone = isVoid && /^void$/i.test(named[0].token.text);
  return { parameters: takesNone ? [] : parameters, variadic: named.length < list.length };
}

/** As declared: an array has not yet become a pointer. */
export function parameterType(context: Lowering, { specifier, declarator }: Parameter): CType {
  const type = specifier ? declaredType(context, specifiedType(context, specifier), declarator, "parameter") : INT;
  return type.kind === "function" ? { kind: "pointer", to: type } : type;
}

export function resultOf(context: Lowering, callee: CFunction | undefined): CType {
  const { head, scope } = callee?.definition ?? {};
  const source =
    head && scope ? { result: child(head, "type"), declarator: child(head, "declarator"), scope } : callee?.prototype;
  if (!source) return INT;
  const type = within(context, { scope: newScope(source.scope) }, () =>
    declaredType(context, specifiedType(context, source.result), source.declarator),
  );
  return type.kind === "function" ? type.result : VOID;
}

export function modifiedNames(block: Syntax): Set<string> {
  const names = new Set<string>();
  walk(block, ({ kind, operator, children }) => {
    const modifies =
      kind === "assignment_expression" ||
      kind === "update_expression" ||
      (kind === "pointer_expression" && operator?.text === "&");
    const operand = modifies && children[0] ? unbracketed(children[0]) : undefined;
    if (operand?.kind === "identifier") names.add(operand.token.text);
  });
  return names;
}

/** Parses the body when it is first needed, and reports its syntax errors. */
export function bodyOf(context: Lowering, callee: CFunction): FunctionBody {
  const definition = headOf(callee);
  if (definition.body) return definition.body;
  const hidden = new Set(parametersOf(callee).parameters.map(({ name }) => name.text));
  const isTypedef = (name: string): boolean => !hidden.has(name) && isTypedefIn(definition.scope)(name);
  const { items, hasErrors } = parse(context.parser, definition.tokens, isTypedef, context.problems, context.depth);
  const block = items[0].kind === "compound_statement" ? items[0] : { ...items[0], children: [] };
  definition.body = { block, hasErrors, modified: modifiedNames(block) };
  return definition.body;
}

function labelsIn(context: Lowering, { block }: FunctionBody): Map<string, Target> {
  const labels = new Map<string, Target>();
  walk(block, (node) => {
    if (node.kind !== "labeled_statement") return;
    if (labels.has(node.token.text))
      within(context, { at: node.at }, () => fail(context, `there already is a label '${node.token.text}'`));
    labels.set(node.token.text, newTarget());
  });
  return labels;
}

/** `bind` gives each parameter its meaning, in the scope of the function. `lowerPart` takes the place of the body. */
export function inline(
  context: Lowering,
  callee: CFunction,
  bind: (parameter: Parameter, position: number) => Meaning,
  call: Pick<Frame, "site" | "constants"> = { site: "", constants: "" },
  lowerPart?: () => void,
): Operand {
  const { head, scope, tokens } = headOf(callee);
  spend(context, CALL_WORK + tokens.length / 16);
  if (head.broken) throw new CompileError([]);
  const [body, result] = [bodyOf(context, callee), resultOf(context, callee)];
  const resultPlace = result.kind === "struct" ? placeOf(newVariable(context, `${callee.name}()`, result)) : undefined;
  const frame: Frame = {
    ...call,
    caller: context.frame,
    callee,
    body,
    result,
    resultPlace,
    exit: newTarget(),
    labels: labelsIn(context, body),
    cases: new Map(),
  };
  within(context, { scope: newScope(scope), frame }, () => {
    for (const [i, parameter] of parametersOf(callee).parameters.entries()) {
      declare(context, { name: parameter.name, kind: "parameter" });
      context.scope.names.set(parameter.name.text, bind(parameter, i));
    }
    if (lowerPart) lowerPart();
    else statements(context, body.block.children);
    returnStatement(context);
  });
  if (!resultPlace) return mergeOperands(context, frame.exit, result);
  enter(context, frame.exit);
  return resultPlace;
}
