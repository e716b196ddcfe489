// The frontend: C source in, a graph without calls or pointers out.
// It preprocesses each file, declares its names, lowers the kernel with every call inlined, and resolves pointers.
import { CompileError, type Diagnostic, reject, type SourceFile } from "../cdfg/diagnostics.js";
import type { FixedFormat, Graph } from "../cdfg/graph.js";
import type { BodyView, ProgramPart, Signature } from "../cdfg/signature.js";
import { chooseEntry } from "./kernel/entry.js";
import { type Built, buildGraph } from "./kernel/graph.js";
import type { SizeOptions } from "./kernel/size-options.js";
import { type Lessons, noLessons } from "./lessons.js";
import { newBlock } from "./lower/builder.js";
import { type Lowering, newScope } from "./lower/context.js";
import { declareFile } from "./lower/files.js";
import { bodyOf, headOf } from "./lower/functions.js";
import { type PreprocessOptions, preprocess } from "./preprocess/preprocessor.js";
import type { Token } from "./preprocess/tokens.js";
import { attempt, errorsIn, type Problems } from "./problems.js";
import { bodyViewOf } from "./signature/body-view.js";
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

/** A recursion takes a round or two for each of its levels, and anything else a few in all. */
const MOST_ROUNDS = 200;

const Q15: FixedFormat = { kind: "fixed", bits: 16, fraction: 15 };

async function newLowering(lessons: Lessons, { format = Q15, sizes = {} }: TranslateOptions): Promise<Lowering> {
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
    lessons,
    guesses: { values: [], recursions: [], indirectCalls: [] },
    allocations: [],
    releases: [],
    isAside: false,
    pointers: {
      accesses: new Map(),
      uses: [],
      merges: new Set(),
      initial: [],
      comparisons: new Map(),
      relations: [],
      distances: [],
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

/** Errors in one file stay together, in the order of their lines. */
function inSourceOrder(problems: Problems): Diagnostic[] {
  const all = [...problems.values()];
  const files = [...new Set(all.map(({ at }) => at?.file.name))];
  const rank = ({ at }: Diagnostic): number => (at ? files.indexOf(at.file.name) : files.length);
  return all.sort(
    (a, b) => rank(a) - rank(b) || (a.at?.line ?? 0) - (b.at?.line ?? 0) || (a.at?.column ?? 0) - (b.at?.column ?? 0),
  );
}

function translateIn(
  context: Lowering,
  sources: SourceFile[],
  options: TranslateOptions,
  files: Token[][],
): Built | undefined {
  const { problems } = context;
  for (const tokens of files) declareFile(context, tokens);
  if (errorsIn(problems).length > 0 && !context.functions.some(({ name }) => name === (options.entry ?? name)))
    return undefined;
  let built: Built | undefined;
  attempt(problems, () => {
    const entry = chooseEntry(context, options.entry);
    context.at = coreOf(child(headOf(entry).head, "declarator")).name?.at;
    built = buildGraph(context, entry, options);
  });
  if (errorsIn(problems).length === 0 || context.lessons.mustRepeat) return built;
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

/** Runs `work`. If it throws, or leaves errors in `problems` and gives nothing, throws all the errors. */
function orErrors<Result>(problems: Problems, work: () => Result | undefined): Result {
  let last: Diagnostic[] = [];
  try {
    const result = work();
    if (result) return result;
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    last = error.diagnostics;
  }
  throw new CompileError([...inSourceOrder(problems), ...last]);
}

function preprocessAll(sources: SourceFile[], options: TranslateOptions, warnings: Problems): Token[][] {
  return orErrors(warnings, () => {
    const all = sources.map((source) => withoutExtensions(preprocess(source, options, warnings), warnings));
    // After a missing header, an #error or a stray quote, most later errors would be echoes.
    return errorsIn(warnings).length === 0 ? all : undefined;
  });
}

/** Lowers the kernel in rounds, as lessons.ts explains. Only the last round's errors count. */
async function inRounds<Result>(
  options: TranslateOptions,
  warnings: Problems,
  lowerOnce: (context: Lowering) => Result | undefined,
): Promise<Result> {
  const lessons = noLessons();
  for (let round = 0; round < MOST_ROUNDS; round++) {
    lessons.mustRepeat = false;
    const context = { ...(await newLowering(lessons, options)), problems: new Map(warnings) };
    try {
      const result = orErrors(context.problems, () => lowerOnce(context));
      if (!lessons.mustRepeat) return result;
    } catch (error) {
      if (!(error instanceof CompileError) || !lessons.mustRepeat) throw error;
    }
  }
  return reject(`the kernel's calls are still not all known after ${MOST_ROUNDS} rounds of inlining`, undefined);
}

async function lower(sources: SourceFile[], options: TranslateOptions): Promise<Lowered> {
  const warnings: Problems = new Map();
  const files = preprocessAll(sources, options, warnings);
  return inRounds(options, warnings, (context) => {
    const built = translateIn(context, sources, options, files);
    return built && { context, files, ...built };
  });
}

/** Throws a `CompileError` with every error that it finds. */
export async function translate(sources: SourceFile[], options: TranslateOptions = {}): Promise<Translation> {
  const { context, graph } = await lower(sources, options);
  return { graph, notes: inSourceOrder(context.problems) };
}

/** The kernel's C interface, for a host program that calls it. */
export async function translateSignature(sources: SourceFile[], options: TranslateOptions = {}): Promise<Signature> {
  const { context, files, ...built } = await lower(sources, options);
  return signatureOf(context, chooseEntry(context, options.entry), files, built);
}

/** Offloading translates many parts of one program. */
const preprocessed = new WeakMap<SourceFile, Token[]>();

/** A function or a loop as a kernel, with its interface as the code around it sees that. */
export async function translatePart(
  sources: SourceFile[],
  part: ProgramPart,
  options: TranslateOptions,
): Promise<BodyView> {
  const files = sources.map((source) => {
    const tokens = preprocessed.get(source) ?? preprocessAll([source], options, new Map())[0];
    preprocessed.set(source, tokens);
    return tokens;
  });
  return inRounds(options, new Map(), (context) => {
    for (const tokens of files) declareFile(context, tokens);
    // What the part does not use may be beyond this compiler, and the host's has accepted it.
    context.problems.clear();
    const view = bodyViewOf(context, part, options);
    return errorsIn(context.problems).length === 0 ? view : undefined;
  });
}
