// `npm run test:offload`: whole programs, each built and run several times. They are too slow for `npm test`.
import { defineConfig } from "vitest/config";

export default defineConfig({ test: { include: ["test/offload/*.test.ts"], testTimeout: 600_000 } });
