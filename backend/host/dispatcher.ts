// Writes the dispatcher of an offloaded function or loop. It gets the addresses of the operands, and either runs the
// call on tiles and returns TAKEN, or finds that the call is not one that the kernel was made for and returns why.
import { block, extremeText, formulaText, paragraphs } from "./c-text.js";
import { type Dispatch, moves, PARTIAL_BYTES, type Pieces, sliceIn } from "./dispatch.js";
import { guardLines, TAKEN, TRAPPED } from "./guards.js";
import { type Keeping, keepingFor } from "./keeping.js";
import { type TransferRequest, transfersOf } from "./transfers.js";
import { OWN } from "./variable-plans.js";

export interface DispatcherRequest extends Pick<TransferRequest, "binary" | "messages"> {
  name: string;
  dispatch: Dispatch;
  /** Where a call runs that is not spread over the tiles. */
  tile: number;
  /** For the variables that stay on the tile from call to call, the number of a watch. */
  watches: Map<number, number>;
}

/** In a piece, this sees `montium_first0`, `montium_count0` and `montium_isLast0`, and the same for further axes. */
function loadLines({ sources }: Dispatch, keeping: Keeping, tile: string, withState: string): string[] {
  const addresses = sources.map((source) => {
    if (!source) return "0";
    if ("piece" in source) return `(char *)&(int32_t){montium_${source.piece}${source.axis}}`;
    if ("reduction" in source) return `(char *)&montium_parts${source.reduction}[${source.isAll ? 0 : tile}]`;
    const { operand, slice } = source;
    const moved = slice?.strides.map((stride, axis) => (stride ? ` + ${stride} * montium_first${axis}` : "")).join("");
    return `montium_given[${operand}]${slice ? ` + ${slice.bytes} * (${formulaText(slice.first)}${moved})` : ""}`;
  });
  const ends = sources.map(sliceIn).flatMap((slice) => {
    if (!slice) return ["0", "0"];
    const further = slice.grows ? ` + ${slice.strides[0]} * (montium_count0 - 1)` : "";
    return [slice.loaded, slice.fetched].map((some) =>
      some.length > 0 ? `${slice.cells} * (${extremeText("max", some)}${further})` : "0",
    );
  });
  return [
    `char *const montium_at[] = {${addresses.join(", ") || 0}};`,
    `int32_t montium_ends[] = {${ends.join(", ") || 0}};`,
    ...keeping.skipping(tile),
    `montium_load(${tile}, montium_at, montium_ends, ${withState});`,
  ];
}

function reductionsOf({ sources }: Dispatch): number[] {
  return sources.flatMap((source) => (source && "reduction" in source && source.isAll ? [source.reduction] : []));
}

/** A last piece without iterations joins the tiles' parts of the reductions. */
function joiningLines(dispatch: Dispatch, keeping: Keeping, { axes }: Pieces): string[] {
  return [
    `int32_t montium_first0 = ${formulaText(axes[0].iterations)}, montium_count0 = 0, montium_isLast0 = 1;`,
    ...loadLines(dispatch, keeping, "0", "0"),
    "montium_fetch(0, MONTIUM_RESULTS | MONTIUM_STATE);",
  ];
}

