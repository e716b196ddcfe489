// The symbolic checker. It shares no logic with the allocator: it runs an allocation's actions on names instead of
// numbers, and confirms that every cluster, store and lane gets the words that the graph says, within the tile's limits.
import { type Block, edgesOf, hasEffect, isStatic, type Node } from "../cdfg/graph.js";
import { meaningAs } from "../cdfg/word-operations.js";
import { addressOf, isResultStore, type WordProgram, walkStartsIn } from "../cdfg/words/program.js";
import { groupBy, upTo } from "../support/lists.js";
import { fieldsOf, settingsAgree } from "../tile/alu-setting.js";
import type { Location } from "../tile/binary.js";
import { locationName } from "../tile/locations.js";
import { BUS_COUNT, FILES_PER_PP, type TileParameters } from "../tile/parameters.js";
import {
  FIRST_LANE_SOURCE,
  fileOf,
  isLocal,
  memorySource,
  outputSource,
  ppOfFile,
  ppOfMemory,
} from "../tile/sources.js";
import type { Action, Allocation, Binding, BlockAllocation } from "./types.js";

/** The word of a node in one iteration. */
interface Name {
  node: Node;
  iteration: number;
}

type Step = Action & { iteration: number };
type Compute = Extract<Step, { kind: "compute" }>;

function ensure(holds: unknown, fault: string): void {
  if (!holds) throw new Error(`bad allocation: ${fault}`);
}

function registerName(file: number, index: number): string {
  return locationName({ kind: "register", pp: ppOfFile(file), file: file % FILES_PER_PP, index });
}

function writtenBy(action: Action): string | undefined {
  if (action.kind === "write") return registerName(action.file, action.index);
  if (action.kind !== "memory" || action.source === undefined || action.step.kind !== "fixed") return undefined;
  return locationName({ kind: "memory", memory: action.memory, address: action.step.address });
}

/** The file whose word an output of a cluster-less ALU action carries. */
export function passedFile({ setting }: Pick<Compute, "setting">, output: "out1" | "out2"): number | undefined {
  const fields = fieldsOf(setting);
  const upper = (unit: "fu1" | "fu2"): number =>
    (unit === "fu1" ? 0 : 2) + ["first", "second"].indexOf(fields[unit] ?? "");
  if (fields[output] === "fu3") return upper(fields.fu3 === "first" ? "fu1" : "fu2");
  if (fields[output] === "fu4") return upper(fields.fu4 === "first" ? "fu2" : "fu1");
  return fields[output] && "abcd".indexOf((fields.w === "x" ? fields.x : fields.y) ?? "");
}

class BlockChecker {
  private readonly program: WordProgram;
  private readonly allocation: BlockAllocation;
  private readonly block: Block;
  private readonly places: Map<string, Name | undefined> = new Map();
  /** What each source carries in this cycle, and the address that each memory has loaded. */
  private sources: (Name | undefined)[] = [];
  private loaded: (Name | undefined)[] = [];
  private readonly done: Map<Node, number[][]> = new Map();

  constructor(program: WordProgram, allocation: BlockAllocation) {
    this.program = program;
    this.allocation = allocation;
    this.block = allocation.cover.block;
  }

  check(tile: TileParameters): void {
    const { actions, entry, exit, pipelining } = this.allocation;
    // Enough iterations for the pipeline to fill, run full for a while, and drain.
    const iterations = pipelining ? pipelining.stages + 2 : 1;
    for (const { value, at } of entry) this.places.set(locationName(at), this.nameOf(value, 0));
    const started = upTo(iterations, (iteration) => actions.map((action): Step => ({ ...action, iteration })));
    const cycles = groupBy(started.flat(), ({ time, iteration }) => time + iteration * (pipelining?.interval ?? 0));
    for (let time = 0, last = Math.max(0, ...cycles.keys()); time <= last; time++) {
      checkLimits(cycles.get(time) ?? [], tile);
      this.runCycle(cycles.get(time) ?? [], time);
    }
    for (const { value, at } of exit)
      this.expect(this.places.get(locationName(at)), value, iterations - 1, `${locationName(at)} at the end`);
    for (const { memory, word } of walkStartsIn(this.program, this.block))
      this.expect(this.loaded[memory], word, 0, "the start of a walk");
    this.checkEffects(iterations);
  }

  /** A parameter of a loop is another name for what the iteration before passed to it. */
  private nameOf(node: Node, iteration: number): Name {
    if (this.program.flow.blockOf.get(node) !== this.block) return { node, iteration: 0 };
    const next = edgesOf(this.block).find(({ to }) => to === this.block)?.args[this.block.params.indexOf(node)];
    return next && iteration > 0 ? this.nameOf(next, iteration - 1) : { node, iteration };
  }

