// The part of a stub that sets the DMA engine going for the arrays on lanes. They run straight from and to the caller's
// memory, for as long as the tile does.
import { MontiumError } from "../../support/errors.js";
import { isCounted, streamType } from "../../tile/array-streams.js";
import type { ArrayStream, Binary } from "../../tile/binary.js";
import { nameOf } from "../../tile/cells.js";
import { MOST_ELEMENTS } from "../../tile/descriptors.js";
import { moveName, quotientText } from "./c-text.js";
import { type Element, streamRunOf } from "./runs.js";
import { CALLERS, type Plan } from "./variable-plans.js";

const FLOAT_BITS = 32;

/** Declarations, statements before the load, and statements after the fetch. */
type Lines = Record<"storage" | "start" | "finish", string[]>;

function firstElement(binary: Binary, stream: ArrayStream, { variable, cells }: Plan): Element {
  const type = streamType(binary, stream);
  const bits = type.kind === "fixed" ? FLOAT_BITS : Math.max(8, type.bits);
  if (!cells.every((cell, at) => cell?.width === bits && cell.bit === at * bits)) {
    throw new MontiumError(
      `a stub cannot put '${nameOf(variable)}' on a lane, as it is no plain array of integers or floats in the host program`,
      "compile it without --stream",
    );
  }
  return {
    base: CALLERS,
    byte: (stream.cell * bits) / 8,
    bytes: bits / 8,
    isSigned: type.kind === "fixed" || type.signed,
  };
}

/** As `countBefore`, from the ends that the stub has worked out. */
function countText({ cell, stride, count, least }: ArrayStream, { index, isPartial }: Plan): string {
  if (!isPartial) return `${count}`;
  const end = `montium_max(montium_ends[${2 * index}], montium_ends[${2 * index + 1}])`;
  return `montium_max(${least}, ${quotientText(`montium_clamp(${end} + ${stride - 1 - cell}, ${count * stride})`, stride)})`;
}

export function streamLines(binary: Binary, plans: Plan[]): Lines {
  const lines: Lines = { storage: [], start: [], finish: [] };
  for (const stream of binary.streams ?? []) {
    const { lane, direction, count } = stream;
    const plan = plans[stream.variable];
    const { byte, step, move, words } = streamRunOf(stream, firstElement(binary, stream, plan), count);
    const name = `montium_${direction}${lane}`;
    const own = `${name}[montium_tile]`;
    const descriptors = 1 + Math.ceil(words / MOST_ELEMENTS);
    lines.storage.push(
      `static struct { uint32_t cells; struct montium_descriptor chain[${descriptors}]; } ${name}[MONTIUM_MOST_TILES] MONTIUM_PRIVATE;`,
    );
    const [cells, length] = isCounted(stream)
      ? [`&${own}.cells`, `${words / count} * ${own}.cells`]
      : ["0", `${words}`];
    const chain = `montium_stream(${own}.chain, ${cells}, ${moveName(move)}, ${plan.bases[CALLERS]} + ${byte}, ${step}, ${length})`;
    if (isCounted(stream)) lines.start.push(`${own}.cells = ${countText(stream, plan)};`);
    lines.start.push(`montium_${direction === "in" ? "feed" : "collect"}_chain(montium_tile, ${lane}, ${chain});`);
    if (direction === "out") lines.finish.push(`montium_collected(montium_tile, ${lane});`);
  }
  return lines;
}