/** The tiles take the pieces in turn. While the engine serves one of them, the others compute. */
function pieceLines(dispatch: Dispatch, keeping: Keeping, pieces: Pieces, firstTile: number): string[] {
  const [{ axes, tiles }, reductions] = [pieces, reductionsOf(dispatch)];
  const next = `montium_turn = montium_turn + 1 == ${tiles} ? 0 : montium_turn + 1`;
  const tile = tiles > 1 ? "montium_turn" : `${firstTile}`;
  const piece = [
    `int montium_is_new = montium_busy < ${tiles};`,
    "if (montium_is_new) montium_busy++;",
    `else montium_fetch(${tile}, MONTIUM_RESULTS);`,
    ...loadLines(dispatch, keeping, tile, "montium_is_new"),
    `${next};`,
  ];
  function loopsFrom(axis: number): string[] {
    if (axis === axes.length) return piece;
    const { iterations, count, last } = axes[axis];
    const [total, done, first] = [`(${formulaText(iterations)})`, `montium_done${axis}`, `montium_first${axis}`];
    return block(`for (int32_t ${done} = 0; ${done} < ${total}; ${done} += ${count})`, [
      `int32_t ${first} = ${last === "full" ? `montium_min(${done}, ${total} - ${count})` : done};`,
      `int32_t montium_count${axis} = montium_min(${count}, ${total} - ${first});`,
      `int montium_isLast${axis} = ${reductions.length > 0 ? 0 : `${first} + montium_count${axis} == ${total}`};`,
      ...loopsFrom(axis + 1),
    ]);
  }
  return [
    ...reductions.map((number) => `static int${8 * PARTIAL_BYTES}_t montium_parts${number}[${tiles}] MONTIUM_PRIVATE;`),
    "int32_t montium_turn = 0, montium_busy = 0;",
    ...loopsFrom(0),
    `if (montium_busy < ${tiles}) montium_turn = 0;`,
    `for (; montium_busy > 0; montium_busy--, ${next}) montium_fetch(${tile}, MONTIUM_RESULTS | MONTIUM_STATE);`,
    ...(reductions.length > 0 ? joiningLines(dispatch, keeping, pieces) : []),
  ];
}

export function generateDispatcher({ name, binary, messages, dispatch, tile, watches }: DispatcherRequest): string {
  const { sources, places, pieces } = dispatch;
  const partial = binary.variables.filter((_, at) => sliceIn(sources[at]));
  // What is the same for all pieces goes to each tile once. With one tile, that includes what the pieces hand on.
  const untouched = binary.variables.filter((variable, at) => {
    const source = sources[at];
    const isSame = (!source || "operand" in source) && !moves(sliceIn(source));
    return pieces && isSame && (pieces.tiles === 1 || variable.results.length === 0);
  });
  const { text, plans } = transfersOf({ binary, messages, isEndless: false, places, partial, untouched });
  const keeping = keepingFor(binary, dispatch, watches, Math.max(tile + 1, pieces?.tiles ?? 1));
  const trap = plans.find(({ variable }) => variable.traps && variable.results.length > 0);
  // Nothing has been fetched from a call that ends on an error path, so the host can make it again and report it.
  const trapLines = trap && [
    `montium_fetch(${tile}, MONTIUM_TRAP);`,
    ...block(`if (${trap.bases[OWN]}[0])`, [...keeping.forgetting, `return ${TRAPPED};`]),
  ];
  const whole = [
    ...loadLines(dispatch, keeping, `${tile}`, "1"),
    ...(trapLines ?? []),
    `montium_fetch(${tile}, MONTIUM_RESULTS);`,
  ];
  return paragraphs(
    ['#include "montium_dispatch.h"'],
    ...text,
    keeping.storage,
    block(`int ${name}(char *const *montium_given)`, [
      ...guardLines(dispatch),
      ...keeping.before,
      ...(pieces ? pieceLines(dispatch, keeping, pieces, tile) : whole),
      ...keeping.after,
      `return ${TAKEN};`,
    ]),
  );
}

/** Offers a call to several dispatchers in turn. If none takes it, the first says why. */
export function generateChooser(name: string, dispatchers: string[]): string {
  return paragraphs(
    dispatchers.map((one) => `int ${one}(char *const *montium_given);`),
    block(`int ${name}(char *const *montium_given)`, [
      ...dispatchers.flatMap((one, at) => [
        `int montium_answer${at} = ${one}(montium_given);`,
        `if (montium_answer${at} <= ${TRAPPED}) return montium_answer${at};`,
      ]),
      "return montium_answer0;",
    ]),
  );
}
