// `npm test` runs the project `quick`. Each of the others is too slow for it, and has a script `test:NAME`.
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const SLOW = {
  /** Commands that call other compilers, start threads or draw pages. */
  commands: {
    include: [
      "test/soc/{command,host-library,stubs}.test.ts",
      "test/report/{command,page}.test.ts",
      "test/cli/{explore,gcc-flags,wrong-results}.test.ts",
    ],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    isolate: false,
  },
  /** Kernels that are large, or are compiled in many ways. */
  mappings: {
    include: [
      "test/compiler/{limits,regressions}.test.ts",
      "test/clustering/growth.test.ts",
      "test/report/figures.test.ts",
      "test/scheduling/chaining.test.ts",
    ],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    isolate: false,
  },
  /** The workbench and its server, in Chromium. */
  web: { include: ["test/web/slow/*.test.ts"], testTimeout: 120_000, hookTimeout: 120_000 },
  /** Every command that the manual shows, each in a process, and every table that it measures. */
  docs: { include: ["test/package/{docs,figures,scripts}.test.ts"], testTimeout: 120_000 },
  /** A few kernels of each of the fuzzer's styles. */
  fuzz: { include: ["test/fuzz/*.test.ts"], testTimeout: 300_000 },
  /** Kernels on which a pass must hold back, under every plan. */
  legality: { include: ["test/legality/*.test.ts"], testTimeout: 120_000 },
  /** Whole kernels against their cycle limits. */
  loops: { include: ["test/loops/*.test.ts"], testTimeout: 300_000, isolate: false },
  /** Whole programs, each built and run several times. */
  offload: { include: ["test/offload/*.test.ts"], testTimeout: 600_000 },
  /** Kernels with their arrays on lanes, on the tile and on the chip. */
  streams: { include: ["test/streams/*.test.ts"], testTimeout: 300_000, isolate: false },
  /** Float kernels on the worst inputs within their ranges. */
  ranges: { include: ["test/floats/ranges.test.ts"], testTimeout: 120_000 },
  /** What needs Verilator, Icarus Verilog or Yosys. */
  rtl: {
    include: ["test/rtl/*.test.ts"],
    // The builds are kept out of the user's own cache.
    env: { XDG_CACHE_HOME: fileURLToPath(new URL("node_modules/.cache", import.meta.url)) },
    testTimeout: 600_000,
    hookTimeout: 600_000,
    isolate: false,
    // The files share their builds, which two workers would each make.
    fileParallelism: false,
  },
};

const quick = {
  include: ["test/**/*.test.ts"],
  exclude: Object.values(SLOW).flatMap(({ include }) => include),
  testTimeout: 120_000,
  hookTimeout: 120_000,
  isolate: false,
};

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: Object.entries({ quick, ...SLOW }).map(([name, test]) => ({ test: { name, ...test } })),
  },
});
