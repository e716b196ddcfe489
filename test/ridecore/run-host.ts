// Runs a program on the host alone, without a network.
import { createHost, runUntilStopped, summarizeHost } from "../../sim/ridecore/host.js";

export function runHost(image, options = {}) {
  const core = createHost(image, options);
  runUntilStopped(core.state, options, () => core.step());
  return { console: core.state.memory.consoleText(), host: summarizeHost(core) };
}
