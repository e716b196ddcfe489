// Measures the delay of each operation by synthesis, and writes scheduling/timing/measured-delays.ts.
// It needs Debian's yosys, opensta and qflow-tech-osu018. Run: npx tsx bench/synthesize-delays.ts
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Circuit } from "../scheduling/timing/circuits.js";

const LIBRARY = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib";
const TABLE = new URL("../scheduling/timing/measured-delays.ts", import.meta.url);
const WIDTHS = [2, 4, 8, 12, 16, 24, 32, 48, 56, 64];
const MAPPING = "+strash;&get,-n;&sopb,-C,8;&st;&sopb,-C,8;&st;&nf;&put;topo;buffer,-p;upsize;dnsize";
const TRIAL_PERIOD_NS = 100;

/** Each drives `y`. The words `a` and `b` and the bit `s` come from flip-flops; `setting` is not timed. */
const VERILOG: Record<Circuit, string> = {
  register: "wire [W-1:0] y = a;",
  // A word crosses the selectors of its register file, an operand, an output, a global bus and the next file.
  route: `wire [W-1:0] file, operand, out, bus, y;
    selector #(W, 4) m1(a, setting[1:0], others, file);
    selector #(W, 4) m2(file, setting[3:2], others >> W, operand);
    selector #(W, 4) m3(operand, setting[5:4], others >> 2 * W, out);
    selector #(W, 20) m4(out, setting[10:6], others, bus);
    selector #(W, 14) m5(bus, setting[14:11], others >> 3 * W, y);`,
  logic: "wire [W-1:0] y = a ^ b;",
  add: "wire [W:0] y = a + b;",
  subtract: "wire [W:0] y = a - b;",
  increment: "wire [W-1:0] y = a + 1;",
  absolute: "wire [W-1:0] y = a[W-1] ? -a : a;",
  minimum: "wire [W-1:0] y = $signed(a) < $signed(b) ? a : b;",
  shift: "wire [W-1:0] y = $signed(a) >>> b[$clog2(W)-1:0];",
  multiply: "wire [2*W-1:0] y = $signed(a) * $signed(b);",
  saturate: "wire [W-1:0] y = s == a[W-1] ? a : {s, {(W-1){~s}}};",
  zeroTest: "wire y = a == 0;",
  select: "wire [W-1:0] y = s ? a : b;",
};

function designOf(circuit: Circuit, width: number): string {
  return `(* keep_hierarchy *) module selector #(parameter W = 1, N = 2) (
      input [W-1:0] word, input [$clog2(N)-1:0] which, input [(N-1)*W-1:0] others, output [W-1:0] y);
    wire [W-1:0] words[0:N-1];
    assign words[0] = word;
    for (genvar i = 1; i < N; i = i + 1) assign words[i] = others[(i-1)*W +: W];
    assign y = words[which];
  endmodule
  module top #(parameter W = ${width}) (
      input clock, input [2*W:0] in, input [14:0] setting, input [19*W-1:0] others, output reg [2*W-1:0] result);
    reg [W-1:0] a, b;
    reg s;
    ${VERILOG[circuit]}
    always @(posedge clock) begin {s, a, b} <= in; result <= y; end
  endmodule`;
}

/** The shortest period of the circuit between flip-flops, in nanoseconds. */
function shortestPeriod(circuit: Circuit, width: number, folder: string): number {
  const files = {
    "design.v": designOf(circuit, width),
    "ends.constr": "set_driving_cell INVX2\nset_load 0.015\n",
    "synthesis.ys": `read_verilog -sv design.v
      synth -top top -noabc
      dfflibmap -liberty ${LIBRARY}
      abc -liberty ${LIBRARY} -constr ends.constr -script ${MAPPING}
      setattr -mod -unset keep_hierarchy
      flatten; setundef -zero; splitnets; opt_clean -purge
      write_verilog -noattr -noexpr -simple-lhs netlist.v`,
    "timing.tcl": `read_liberty ${LIBRARY}
      read_verilog netlist.v
      link_design top
      create_clock -period ${TRIAL_PERIOD_NS} clock
      report_checks -from [all_registers -clock_pins] -digits 3`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  execFileSync("yosys", ["-q", "-s", "synthesis.ys"], { cwd: folder, stdio: "pipe" });
  const report = execFileSync("sta", ["-no_splash", "-exit", "timing.tcl"], { cwd: folder, encoding: "utf8" });
  const slack = /([\d.]+)\s+slack/.exec(report);
  if (!slack) throw new Error(`no path through ${circuit} at ${width} bits:\n${report}`);
  return TRIAL_PERIOD_NS - Number(slack[1]);
}

const folder = mkdtempSync(join(tmpdir(), "montium-delays-"));
try {
  const flipFlops = WIDTHS.map((width) => shortestPeriod("register", width, folder));
  const rows = (Object.keys(VERILOG) as Circuit[]).map((circuit) => {
    const delays = WIDTHS.map((width, index) =>
      circuit === "register" ? flipFlops[index] : shortestPeriod(circuit, width, folder) - flipFlops[index],
    );
    const row = `  ${circuit}: [${delays.map((delay) => Number(delay.toFixed(3))).join(", ")}],`;
    console.error(row);
    return row;
  });
  const yosys = execFileSync("yosys", ["-V"], { encoding: "utf8" }).replace(/ \(.*/s, "");
  const sta = execFileSync("sta", ["-version"], { encoding: "utf8" }).trim();
  const text = `// Written by bench/synthesize-delays.ts. Each circuit was mapped between flip-flops by ${yosys} onto the OSU 180 nm
// cells (1.8 V, 25 °C) and timed by OpenSTA ${sta}, without wires. \`register\` is the flip-flops' own share, which the
// others leave out. This is a generic library, not Montium silicon.
import type { Circuit } from "./circuits.js";

export const MEASURED_WIDTHS = [${WIDTHS.join(", ")}];

/** Nanoseconds at each of those widths. */
export const MEASURED_DELAYS: Record<Circuit, number[]> = {
${rows.join("\n")}
};
`;
  writeFileSync(TABLE, text);
} finally {
  rmSync(folder, { recursive: true });
}
