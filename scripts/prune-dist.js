// Part of `npm run build`: deletes what tsc once built from sources that are gone, so that it is never packed.
import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";

for (const name of readdirSync("dist", { recursive: true })) {
  const source = name.replace(/\.(js|d\.ts)$/, ".ts");
  if (!existsSync(source)) rmSync(join("dist", name), { recursive: true, force: true });
}
