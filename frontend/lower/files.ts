// Declares everything that one preprocessed file has at file scope.
import type { Token } from "../preprocess/tokens.js";
import { attempt, reportError } from "../problems.js";
import { parse } from "../syntax/parser.js";
import type { Syntax } from "../syntax/syntax.js";
import { topLevelItems } from "../syntax/top-level.js";
import { isTypedefIn, type Lowering, newScope, type Scope, within } from "./context.js";
import { declaration, defineFunction, isDeclaration } from "./declarations.js";

/** By file and item. Every round declares a file again, and so does every part of a program that is offloaded. */
const parsedItems = new WeakMap<Token[], (Syntax[] | undefined)[]>();

export function declareFile(context: Lowering, tokens: Token[]): Scope {
  const { parser, problems } = context;
  const scope = newScope();
  const isTypedef = isTypedefIn(scope);
  const parsed = parsedItems.get(tokens) ?? [];
  parsedItems.set(tokens, parsed);
  within(context, { scope }, () => {
    let number = 0;
    for (const item of topLevelItems(tokens, isTypedef, problems)) {
      const known = parsed[number];
      const { items, hasErrors } = known
        ? { items: known, hasErrors: false }
        : parse(parser, item.tokens, isTypedef, problems);
      parsed[number++] = hasErrors ? undefined : items;
      for (const node of items) {
        const { body } = item;
        if (node.kind === "function_definition" && body) attempt(problems, () => defineFunction(context, node, body));
        else if (isDeclaration(node)) declaration(context, node);
        else if (!hasErrors) reportError(problems, "expected a declaration or a function here", node.at);
      }
    }
  });
  return scope;
}
