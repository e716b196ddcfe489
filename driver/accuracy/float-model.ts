// A kernel's real arithmetic, and where its fixed point saturates. A binary keeps this, so that a run of it can warn
// as a run from C does.
import * as v from "valibot";
import { type SourceFile, type SourcePlace, sourceLineOf } from "../../cdfg/diagnostics.js";
import type { Formats } from "../../cdfg/floats/auto/formats.js";
import { realProgramOf, siteOf } from "../../cdfg/floats/formats/program.js";
import type { Graph, Node } from "../../cdfg/graph.js";
import { printGraph } from "../../cdfg/text.js";
import { parseGraph } from "../../cdfg/text-parser.js";
import { verifyGraph } from "../../cdfg/verifier.js";
import { MontiumError } from "../../support/errors.js";
import { entryOf, sumOf } from "../../support/lists.js";

export interface FloatModel {
  source: Graph;
  /** Absent where all reals have the graph's one format. */
  floats?: Pick<Formats, "program" | "limits">;
}

/** No tile holds a hundredth of this, and no source has as many lines. */
const LARGEST_COUNT = 2 ** 24;
const COUNT = v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(LARGEST_COUNT));
const STORED = v.object({
  graph: v.string(),
  /** The file, the line's number and its text. */
  lines: v.array(v.tuple([v.string(), COUNT, v.string()])),
  /** For each object, then each node: its line in `lines`, its column and its length. */
  places: v.array(v.nullable(v.tuple([COUNT, COUNT, COUNT]))),
  /** For each node: the magnitude beyond which it saturates, or 0. */
  limits: v.optional(v.array(v.number())),
});
type Stored = v.InferOutput<typeof STORED>;

function nodesOf({ blocks }: Graph): Node[] {
  return blocks.flatMap(({ params, nodes }) => [...params, ...nodes]);
}

export function modelText({ source, floats }: FloatModel): string {
  const graph = floats?.program.graph ?? source;
  const lines: Stored["lines"] = [];
  const numbers = new Map<string, number>();
  const lineOf = (at: SourcePlace): number =>
    entryOf(numbers, `${at.line} ${at.file.name}`, () => lines.push([at.file.name, at.line, sourceLineOf(at)]) - 1);
  const stored: Stored = {
    graph: printGraph(graph),
    lines,
    places: [...graph.objects, ...nodesOf(graph)].map(({ at }) => (at ? [lineOf(at), at.column, at.length] : null)),
    limits: floats && nodesOf(graph).map((node) => floats.limits.get(siteOf(floats.program, node)) ?? 0),
  };
  return JSON.stringify(stored);
}

/** Each file with the lines that were kept in their places, and the others empty. */
function filesOf(lines: Stored["lines"]): Map<string, SourceFile> {
  const texts = new Map<string, string[]>();
  for (const [name, line, text] of lines) entryOf(texts, name, (): string[] => [])[line - 1] = text;
  return new Map([...texts].map(([name, own]) => [name, { name, text: own.join("\n") }]));
}

function restored({ graph, lines, places, limits }: Stored): FloatModel {
  const source = parseGraph(graph);
  if (sumOf(source.objects, ({ length }) => length) > LARGEST_COUNT) throw new Error("its arrays are too long");
  verifyGraph(source);
  const [files, nodes] = [filesOf(lines), nodesOf(source)];
  for (const [index, part] of [...source.objects, ...nodes].entries()) {
    const [number = -1, column = 1, length = 0] = places[index] ?? [];
    const file = files.get(lines[number]?.[0]);
    part.at = file && { file, line: lines[number][1], column, length };
  }
  if (!limits) return { source };
  const program = realProgramOf(source);
  const limited = nodes.flatMap((node, index) =>
    limits[index] ? [[siteOf(program, node), limits[index]] as const] : [],
  );
  return { source, floats: { program, limits: new Map(limited) } };
}

export function parseModel(text: string): FloatModel {
  try {
    return restored(v.parse(STORED, JSON.parse(text)));
  } catch (error) {
    const cause = error instanceof Error ? error.message.split("\n")[0] : String(error);
    throw new MontiumError(`the binary's model of its floats is not valid: ${cause}`, "compile the source again");
  }
}
