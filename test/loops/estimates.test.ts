// Where trip counts are known, the mapper's cost is what the simulator counts.
import { expect, it } from "vitest";
import { compile, run } from "../../api/index.js";
import { example } from "../scheduling/examples.js";

// They have an output with gaps, lengths given at run time, copies made on the tile, and several configurations.
it.each(["laplace", "matmul_any", "fir20", "idct_fast"])("the cost of %s is within 5%%", async (name) => {
  const { sources, options, input } = example(name);
  const kernel = await compile(sources, { ...options, calibrate: input });
  const [estimated, simulated] = [kernel.cost, run(kernel, input).cycles].map(
    ({ run, reconfigure, transfer }) => run + reconfigure + transfer,
  );
  expect(Math.abs(estimated / simulated - 1)).toBeLessThan(0.05);
});
