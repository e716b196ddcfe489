// The workbench's links and options, without a browser.
import { deflateSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { linkOf, projectInLink } from "../../web/project.js";
import { flagsOf, listText, optionsOf, withFlags } from "../../web/settings.js";

const text = fc.string({ unit: "binary" });
const linkWith = (json) => `#1/${deflateSync(json).toString("base64url")}`;

describe("a link", () => {
  it("gives back any project", async () => {
    const projects = fc.record({
      files: fc.array(fc.record({ name: text, text }), { minLength: 1, maxLength: 3 }),
      includeDirs: fc.array(text),
      settings: fc.record({ float: text, D: text }),
      values: fc.dictionary(text, text),
    });
    const property = fc.asyncProperty(projects, async (project) => {
      expect(await projectInLink(await linkOf(project))).toEqual(project);
    });
    await fc.assert(property, { seed: 1, numRuns: 30 });
  });

  it("is plain JSON, of which only the texts that a project has are taken", async () => {
    const json =
      '{"files":[7,{"name":"a.c","text":"","x":1}],"settings":{"snr":5,"fix":"n=1","delays":"d"},"pinned":1}';
    expect(await projectInLink(linkWith(json))).toEqual({
      files: [{ name: "a.c", text: "" }],
      includeDirs: [],
      settings: { fix: "n=1" },
      values: {},
    });
  });

  it.each([
    ["no base64", "#1/%%"],
    ["no JSON", linkWith("{")],
    ["no source", linkWith("null")],
    ["too much text", linkWith(`{"files":[{"name":"a.c","text":"${" ".repeat(17e6)}"}]}`)],
  ])("is refused with %s", async (_, link) => {
    await expect(projectInLink(link)).rejects.toThrow("the link is damaged");
  });
});

describe("the options", () => {
  it("are read as people type them", () => {
    const settings = {
      size: " x = 8, y=1e2 ",
      range: "x=-1..0.5",
      D: "FAST ADD(a,b)=(a + b)",
      clock: " best ",
      float: "Q4.12",
    };
    expect(optionsOf(settings)).toMatchObject({
      sizes: { x: 8, y: 100 },
      ranges: { x: [-1, 0.5] },
      defines: { FAST: "1", "ADD(a,b)": "(a + b)" },
      clockMhz: "best",
      format: { bits: 16, fraction: 12 },
    });
  });

  it("carry any macro of the command line unchanged", () => {
    const property = fc.property(fc.string({ unit: fc.constantFrom(...'a1 =,"\\()'), maxLength: 8 }), (value) => {
      const D = listText([
        ["A", value],
        ["B", value],
      ]);
      expect(optionsOf({ D }).defines).toEqual({ A: value, B: value });
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it.each([{ size: "x" }, { size: "x=0" }, { range: "x=1" }, { snr: "high" }, { clock: "-3" }, { param: "RF_DEPTH=" }])(
    "refuse %o",
    (settings) => {
      expect(() => optionsOf(settings)).toThrow(/^the option '.+' cannot be/);
    },
  );

  it("take advice in the place of an earlier value", () => {
    const settings = withFlags({ param: "RF_DEPTH=8, WIDE_MODE=0" }, "--param RF_DEPTH=16 --fix s.n=3");
    expect(flagsOf(settings).join(" ")).toBe("--fix s.n=3 --param WIDE_MODE=0 --param RF_DEPTH=16");
  });
});
