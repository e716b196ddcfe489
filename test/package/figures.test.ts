// Measures the manual's tables again. `npm run figures` rewrites those that have changed.
import { expect, it } from "vitest";
import { measure, measuredTables } from "../../bench/measured-tables.js";
import { lacks } from "../tools.js";

const tables = measuredTables();
const lacksHostCompiler = lacks("riscv64-unknown-elf-gcc");

it("finds measured tables in the README and among the figures", () => {
  expect(tables.map(({ page }) => page)).toEqual(expect.arrayContaining(["README.md", "docs/figures.md"]));
});

for (const { page, command, shown } of tables) {
  const isSkipped = lacksHostCompiler && /\/(soc|programs)\.ts/.test(command);
  it.skipIf(isSkipped)(`${page} shows what ${command} prints`, { timeout: 900_000 }, () => {
    expect(shown, "run 'npm run figures'").toBe(measure(command));
  });
}