  private expect(found: Name | undefined, node: Node, iteration: number, where: string): void {
    const wanted = this.nameOf(node, iteration);
    ensure(
      found?.node === wanted.node && found.iteration === wanted.iteration,
      `${where} has ${found?.node.op ?? "nothing"} instead of ${node.op}`,
    );
  }

  /** Lanes deliver first, then registers and memories take their words, and then the ALUs read. Outputs last one cycle. */
  private runCycle(steps: Step[], time: number): void {
    const next: (Name | undefined)[] = [];
    for (const step of steps)
      if (step.kind === "laneIn") this.sources[FIRST_LANE_SOURCE + step.lane] = this.nameOf(step.node, step.iteration);
    for (const step of steps) {
      if (
        "node" in step &&
        step.node &&
        !(step.node.op === "store" && step.kind === "memory" && step.step.kind === "load")
      ) {
        const times = this.done.get(step.node) ?? [];
        times[step.iteration] = [...(times[step.iteration] ?? []), time];
        this.done.set(step.node, times);
      }
      if (step.kind === "write") this.places.set(registerName(step.file, step.index), this.sources[step.source]);
      if (step.kind === "laneOut")
        this.expect(this.sources[step.source], step.node.args[0], step.iteration, `lane ${step.lane}`);
      if (step.kind === "memory") next[memorySource(step.memory)] = this.access(step);
    }
    const computes = steps.filter((step) => step.kind === "compute");
    for (const step of computes) this.compute(step, computes, next);
    this.sources = next;
  }

  /** Returns the word at the memory's new address. */
  private access(step: Extract<Step, { kind: "memory" }>): Name | undefined {
    const { memory, node, iteration, source } = step;
    const moved = source === undefined ? undefined : this.sources[source];
    const before = this.loaded[memory];
    this.loaded[memory] = step.step.kind === "load" ? moved : undefined;
    if (!node) {
      if (step.step.kind !== "fixed") return undefined;
      const place = locationName({ kind: "memory", memory, address: step.step.address });
      if (source !== undefined) this.places.set(place, moved);
      return this.places.get(place);
    }
    const address = addressOf(this.program, node);
    ensure(address.kind !== "result" && address.memory === memory, "an access goes to the wrong memory");
    if (address.kind === "indexed")
      this.expect(step.step.kind === "load" ? moved : before, address.word, iteration, "an address");
    if (address.kind === "fixed")
      ensure(step.step.kind === "fixed" && step.step.address === address.address, "an access has the wrong address");
    if (address.kind === "walk")
      ensure(
        step.step.kind === "walk" && step.step.position === address.position && step.step.shift === address.shift,
        "an access has the wrong position",
      );
    if (node.op === "load") return this.nameOf(node, iteration);
    if (step.step.kind !== "load") this.expect(moved, node.args[1], iteration, "a store");
    return undefined;
  }

  private compute(step: Compute, all: Compute[], next: (Name | undefined)[]): void {
    const { pp, reads, cluster, fit, iteration } = step;
    const read = (file: number): Name | undefined => this.places.get(registerName(fileOf(pp, file), reads[file] ?? -1));
    if (!cluster || !fit) {
      for (const [port, file] of [passedFile(step, "out1"), passedFile(step, "out2")].entries())
        if (file !== undefined) next[outputSource(pp, port)] = read(file);
      return;
    }
    for (const [file, input] of fit.files.entries())
      if (input !== undefined)
        this.expect(read(file), cluster.inputs[input], iteration, `file ${"ABCD"[file]} of PP${pp + 1}`);
    const east = cluster.nodes.find(({ op }) => meaningAs("z", op))?.args[1];
    const neighbour = all.find((other) => other.pp === pp + 1 && other.cluster);
    ensure(
      !east || (neighbour?.cluster?.nodes.includes(east) && neighbour.iteration === iteration),
      `PP${pp + 1} has the wrong neighbour`,
    );
    for (const [index, port] of fit.outputs.entries())
      next[outputSource(pp, port)] = this.nameOf(cluster.outputs[index], iteration);
  }

