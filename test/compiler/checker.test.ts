// The symbolic checker must notice an allocation that is wrong in any one action.
import { describe, expect, it } from "vitest";
import { checkAllocation } from "../../allocation/checker.js";
import { DEFAULT_PARAMETERS } from "../../tile/parameters.js";
import { compileText } from "./kernels.js";

const TEXT = `int f(const short x[70], short y[64], const uint8_t at[2], short a, short b) {
  int sum = x[at[0] & 63];
  for (int i = 0; i < 64; i++) { y[i] = (a * x[i] + b * x[i + 6]) >> 15; sum = sum * 3 + y[i]; }
  y[at[1] & 63] = sum;
  return sum ^ a; }`;

const CORRUPTIONS = {
  "a write to another register": (action) => action.kind === "write" && { ...action, index: action.index ^ 1 },
  "a write from another source": (action) => action.kind === "write" && { ...action, source: action.source ^ 4 },
  "a cluster one cycle late": (action) => action.cluster && { ...action, time: action.time + 1 },
  "a cluster on another ALU": (action) => action.cluster && { ...action, pp: (action.pp + 1) % 5 },
  "an access to another memory": (action) => action.kind === "memory" && { ...action, memory: action.memory ^ 1 },
};

describe("the allocation checker", async () => {
  const { allocation } = await compileText(TEXT);
  const check = () => checkAllocation(allocation, DEFAULT_PARAMETERS);

  it.each(Object.entries(CORRUPTIONS))("catches %s, wherever it is", (_, corrupt) => {
    let tried = 0;
    for (const { actions } of allocation.blocks.values()) {
      for (const [index, action] of actions.entries()) {
        if (!corrupt(action)) continue;
        actions[index] = corrupt(action);
        tried++;
        expect(check).toThrow(/bad allocation/);
        actions[index] = action;
      }
    }
    expect(tried).toBeGreaterThan(3);
    expect(check).not.toThrow();
  });

  it("catches an input that DMA does not load", () => {
    expect(() =>
      checkAllocation({ ...allocation, preloads: allocation.preloads.slice(1) }, DEFAULT_PARAMETERS),
    ).toThrow(/bad allocation/);
  });
});
