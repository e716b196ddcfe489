// Describes a translated kernel to C code on the host, in the source's own spelling.

import { reject } from "../../cdfg/diagnostics.js";
import type { External } from "../../cdfg/graph.js";
import type { CellPlace, HostPointer, HostVariable, Signature } from "../../cdfg/signature.js";
import { required } from "../../support/errors.js";
import { isBuiltIn } from "../headers/standard.js";
import type { Built } from "../kernel/graph.js";
import type { DescribedPointer } from "../kernel/pointer-targets.js";
import { type CFunction, type Global, isTypedefIn, type Lowering, lookUp, type Variable } from "../lower/context.js";
import { headOf, parametersOf } from "../lower/functions.js";
import { closerOf, type Token } from "../preprocess/tokens.js";
import { topLevelItems } from "../syntax/top-level.js";
import { bytesOf, type CType, cellsOf, layoutOf } from "../types/c-types.js";
import { declarationOf, neededDeclarations, spelled, typeDeclarations } from "./declarations.js";

export function cellPlaces(type: CType, bit: number, width: number = 8 * bytesOf(type)): (CellPlace | undefined)[] {
  if (type.kind === "integer") return [{ kind: type.signed ? "signed" : "unsigned", bit, width }];
  if (type.kind === "real") return [{ kind: "real", bit, width }];
  if (type.kind === "pointer") return [{ kind: "pointer", bit, width }, undefined];
  if (type.kind === "array") {
    return Array.from({ length: type.length ?? 0 }, (_, i) =>
      cellPlaces(type.element, bit + 8 * i * bytesOf(type.element)),
    ).flat();
  }
  const parts = layoutOf(type)?.parts;
  return (
    parts?.flatMap((part) => cellPlaces(part.type, bit + part.bit, part.width)) ??
    new Array(cellsOf(type)).fill(undefined)
  );
}

function externalOf({ object }: Variable): External {
  return required(object.external, `interface of ${object.name}`);
}

/** A C expression for a variable, or for the pointer that leads to it. Undefined if the host cannot name its root. */
function expressionOf(variable: Variable, reachable: Variable[]): string | undefined {
  const { path } = externalOf(variable);
  if (path.length === 1) return path[0];
  const owners = reachable.filter((other) => {
    const start = externalOf(other).path;
    return start.length < path.length && start.every((name, i) => name === path[i]);
  });
  const owner = owners.sort((a, b) => externalOf(b).path.length - externalOf(a).path.length).at(0);
  if (!owner) return undefined;
  const { role, path: start } = externalOf(owner);
  const steps = path.slice(start.length).map((step) => (/^\d/.test(step) ? `[${step}]` : `.${step}`));
  return `${expressionOf(owner, reachable)}${role === "pointee" && owner.type.kind === "struct" ? "[0]" : ""}${steps.join("")}`;
}

/** `const int n = 4` may size an array in the source, but means nothing in a header. */
function withConstants(tokens: Token[], entry: CFunction, items: Token[][], hidden: string[]): Token[] {
  let depth = 0;
  return tokens.flatMap((token) => {
    depth += Number(token.text === "[") - Number(token.text === "]");
    const meaning = depth > 0 && !hidden.includes(token.text) ? lookUp(headOf(entry).scope, token.text) : undefined;
    const item = meaning?.kind === "global" ? items.find((one) => one.includes(meaning.name)) : undefined;
    if (meaning?.kind !== "global" || !item) return [token];
    const value = [{ ...token, text: "(" }, ...declarationOf(item, meaning.name).initialiser, { ...token, text: ")" }];
    return withConstants([{ ...token, text: "[" }, ...value], entry, items, [...hidden, token.text]).slice(1);
  });
}

