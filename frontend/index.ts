// The frontend: C source in, a graph without calls or pointers out.
// It preprocesses each file, declares its names, lowers the kernel with every call inlined, and resolves pointers.
import { reachableBlocks } from "../cdfg/block-order.js";
import { CompileError, type Diagnostic, type SourceFile } from "../cdfg/diagnostics.js";
import type { FixedFormat, Graph, MemoryObject } from "../cdfg/graph.js";
import type { Signature } from "../cdfg/signature.js";
import { resolveAccesses } from "./kernel/accesses.js";
import { refuseStalePointers } from "./kernel/earlier-calls.js";
import { chooseEntry } from "./kernel/entry.js";
import { type KernelInterface, lowerKernel, settleSizes, type Usage } from "./kernel/parameters.js";
import { type DescribedPointer, describePointers } from "./kernel/pointer-targets.js";
import type { SizeOptions } from "./kernel/size-options.js";
import { findStatePointers } from "./kernel/state-pointers.js";
import { joinTraps, reportPrinting } from "./kernel/traps.js";
import { newBlock } from "./lower/builder.js";
import { type Lowering, newScope, type Variable } from "./lower/context.js";
import { declareFile } from "./lower/files.js";
import { bodyOf, headOf } from "./lower/functions.js";
import { type PreprocessOptions, preprocess } from "./preprocess/preprocessor.js";
import type { Token } from "./preprocess/tokens.js";
import { attempt, errorsIn, type Problems } from "./problems.js";
import { signatureOf } from "./signature/signature.js";
import { withoutExtensions } from "./syntax/extensions.js";
import { loadParser } from "./syntax/parser.js";
import { child, coreOf } from "./syntax/syntax.js";

export type { UnsizedPointer } from "./kernel/size-options.js";

export interface TranslateOptions extends PreprocessOptions, SizeOptions {
  /** The kernel. By default, the only externally visible function that no other calls. */
  entry?: string;
  /** What floats become. By default, Q15. */
  format?: FixedFormat;
}

interface Translation {
  graph: Graph;
  /** Warnings and notes. */
  notes: Diagnostic[];
}

/** Lowering starts again when it finds that a union needs another layout. */
const MOST_ROUNDS = 4;

const Q15: FixedFormat = { kind: "fixed", bits: 16, fraction: 15 };

async function newLowering(
  unionsApart: Lowering["unionsApart"],
  { format = Q15, sizes = {} }: TranslateOptions,
): Promise<Lowering> {
  return {
    parser: await loadParser(),
    problems: new Map(),
    format,
    sizes: new Map(Object.entries(sizes)),
    sizesUsed: new Set(),
    externals: new Map(),
    functions: [],
    tagged: [undefined],
    shared: new Map(),
    unionMembers: new Map(),
    unionsApart,
    pointers: {
      accesses: new Map(),
      uses: [],
      merges: new Set(),
      initial: [],
      comparisons: new Map(),
      relations: [],
      stale: new Map(),
    },
    lanes: [],
    traps: [],
    printing: [],
    block: newBlock(),
    live: true,
    scope: newScope(),
    depth: 0,
    work: 0,
    cells: 0,
  };
}

/** Two statics, or a parameter and a global, can have one name. In inputs and outputs the later one gets a number. */
function separateNames(objects: MemoryObject[]): void {
  const counts = new Map<string, number>();
  const visibleFirst = objects.toSorted(
    (a, b) => Number(a.external?.role === "static") - Number(b.external?.role === "static"),
  );
  for (const { external } of visibleFirst) {
    if (external?.path.length !== 1) continue;
    const count = (counts.get(external.path[0]) ?? 0) + 1;
    counts.set(external.path[0], count);
    if (count > 1) external.path = [`${external.path[0]}#${count}`];
  }
}

function objectsOf(context: Lowering, kernel: KernelInterface, usages: Map<Variable, Usage>): MemoryObject[] {
  const sized = kernel.pointees.filter(({ object }) => object.external?.type.kind === "array");
  const used = context.tagged.filter((target): target is Variable => target?.kind === "variable" && usages.has(target));
  const objects = [...new Set([...kernel.fixed, ...sized, ...used])].map(({ object }) => object);
  separateNames(objects);
  return objects;
}

