// Completes a handwritten Verilog file by declaring, in each of its modules, the generated constants that it uses.
// Every file then stands alone: it needs no include path, and defines no macro that could clash with a user's.
//
//   module m (                          module m #(
//       input wire [WIDTH-1:0] a            parameter WIDTH = 10
//   );                           =>     ) (
//     wire b = a[TOP];                      input wire [WIDTH-1:0] a
//                                       );
//                                         localparam TOP = 9;
//                                         wire b = a[TOP];

import type { Constants } from "./constants.js";

/** The name, the handwritten parameters if any, the ports if any, and the body. */
const MODULE = /^module (\w+)(?: #\(\n(.*?)\n\))?( \(\n.*?\n\))?;\n(.*?)^endmodule/gms;

function namesIn(verilog: string): Set<string> {
  return new Set(verilog.replace(/\/\/.*|"[^"\n]*"/g, "").match(/(?<![.\w])[A-Z][A-Z\d_]*\b/g));
}

function assignment(name: string, value: number | string): string {
  const bits = /^(\d+)'/.exec(String(value))?.[1];
  return `${bits ? `[${Number(bits) - 1}:0] ` : ""}${name} = ${value}`;
}

/** Verilog-2005 has no local parameters before the ports, so those that the ports need are ordinary ones. */
function parameterList(handwritten: string | undefined, assignments: string[]): string {
  const lines = assignments.map((one) => `    parameter ${one}`).join(",\n");
  const generated = lines && `    // Generated for this tile's design parameters. Do not override them.\n${lines}`;
  const list = [handwritten, generated].filter(Boolean).join(",\n");
  return list && ` #(\n${list}\n)`;
}

function localParameters(assignments: string[]): string {
  const lines = assignments.map((one) => `  localparam ${one};\n`).join("");
  return lines && `  // Generated for this tile's design parameters.\n${lines}\n`;
}

export function declareConstants(verilog: string, constants: Constants): string {
  function assignmentsOf(isWanted: (name: string) => boolean): string[] {
    return Object.keys(constants)
      .filter(isWanted)
      .map((name) => assignment(name, constants[name]));
  }
  return verilog.replace(MODULE, (_, name: string, own: string | undefined, ports = "", body: string) => {
    const [inPorts, inBody] = [namesIn(ports), namesIn(body)];
    const parameters = assignmentsOf((constant) => inPorts.has(constant));
    const locals = assignmentsOf((constant) => inBody.has(constant) && !inPorts.has(constant));
    return `module ${name}${parameterList(own, parameters)}${ports};\n${localParameters(locals)}${body}endmodule`;
  });
}
