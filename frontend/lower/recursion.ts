// Recursion is inlined one level a round, for as long as running the graph without its inputs reaches a deeper call.
import { askForConstants } from "../lessons.js";
import { enter, newTarget } from "./builder.js";
import { type CFunction, type Frame, fail, type Lowering, type Operand } from "./context.js";
import { resultOf } from "./functions.js";
import { nodesOf, unknownOf } from "./operands.js";
import { newVariable, placeOf } from "./variables.js";

/** Halving any array of the tile takes 14 levels, and a walk through a short one takes a level for each element. */
const MOST_LEVELS = 64;
/** Each call is inlined, and more than this would not fit the limits on the graph. */
const MOST_CALLS = 2048;

/** What is constant in a call's arguments, as text. */
export function constantsIn(operands: Operand[]): string {
  return operands.map((operand) => nodesOf(operand).map(({ value }) => value ?? "?")).join(";");
}

/** A recursion gets nowhere if a call knows no more than one around it, or if it goes on and on. */
function refuseEndless(context: Lowering, callee: CFunction, constants: string, frames: Frame[]): void {
  const own = frames.filter((frame) => frame.callee === callee);
  // A call may have been lowered before anything was known about its arguments, so it takes two alike.
  const isStuck = own.filter((frame) => frame.constants === constants).length > 1;
  if (!isStuck && own.length <= MOST_LEVELS && context.lessons.recursions.size <= MOST_CALLS) return;
  const cycle = [callee, ...frames.slice(0, frames.indexOf(own[0]) + 1).map((frame) => frame.callee)];
  const chain = cycle
    .map(({ name }) => name)
    .reverse()
    .join(" calls ");
  const fault = isStuck
    ? "is not a constant"
    : `is not a constant of at most ${MOST_LEVELS}, or it makes too many calls`;
  fail(context, `the depth of this recursion ${fault}: ${chain}`, "the tile has no stack; rewrite it as a loop");
}

/** Stands in for a recursive call that is not yet known to run. Undefined for a call that is to be inlined. */
export function deferredCall(
  context: Lowering,
  callee: CFunction,
  site: string,
  constants: string,
): Operand | undefined {
  const frames: Frame[] = [];
  for (let frame = context.frame; frame; frame = frame.caller) frames.push(frame);
  if (!frames.some((frame) => frame.callee === callee)) return undefined;
  askForConstants(context.lessons);
  if (context.lessons.recursions.has(site)) return void refuseEndless(context, callee, constants, frames);
  const type = resultOf(context, callee);
  const result = type.kind === "struct" ? placeOf(newVariable(context, `${callee.name}()`, type)) : unknownOf(type);
  enter(context, newTarget());
  context.guesses.recursions.push({
    site,
    block: context.block,
    results: result.kind === "place" ? [] : nodesOf(result),
  });
  return result;
}
