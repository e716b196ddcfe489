// Strip-mines an outer loop into a few shares, and jams them: the shares run side by side through the loops inside.
// That fills the ALUs whatever the inner counts are, and each share reads rows of its own, which DMA puts in a memory of
// its own.
//   for (r < rows) { for (c < cols) s += m[r][c] * v[c]; y[r] = s; }
//   =>   for (g < half) { for (c < cols) { s0 += m[g][c] * v[c]; s1 += m[rows - half + g][c] * v[c]; } y[g] = s0; y[rows - half + g] = s1; }
// The last shares start early enough to end with the last row. So nothing is left over, but some rows are done twice.
import { required } from "../../../../support/errors.js";
import { sumOf, upTo } from "../../../../support/lists.js";
import { MEMORY_COUNT, PP_COUNT } from "../../../../tile/parameters.js";
import { CallValues, knownTripsOf } from "../../../analysis/call-values.js";
import { type Flow, type Loop, nodesIn } from "../../../analysis/flow.js";
import { likelyTrips } from "../../../analysis/frequencies.js";
import { likelyValue } from "../../../analysis/sweeps.js";
import { type Emitter, emitInto } from "../../../edit.js";
import { type Block, type Graph, isStatic, type Node } from "../../../graph.js";
import { accessesByObject, hasStore, isAccess, objectOf } from "../../../objects.js";
import { bitsOf, wordsIn } from "../../../types.js";
import { memoriesIn, type PassOptions } from "../../options.js";
import { asCounted, versionLoop } from "../build.js";
import { isAffineIn } from "../nests.js";
import { hasOnlyReductions } from "../reductions.js";
import { shapeLoops } from "../shape-loops.js";
import { aluCountOf, dataNodes, wordsMovedBy } from "../work.js";
import { type Divisible, divisibleArrays } from "./divisible.js";
import { fitsFolded } from "./folding.js";
import { emitLength, jamShares } from "./jam.js";
import { asIndependent, asUniform, type Nest, type Surroundings, type UniformLoop } from "./nest.js";
import { flitsPerShare, memoriesFor } from "./own-arrays.js";

/** What it takes to fill and drain a short pipeline. The shares pay that together. */
const ENTRY_CYCLES = 6;
/** The prologue and epilogues of a longer interval fill the decoders. */
const LONGEST_INTERVAL = 4;
/** A value that needs its own last one seldom comes round in a single cycle. */
const SHORTEST_RECURRENCE = 2;
/** A larger nest is not worth a second copy, for the calls whose rows overlap. */
const MAX_COPIED_NODES = 400;

/** Where in the order of the passes this one runs. */
interface Stage {
  /** An innermost loop of more ALUs than this keeps its nest as it is. */
  mostWork: number;
  isAfterWidening: boolean;
}

interface Choice {
  nest: Nest;
  shares: number;
  /** What a call must hold for it: the nest's own conditions, and that folded arrays fit. */
  conditions: Node[];
  /** For each iteration of the nest as it was. */
  cycles: number;
}

/** Two products of a wide sum share the ALU for their carry. A sum with only one has to pay for all of it. */
function loneCarries({ params, nodes }: Block): number {
  const wideSums = params.filter(({ type }) => bitsOf(type) > 32).length;
  return nodes.filter(({ op, args }) => op === "mul" && args[1].op !== "const").length === wideSums ? wideSums / 2 : 0;
}

/** The interval of an inner loop that runs so many shares. */
function intervalFor({ loop: nest, varying, divided }: Nest, loop: Loop, shares: number, around: Surroundings): number {
  const body = loop.header;
  const words = sumOf(body.nodes.filter(isAccess), (node) => (varying.has(node) ? shares : 1) * wordsMovedBy([node]));
  const ports = [...accessesByObject([body])].map(([object, own]) => {
    if (divided.some((each) => each.object === object)) return own.length;
    // An array that is only read can have copies.
    return hasStore(own) ? shares * own.length : 1;
  });
  const countsOnAlu = !knownTripsOf(around.flow, loop, around.calls);
  return Math.max(
    Math.ceil((shares * (aluCountOf(body) + loneCarries(body)) + Number(countsOnAlu)) / PP_COUNT),
    Math.ceil(words / memoriesIn(around.styleOf(nest))),
    loop === nest || hasOnlyReductions(around.flow, loop) ? 1 : SHORTEST_RECURRENCE,
    ...ports,
  );
}

function innermostLoops(flow: Flow, nest: Loop): Loop[] {
  return flow.loops.filter((loop) => loop.blocks.size === 1 && nest.blocks.has(loop.header));
}

/** Widening does better for a loop with a constant count and constant strides. */
function awaitsWidening(flow: Flow, loop: Loop): boolean {
  const isAffine = loop.header.nodes.every((node) => !isAccess(node) || isAffineIn(flow, loop, node));
  return isAffine && asCounted(flow, loop)?.trips.op === "const";
}

function suitsShares(flow: Flow, { loop: nest, counter, varying }: UniformLoop, stage: Stage): boolean {
  const inner = innermostLoops(flow, nest);
  const worksOnItsOwn = ({ header }: Loop): boolean => dataNodes(header).some((node) => varying.has(node));
  const isLight = ({ header }: Loop): boolean => !header.keepRolled && aluCountOf(header) <= stage.mostWork;
  // A loop over the last few rows is not worth the lines.
  if ((counter.limit ?? 0) < PP_COUNT - 1 || !inner.some(worksOnItsOwn) || !inner.every(isLight)) return false;
  return stage.isAfterWidening || (nest.children.length > 0 && !inner.every((loop) => awaitsWidening(flow, loop)));
}

