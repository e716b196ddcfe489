import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { formatCsv } from "../../report/csv.js";
import { renderPlot } from "../../report/plot.js";
import { simulateNetwork } from "../../sim/noc/run/simulate.js";
import { scratchFolder } from "../cli/scratch.js";
import { example } from "./networks.js";

const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const { folder, file } = scratchFolder();

function noc(name, words) {
  const command = [inProject("dist/cli/main.js"), "noc", inProject(`examples/noc/${name}`), ...words.split(" ")];
  return spawnSync(process.execPath, command, { cwd: folder, encoding: "utf8", timeout: 60_000 });
}

describe("montium noc", () => {
  it("sweeps to CSV and a plot, finding the description beside the configuration", () => {
    const { stdout, status } = noc(
      "express.cfg",
      "sample_period=400 --sweep 0.1:1.5:0.7 --csv load.csv --plot load.svg",
    );
    const [header, ...rows] = readFileSync(file("load.csv"), "utf8").trim().split("\n");
    expect([status, stdout.trim().split("\n").length]).toEqual([0, 4]);
    expect(header).toMatch(/^injectionRate,offeredFlitRate,acceptedFlitRate,packetLatency,.*,status$/);
    expect(rows.map((row) => row.split(",")[0])).toEqual(["0.1", "0.8", "1.5"]);
    expect([rows[0], rows[2]].map((row) => row.split(",").at(-1))).toEqual(["stable", "saturated"]);
    expect(readFileSync(file("load.svg"), "utf8")).toMatch(/>saturated<.*<circle/s);
  });

  it("replays a trace file", () => {
    const { stdout } = noc("mesh8x8.cfg", `k=4 trace_file=${inProject("examples/noc/burst.trace")} --json`);
    expect(JSON.parse(stdout)).toMatchObject({ status: "stable", packets: 8, hops: 3, injectionRate: null });
  });

  it.each([
    ["stable", "num_vcs=3", 0],
    ["deadlock", "num_vcs=1", 1],
  ])("gives the same %s result on two threads as on one", (status, vcs, exitStatus) => {
    const settings = `${vcs} random_streams=per_node sample_period=200`;
    const run = noc("oneway-torus.cfg", `${settings} --threads 2 --json`);
    expect(JSON.parse(run.stdout)).toEqual({
      ...simulateNetwork(example("oneway-torus.cfg", settings)),
      injectionRate: 0.15,
      status,
    });
    expect([run.status, run.stderr.includes("waits for")]).toEqual([exitStatus, status === "deadlock"]);
  });
});

it("writes CSV in which text stays text", () => {
  expect(
    formatCsv(
      ["a", "b"],
      [
        ["=1+1", -2],
        ['x,"y"', null],
      ],
    ),
  ).toBe('a,b\n\'=1+1,-2\n"x,""y""",\n');
});

describe("a plot", () => {
  const plot = (name, points) =>
    renderPlot({ title: name, xLabel: name, yLabel: name, series: [{ name, points, style: "line" }] });

  it("puts points where the axes say", () => {
    const svg = plot("a", [
      { x: 0, y: 0 },
      { x: 0.3, y: 60 },
      { x: 1, y: Number.NaN },
    ]);
    expect(svg).toContain('points="76,384 696,48"');
    expect(svg).toMatch(/x="696"[^>]*>0\.3</);
  });

  it("keeps text as text, and survives having no points", () => {
    expect(plot("</title><script>", [])).not.toMatch(/<script|NaN/);
  });
});
