// The way that each operand takes through the tile: the sources, registers and spills between its maker and its reader.
import { passedFile } from "../allocation/checker.js";
import type { Action, BlockAllocation } from "../allocation/types.js";
import type { Node } from "../cdfg/graph.js";
import { entryOf, groupBy, upTo } from "../support/lists.js";
import { SOURCE_NAMES } from "../tile/assembly/actions.js";
import { locationName } from "../tile/locations.js";
import { FILES_PER_PP } from "../tile/parameters.js";
import { FIRST_LANE_SOURCE, fileOf, memorySource, outputSource, ppOfFile } from "../tile/sources.js";
import type { Item } from "./flow.js";
import type { Computation } from "./timeline.js";

/** The places that a word has been in, such as `m1`, `pp2.a0`. */
export type Route = string[];

export interface Slot {
  /** By operand. The address that an access loads is under the access itself. */
  operands: Map<Node, Route>;
  /** By result: the source that carries it. */
  results: Map<Node, string>;
}

export function registerName(file: number, index: number): string {
  return locationName({ kind: "register", pp: ppOfFile(file), file: file % FILES_PER_PP, index });
}

/** Runs a block's actions on routes instead of numbers. A later iteration overwrites what an earlier one found. */
class Tracer {
  readonly slots: Map<Item, Slot> = new Map();
  private readonly places: Map<string, Route> = new Map();
  private sources: Route[] = [];
  private next: Route[] = [];

  /** As on the tile, words move first and the ALUs read last. */
  runCycle(actions: Action[]): void {
    for (const action of actions) if (action.kind !== "compute") this.move(action);
    for (const action of actions) if (action.kind === "compute") this.compute(action);
    [this.sources, this.next] = [this.next, []];
  }

  private slotOf(item: Item): Slot {
    return entryOf(this.slots, item, (): Slot => ({ operands: new Map(), results: new Map() }));
  }

  /** A word that was not traced to a source or a place starts its route there. */
  private on(source: number): Route {
    return this.sources[source] ?? [SOURCE_NAMES[source]];
  }

  private at(place: string): Route {
    return this.places.get(place) ?? [place];
  }

  private move(action: Exclude<Action, Computation>): void {
    if (action.kind === "write") {
      const register = registerName(action.file, action.index);
      this.places.set(register, [...this.on(action.source), register]);
    } else if (action.kind === "laneIn") {
      this.slotOf(action.node).results.set(action.node, SOURCE_NAMES[FIRST_LANE_SOURCE + action.lane]);
    } else if (action.kind === "laneOut") {
      const route = [...this.on(action.source), `out${action.lane}`];
      this.slotOf(action.node).operands.set(action.node.args[0], route);
    } else this.access(action);
  }

  private access({ memory, step, source, node }: Extract<Action, { kind: "memory" }>): void {
    const name = SOURCE_NAMES[memorySource(memory)];
    if (node) {
      const { operands, results } = this.slotOf(node);
      if (node.op === "load") results.set(node, name);
      if (source === undefined) return;
      if (step.kind === "load") operands.set(node, [...this.on(source), `${name}'s address`]);
      else operands.set(node.args[1], [...this.on(source), name]);
    } else if (step.kind === "fixed") {
      const place = locationName({ kind: "memory", memory, address: step.address });
      if (source !== undefined) this.places.set(place, [...this.on(source), place]);
      this.next[memorySource(memory)] = this.at(place);
    }
  }

  private compute(action: Computation): void {
    const { pp, reads, cluster, fit } = action;
    const read = (file: number): Route => this.at(registerName(fileOf(pp, file), reads[file] ?? 0));
    if (!cluster || !fit) {
      for (const [port, file] of [passedFile(action, "out1"), passedFile(action, "out2")].entries())
        if (file !== undefined)
          this.next[outputSource(pp, port)] = [...read(file), SOURCE_NAMES[outputSource(pp, port)]];
      return;
    }
    const { operands, results } = this.slotOf(cluster);
    for (const [file, input] of fit.files.entries())
      if (input !== undefined) operands.set(cluster.inputs[input], read(file));
    for (const [at, port] of fit.outputs.entries())
      results.set(cluster.outputs[at], SOURCE_NAMES[outputSource(pp, port)]);
  }
}

/** In a pipeline, the routes are those of an iteration that has others before it. */
export function slotsOf({ actions, pipelining }: BlockAllocation): Map<Item, Slot> {
  const [iterations, interval] = pipelining ? [pipelining.stages + 2, pipelining.interval] : [1, 0];
  const started = upTo(iterations, (iteration) =>
    actions.map((action) => ({ ...action, time: action.time + iteration * interval })),
  );
  const cycles = groupBy(started.flat(), ({ time }) => time);
  const tracer = new Tracer();
  for (let time = 0, last = Math.max(0, ...cycles.keys()); time <= last; time++)
    tracer.runCycle(cycles.get(time) ?? []);
  return tracer.slots;
}
