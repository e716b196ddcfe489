// Finds declarations in the text that the C compiler has preprocessed.
import { withoutLiterals } from "./target-types.js";

/** What stands outside all braces, each block reduced to `{}`. A type that a parameter list defines keeps its members. */
export function fileScopeOf(unit: string): string {
  let [depth, parentheses] = [0, 0];
  return withoutLiterals(unit).replace(/[{}()]|[^{}()]+/g, (part) => {
    if (depth === 0) parentheses += Number(part === "(") - Number(part === ")");
    if (parentheses > 0) return part;
    if (part === "}") depth--;
    const kept = depth === 0 ? part : "";
    if (part === "{") depth++;
    return kept;
  });
}

/** A declaration as the definition of a type that it may hold, and what follows that. */
export function splitAtDeclarator(declaration: string): [string, string] {
  const end = declaration.lastIndexOf("}") + 1;
  return [declaration.slice(0, end), declaration.slice(end)];
}

export function wordPattern(name: string, after: string = ""): RegExp {
  return new RegExp(`(?<![\\w$\\u0080-\\uffff])${name.replaceAll("$", "\\$")}(?![\\w$\\u0080-\\uffff])${after}`, "g");
}

/** Picks `short *b` for b out of `short a, *b; int c;`, the declarations of an old-style definition. */
function oldDeclaration(name: string, declarations: string): string {
  for (const declarators of declarations.split(";").map((declaration) => declaration.split(","))) {
    const position = declarators.findIndex((declarator) => wordPattern(name).test(declarator));
    const specifiers = position > 0 ? declarators[0].replace(/(\*.*|[\w$\u0080-\uffff]+\s*(\[.*)?)$/s, "") : "";
    if (position >= 0) return specifiers + declarators[position];
  }
  return `int ${name}`;
}

/** The parameter declarations of the function `name`, if this text defines it. */
export function parametersIn(fileScope: string, name: string): string[] | undefined {
  for (const match of fileScope.matchAll(wordPattern(name, "\\s*\\("))) {
    const parameters = [""];
    let at = match.index + match[0].length;
    for (let depth = 0; at < fileScope.length && (depth > 0 || fileScope[at] !== ")"); at++) {
      depth += Number("([{".includes(fileScope[at])) - Number(")]}".includes(fileScope[at]));
      if (depth === 0 && fileScope[at] === ",") parameters.push("");
      else parameters[parameters.length - 1] += fileScope[at];
    }
    if (/^\)\s*\{/.test(fileScope.slice(at))) return parameters.filter((text) => !/^\s*(void\s*)?$/.test(text));
    const oldStyle = /^\)\s*([\w$\u0080-\uffff][^{}()]*;)\s*\{/.exec(fileScope.slice(at));
    if (oldStyle) return parameters.map((parameter) => oldDeclaration(parameter.trim(), oldStyle[1]));
  }
  return undefined;
}

export function declaredName(parameter: string): string {
  const text = splitAtDeclarator(parameter)[1].replace(/\[.*|__attribute__\s*\(\(.*?\)\)/gs, "");
  // What follows the name of a function pointer is that function's parameters.
  const words = text.replace(/\)\s*\(.*/s, "").match(/[\w$\u0080-\uffff]+/g) ?? [];
  return words[words.length - 1];
}

export function isExtern(fileScope: string, name: string): boolean {
  return fileScope
    .split(";")
    .some(
      (declaration) => /^[^(]*\bextern\b/.test(declaration) && wordPattern(name).test(declaration.replace(/\(.*/s, "")),
    );
}
