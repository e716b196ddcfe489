// Decides where in its steps a stage uses each of its lanes: in the loop that goes through the cells anyway, or in a
// loop of its own.
import { type Block, cellType, type MemoryObject, type Node } from "../../cdfg/graph.js";
import { groupBy } from "../../support/lists.js";
import type { Dataflow } from "./dataflow.js";
import type { Touch } from "./footprints.js";
import { type Channel, cellsOf, type Layout, type Parcel, type Part } from "./layout.js";

/** `within`: the steps' own accesses use the lanes where they can. `ends`: all comes in first, and goes out last. */
export type Manner = "within" | "ends";
export type Direction = "in" | "out";

/** By block, the accesses that use the lane, in the order of their words. */
export type Accesses = Map<Block, Node[]>;

export interface Passage extends Pick<Channel, "parcels" | "words"> {
  direction: Direction;
  lanes: number[];
  /** With `accesses`, it happens in this step. Otherwise it comes before it, which may be the one after the last. */
  step: number;
  accesses?: Accesses;
}

export interface Stage extends Part {
  passages: Passage[];
  /** The same for stages that give the same kernel. */
  key: string;
}

/** The touches that are the first, or for an output the last, of each cell; if they are just the parcel's, in order. */
function accessesInOrder(touches: Touch[], cells: number[], direction: Direction): Accesses | undefined {
  const relevant = direction === "in" ? touches : touches.filter(({ node }) => node.op === "store").reverse();
  const [left, chosen] = [new Set(cells), new Set<Touch>()];
  for (const touch of relevant) {
    const { node, low, high, certainty } = touch;
    if (certainty === "always" && (direction === "out" || node.op === "load") && left.delete(low)) chosen.add(touch);
    else if (high > low ? [...left].some((cell) => cell >= low && cell <= high) : left.has(low)) return undefined;
  }
  const nodes = new Set([...chosen].map(({ node }) => node));
  const used = touches.filter(({ node }) => nodes.has(node));
  if (left.size > 0 || used.length > chosen.size) return undefined;
  // Within a block, the words may come in another order than the C uses them.
  const firsts = [...groupBy(used, ({ node }) => node).values()].map(([first]) => first).sort((a, b) => a.low - b.low);
  const accesses: Accesses = new Map(
    [...groupBy(firsts, ({ block }) => block)].map(([block, own]) => [block, own.map(({ node }) => node)]),
  );
  for (let at = 0; at < used.length; ) {
    const order = accesses.get(used[at].block) ?? [];
    if (used.slice(at, at + order.length).some(({ node, low }) => cells[at + order.indexOf(node)] !== low))
      return undefined;
    at += order.length;
  }
  return accesses;
}

export class StageMaker {
  private readonly places = new Map<string, Pick<Passage, "step" | "accesses">>();
  private readonly numbers = new Map<Parcel | MemoryObject, number>();

  constructor(private readonly flow: Dataflow) {}

  stageOf({ parts, channels }: Layout, index: number, manners: Record<Direction, Manner>): Stage {
    const part = parts[index];
    const passageOf = ({ parcels, words, fromLanes, toLanes }: Channel, direction: Direction): Passage => {
      const lanes = direction === "in" ? toLanes : fromLanes;
      const atEnd = { step: direction === "in" ? part.first : part.end };
      const place =
        manners[direction] === "within" && parcels.length === 1 ? this.placeOf(part, parcels[0], direction) : atEnd;
      // Lanes that take turns would each need a copy of the step.
      const beside = { step: place.step + Number(direction === "out") };
      return {
        parcels,
        words,
        direction,
        lanes,
        ...(lanes.length > 1 && "accesses" in place && place.accesses ? beside : place),
      };
    };
    const passages = [
      ...channels.filter(({ to }) => to === index).map((channel) => passageOf(channel, "in")),
      ...channels.filter(({ from }) => from === index).map((channel) => passageOf(channel, "out")),
    ];
    const keys = passages.map(({ parcels, direction, lanes, step, accesses }) => {
      const cells = parcels.map(({ object, runs }) => `${this.numberOf(object)} ${JSON.stringify(runs)}`);
      return `${direction} ${lanes} ${step} ${accesses !== undefined} ${cells}`;
    });
    return { ...part, passages, key: [part.first, part.end, ...keys].join("|") };
  }

  private numberOf(key: Parcel | MemoryObject): number {
    if (!this.numbers.has(key)) this.numbers.set(key, this.numbers.size);
    return this.numbers.get(key) ?? 0;
  }

  private placeOf({ first, end }: Part, parcel: Parcel, direction: Direction): Pick<Passage, "step" | "accesses"> {
    const key = `${first} ${end} ${direction} ${this.numberOf(parcel)}`;
    const known = this.places.get(key);
    if (known) return known;
    const cells = cellsOf(parcel);
    const uses = this.flow.tasks.slice(first, end).map((task) => task.uses.get(parcel.object));
    const at =
      direction === "in"
        ? uses.findIndex((use) => use && cells.some((cell) => use.needed.has(cell) || use.written.has(cell)))
        : uses.findLastIndex((use) => use && cells.some((cell) => use.written.has(cell)));
    const [{ format }] = parcel.runs;
    const isUniform = parcel.runs.every(
      (run) => run.format === format && cellType(parcel.object, run.cell) === cellType(parcel.object, cells[0]),
    );
    const accesses = isUniform ? accessesInOrder(uses[at]?.touches ?? [], cells, direction) : undefined;
    const place = { step: first + at + Number(direction === "out" && !accesses), accesses };
    this.places.set(key, place);
    return place;
  }
}

/** The passages that are loops of their own before a step. What the step before has made leaves first. */
export function passagesBefore({ passages }: Stage, step: number): Passage[] {
  return passages
    .filter((passage) => passage.step === step && !passage.accesses)
    .sort((a, b) => b.direction.localeCompare(a.direction));
}

export function passagesWithin({ passages }: Stage, step: number): Passage[] {
  return passages.filter((passage) => passage.step === step && passage.accesses);
}
