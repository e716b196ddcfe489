// The note that names a binary's arrays on lanes.
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { streamsOf, streamType } from "../../tile/array-streams.js";
import type { Binary } from "../../tile/binary.js";
import { nameOf } from "../../tile/cells.js";

export function streamsNote(binary: Binary): Diagnostic {
  const parts = [...streamsOf(binary, "in"), ...streamsOf(binary, "out")].map((stream) => {
    const way = stream.direction === "in" ? "comes in" : "goes out";
    const form = streamType(binary, stream).kind === "fixed" ? " as IEEE floats" : "";
    return `'${nameOf(binary.variables[stream.variable])}' ${way} on lane ${stream.lane}${form}`;
  });
  return { severity: "note", message: `while the tile runs, ${parts.join(", ")}` };
}
