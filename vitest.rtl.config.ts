// `npm run test:rtl`: the tests that need Verilator, Icarus Verilog or Yosys. They are too slow for `npm test`.
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/rtl/*.test.ts"],
    // The builds are kept out of the user's own cache.
    env: { XDG_CACHE_HOME: fileURLToPath(new URL("node_modules/.cache", import.meta.url)) },
    testTimeout: 600_000,
    hookTimeout: 600_000,
    isolate: false,
    // The files share their builds, which two workers would each make.
    maxWorkers: 1,
  },
});
