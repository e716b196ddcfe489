// Writes the dispatcher of an offloaded function. It gets the addresses of the function's operands, and either runs
// the call on tiles and returns 1, or finds that the call is not one that the kernel was made for and returns 0.
import type { CellPlace } from "../../cdfg/signature.js";
import { upTo } from "../../support/lists.js";
import type { Formula, Quantity } from "../../tile/binary.js";
import { limitOf } from "../../tile/extents.js";
import { block, extremeText, formulaText, paragraphs, quantityLines } from "./c-text.js";
import { type TransferRequest, transfersOf } from "./transfers.js";
import { OWN, type Places } from "./variable-plans.js";

/** The host's memory ends here, and so must everything that the DMA engine moves. */
const MEMORY_END = "0x1000000";

/** Counted in elements. `first` counts from the operand's address, and the ends from `first`. */
export interface Slice {
  cells: number;
  bytes: number;
  first: Formula;
  loaded: Formula[];
  fetched: Formula[];
  /** If it is not 0, the slice is that of one iteration, and the next lies so much further. */
  stride: number;
}

/** The bytes of an operand that a whole call uses or changes, from its address. */
export interface Reach {
  operand: number;
  start: Formula;
  ends: Formula[];
  isWritten: boolean;
  /** Two such variables are different objects, and cannot overlap. */
  isNamed: boolean;
}

/** Where a variable of the kernel comes from. Without one, only the tile has it. */
export type Source = { operand: number; slice?: Slice } | { piece: "first" | "count" | "isLast" } | undefined;

export interface Pieces {
  iterations: Formula;
  count: number;
  last: "full" | "short";
  tiles: number;
}

/** What a call is checked for. */
export interface Guards {
  /** Their cells are those of the operands. */
  quantities: Quantity[];
  /** None may be negative. */
  conditions: Formula[];
  fixed: { operand: number; cell: number; value: number }[];
  placeOf(operand: number, cell: number): CellPlace;
  /** The operands that pointers lead to. */
  pointers: number[];
  reaches: Reach[];
  comparesPointers: boolean;
}

export interface Dispatch extends Guards {
  /** By variable of the kernel. */
  sources: Source[];
  places: Places[];
  pieces?: Pieces;
}

export interface DispatcherRequest extends Pick<TransferRequest, "binary" | "messages"> {
  name: string;
  dispatch: Dispatch;
  /** Where a call runs that is not spread over the tiles. */
  tile: number;
  /** The dispatcher of a stage has a second parameter, and only checks the call if that is 0. */
  isStage: boolean;
}

function cellText({ placeOf }: Guards, operand: number, cell: number): string {
  const { kind, bit, width } = placeOf(operand, cell);
  return `(int32_t)montium_get_bits(montium_given[${operand}], ${bit}, ${width}, ${Number(kind === "signed")})`;
}

function overlapChecks({ reaches, comparesPointers }: Guards): string[] {
  const ranges = reaches.map(({ operand, start, ends }, i) => {
    const at = `(uintptr_t)montium_given[${operand}]`;
    return `struct montium_range montium_r${i} = {${at} + (${formulaText(start)}), ${at} + (${extremeText("max", ends)})};`;
  });
  const pairs = reaches.flatMap((a, i) =>
    reaches.slice(0, i).flatMap((b, j) => {
      if (a.isNamed && b.isNamed) return [];
      const isSame = comparesPointers ? [`montium_given[${a.operand}] == montium_given[${b.operand}]`] : [];
      return [
        ...isSame,
        ...(a.isWritten || b.isWritten || comparesPointers ? [`montium_overlap(montium_r${i}, montium_r${j})`] : []),
      ];
    }),
  );
  const outside = reaches.flatMap(({ isNamed }, i) => (isNamed ? [] : [`montium_r${i}.end > ${MEMORY_END}`]));
  return [...ranges, ...[...outside, ...pairs].map((condition) => `if (${condition}) return 0;`)];
}

function checks(guards: Guards): string[] {
  const { quantities, conditions, fixed, pointers, reaches } = guards;
  const limit = limitOf(quantities, [...conditions, ...reaches.flatMap(({ start, ends }) => [start, ...ends])]);
  return [
    ...pointers.map((operand) => `if (!montium_given[${operand}]) return 0;`),
    ...fixed.map(
      ({ operand, cell, value }) => `if ((uint32_t)${cellText(guards, operand, cell)} != ${value >>> 0}u) return 0;`,
    ),
    ...quantityLines(quantities, conditions, limit, (operand, cell) => cellText(guards, operand, cell)),
    "if (!montium_holds) return 0;",
    ...overlapChecks(guards),
  ];
}

