// Compiles C sources to a binary, and keeps what each stage made of them for checks and reports.

import { checkAllocation } from "../allocation/checker.js";
import { interfaceOf } from "../backend/interface.js";
import { localsOf } from "../backend/locals.js";
import { setByCallOf } from "../backend/set-by-call.js";
import type { SourceFile } from "../cdfg/diagnostics.js";
import { extentsOf, recordExtents, typicalEnds } from "../cdfg/extents/extents.js";
import type { Graph } from "../cdfg/graph.js";
import { specialised } from "../cdfg/passes/scalar/specialise.js";
import { TemplateLibrary } from "../clustering/templates.js";
import { type TranslateOptions, translate } from "../frontend/index.js";
import type { ChainLimits } from "../scheduling/timing/chaining.js";
import type { TileParameters } from "../tile/parameters.js";
import { resolveParameters } from "../tile/resolve-parameters.js";
import { mapWithFormats } from "./accuracy/auto.js";
import { modelText } from "./accuracy/float-model.js";
import type { FloatOptions } from "./accuracy/options.js";
import { type AlgorithmOptions, type Algorithms, algorithmsOf, proposalOf, selectionOf } from "./algorithms.js";
import { type Calibration, typicalCalls } from "./calibration.js";
import type { Compilation, Variation } from "./compilation.js";
import { type FixOptions, knownCells, recordFixed, withKnownCells } from "./fix.js";
import { fallbackNotes } from "./mapping/fallback-notes.js";
import { likelyCall } from "./mapping/likely-call.js";
import type { MapOptions } from "./mapping/map.js";
import { type ChosenMapping, mapKernel } from "./mapping/map-kernel.js";
import type { Kernel } from "./mapping/prepare.js";
import { usesFloats } from "./reference.js";
import { mapInBothForms, mapWithStreams } from "./streams/choose.js";
import { compileForClock } from "./timing-search.js";
import { interpretWords } from "./word-reference.js";

export interface CompileOptions
  extends TranslateOptions,
    AlgorithmOptions,
    FixOptions,
    FloatOptions,
    Pick<MapOptions, "usefulCycles"> {
  parameters?: Partial<TileParameters>;
  /** Typical inputs. */
  calibration?: Calibration;
  /** False gives the plain mapping, as `-O0` does. */
  optimize?: boolean;
  /** Makes lanes of arrays, where that shortens the first call on the chip, or else each repeated one. */
  stream?: boolean | "repeated";
  /** Without `stream`: lets the binary of an integer kernel carry a second form with lanes, for the chip. */
  addsStreamedForm?: boolean;
  /** Called with the graph after each pass that changed it. */
  observe?: (pass: string, graph: Graph) => void;
  /** Hears what the mapper is working on, many times a second. */
  progress?: (activity: string) => void;
}

/** Atoms in a match: four function units and level 2, less one that nearly always passes an operand on. */
const LARGEST_MATCH = 4;

function finish(source: Graph, mapping: ChosenMapping, tile: TileParameters, algorithms: Algorithms): Compilation {
  const { allocation, encoding, assembly, cost, searchSteps } = mapping;
  const { graph: optimised, notes } = mapping.prepared;
  checkAllocation(allocation, tile);
  const { configurations, sourceLines, lineSources } = assembly;
  const kernel = interfaceOf(allocation, optimised.objects, source);
  const { constants, variables, lanes } = kernel;
  const locals = localsOf(allocation, assembly.steps, optimised.objects);
  return {
    binary: {
      name: source.name,
      parameters: tile,
      configurations,
      constants,
      variables,
      lanes,
      ...setByCallOf(allocation, assembly, kernel.roots),
      debug: { sourceLines, lineSources, locals },
    },
    notes,
    source,
    optimised,
    words: allocation.program.graph,
    allocation,
    encoding: { ...encoding, cycles: cost.run + cost.reconfigure },
    cost,
    searchSteps,
    assembly,
    algorithms: mapping.isGrown ? { ...algorithms, clustering: "growth" } : algorithms,
    interpretWords: (...call) => interpretWords(allocation, kernel, ...call),
  };
}

export function compileGraph(source: Graph, options: CompileOptions): Compilation {
  const tile = resolveParameters(options.parameters);
  const algorithms = algorithmsOf(options);
  const fixed = knownCells(source, options);
  const typical = typicalCalls(source, options.calibration).map((call) => withKnownCells(call, fixed));
  const graph = specialised(source, fixed);
  const extents = extentsOf(graph);
  const likely = typical[0] ?? likelyCall(graph);
  const ends = typicalEnds(extents, likely);
  const mayGrow = options.clustering === undefined && options.optimize !== false;
  const library = new TemplateLibrary();
  const compileWith = (kernel: Kernel, { admits, longestChain }: ChainLimits): Compilation => {
    const mapOptions: MapOptions = {
      tile,
      library,
      failures: new Map(),
      matches: { size: LARGEST_MATCH, siblings: true, admits },
      select: selectionOf(algorithms),
      grow: mayGrow ? selectionOf({ ...algorithms, clustering: "growth" }) : undefined,
      propose: proposalOf(algorithms),
      longestChain,
      usefulCycles: options.usefulCycles,
      progress: options.progress,
    };
    const optimises = options.optimize !== false;
    const mapping = mapKernel(kernel, mapOptions, optimises);
    const compilation = finish(source, mapping, tile, algorithms);
    return optimises ? { ...compilation, notes: [...compilation.notes, ...fallbackNotes(mapping)] } : compilation;
  };
  const compilation = mapWithFormats({ source, graph, typical }, options, (converted, calls, inputTypes) => {
    const kernel = {
      source: converted,
      typical: calls,
      likely,
      ends,
      observe: options.observe,
    };
    const map = (one: Kernel): Compilation => compileForClock((limits) => compileWith(one, limits), algorithms);
    const request = { kernel, extents, inputTypes };
    if (options.stream) return mapWithStreams(request, options.stream === true ? "first" : "repeated", map);
    // Two mappings of floats may round differently, and both forms of a binary must give the same bits.
    const hasTwoForms = options.addsStreamedForm && options.optimize !== false && !usesFloats(source);
    return hasTwoForms ? mapInBothForms(request, map) : map(kernel);
  });
  for (const binary of [compilation.binary, compilation.binary.streamed ?? []].flat()) {
    recordFixed(binary, options);
    recordExtents(binary, extents);
  }
  if (usesFloats(source)) compilation.binary.floatModel = modelText({ source, floats: compilation.floats });
  const recompile = (graph: Graph, changes: Variation): Compilation =>
    compileGraph(graph, {
      ...options,
      ...changes,
      fix: { ...options.fix, ...changes.fix },
      parameters: { ...tile, ...changes.parameters },
      clockMhz: compilation.algorithms.clockMhz,
    });
  return { ...compilation, typical, recompile };
}

export async function compileSources(sources: SourceFile[], options: CompileOptions = {}): Promise<Compilation> {
  const { graph, notes } = await translate(sources, options);
  const compilation = compileGraph(graph, options);
  return { ...compilation, notes: [...notes, ...compilation.notes] };
}
