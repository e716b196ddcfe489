// The note for a kernel that takes several configurations, with the tables that its mapping would need for one.
import { overflowsOf } from "../backend/usage.js";
import type { Diagnostic } from "../cdfg/diagnostics.js";
import type { ParameterName } from "../tile/parameters.js";
import { parameterRange } from "../tile/resolve-parameters.js";
import type { Compilation } from "./compilation.js";
import { describeOverflows } from "./mapping/overfull.js";

const TRY_REPORT = "montium report tries larger tiles, and says what they would gain";

export function withSplitNote(compilation: Compilation): Compilation {
  const { binary, source, encoding, notes } = compilation;
  const count = binary.configurations.length;
  if (count === 1) return compilation;
  const overflows = overflowsOf(encoding.measure(), binary.parameters);
  const { needs } = describeOverflows(overflows, binary.parameters);
  // An index has a whole number of bits, so the entries up to the next power of two come cheaply.
  const heights = overflows.map(([name, needed]): [ParameterName, number] => [name, 2 ** Math.ceil(Math.log2(needed))]);
  const canBeBuilt = heights.every(([name, height]) => height <= parameterRange(name)[1]);
  const { flags } = describeOverflows(heights, binary.parameters);
  const note: Diagnostic = {
    severity: "note",
    message: `'${source.name}' needs ${needs}, so it is split into ${count} configurations that are loaded in turn`,
    at: source.at,
    help: canBeBuilt && flags ? `this mapping would fit one with ${flags}; ${TRY_REPORT}` : TRY_REPORT,
  };
  return { ...compilation, notes: [...notes, note] };
}
