// The edits of the C that give variables other integer types. A declaration is cut where its names' types come to differ.
//   static q31_t a = 0, b = 0;   =>   static q31_t a = 0; static short b = 0;
import type { Node as Syntax } from "web-tree-sitter";
import type { SourcePlace } from "../../cdfg/diagnostics.js";
import { groupBy } from "../../support/lists.js";
import { typeName } from "../../support/scalars.js";
import type { ScalarType } from "../../tile/binary.js";
import type { Edit } from "../types.js";
import { allOrNone, editsAt, type Replacement, replacing } from "./source-edits.js";

export interface Retyping {
  /** The declared name. */
  at: SourcePlace;
  /** How many subscripts the variable takes. */
  rank: number;
  type: ScalarType;
}

/** None for a pointer, whose callers would break, or where a typedef has the brackets. */
function declaratorOf(name: Syntax, rank: number): Syntax | undefined {
  let [declarator, brackets] = [name, 0];
  while (declarator.parent && ["array_declarator", "init_declarator"].includes(declarator.parent.type)) {
    if (!declarator.parent.childForFieldName("declarator")?.equals(declarator)) return undefined;
    declarator = declarator.parent;
    if (declarator.type === "array_declarator") brackets++;
  }
  const isDeclared = ["declaration", "parameter_declaration"].includes(declarator.parent?.type ?? "");
  return isDeclared && brackets === rank ? declarator : undefined;
}

/** Without <stdint.h>, only C's own names will do. */
function spelling(type: ScalarType, old: string): string {
  const sign = type.kind === "integer" && !type.signed ? "unsigned " : "";
  return /^u?int\d+_t$/.test(old) ? typeName(type) : `${sign}${type.bits === 16 ? "short" : "int"}`;
}

/** `types` goes by the ids of the declarators. */
function redeclared(declaration: Syntax, types: Map<number, ScalarType>): Replacement[] | undefined {
  const old = declaration.childForFieldName("type");
  if (!old || declaration.hasError || !/^[\w\s]+$/.test(old.text) || /\b(const|volatile)\b/.test(old.text))
    return undefined;
  const declarators = declaration.childrenForFieldName("declarator");
  const texts = declarators.map(({ id }) => {
    const type = types.get(id);
    return type ? spelling(type, old.text) : old.text;
  });
  const specifiers = declaration.children.filter(({ endIndex }) => endIndex <= declarators[0].startIndex);
  const cuts = declarators.flatMap(({ previousSibling: comma }, index) => {
    const words = specifiers.map((specifier) => (specifier.equals(old) ? texts[index] : specifier.text));
    return index > 0 && comma && texts[index] !== texts[index - 1] ? [{ comma, text: `; ${words.join(" ")}` }] : [];
  });
  // A `for` has room for only one declaration.
  if (cuts.some(({ comma }) => comma.type !== "," || declaration.parent?.type === "for_statement")) return undefined;
  const isTight = (comma: Syntax): boolean => comma.nextSibling?.startIndex === comma.endIndex;
  return [
    replacing(old, texts[0]),
    ...cuts.map(({ comma, text }) => replacing(comma, isTight(comma) ? `${text} ` : text)),
  ];
}

function editsInFile(retypings: Retyping[]): Edit[] | undefined {
  const places = retypings.map(({ at }) => at);
  return editsAt(places, (names) => {
    const declarators = names.flatMap((name, index) => declaratorOf(name, retypings[index].rank) ?? []);
    if (declarators.length < names.length) return undefined;
    const types = new Map(declarators.map(({ id }, index) => [id, retypings[index].type]));
    const declarations = new Map(declarators.flatMap(({ parent }) => (parent ? [[parent.id, parent]] : [])));
    return allOrNone([...declarations.values()].map((declaration) => redeclared(declaration, types)));
  });
}

export function retypingEdits(retypings: Retyping[]): Edit[] | undefined {
  return allOrNone([...groupBy(retypings, ({ at }) => at.file.name).values()].map(editsInFile));
}
