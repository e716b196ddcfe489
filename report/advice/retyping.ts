// The edit of the C that gives one variable another integer type.
import { type SourcePlace, sourceLineOf } from "../../cdfg/diagnostics.js";
import { typeName } from "../../support/scalars.js";
import type { ScalarType } from "../../tile/binary.js";
import { placeOf } from "../places.js";
import type { Edit } from "../types.js";

/** A whole integer type at the start of a declaration, up to the declared name. A pointer's callers would break. */
const BEFORE_NAME =
  /(?<=(?:^|[({;,])\s*(?:(?:static|const|register)\s+)*)(?:u?int(?:32|64)_t|(?:unsigned|signed|long|int)(?:\s+(?:unsigned|signed|long|int))*)(?=\s+$)/;

/** Whether the declaration goes on to another name, or to another line, after the name that `rest` starts with. */
function declaresMore(rest: string): boolean {
  let [depth, hasComma] = [0, false];
  for (const letter of rest) {
    if ("([{".includes(letter)) depth++;
    else if (")]}".includes(letter) && --depth < 0) return false;
    else if (depth === 0 && letter === ";") return hasComma;
    hasComma ||= depth === 0 && letter === ",";
  }
  return true;
}

/** `at` is the declared name. There is no edit if the type is a typedef or a macro, or serves other variables too. */
export function retypingEdit(at: SourcePlace, type: ScalarType): Edit | undefined {
  const line = sourceLineOf(at);
  const [old, place] = [BEFORE_NAME.exec(line.slice(0, at.column - 1)), placeOf(at)];
  if (!old || !place || type.kind !== "integer" || declaresMore(line.slice(at.column - 1))) return undefined;
  // Without <stdint.h>, only C's own names will do.
  const plain = `${type.signed ? "" : "unsigned "}${type.bits === 16 ? "short" : "int"}`;
  return {
    ...place,
    column: old.index + 1,
    length: old[0].length,
    text: old[0].endsWith("_t") ? typeName(type) : plain,
  };
}