function outermostAround(flow: Flow, { header }: Loop): Loop {
  return required(flow.loopsAround(header).at(-1), "loop");
}

function choicesFor(nest: Nest, around: Surroundings): Choice[] {
  const { flow, memoryWords } = around;
  const long = nest.divided.filter(({ object }) => object.length > memoryWords);
  const isCopied = nest.conditions.length + long.length > 0;
  if (isCopied && nodesIn(outermostAround(flow, nest.loop).blocks).length > MAX_COPIED_NODES) return [];
  const foldsFit = (shares: number): Node[] =>
    long.map((own) =>
      fitsFolded(flow, around.calls, nest.loop, own, [emitLength(emitInto([]), nest, shares), memoryWords]),
    );
  const fits = (shares: number): boolean =>
    (nest.divided.length === 0 ||
      memoriesFor(flow, nest.divided, [shares, Number(isCopied)], memoryWords) <= MEMORY_COUNT - 1) &&
    long.every(({ object }) => object.length <= shares * memoryWords) &&
    foldsFit(shares).every((condition) => likelyValue(flow, condition) !== 0);
  const cyclesFor = (shares: number): number =>
    sumOf(innermostLoops(flow, nest.loop), (loop) => {
      const interval = intervalFor(nest, loop, shares, around);
      const isTooLong = shares > 1 && interval > LONGEST_INTERVAL;
      const cycles = loop === nest.loop ? interval : interval * likelyTrips(flow, loop) + ENTRY_CYCLES;
      return isTooLong ? Infinity : cycles / shares;
    });
  const flits =
    copiedCells(nest) + sumOf(nest.divided, (divisible) => flitsPerShare(flow, around.calls, nest.loop, divisible));
  const iterations = flow.loopsAround(nest.loop.header).reduce((product, loop) => product * likelyTrips(flow, loop), 1);
  const counts = upTo(Math.min(PP_COUNT, Math.floor(likelyTrips(flow, nest.loop))), (index) => index + 1);
  return counts.filter(fits).map((shares) => ({
    nest,
    shares,
    conditions: [...nest.conditions, ...foldsFit(shares)],
    cycles: cyclesFor(shares) + (shares * flits) / iterations,
  }));
}

/** In an innermost loop, whatever is done about the iterations that run twice would take ALUs of the pipeline. */
function sharesAtNoCost({ folds, updates }: Nest): boolean {
  return folds.size === 0 && updates.size === 0;
}

/** The cells of the inputs that each share of an innermost loop needs a whole copy of. */
function copiedCells({ loop, varying, divided }: Nest): number {
  const loads =
    loop.children.length > 0 ? [] : loop.header.nodes.filter((node) => node.op === "load" && varying.has(node));
  const copied = [...new Set(loads.map(objectOf))].filter((object) => !divided.some((each) => each.object === object));
  return sumOf(copied, ({ length, cellTypes }) => length * wordsIn(cellTypes[0]));
}

function fastest(choices: Choice[]): Choice | undefined {
  return choices.toSorted((a, b) => a.cycles - b.cycles)[0];
}

/** With arrays of their own for the shares, as far as the memories have room for those. */
function bestChoice(uniform: UniformLoop, around: Surroundings): Choice | undefined {
  const { flow, calls, memoryWords } = around;
  const choices = (divided: Divisible[]): Choice[] => {
    const nest = asIndependent(flow, calls, uniform, divided);
    return nest && (nest.loop.children.length > 0 || sharesAtNoCost(nest)) ? choicesFor(nest, around) : [];
  };
  const [own, common] = [choices(divisibleArrays(flow, calls, uniform.loop, memoryWords)), choices([])];
  // Without folding, every access to a long array would have to choose its memory.
  const isFolded = own.some(({ nest }) => nest.divided.some(({ object }) => object.length > memoryWords));
  return fastest(isFolded ? own : [...own, ...common.slice(own.length)]);
}

/** Keeps a plain copy for the calls that break the nest's conditions, and describes the nest that is left anew. */
function checked(graph: Graph, { nest: { loop }, conditions }: Choice, before: Surroundings): [Nest, Surroundings] {
  const copied = (emit: Emitter, node: Node): Node =>
    isStatic(node) ? node : emit(node.op, node.type, ...node.args.map((arg) => copied(emit, arg)));
  versionLoop(graph, before.flow, outermostAround(before.flow, loop), (emit) =>
    conditions.map((condition) => copied(emit, condition)).reduce((a, b) => emit("and", "u1", a, b)),
  );
  const around = { ...before, flow: shapeLoops(graph), calls: new CallValues(graph) };
  const { flow, calls, memoryWords } = around;
  const uniform = required(asUniform(flow, required(flow.loopOf.get(loop.header), "loop")), "uniform loop");
  const divided = divisibleArrays(flow, calls, uniform.loop, memoryWords);
  return [required(asIndependent(flow, calls, uniform, divided), "independent nest"), around];
}

/** Changes one nest, at its outermost loop that allows it; call it until it returns false. */
export function shareOutNests(graph: Graph, options: PassOptions, stage: Stage): boolean {
  const { styleOf, memoryWords } = options;
  const around = { flow: shapeLoops(graph), calls: new CallValues(graph), styleOf, memoryWords };
  for (const loop of around.flow.loops) {
    const isOpen = !loop.header.keepRolled && styleOf(loop).leftOvers;
    const uniform = isOpen && asUniform(around.flow, loop);
    const choice = uniform && suitsShares(around.flow, uniform, stage) && bestChoice(uniform, around);
    if (!choice || choice.shares === 1) continue;
    const [nest, now] = choice.conditions.length > 0 ? checked(graph, choice, around) : [choice.nest, around];
    jamShares(graph, now, nest, choice.shares);
    return true;
  }
  return false;
}