/** In a piece, this sees `montium_first` and `montium_count`. */
function loadLines({ sources }: Dispatch, tile: string, withState: string): string[] {
  const addresses = sources.map((source) => {
    if (!source) return "0";
    if ("piece" in source)
      return `(char *)&(int32_t){${{ first: "montium_first", count: "montium_count", isLast: "montium_is_last" }[source.piece]}}`;
    const { operand, slice } = source;
    const moved = slice?.stride ? ` + ${slice.stride} * montium_first` : "";
    return `montium_given[${operand}]${slice ? ` + ${slice.bytes} * (${formulaText(slice.first)}${moved})` : ""}`;
  });
  const ends = sources.flatMap((source) => {
    const slice = source && "slice" in source ? source.slice : undefined;
    if (!slice) return ["0", "0"];
    const further = slice.stride ? ` + ${slice.stride} * (montium_count - 1)` : "";
    return [slice.loaded, slice.fetched].map((some) =>
      some.length > 0 ? `${slice.cells} * (${extremeText("max", some)}${further})` : "0",
    );
  });
  return [
    `char *const montium_at[] = {${addresses.join(", ") || 0}};`,
    `const int32_t montium_ends[] = {${ends.join(", ") || 0}};`,
    `montium_load(${tile}, montium_at, montium_ends, ${withState});`,
  ];
}

/** The tiles take the pieces in turn. While the engine serves one of them, the others compute. */
function pieceLines(dispatch: Dispatch, { iterations, count, last, tiles }: Pieces, firstTile: number): string[] {
  const next = `montium_turn = montium_turn + 1 == ${tiles} ? 0 : montium_turn + 1`;
  const tile = tiles > 1 ? "montium_turn" : `${firstTile}`;
  return [
    `int32_t montium_total = ${formulaText(iterations)}, montium_turn = 0, montium_busy = 0;`,
    ...block(`for (int32_t montium_done = 0; montium_done < montium_total; montium_done += ${count}, ${next})`, [
      `int32_t montium_first = ${last === "full" ? `montium_min(montium_done, montium_total - ${count})` : "montium_done"};`,
      `int32_t montium_count = montium_min(${count}, montium_total - montium_first);`,
      "int montium_is_last = montium_first + montium_count == montium_total;",
      `int montium_is_new = montium_busy < ${tiles};`,
      "if (montium_is_new) montium_busy++;",
      `else montium_fetch(${tile}, MONTIUM_RESULTS);`,
      ...loadLines(dispatch, tile, "montium_is_new"),
    ]),
    `if (montium_busy < ${tiles}) montium_turn = 0;`,
    `for (; montium_busy > 0; montium_busy--, ${next}) montium_fetch(${tile}, MONTIUM_RESULTS | MONTIUM_STATE);`,
  ];
}

export function generateDispatcher({ name, binary, messages, dispatch, tile, isStage }: DispatcherRequest): string {
  const { sources, places, pieces } = dispatch;
  const sliceOf = (at: number): Slice | undefined => {
    const source = sources[at];
    return source && "slice" in source ? source.slice : undefined;
  };
  const partial = binary.variables.filter((_, at) => sliceOf(at));
  // What is the same for all pieces goes to each tile once. With one tile, that includes what the pieces hand on.
  const untouched = binary.variables.filter((variable, at) => {
    const source = sources[at];
    const isSame = !(source && "piece" in source) && !sliceOf(at)?.stride;
    return pieces && isSame && (pieces.tiles === 1 || variable.results.length === 0);
  });
  const { text, plans } = transfersOf({ binary, messages, isEndless: false, places, partial, untouched });
  const trap = plans.find(({ variable }) => variable.traps && variable.results.length > 0);
  // Nothing has been fetched from a call that ends on an error path, so the host can make it again and report it.
  const whole = [
    ...loadLines(dispatch, `${tile}`, "1"),
    ...(trap ? [`montium_fetch(${tile}, MONTIUM_TRAP);`, `if (${trap.bases[OWN]}[0]) return 0;`] : []),
    `montium_fetch(${tile}, MONTIUM_RESULTS);`,
  ];
  const body = [
    ...checks(dispatch),
    ...(isStage ? ["if (!montium_runs) return 1;"] : []),
    ...(pieces ? pieceLines(dispatch, pieces, tile) : whole),
    "return 1;",
  ];
  return paragraphs(
    ['#include "montium_host.h"'],
    ...text,
    block(`int ${name}(char *const *montium_given${isStage ? ", int montium_runs" : ""})`, body),
  );
}

/** The dispatcher of a function that runs in stages. No stage runs before all of them have accepted the call. */
export function generateStaging(
  name: string,
  guards: Guards,
  operands: number,
  stages: string[],
  bufferBytes: number[],
): string {
  const buffers = bufferBytes.map((_, at) => `montium_buffer${at}`);
  const all = [...upTo(operands, (at) => `montium_given[${at}]`), ...buffers];
  return paragraphs(
    ['#include "montium_host.h"'],
    [
      ...stages.map((stage) => `int ${stage}(char *const *montium_given, int montium_runs);`),
      ...buffers.map((buffer, at) => `static char ${buffer}[${bufferBytes[at]}] __attribute__((aligned(8)));`),
    ],
    block(`int ${name}(char *const *montium_given)`, [
      ...checks(guards),
      `char *const montium_all[] = {${all.join(", ") || 0}};`,
      ...stages.map((stage) => `if (!${stage}(montium_all, 0)) return 0;`),
      ...stages.map((stage) => `${stage}(montium_all, 1);`),
      "return 1;",
    ]),
  );
}
