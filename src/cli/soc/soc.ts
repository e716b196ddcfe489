// The work of `montium soc`.
import { type HostOptions, runHost } from "../../sim/ridecore/host.js";
import { loadHostProgram } from "./host-program.js";

interface SocOptions extends HostOptions {
  host: string[];
  json?: boolean;
}

export function soc(options: SocOptions): void {
  const result = runHost(loadHostProgram({ sources: options.host, generated: {}, includes: [], defines: [] }), options);
  const { cycles, ipc, branches, mispredicted } = result.host;
  const summary = `host: ${cycles} cycles, IPC ${ipc.toFixed(2)}, ${mispredicted} of ${branches} branches mispredicted`;
  process.stdout.write(`${options.json ? JSON.stringify(result) : `${result.console}\n${summary}`}\n`);
}
