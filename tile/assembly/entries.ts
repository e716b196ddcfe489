// Gives a line's actions their buses and table entries. What a line does not care about stays `undefined`, so that
// later lines can share the entry; `fillDontCares` settles the rest at the end.

import { MontiumError } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import { type Configuration, LOCAL_OUT1, type SequencerLine } from "../configuration.js";
import { BUS_COUNT, FILES_PER_PP, MEMORY_COUNT, PP_COUNT, type TileParameters } from "../parameters.js";
import { FILE_PAIR_COUNT, fileOf, filesOfPair, isLocal, MEMORIES_PER_PP, memoryOf, placeInPp } from "../sources.js";
import { type Actions, FIRST_LANE, holding, type Route, SOURCE_NAMES } from "./actions.js";
import { busName } from "./operands.js";
import { DEFAULT_MEMORY, noLanes } from "./tables.js";

type Tree = { [key: string]: unknown };

function isTree(value: unknown): value is Tree {
  return typeof value === "object" && value !== null;
}

/** Whether two entries agree wherever both care. */
function fits(entry: unknown, wanted: unknown): boolean {
  if (isTree(entry) && isTree(wanted)) return Object.keys(wanted).every((key) => fits(entry[key], wanted[key]));
  return entry === undefined || wanted === undefined || entry === wanted;
}

function merge(entry: unknown, wanted: unknown): void {
  if (!isTree(entry) || !isTree(wanted)) return;
  for (const key of Object.keys(wanted)) {
    if (entry[key] === undefined) entry[key] = wanted[key];
    else merge(entry[key], wanted[key]);
  }
}

/** The index of the first entry that can do what is wanted, which is a new one if none can. */
function share(table: unknown[], wanted: unknown): number {
  const index = table.findIndex((entry) => fits(entry, wanted));
  if (index < 0) return table.push(wanted) - 1;
  merge(table[index], wanted);
  return index;
}

function shareIfAny(table: unknown[], wanted: (number | undefined)[]): number | undefined {
  return wanted.some((one) => one !== undefined) ? share(table, wanted) : undefined;
}

/** Every don't-care is an index or an address, for which 0 will do. */
export function fillDontCares(tree: unknown): void {
  if (!isTree(tree)) return;
  for (const key of Object.keys(tree)) {
    if (tree[key] === undefined) tree[key] = 0;
    else fillDontCares(tree[key]);
  }
}

/** The buses of one line. A source returns to a bus that it has had, since a bus has few `CR_GINT` entries. */
class Buses {
  readonly sources: (number | undefined)[] = upTo(BUS_COUNT, () => undefined);
  private readonly history: number[][];

  constructor({ crGint, crSio }: Configuration, routes: Route[]) {
    this.history = crGint.map((sources, bus) => [
      ...sources,
      ...crSio.flatMap(({ inputs }) => (inputs.includes(bus) ? [FIRST_LANE + inputs.indexOf(bus)] : [])),
    ]);
    for (const { source, via } of routes) {
      if (via === undefined) continue;
      const other = this.sources[via];
      if (other !== undefined && other !== source)
        throw new MontiumError(`${busName(via)} has two sources: ${SOURCE_NAMES[other]} and ${SOURCE_NAMES[source]}`);
      if (source >= FIRST_LANE && other === undefined && this.sources.includes(source))
        throw new MontiumError(`${SOURCE_NAMES[source]} can drive only one bus`);
      this.sources[via] = source;
    }
  }

  busFor({ source, via }: Route): number {
    if (via !== undefined || this.sources.includes(source)) return via ?? this.sources.indexOf(source);
    const cost = (bus: number): number => (this.history[bus].includes(source) ? -1 : this.history[bus].length);
    const [bus] = [...this.sources.keys()]
      .filter((one) => this.sources[one] === undefined)
      .sort((a, b) => cost(a) - cost(b));
    if (bus === undefined) throw new MontiumError(`this line needs more than ${BUS_COUNT} global buses`);
    this.sources[bus] = source;
    return bus;
  }

  localSource(pp: number, route: Route | undefined): number | undefined {
    if (!route) return undefined;
    return route.via === undefined && isLocal(route.source, pp)
      ? LOCAL_OUT1 + placeInPp(route.source)
      : this.busFor(route);
  }
}

function memoryEntry(
  configuration: Configuration,
  actions: Actions,
  memory: number,
  parameters: TileParameters,
): number {
  const addressing = actions.addressing.get(memory) ?? holding(parameters);
  const { offsets, masks, bases } = configuration.agus[memory];
  const entry =
    addressing.load === "no"
      ? {
          ...addressing,
          offset: share(offsets, addressing.offset),
          mask: share(masks, addressing.mask),
          base: share(bases, addressing.base),
        }
      : { ...DEFAULT_MEMORY, load: addressing.load, reverse: addressing.reverse };
  return share(configuration.crMem[memory], { ...entry, write: actions.memoryWrites.has(memory) });
}

function filesEntry(configuration: Configuration, { reads, fileWrites }: Actions, pair: number): number {
  const files = filesOfPair(pair).map((file) => ({
    read: reads.get(file),
    write: fileWrites.get(file)?.index,
    writeEnable: fileWrites.has(file),
  }));
  return share(configuration.crFiles[pair], files);
}

function interconnect(configuration: Configuration, actions: Actions): Pick<SequencerLine, "lint" | "gint"> {
  const { crLintR, crLintM, crGint, crSio, decLint, decGint } = configuration;
  const buses = new Buses(configuration, actions.routes);
  const toFiles = upTo(PP_COUNT, (pp) =>
    shareIfAny(
      crLintR[pp],
      upTo(FILES_PER_PP, (file) => buses.localSource(pp, actions.fileWrites.get(fileOf(pp, file))?.route)),
    ),
  );
  const toMemories = upTo(PP_COUNT, (pp) =>
    shareIfAny(
      crLintM[pp],
      upTo(MEMORIES_PER_PP, (side) => buses.localSource(pp, actions.arrivals.get(memoryOf(pp, side)))),
    ),
  );
  const lanes = noLanes();
  for (const [lane, route] of actions.laneWrites) lanes.outputs[lane] = buses.busFor(route);
  for (const route of actions.routes)
    if (route.source >= FIRST_LANE) lanes.inputs[route.source - FIRST_LANE] = buses.busFor(route);
  const drivers = buses.sources.map((source, bus) =>
    source === undefined || source >= FIRST_LANE ? undefined : share(crGint[bus], source),
  );
  return { lint: share(decLint, [...toFiles, ...toMemories]), gint: share(decGint, [...drivers, share(crSio, lanes)]) };
}

/** Adds what the line needs to the tables, and returns its decoder indices. */
export function allocateEntries(
  configuration: Configuration,
  actions: Actions,
  parameters: TileParameters,
): Omit<SequencerLine, "instruction" | "freeze"> {
  const { crAlu, decAlu, decMem, decReg } = configuration;
  return {
    alu: share(
      decAlu,
      upTo(PP_COUNT, (pp) => (actions.alus.has(pp) ? share(crAlu[pp], actions.alus.get(pp)) : undefined)),
    ),
    mem: share(
      decMem,
      upTo(MEMORY_COUNT, (memory) => memoryEntry(configuration, actions, memory, parameters)),
    ),
    reg: share(
      decReg,
      upTo(FILE_PAIR_COUNT, (pair) => filesEntry(configuration, actions, pair)),
    ),
    ...interconnect(configuration, actions),
  };
}
