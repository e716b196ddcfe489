// C99's complex types. Each is laid out as a struct of its two parts, which is how inputs and outputs show it too.
import { type CType, DOUBLE, describe, type NumberType } from "./c-types.js";
import { layOut } from "./layout.js";

const known: Map<string, CType> = new Map();

export function complexType(part: NumberType): CType {
  const tag = `${describe(part)} _Complex`;
  const members = ["re", "im"].map((name) => ({ name, type: { ...part, isConst: undefined } }));
  const type = known.get(tag) ?? {
    kind: "struct",
    composite: {
      keyword: "struct",
      tag,
      isTypedefName: true,
      isComplex: true,
      layout: layOut(members, { isUnion: false, packed: false, apart: false }),
    },
  };
  known.set(tag, type);
  return type;
}

export function isComplex(type: CType): boolean {
  return type.kind === "struct" && type.composite.isComplex === true;
}

/** The type of a complex number's parts. A number is its own, and anything else has none. */
export function partTypeOf(type: CType): NumberType | undefined {
  const part = type.kind === "struct" && isComplex(type) ? (type.composite.layout?.fields[0].type ?? DOUBLE) : type;
  return part.kind === "real" || part.kind === "integer" ? part : undefined;
}
