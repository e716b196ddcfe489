// Declares everything that one preprocessed file has at file scope.
import type { Token } from "../preprocess/tokens.js";
import { attempt, reportError } from "../problems.js";
import { parse } from "../syntax/parser.js";
import { topLevelItems } from "../syntax/top-level.js";
import { isTypedefIn, type Lowering, newScope, type Scope, within } from "./context.js";
import { declaration, defineFunction, isDeclaration } from "./declarations.js";

export function declareFile(context: Lowering, tokens: Token[]): Scope {
  const { parser, problems } = context;
  const scope = newScope();
  const isTypedef = isTypedefIn(scope);
  within(context, { scope }, () => {
    for (const item of topLevelItems(tokens, isTypedef, problems)) {
      const { items, hasErrors } = parse(parser, item.tokens, isTypedef, problems);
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