interface Built {
  graph: Graph;
  pointers: DescribedPointer[];
}

function buildGraph(context: Lowering, options: TranslateOptions): Built {
  const start = context.block;
  const entry = chooseEntry(context, options.entry);
  context.at = coreOf(child(headOf(entry).head, "declarator")).name?.at;
  const kernel = lowerKernel(context, entry);
  const blocks = reachableBlocks(start);
  reportPrinting(context, blocks);
  const state = findStatePointers(context, kernel, blocks, options);
  const pointsTo = refuseStalePointers(context, blocks, state.pointsTo);
  const usages = resolveAccesses(context, blocks, pointsTo);
  settleSizes(context, kernel, usages, options);
  const objects = objectsOf(context, kernel, usages);
  const resolved = reachableBlocks(start);
  const pointers = describePointers(context, resolved, pointsTo, state.pointers);
  const traps = joinTraps(context, resolved);
  if (traps) objects.push(traps.object);
  const { format, lanes, at } = context;
  const graph = { name: entry.name, blocks: reachableBlocks(traps?.start ?? start), objects, format, lanes, at };
  return { graph, pointers };
}

/** Errors in one file stay together, in the order of their lines. */
function inSourceOrder(problems: Problems): Diagnostic[] {
  const all = [...problems.values()];
  const files = [...new Set(all.map(({ at }) => at?.file.name))];
  const rank = ({ at }: Diagnostic): number => (at ? files.indexOf(at.file.name) : files.length);
  return all.sort(
    (a, b) => rank(a) - rank(b) || (a.at?.line ?? 0) - (b.at?.line ?? 0) || (a.at?.column ?? 0) - (b.at?.column ?? 0),
  );
}

/** Leaves the preprocessed sources in `files`. */
function translateIn(
  context: Lowering,
  sources: SourceFile[],
  options: TranslateOptions,
  files: Token[][],
): Built | undefined {
  const { problems } = context;
  files.push(...sources.map((source) => withoutExtensions(preprocess(source, options, problems), problems)));
  // After a missing header, an #error or a stray quote, most later errors would be echoes.
  if (errorsIn(problems).length > 0) return undefined;
  for (const tokens of files) declareFile(context, tokens);
  if (errorsIn(problems).length > 0 && !context.functions.some(({ name }) => name === (options.entry ?? name)))
    return undefined;
  let built: Built | undefined;
  attempt(problems, () => {
    built = buildGraph(context, options);
  });
  if (errorsIn(problems).length === 0) return built;
  // The run has failed anyway, so the functions that it did not get to may as well be parsed.
  const own = context.functions.filter((callee) =>
    sources.some(({ name }) => name === headOf(callee).head.at.file.name),
  );
  for (const callee of own) attempt(problems, () => bodyOf(context, callee));
  return undefined;
}

interface Lowered extends Built {
  context: Lowering;
  files: Token[][];
}

async function lower(sources: SourceFile[], options: TranslateOptions): Promise<Lowered> {
  const unionsApart: Lowering["unionsApart"] = new Set();
  for (let round = 1; ; round++) {
    const context = await newLowering(unionsApart, options);
    const files: Token[][] = [];
    const known = unionsApart.size;
    let last: Diagnostic[] = [];
    try {
      const built = translateIn(context, sources, options, files);
      if (built) return { context, files, ...built };
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      last = error.diagnostics;
    }
    if (unionsApart.size === known || round === MOST_ROUNDS)
      throw new CompileError([...inSourceOrder(context.problems), ...last]);
  }
}

/** Throws a `CompileError` with every error that it finds. */
export async function translate(sources: SourceFile[], options: TranslateOptions = {}): Promise<Translation> {
  const { context, graph } = await lower(sources, options);
  return { graph, notes: inSourceOrder(context.problems) };
}

/** The kernel's C interface, for a host program that calls it. */
export async function translateSignature(sources: SourceFile[], options: TranslateOptions = {}): Promise<Signature> {
  const { context, files, graph } = await lower(sources, options);
  return signatureOf(context, chooseEntry(context, options.entry), files, graph);
}
