// Each cases/NAME.cdfg must give NAME.expected. After a deliberate change to a pass, `npm run test:refresh` rewrites
// the expected files. It still verifies and interprets each result, and records none that fails.
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { PASSES } from "./passes.js";
import { passesOf, runCase } from "./runner.js";

const FOLDER = fileURLToPath(new URL("cases/", import.meta.url));
const namesEndingIn = (ending) =>
  readdirSync(FOLDER).flatMap((file) => (file.endsWith(ending) ? file.slice(0, -ending.length) : []));
const names = namesEndingIn(".cdfg");
const read = (name) => readFileSync(`${FOLDER}${name}.cdfg`, "utf8");

it.each(names)("%s", async (name) => {
  await expect(runCase(read(name), PASSES)).toMatchFileSnapshot(`${FOLDER}${name}.expected`);
});

it("has a case for each pass, and for each expected file", () => {
  const tested = names.flatMap((name) => passesOf(read(name)));
  expect(Object.keys(PASSES).filter((pass) => !tested.includes(pass))).toEqual([]);
  expect(namesEndingIn(".expected").filter((name) => !names.includes(name))).toEqual([]);
});

describe("the runner", () => {
  const text = `// pass: faulty
    // outputs: x
    object @x 1 x i16
    b0:
      %a: i16 = load @x 0:i32
      %b: i16 = add %a, 1:i32
      store.i16 @x 0:i32, %b
      return`;

  it("rejects a pass that changes the outputs", () => {
    const faulty = ({ blocks }) => Object.assign(blocks[0].nodes[1], { op: "or" });
    expect(() => runCase(text, { faulty })).toThrow("the outputs for seed");
  });

  it("rejects a pass that leaves a malformed graph", () => {
    const faulty = ({ blocks }) => blocks[0].nodes.reverse();
    expect(() => runCase(text, { faulty })).toThrow("malformed graph after faulty");
  });
});
