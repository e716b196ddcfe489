// The command starts from its bundle, and from its modules for a stack trace.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";

const built = (path) => new URL(`../../dist/cli/${path}`, import.meta.url);
const node = (args, env = {}) =>
  spawnSync(process.execPath, args, { encoding: "utf8", env: { ...process.env, ...env } });

it("has bytecode that this Node accepts", () => {
  const script = `import { loadBundle } from "${built("bundle.js")}"; console.log(loadBundle().cachedDataRejected);`;
  expect(node(["--input-type=module", "-e", script]).stdout).toMatch(/false/);
});

it("names the source's files in a stack trace", () => {
  const { stderr } = node([fileURLToPath(built("main.js")), "compile", "absent.c"], { MONTIUM_DEBUG: "1" });
  expect(stderr).toMatch(/at readBytes .*cli\/files\.js:\d+/);
});
