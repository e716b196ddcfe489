// A region of the program that might run on tiles: its graph, and the variables that a call of it reaches.
import { CompileError, type SourceFile } from "../cdfg/diagnostics.js";
import type { External, FixedFormat, Graph, MemoryObject } from "../cdfg/graph.js";
import { accessesByObject } from "../cdfg/objects.js";
import type { BodyView, CellPlace, HostAddress, ProgramPart } from "../cdfg/signature.js";
import { translatePart } from "../frontend/index.js";
import { required } from "../support/errors.js";
import type { DataType } from "../tile/binary.js";
import { cellCount, holdsPointers, nameOf } from "../tile/cells.js";
import type { Region } from "./program.js";
import { Refusal, refuse } from "./refusal.js";

/** The elements that a pointer is given until its calls show how many it needs. */
const PROVISIONAL_LENGTH = 4096;
/** Where its elements are long rows, it gets fewer. */
const PROVISIONAL_CELLS = 32_768;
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
  /** The result has none. */
  address?: HostAddress;
  /** The number of the operand that it is a member of, or else its own. */
  family: number;
  /** What the kernel takes for granted of the pointer that leads to it. */
  isNull: boolean;
  mayNotBeNull: boolean;
  /** The number of the operand whose address it takes to be the same. */
  twin?: number;
  places: (CellPlace | undefined)[];
  /** Absent unless it is an array of which a part can be moved. */
  row?: Row;
}

export interface Candidate extends Omit<BodyView, "variables"> {
  region: Region;
  /** The dispatcher gets their addresses in this order. The trap is not among them. */
  operands: Operand[];
}

function rowOf(type: DataType, places: Operand["places"]): Row | undefined {
  let element = type;
  while (element.kind === "array") element = element.element;
  const cells = cellCount(element);
  const [first, second] = [places[0], places[cells]];
  if (element === type || holdsPointers(element) || !first) return undefined;
  if (second) return { element, cells, bytes: (second.bit - first.bit) / 8 };
  return cells === 1 ? { element, cells, bytes: first.width / 8 } : undefined;
}

function operandsOf({ graph, variables, testsPointers, ties }: BodyView, nulls: ReadonlySet<string>): Operand[] {
  const objects = graph.objects.filter(({ external }) => external && !external.traps);
  const accessed = accessesByObject(graph.blocks);
  const used = new Set([...accessed.keys()].map((object) => variables.get(object)?.within));
  return objects.map((object) => {
    const external = required(object.external, "interface");
    const [name, { role }] = [nameOf(external), external];
    const {
      address,
      cells: places,
      within,
    } = variables.get(object) ?? refuse(`the host cannot reach '${name}'`, object.at);
    if (role === "return" && holdsPointers(external.type)) refuse("its result holds a pointer", object.at);
    if (external.pointers)
      refuse(`it changes the pointer '${nameOf(external.pointers[0])}', in a variable that travels whole`, object.at);
    if (role === "global" && holdsPointers(external.type) && object.initial && accessed.has(object))
      refuse(`the pointers in '${name}' may have changed since they were initialised; declare its length`, object.at);
    if (role !== "return" && !address) refuse(`the host cannot reach '${name}'`, object.at);
    if (accessed.has(object) && places.some((place) => (place?.width ?? 0) > 64))
      refuse(`'${name}' is a long double`, object.at);
    const isNull = role === "pointee" && nulls.has(object.name);
    const twin = ties.get(object);
    return {
      ...{ object, external, name, address, places, isNull },
      family: objects.indexOf(objects.includes(within) ? within : object),
      twin: twin && objects.indexOf(twin),
      mayNotBeNull: role === "pointee" && !isNull && (testsPointers || used.has(object)),
      row: role === "value" ? undefined : rowOf(external.type, places),
    };
  });
}

/** `units` are the program's preprocessed files. */
export async function candidateOf(
  region: Region,
  units: SourceFile[],
  nulls: ReadonlySet<string>,
  format?: FixedFormat,
  call?: Pick<ProgramPart, "ties" | "isOneCall">,
): Promise<Candidate> {
  const sizeOf = ({ needsSize, element }: { needsSize: boolean; element: DataType }): number | undefined =>
    needsSize ? Math.min(PROVISIONAL_LENGTH, 1 + Math.ceil(PROVISIONAL_CELLS / cellCount(element))) : undefined;
  const view = await translatePart([...units, ASSERTIONS], { ...region, nulls, ...call }, { format, sizeOf });
  if (view.graph.lanes.length > 0) refuse("it uses lanes");
  // The host may run the function too, or another caller of the one that has the static, so it holds the values.
  for (const { external } of view.graph.objects)
    if (external?.role === "static" && !external.traps) external.role = "global";
  return { ...view, region, operands: operandsOf(view, nulls) };
}

/** The compiler's first error as a reason. Anything else is thrown again. */
export function firstError(error: unknown): Refusal {
  if (!(error instanceof CompileError)) throw error;
  const { message, at } = error.diagnostics.find(({ severity }) => severity === "error") ?? {
    message: "its code cannot be read",
  };
  return new Refusal(message, at);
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
