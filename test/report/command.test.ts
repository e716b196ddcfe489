// `montium report` as users run it, and the texts of the stages.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { instance } from "@viz-js/viz";
import { describe, expect, it } from "vitest";
import { compile, toBytes } from "../../api/index.js";
import { printGraph } from "../../cdfg/text.js";
import { coverAsDot } from "../../report/dot.js";
import { PassRecord, preprocessedText, STAGE_DUMPS } from "../../report/stages.js";
import { assemble } from "../../tile/assembly/assemble.js";
import { scratchFolder } from "../cli/scratch.js";

const { folder, file } = scratchFolder();
const main = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const montium = (args) =>
  spawnSync(process.execPath, [main, "report", ...args.split(" ")], { cwd: folder, encoding: "utf8" });
const MAC = `#define N 100
void mac(const float a[N], const float b[N], float y[N]) {
  for (int i = 0; i < N; i++)
    y[i] = a[i] * b[i] + 0.25f * a[i];
}
`;
file("mac.c", MAC);

describe("the command", () => {
  it("prints text, or the same figures as JSON", () => {
    const { cycles, summary, format } = JSON.parse(montium("mac.c --json").stdout);
    expect(format).toBe(1);
    const { stdout, status } = montium("mac.c");
    expect(status).toBe(0);
    expect(stdout).toMatch(new RegExp(`How many cycles\\? +${cycles.run} [^]*Clusters +${summary.clusters}\n`));
    expect(stdout).toMatch(/mac\.c:3 +b\d/);
  });

  it("takes the format from the file's name", () => {
    expect(montium("mac.c -o mac.html")).toMatchObject({ status: 0, stdout: "" });
    const page = readFileSync(file("mac.html"), "utf8");
    expect(page).toMatch(/^<!doctype html>/);
    expect(page).not.toContain(folder);
  });

  it.each([
    ["mac.c -o mac.pdf", "end its name in .html"],
    ["mac.c --json -o wrong.html", "does not give what the name"],
    ["mac.c --dump words -o mac.c", "would replace mac.c"],
    ["mac.c --dump shedule", "did you mean 'schedule'?"],
  ])("refuses %s", (args, message) => {
    expect(montium(args)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringContaining(message) });
    expect(readFileSync(file("mac.c"), "utf8")).toBe(MAC);
    expect(existsSync(file("wrong.html"))).toBe(false);
  });
});

describe("the stages", async () => {
  const record = new PassRecord();
  const kernel = await compile(MAC, { observe: (pass, graph) => record.observe(pass, graph) });
  const clusters = [...kernel.allocation.blocks.values()].flatMap(({ cover }) =>
    cover.tasks.flatMap((t) => t.clusters),
  );
  const dump = (stage) => STAGE_DUMPS.get(stage)(kernel);

  it("start with the preprocessed source", () => {
    const text = preprocessedText([{ name: "mac.c", text: MAC }], {});
    expect(text).toContain('# 2 "mac.c"\nvoid mac(const float a[100], const float b[100], float y[100]) {\n  for');
    expect(() => preprocessedText([{ name: "a.c", text: "#error stop" }], {})).toThrow(/a\.c:1:\d+: error/);
  });

  it("include each pass, up to the graph that is mapped", () => {
    const text = record.textOf(kernel.optimised);
    expect(text).toMatch(/^; step 1, after promote\ngraph mac/);
    expect(text.endsWith(printGraph(kernel.optimised))).toBe(true);
  });

  it.each(["clusters", "schedule", "allocation"])("name every cluster once in the %s", (stage) => {
    const names = dump(stage).match(/(?<!: .*)\bc\d+(?= T\d|:)|(?<=task \d+: )c\d+/g);
    expect(names.toSorted()).toEqual(clusters.map((_, index) => `c${index + 1}`).sort());
  });

  it("end with assembly for the same binary", () => {
    expect(toBytes(assemble(dump("assembly")))).toEqual(toBytes(kernel));
  });

  it("are drawn by Graphviz with a box for each cluster, whatever the names", async () => {
    const [object] = kernel.allocation.arrays.keys();
    const { name } = object;
    object.name = 'a"]; x -> y \\N &lt;';
    const svg = (await instance()).renderString(coverAsDot(kernel), { format: "svg" });
    object.name = name;
    expect(svg.match(/<title>cluster_c\d/g)).toHaveLength(clusters.length);
    expect(svg).toContain("a&quot;]; x &#45;&gt; y \\N &amp;lt;[");
  });
});
