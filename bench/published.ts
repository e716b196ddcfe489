// The kernels that have published cycles, on the tile alone and as a whole call on the chip.
// After a build, run: npx tsx bench/published.ts
import type { RunResult } from "../api/index.js";
import type { SocResult } from "../cli/soc/types.js";
import { required } from "../support/errors.js";
import { kernelCase, montium } from "./command.js";
import { printHeader, printRow } from "./markdown.js";

/** Mapped by hand: table 7.5 of the thesis on the Montium simulator. Its FFT-1920 does other work than ours. */
const PUBLISHED: [name: string, title: string, cycles: number][] = [
  ["fir5", "5-tap FIR, 1,024 samples", 1027],
  ["fir20", "20-tap FIR, 512 samples", 2055],
  ["fft64", "FFT-64", 205],
  ["fft1024", "FFT-1024", 5141],
];

printHeader(["Kernel", "Cycles on the tile", "Mapped by hand", "With transfer", "A whole call on the chip"]);
for (const [name, title, published] of PUBLISHED) {
  const { cycles } = montium<RunResult>("run", ...kernelCase(name));
  const { repeated } = montium<SocResult>("soc", ...kernelCase(name), "--no-compare");
  const onTile = cycles.run + cycles.reconfigure;
  printRow([title, onTile, published, onTile + cycles.transfer, required(repeated, "repeated call").cycles]);
}