function splitHead(entry: CFunction, items: Token[][]): { result: Token[]; parameters: Token[] } {
  const { tokens: body, head } = headOf(entry);
  const tokens = required(
    items.find((item) => item.includes(body[0])),
    `head of ${entry.name}`,
  );
  const at = tokens.findIndex(({ text }, i) => text === entry.name && tokens[i + 1].text === "(");
  if (at < 0 || tokens.some(({ text }) => text === ";"))
    reject("a host stub needs a kernel with a plain prototype", head.at);
  return { result: tokens.slice(0, at), parameters: tokens.slice(at + 2, closerOf(tokens, at + 1)) };
}

function hostPointer({ path, byte, mayBeNull, isRead, isLimit, targets, anchors }: DescribedPointer): HostPointer {
  const places = targets.map(({ byte, elementBytes, variable }) => ({
    byte,
    elementBytes,
    isTied: anchors.some((anchor) => anchor === variable),
  }));
  return { path, bit: 8 * byte, mayBeNull, isRead, isLimit, targets: places };
}

/** `files` are the preprocessed sources, which `context` has lowered to `graph`. */
export function signatureOf(
  context: Lowering,
  entry: CFunction,
  files: Token[][],
  { graph, pointers }: Built,
): Signature {
  const { scope } = headOf(entry);
  const isTypedef = isTypedefIn(scope);
  const items = files.flatMap((file) => [...topLevelItems(file, isTypedef, new Map())].map(({ tokens }) => tokens));
  const parameterNames = parametersOf(entry).parameters.map(({ name }) => name.text);
  const globals = new Map<Variable, Global>();
  for (const global of context.externals.values()) {
    if (global.kind === "global" && global.meaning?.kind === "variable") globals.set(global.meaning, global);
  }
  const reachable = context.tagged.filter((target): target is Variable => {
    if (target?.kind !== "variable" || !graph.objects.includes(target.object)) return false;
    const role = target.object.external?.role;
    return role !== undefined && role !== "static" && (role !== "global" || globals.has(target));
  });
  const { result, parameters } = splitHead(entry, items);
  const uses = [...result, ...parameters];
  const variables = reachable.flatMap((variable): HostVariable[] => {
    const { path, role } = externalOf(variable);
    const cells = cellPlaces(variable.type, 0);
    if (cells.some((cell) => (cell?.width ?? 0) > 64))
      reject("a host stub cannot pass a long double", variable.object.at);
    if (role === "return") return [{ path, cells }];
    const global = globals.get(variable);
    if (!global) {
      const expression = expressionOf(variable, reachable);
      return expression ? [{ path, cells, address: role === "value" ? `&${expression}` : expression }] : [];
    }
    const item = required(
      items.find((one) => one.includes(global.name)),
      `declaration of ${global.name.text}`,
    );
    const tokens = withConstants(declarationOf(item, global.name).tokens, entry, items, []);
    uses.push(...tokens);
    const declaration = spelled(tokens).replace(
      /\[\s*\]/,
      () => `[${variable.type.kind === "array" ? variable.type.length : ""}]`,
    );
    return [{ path, cells, address: `&${global.name.text}`, declaration }];
  });
  const needed = neededDeclarations(typeDeclarations(items, isTypedef), uses).filter(
    ({ tokens: [{ at }] }) => !isBuiltIn(at) && at.file.name !== "<predefined>",
  );
  const fileOf = ({ tokens }: { tokens: Token[] }): string => tokens[0].at.file.name;
  const isInHeader = (declaration: { tokens: Token[] }): boolean => /\.h$/i.test(fileOf(declaration));
  return {
    headers: [...new Set(needed.filter(isInHeader).map(fileOf))],
    types: [
      ...new Set(
        needed.filter((one) => !isInHeader(one)).map(({ tokens }) => spelled(withConstants(tokens, entry, items, []))),
      ),
    ],
    result: spelled(result) || "int",
    parameters: parameterNames.length > 0 ? spelled(withConstants(parameters, entry, items, parameterNames)) : "",
    parameterNames,
    variables,
    pointers: pointers.map(hostPointer),
  };
}
