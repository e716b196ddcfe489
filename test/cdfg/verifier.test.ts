import { expect, it } from "vitest";
import { parseGraph } from "../../cdfg/text-parser.js";
import { graphFaults, verifyGraph } from "../../cdfg/verifier.js";

const GOOD = `
  object @x 4 x i16, i32 = 7
  b0:
    %1: i16 = load @x 0:i32
    jump b1(%1)
  b1(%2: i16):
    %3: u1 = lt %2, 9:i16
    branch %3 b2 b3
  b2:
    %4: i16 = add %2, %1
    jump b1(%4)
  b3:
    store.i16 @x 2:i32, %2
    return`;

it("accepts a loop", () => {
  expect(graphFaults(parseGraph(GOOD))).toEqual([]);
});

it.each([
  ["2:i32, %2", "2:i32, %4", "does not dominate"],
  ["add %2, %1", "add %2, %4", "does not dominate"],
  ["jump b1(%4)", "jump b1", "0 arguments for 1 parameters"],
  ["jump b1(%4)", "jump b0", "leads to the entry"],
  ["jump b1(%1)", "jump b1(40000:i32)", "does not fit its parameter"],
  ["load @x 0:i32", "load @x 1:i32", "its type is not its cell's"],
  ["2:i32, %2", "2:i32, 0.5:real", "does not fit the cell"],
  ["add %2, %1", "add %2", "needs 2 arguments"],
  ["add %2, %1", "add %2, 0.5:real", "mixes reals and integers"],
  ["add %2, %1", "sqrt %2", "not defined on i16"],
  ["add %2, %1", "laneRead #0", "its lane is not in the graph"],
  ["add %2, %1", "abs @x[4]:i16", "no such cell"],
  ["9:i16", "32768:i16", "out of range"],
  ["= 7", "= 70000", "initial value does not fit"],
])("catches %j changed to %j", (before, after, message) => {
  expect(() => verifyGraph(parseGraph(GOOD.replace(before, after)), "a test")).toThrow(message);
});