  /** Every store and lane access happens once and in order, and the branch sees its own test in time. */
  private checkEffects(iterations: number): void {
    for (const node of this.block.nodes.filter(
      (candidate) => hasEffect(candidate) && !isResultStore(this.program, candidate),
    )) {
      ensure(this.done.get(node)?.[0]?.length === 1, `a ${node.op} does not happen exactly once`);
    }
    for (const { from, to, latency, distance } of this.program.orderings.get(this.block) ?? []) {
      const [first, second] = [
        this.done.get(from)?.[0] ?? [],
        (distance < iterations && this.done.get(to)?.[distance]) || [],
      ];
      ensure(Math.max(...first) + latency <= Math.min(...second), `a ${to.op} overtakes a ${from.op}`);
    }
    const { test, pipelining, actions } = this.allocation;
    const { exit } = this.block;
    if (exit.kind !== "branch" || !meaningAs("test", exit.condition.op)) return;
    const sets = (action: Action): unknown =>
      action.kind === "compute" &&
      action.time === test?.time &&
      action.pp === test.pp &&
      action.cluster?.nodes.includes(exit.condition);
    ensure(actions.some(sets), "the branch reads the wrong status bit");
    ensure(
      !pipelining || (test && test.time + 2 === (pipelining.firstCommittedStage + 1) * pipelining.interval),
      "an iteration has effects before it is known to run",
    );
  }
}

/** No unit, bus or register file is asked for more in one cycle than it has. */
function checkLimits(steps: Step[], { RF_DEPTH }: TileParameters): void {
  const units = steps.flatMap((step) =>
    step.kind === "compute"
      ? step.cluster
        ? [`alu ${step.pp}`]
        : []
      : [`${step.kind} ${"file" in step ? step.file : "memory" in step ? step.memory : step.lane}`],
  );
  ensure(new Set(units).size === units.length, `a unit is used twice among ${units}`);
  const buses = steps.flatMap((step) => {
    if (step.kind === "compute" || step.kind === "laneIn")
      return step.kind === "laneIn" ? [FIRST_LANE_SOURCE + step.lane] : [];
    const pp =
      step.kind === "write" ? ppOfFile(step.file) : step.kind === "memory" ? ppOfMemory(step.memory) : undefined;
    return step.source === undefined || (pp !== undefined && isLocal(step.source, pp)) ? [] : [step.source];
  });
  ensure(new Set(buses).size <= BUS_COUNT, "too many words on the global buses");
  ensure(
    steps.every((step) => step.kind !== "write" || step.index < RF_DEPTH),
    "a register is past the end of its file",
  );
  const computes = steps.filter((step) => step.kind === "compute");
  for (const a of computes) {
    for (const b of computes.filter(({ pp }) => pp === a.pp)) {
      const readAlike = a.reads.every((index, file) => index === undefined || (b.reads[file] ?? index) === index);
      ensure(readAlike && settingsAgree(a.setting, b.setting), `PP${a.pp + 1} is asked for two things at once`);
    }
  }
}

/** What a block expects at its start, every block before it leaves there, or DMA has put there for good. */
function checkEdges({ program: { flow }, blocks, preloads }: Allocation): void {
  const keyed = (bindings: Binding[]): Map<string, Node> =>
    new Map(bindings.map(({ value, at }) => [locationName(at), value]));
  const exits = new Map([...blocks].map(([block, { exit }]) => [block, keyed(exit)]));
  const preloaded = keyed(preloads);
  const spoiled: Map<string, Set<Block>> = new Map([...preloaded.keys()].map((place) => [place, new Set()]));
  for (const [block, { actions }] of blocks)
    for (const action of actions) spoiled.get(writtenBy(action) ?? "")?.add(block);
  for (const after of spoiled.values()) for (const block of after) for (const { to } of edgesOf(block)) after.add(to);
  const isPreloaded = (value: Node, at: Location, from?: Block): boolean =>
    isStatic(value) && preloaded.get(locationName(at)) === value && !(from && spoiled.get(locationName(at))?.has(from));
  for (const [block, { entry, pipelining }] of blocks) {
    const incoming = flow.incoming(block).filter(({ from }) => !pipelining || from !== block);
    for (const { value, at } of entry) {
      ensure(incoming.length > 0 || isPreloaded(value, at), `${locationName(at)} is never loaded`);
      for (const { from, edge } of incoming) {
        const wanted = edge.args[block.params.indexOf(value)] ?? value;
        ensure(
          exits.get(from)?.get(locationName(at)) === wanted || isPreloaded(wanted, at, from),
          `${locationName(at)} does not reach the next block`,
        );
      }
    }
  }
}

/** Throws at the first fault, which is a bug in the allocator. */
export function checkAllocation(allocation: Allocation, tile: TileParameters): void {
  for (const block of allocation.blocks.values()) new BlockChecker(allocation.program, block).check(tile);
  checkEdges(allocation);
}
