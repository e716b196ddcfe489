// Finds a place of the graph in the C as it is written, before preprocessing, so that advice can edit it there.
import type { Node as Syntax } from "web-tree-sitter";
import type { SourcePlace } from "../../cdfg/diagnostics.js";
import { loadedParser } from "../../frontend/syntax/parser.js";
import { placeOf } from "../places.js";
import type { Edit } from "../types.js";

/** Replaces the text between two points of one line. A point counts its row and its column from 0. */
export type Replacement = [from: Syntax["startPosition"], to: Syntax["startPosition"], text: string];

export const replacing = ({ startPosition, endPosition }: Syntax, text: string): Replacement => [
  startPosition,
  endPosition,
  text,
];
export const before = ({ startPosition }: Syntax, text: string): Replacement => [startPosition, startPosition, text];
export const after = ({ endPosition }: Syntax, text: string): Replacement => [endPosition, endPosition, text];

/** `rewrite` is given the name or expression at each of the places, which lie in one file. Inside a macro it is the macro's use. */
export function editsAt(
  places: SourcePlace[],
  rewrite: (found: Syntax[]) => Replacement[] | undefined,
): Edit[] | undefined {
  const [{ file }] = places;
  const tree = loadedParser()?.parse(file.text.replace(/\r\n?/g, "\n"));
  try {
    const found = places.flatMap(
      ({ line, column, length }) =>
        tree?.rootNode.descendantForPosition(
          { row: line - 1, column: column - 1 },
          { row: line - 1, column: column - 1 + length },
        ) ?? [],
    );
    const replacements = found.length === places.length ? rewrite(found) : undefined;
    const edits = replacements?.flatMap(([from, to, text]) => {
      const place = from.row === to.row && placeOf({ file, line: from.row + 1 });
      return place ? { ...place, column: from.column + 1, length: to.column - from.column, text } : [];
    });
    return edits?.length === replacements?.length ? edits : undefined;
  } finally {
    tree?.delete();
  }
}

/** A change is applied whole or not at all. */
export function allOrNone<Item>(parts: (Item[] | undefined)[]): Item[] | undefined {
  return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
}
