// Turn models for minimal routing on a two-dimensional mesh. Each forbids enough turns to break every circle.

export const EAST = 0;
export const WEST = 1;
export const NORTH = 2;
export const SOUTH = 3;
export const LOCAL = 4;

/** Which way a packet in column `x` may go while it is off in both dimensions. */
export type TurnModel = (dx: number, dy: number, x: number, sourceX: number) => "x" | "y" | "either";

/** Chiu: no turn from east to north or south in an even column, and none from those to west in an odd one. */
function oddEven(dx: number, _dy: number, x: number, sourceX: number): "x" | "y" | "either" {
  const isOdd = x % 2 === 1;
  if (dx < 0) return isOdd ? "x" : "either";
  if (!isOdd && x !== sourceX) return "x";
  return dx === 1 && isOdd ? "y" : "either";
}

export const TURN_MODELS: ReadonlyMap<string, TurnModel> = new Map<string, TurnModel>([
  ["odd_even", oddEven],
  ["dyad", oddEven],
  ["west_first", (dx) => (dx < 0 ? "x" : "either")],
  ["north_last", (_dx, dy) => (dy > 0 ? "x" : "either")],
  ["negative_first", (dx, dy) => (dx * dy > 0 ? "either" : dx < 0 ? "x" : "y")],
  // These two forbid nothing. The first can deadlock; the router guards the second by the freedom condition.
  ["unrestricted", () => "either"],
  ["xy_adaptive", () => "either"],
]);
