// Describes a kernel that has one format for all its reals in the terms of one whose formats were chosen, so that
// reports and warnings can say where its error comes from.

import type { FixedFormat, Graph, Node } from "../../graph.js";
import type { Rounding } from "../formats/noise.js";
import { prepareForFormats } from "../formats/prepare.js";
import { realProgramOf, type Site } from "../formats/program.js";
import { isShift } from "../formats/sums.js";
import { needsMaths } from "../maths/functions.js";
import { joinParameters, limitOf, unboundedReals } from "../reals.js";
import type { Formats } from "./formats.js";
import { UNROLLED_WORK } from "./refusal.js";

/** A function's error is spread over about so many steps. */
const FUNCTION_STEPS = 4;

function roundingsIn(node: Node, { fraction }: FixedFormat, isUnbounded: boolean): Rounding[] {
  const step = 2 ** -fraction;
  const constants = node.args.flatMap(({ value }, operand): Rounding[] => {
    // Outside Q15's own products, a factor keeps its leading bits.
    if (typeof value !== "number" || (node.op === "mul" && (isUnbounded || fraction !== 15))) return [];
    return [{ site: node, operand, step: 0, bias: Math.round(value / step) * step - value, owner: node }];
  });
  if (needsMaths(node)) return [{ site: node, step: FUNCTION_STEPS * step, bias: 0, owner: node }];
  const factor = Number(node.args[1]?.value);
  const isRounded = node.op === "mul" && !isUnbounded && !(isShift(factor) && Math.abs(factor) >= 1);
  return isRounded ? [...constants, { site: node, step, bias: 0, owner: node }] : constants;
}

export function uniformFormats(source: Graph): Formats {
  const program = realProgramOf(prepareForFormats(source, UNROLLED_WORK));
  const { format } = source;
  const { flow, holders, values } = program;
  const unbounded = unboundedReals(flow.order, format, joinParameters(flow.order));
  const held = holders.all.filter(({ param }) => !param || !unbounded.has(param));
  const sites: Site[] = [...held, ...values.filter((node) => !unbounded.has(node))];
  const arriving = held.filter(({ isInput, isWritten }) => isInput || !isWritten);
  return {
    program,
    formats: new Map(sites.map((site) => [site, format])),
    limits: new Map(sites.map((site) => [site, limitOf(format)])),
    roundings: [
      ...arriving.map((site) => ({ site, step: 2 ** -format.fraction, bias: 0, owner: site })),
      ...values.flatMap((node) => roundingsIn(node, format, unbounded.has(node))),
    ],
  };
}
