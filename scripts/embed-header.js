// Part of `npm run build`: gives the frontend, which reads no files, the text of include/montium.h.
import { readFileSync, writeFileSync } from "node:fs";

const text = JSON.stringify(readFileSync("include/montium.h", "utf8"));
writeFileSync(
  "frontend/headers/montium.generated.ts",
  `// Written by scripts/embed-header.js.\nexport const MONTIUM_H: string = ${text};\n`,
);
