// The note for a kernel that takes several configurations, with a tile on which it has been seen to take one.
import { overflowsOf } from "../backend/usage.js";
import { CompileError, type Diagnostic } from "../cdfg/diagnostics.js";
import type { ParameterName, TileParameters } from "../tile/parameters.js";
import { parameterRange } from "../tile/resolve-parameters.js";
import type { Compilation } from "./compilation.js";
import { describeOverflows } from "./mapping/overfull.js";

type Overflows = [ParameterName, number][];

/** A larger tile invites a faster mapping, which may overflow in turn. */
const MAX_TRIES = 3;
/**
 * Each try takes about as long as the compilation did. It is made where reloading takes a good share of the cycles, unless
 * the search was long. Other kernels are left to reports.
 */
const [LEAST_RELOAD_SHARE, MAX_SEARCH_STEPS] = [0.25, 600_000];

function overflowsIn({ encoding, binary }: Compilation): Overflows {
  return overflowsOf(encoding.measure(), binary.parameters);
}

function compileOn({ source, recompile }: Compilation, parameters: Partial<TileParameters>): Compilation | undefined {
  try {
    return recompile?.(source, { parameters, observe: () => {} });
  } catch (error) {
    if (error instanceof CompileError) return undefined;
    throw error;
  }
}

/** The taller tables with which the kernel compiles to one configuration. */
function tablesThatFit(original: Compilation): Overflows | undefined {
  const heights: Map<ParameterName, number> = new Map();
  let latest: Compilation | undefined = original;
  for (let tries = 0; latest && tries < MAX_TRIES; tries++) {
    for (const [name, needed] of overflowsIn(latest)) {
      const [, tallest] = parameterRange(name);
      if (needed > tallest) return undefined;
      // An index has a whole number of bits, so the entries up to the next power of two come cheaply.
      heights.set(name, Math.min(tallest, 2 ** Math.ceil(Math.log2(needed))));
    }
    latest = compileOn(original, Object.fromEntries(heights));
    if (latest?.binary.configurations.length === 1) return [...heights];
  }
  return undefined;
}

export function withSplitNote(compilation: Compilation): Compilation {
  const { binary, source, searchSteps, cost, notes } = compilation;
  const count = binary.configurations.length;
  if (count === 1) return compilation;
  const { needs } = describeOverflows(overflowsIn(compilation), binary.parameters);
  const matters = cost.reconfigure >= LEAST_RELOAD_SHARE * (cost.run + cost.reconfigure);
  const tables = matters && searchSteps <= MAX_SEARCH_STEPS ? tablesThatFit(compilation) : undefined;
  const note: Diagnostic = {
    severity: "note",
    message: `'${source.name}' needs ${needs}, so it is split into ${count} configurations that are loaded in turn`,
    at: source.at,
    help: tables
      ? `it would fit one with ${describeOverflows(tables, binary.parameters).flags}`
      : "montium report tries larger tiles, and says what they would gain",
  };
  return { ...compilation, notes: [...notes, note] };
}
