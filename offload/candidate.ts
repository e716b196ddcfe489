// A function of the program that might run on tiles: its graph, and the variables that a call of it reaches.
import { CompileError, type SourceFile } from "../cdfg/diagnostics.js";
import type { External, FixedFormat, Graph, MemoryObject } from "../cdfg/graph.js";
import type { BodyView, CellPlace } from "../cdfg/signature.js";
import { translateBody } from "../frontend/index.js";
import { required } from "../support/errors.js";
import type { DataType } from "../tile/binary.js";
import { cellCount, holdsPointers, nameOf } from "../tile/cells.js";
import { refuse } from "./refusal.js";

/** The elements that a pointer is given until its calls show how many it needs. */
const PROVISIONAL_LENGTH = 4096;
/** What the runtime's `assert` calls. As a trap, it sends the call back to the host, which then prints the message. */
const ASSERTIONS: SourceFile = {
  name: "<assert>",
  text: "void abort(void);\nvoid montium_assertion_failed(const char *file, int line, const char *condition) { abort(); }",
};

/** An array, however many dimensions it has, as one row of elements. */
export interface Row {
  element: DataType;
  /** The cells and the bytes of an element. */
  cells: number;
  bytes: number;
}

export interface Operand {
  object: MemoryObject;
  external: External;
  name: string;
  /** A C expression in the function's body. Globals, which include statics here, and the result have none. */
  address?: string;
  places: (CellPlace | undefined)[];
  /** Absent unless it is an array of which a part can be moved. */
  row?: Row;
}

export interface Candidate extends Omit<BodyView, "variables"> {
  name: string;
  /** The dispatcher gets their addresses in this order. The trap is not among them. */
  operands: Operand[];
}

export function rowOf(type: DataType, places: Operand["places"]): Row | undefined {
  let element = type;
  while (element.kind === "array") element = element.element;
  const cells = cellCount(element);
  const [first, second] = [places[0], places[cells]];
  if (element === type || holdsPointers(element) || !first) return undefined;
  if (second) return { element, cells, bytes: (second.bit - first.bit) / 8 };
  return cells === 1 ? { element, cells, bytes: first.width / 8 } : undefined;
}

function operandOf(object: MemoryObject, external: External, view: BodyView): Operand {
  const name = nameOf(external);
  const { address, cells: places } = view.variables.get(object) ?? refuse(`the host cannot reach '${name}'`);
  const isPassed = external.role === "value" || external.role === "pointee";
  if (external.pointers || (!isPassed && holdsPointers(external.type)))
    refuse(external.role === "return" ? "it returns a pointer" : `'${name}' holds a pointer that outlives the call`);
  if (isPassed && (!address || address.includes("#"))) refuse(`the host cannot reach '${name}'`);
  if (places.some((place) => (place?.width ?? 0) > 64)) refuse(`'${name}' is a long double`);
  return {
    object,
    external,
    name,
    address,
    places,
    row: external.role === "value" ? undefined : rowOf(external.type, places),
  };
}

/** `units` are the program's preprocessed files. */
export async function candidateOf(name: string, units: SourceFile[], format?: FixedFormat): Promise<Candidate> {
  const sizeOf = ({ needsSize }: { needsSize: boolean }): number | undefined =>
    needsSize ? PROVISIONAL_LENGTH : undefined;
  try {
    const view = await translateBody([...units, ASSERTIONS], { entry: name, format, sizeOf });
    if (view.graph.lanes.length > 0) refuse("it uses lanes");
    // The host may run the function too, or another caller of the one that has the static, so it holds the values.
    for (const { external } of view.graph.objects)
      if (external?.role === "static" && !external.traps) external.role = "global";
    const operands = view.graph.objects.flatMap((object) =>
      object.external && !object.external.traps ? [operandOf(object, object.external, view)] : [],
    );
    return { ...view, name, operands };
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    return refuse(firstError(error));
  }
}

export function firstError({ diagnostics }: CompileError): string {
  return required(diagnostics.find(({ severity }) => severity === "error") ?? diagnostics[0], "diagnostic").message;
}

/** The object that stands for an operand in a copy of the candidate's graph. */
export function objectIn(graph: Graph, { name }: Pick<Operand, "name">): MemoryObject {
  return required(
    graph.objects.find(({ external }) => external && nameOf(external) === name),
    `object of ${name}`,
  );
}

/** Where a cell lies, also past the length that the frontend gave the array. */
export function placeOf({ places, row }: Operand, cell: number): CellPlace | undefined {
  if (!row) return places[cell];
  const element = Math.floor(cell / row.cells);
  const place = places[cell - element * row.cells];
  return place && { ...place, bit: place.bit + 8 * row.bytes * element };
}
