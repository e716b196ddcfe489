// `npm run test:loops`: whole kernels against their cycle limits. They are too slow for `npm test`.
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: { include: ["test/loops/*.test.ts"], testTimeout: 300_000, isolate: false, maxWorkers: 2 },
});
