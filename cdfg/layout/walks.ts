// Hands loops to the hardware counters and subscripts to the AGUs. What an AGU cannot produce, an ALU computes.

import { required } from "../../support/errors.js";
import { MEMORY_COUNT, type TileParameters } from "../../tile/parameters.js";
import type { AddressPlan, TripCount, Walk } from "../addressing.js";
import { type Affine, sameStrides } from "../analysis/affine.js";
import { CallValues, knownTripsOf } from "../analysis/call-values.js";
import { counterOf, exactTripsOf } from "../analysis/counted.js";
import { mayCarry } from "../analysis/dependence.js";
import type { Flow, Loop } from "../analysis/flow.js";
import { exitsOf } from "../analysis/flow.js";
import { emitForm, linearForm } from "../analysis/linear.js";
import { assignCounters } from "../analysis/loop-counters.js";
import { areEqual, isZero, numberIn, type Polynomial, plus, ZERO } from "../analysis/polynomials.js";
import { emitInto } from "../edit.js";
import type { Block, Graph, Node } from "../graph.js";
import { isStatic } from "../graph.js";
import { type Access, isAccess, objectOf } from "../objects.js";
import { preheaderOf } from "../passes/loops/shape-loops.js";
import { decidedBranches } from "./decided-branches.js";
import { countDown, SteppedAddresses } from "./inductions.js";
import type { Layout, Region } from "./layout.js";
import { type Subscript, subscriptReader } from "./subscripts.js";

/** Headers of loops that must do without. */
export interface Withheld {
  counters: Set<Block>;
  walks: Set<Block>;
}

/** Every call sends what it sets, also for the loops that it does not run. So a fallback counts and steps by itself. */
function tripsFor(flow: Flow, loop: Loop, calls: CallValues): TripCount | undefined {
  const trips = knownTripsOf(flow, loop, calls);
  return loop.header.isFallback && trips && numberIn(trips.count) === undefined ? undefined : trips;
}

class WalkPlanner {
  readonly plan: AddressPlan;
  private readonly flow: Flow;
  private readonly layout: Layout;
  private readonly tile: TileParameters;
  private readonly subscript: (access: Node) => Subscript;
  private readonly withheld: Withheld;
  private readonly stepped: SteppedAddresses;

  constructor(graph: Graph, flow: Flow, layout: Layout, tile: TileParameters, withheld: Withheld) {
    this.flow = flow;
    this.stepped = new SteppedAddresses(flow);
    this.layout = layout;
    this.tile = tile;
    this.withheld = withheld;
    const calls = new CallValues(graph);
    this.subscript = subscriptReader(graph, calls);
    const counts = new Map(flow.loops.map((loop) => [loop, tripsFor(flow, loop, calls)]));
    const counters = assignCounters(flow, tile, (loop) =>
      withheld.counters.has(loop.header) ? undefined : counts.get(loop)?.most,
    );
    this.plan = {
      calls,
      addresses: new Map(),
      walks: [],
      hardwareTrips: new Map(),
      exactTrips: new Map(),
      decided: new Map(),
      seamless: new Set(),
    };
    for (const [loop, trips] of counts) {
      if (trips && exitsOf(loop).length === 1) this.plan.exactTrips.set(loop.header, trips.count);
      if (trips && counters.has(loop.header)) this.plan.hardwareTrips.set(loop.header, trips);
    }
  }

  /** Gives one memory's accesses in a loop to one walk, or else tries each inner loop by itself. */
  planLoop(loop: Loop, accesses: Access[]): void {
    const inside = accesses.filter(({ block }) => loop.blocks.has(block));
    if (inside.length === 0 || (!this.withheld.walks.has(loop.header) && this.tryWalk(loop, inside))) return;
    for (const child of loop.children) this.planLoop(child, inside);
  }

  /** Gives an access that no walk serves its address. */
  planAccess(node: Node, block: Block, nodes: Node[]): void {
    const region = this.layout.get(objectOf(node));
    const { terms, constant } = linearForm(node.args[0]);
    const words = 2 ** this.tile.MEM_ADDR_WIDTH;
    if (!region) this.plan.addresses.set(node, { kind: "result" });
    else if (node.args[0].op === "const" || terms.size === 0) {
      node.args[0] = emitForm(emitInto(nodes), terms, constant);
      this.plan.addresses.set(node, { kind: "fixed", ...region, address: (region.base + constant) & (words - 1) });
    } else
      this.plan.addresses.set(node, {
        kind: "indexed",
        ...region,
        word:
          this.stepped.wordFor(block, { terms, constant: constant + region.base, wraps: false }, nodes) ??
          emitForm(emitInto(nodes, node.at), terms, constant + region.base, "u16"),
      });
  }

  /** Finds the inner loops whose last iterations may overlap the first of their next run. */
  findSeamlessNests(): void {
    const { flow, plan } = this;
    for (const loop of flow.loops) {
      const { parent, header } = loop;
      const isCounted = (each: Loop): boolean =>
        plan.hardwareTrips.has(each.header) && exactTripsOf(flow, each) !== undefined;
      if (loop.blocks.size > 1 || parent?.blocks.size !== 3 || !isCounted(loop) || !isCounted(parent)) continue;
      const accesses = header.nodes.filter(isAccess);
      const isWalkedThrough = (node: Node): boolean => {
        const address = plan.addresses.get(node);
        return address?.kind !== "walk" || address.walk.root !== header;
      };
      const conflict = (a: Node, b: Node): boolean =>
        a.object === b.object && (a.op === "store" || b.op === "store") && a !== b && mayCarry(flow, parent, a, b);
      const hasLanes = header.nodes.some(({ lane }) => lane !== undefined);
      if (!hasLanes && accesses.every((a) => isWalkedThrough(a) && !accesses.some((b) => conflict(a, b))))
        plan.seamless.add(header);
    }
  }

