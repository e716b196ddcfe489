// Finds out whether Q15, the default format, would refuse a kernel or its inputs. Such a kernel gets --float auto.

import { nameOf } from "../../../tile/cells.js";
import { nodesIn } from "../../analysis/flow.js";
import { CompileError, type Diagnostic } from "../../diagnostics.js";
import type { Graph, Value } from "../../graph.js";
import type { TypicalCall } from "../../typical-call.js";
import { toFixedPoint } from "../fixed-point.js";
import { foldReals } from "../formats/prepare.js";
import { needsMaths } from "../maths/functions.js";
import { formatHolds, shownReal } from "../reals.js";

export type Refusal = Pick<Diagnostic, "message" | "at">;

/** As much as the mapper unrolls at most, which makes constants of the entries of short tables. */
export const UNROLLED_WORK = 40;

function inputRefusal(graph: Graph, calls: TypicalCall[]): Refusal | undefined {
  const rows = calls.flatMap(({ cells, lanes }): [string, Value[]][] => [
    ...[...cells].map(([{ external, name }, values]): [string, Value[]] => [
      external ? nameOf(external) : name,
      values,
    ]),
    ...[...lanes].map(([lane, values]): [string, Value[]] => [`lane${lane}`, values]),
  ]);
  for (const [name, values] of rows) {
    const value = values.find((each) => typeof each === "number" && !formatHolds(graph.format, each));
    if (value !== undefined) return { message: `'${name}' is ${shownReal(Number(value))}, which Q15 does not hold` };
  }
  return undefined;
}

export function refusalOf(graph: Graph, calls: TypicalCall[]): Refusal | undefined {
  const refusal = inputRefusal(graph, calls);
  if (refusal) return refusal;
  const folded = foldReals(graph, { budget: UNROLLED_WORK });
  const call = nodesIn(folded.blocks).find((node) => node.op !== "div" && needsMaths(node));
  if (call) return { message: `'${call.op}' is computed at run time`, at: call.at };
  try {
    toFixedPoint(folded);
    return undefined;
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    const [{ message, at }] = error.diagnostics;
    return { message: message.replace(/, but floats are .*/, ", which Q15 does not hold"), at };
  }
}
