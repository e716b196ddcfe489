// Measures the manual's tables again, and rewrites them in place. Words choose those whose command has one of them.
// Run: npm run figures [-- WORD...]
import { readFileSync, writeFileSync } from "node:fs";
import { measure, measuredTables, ROOT } from "./measured-tables.js";

const words = process.argv.slice(2);
for (const { page, command, whole, shown } of measuredTables()) {
  if (words.length > 0 && !words.some((word) => command.includes(word))) continue;
  const start = performance.now();
  const table = measure(command);
  const fresh = whole.slice(0, whole.length - shown.length) + table;
  writeFileSync(
    ROOT + page,
    readFileSync(ROOT + page, "utf8").replace(whole, () => fresh),
  );
  const seconds = ((performance.now() - start) / 1000).toFixed(0);
  console.log(`${table === shown ? "unchanged" : "rewritten"}  ${page}: ${command} (${seconds} s)`);
}
