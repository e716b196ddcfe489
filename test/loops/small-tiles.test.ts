// Tiles so small that the mapper takes many steps of its ladder before anything fits.
import { expect, it } from "vitest";
import { runExample } from "../scheduling/examples.js";

it.each([
  ["fft64", { CR_MEMR_HEIGHT: 3, IM_SEQ_HEIGHT: 16 }, 6000],
  // With its addresses from the ALUs, the nest fits one configuration.
  ["motion", { CR_MEML_HEIGHT: 4, CR_MEMR_HEIGHT: 4, IR_AGU_OFFSL_HEIGHT: 4, IR_AGU_OFFSR_HEIGHT: 4 }, 2200],
  ["fft64", { CR_MEML_HEIGHT: 8, CR_MEMR_HEIGHT: 8, IM_SEQ_HEIGHT: 64 }, 1000],
])("%s runs with %o", async (name, parameters, most) => {
  expect((await runExample(name, { parameters })).cycles).toBeLessThanOrEqual(most);
});
