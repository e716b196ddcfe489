// `npm run test:docs`: runs every command that the manual shows, each in a process. That is too slow for `npm test`.
import { defineConfig } from "vitest/config";

export default defineConfig({ test: { include: ["test/package/docs.test.ts"], testTimeout: 120_000 } });