  private regionOf(node: Node): Region {
    return required(this.layout.get(objectOf(node)), "region");
  }

  /** The ring that all the accesses wrap around in, undefined if none wraps, or false if the AGU cannot mask them alike. */
  private ringOf(accesses: Access[]): Walk["ring"] | false {
    const [{ node: first }] = accesses;
    const [size, { base }] = [this.subscript(first).ring, this.regionOf(first)];
    if (accesses.some(({ node }) => this.subscript(node).ring !== size || (size > 0 && node.object !== first.object)))
      return false;
    if (size === 0) return undefined;
    const alignment = Math.max(size, 2 ** (this.tile.MEM_ADDR_WIDTH - this.tile.IR_AGU_BASE_WIDTH));
    return base % alignment === 0 && size <= 2 ** this.tile.MEM_ADDR_WIDTH && { size, base };
  }

  /** The part of a walk's addresses that only the tile knows, computed in front of its root. */
  private startWord(root: Loop, terms: Affine["strides"]): Node {
    const emit = emitInto(preheaderOf(this.flow, root).nodes, root.header.at);
    // What the call knows may have been computed inside the root.
    const copied = (node: Node): Node => (isStatic(node) ? node : emit(node.op, node.type, ...node.args.map(copied)));
    const scaled = [...terms].map(([term, stride]): [Node, number] => {
      const scale = numberIn(stride);
      return scale === undefined
        ? [emit("mul", "u16", term, this.plan.calls.forms.emit(emit, stride, copied)), 1]
        : [term, scale];
    });
    return emitForm(emit, new Map(scaled), 0, "u16");
  }

  /** A walk needs one stride for each loop, and one start that is fixed while `root` runs. Only the offsets may differ. */
  private tryWalk(root: Loop, accesses: Access[]): boolean {
    const strides: Map<Block, Polynomial> = new Map();
    let start: Affine["strides"] | undefined;
    for (const { node, block } of accesses) {
      const terms = new Map(this.subscript(node).affine.strides);
      const around = this.flow.loopsAround(block);
      for (const loop of around.slice(0, around.indexOf(root) + 1)) {
        const counter = counterOf(this.flow, loop);
        const stride = (counter && terms.get(counter)) ?? ZERO;
        if (counter) terms.delete(counter);
        if (!areEqual(strides.get(loop.header) ?? stride, stride)) return false;
        // To step on after an inner loop, the AGU must know how far that went.
        if (!isZero(stride) && loop !== root && !this.plan.exactTrips.has(loop.header)) return false;
        strides.set(loop.header, stride);
      }
      start ??= terms;
      if (!sameStrides(start, terms) || [...terms.keys()].some((term) => !this.flow.isInvariant(term, root)))
        return false;
    }
    if (root.header.isFallback && [...strides.values()].some((stride) => numberIn(stride) === undefined)) return false;
    const ring = this.ringOf(accesses);
    const isFixed = ({ node }: Access): boolean => this.subscript(node).terms.size === 0;
    if (ring === false || accesses.every(isFixed)) return false;
    const word = start?.size ? this.startWord(root, start) : undefined;
    const walk: Walk = {
      memory: this.regionOf(accesses[0].node).memory,
      root: root.header,
      strides,
      start: word,
      ring,
    };
    this.plan.walks.push(walk);
    for (const { node } of accesses) {
      const [{ affine, reverse }, region] = [this.subscript(node), this.regionOf(node)];
      const constant = affine.offset.get("") ?? 0;
      this.plan.addresses.set(node, {
        kind: "walk",
        ...region,
        walk,
        position: constant + (ring ? 0 : region.base),
        shift: plus(affine.offset, -constant),
        reverse,
      });
    }
    return true;
  }
}

/** Adds the address arithmetic to the graph. */
export function planAddresses(
  graph: Graph,
  flow: Flow,
  layout: Layout,
  tile: TileParameters,
  withheld: Withheld,
): AddressPlan {
  const planner = new WalkPlanner(graph, flow, layout, tile, withheld);
  const accesses = flow.order.flatMap((block) => block.nodes.filter(isAccess).map((node) => ({ node, block })));
  for (let memory = 0; memory < MEMORY_COUNT; memory++) {
    const own = accesses.filter(({ node }) => layout.get(objectOf(node))?.memory === memory);
    if (!own.some(({ node }) => layout.get(objectOf(node))?.mayWalk)) continue;
    for (const loop of flow.loops) if (!loop.parent) planner.planLoop(loop, own);
  }
  for (const block of flow.order) {
    const nodes: Node[] = [];
    for (const node of block.nodes) {
      if (isAccess(node) && !planner.plan.addresses.has(node)) planner.planAccess(node, block, nodes);
      nodes.push(node);
    }
    block.nodes = nodes;
  }
  planner.findSeamlessNests();
  if (tile.NUM_LOOP_COUNTERS > 0) planner.plan.decided = decidedBranches(flow, planner.plan);
  countDown(graph, planner.plan);
  return planner.plan;
}
