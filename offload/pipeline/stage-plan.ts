// What the host loads into a stage's tile and fetches from there. Stages may share a variable, so each is given only the
// cells that it needs, and returns only its own.
import type { StagePlan } from "../../backend/host/pipeline-plan.js";
import type { MemoryObject } from "../../cdfg/graph.js";
import { externalName } from "../../cdfg/objects.js";
import { configurationMessages } from "../../driver/chip/messages.js";
import { upTo } from "../../support/lists.js";
import type { Placement } from "../../tile/binary.js";
import { nameOf } from "../../tile/cells.js";
import type { Balanced } from "./balance.js";
import type { FixedFrame } from "./formats.js";
import type { Frame, Port } from "./frame.js";
import { tilesOf } from "./layout.js";

/** The placements of the cells that `isWanted` accepts. */
function placementsOf(placements: Placement[], isWanted: (cell: number) => boolean): Placement[] {
  return placements.flatMap((placement) => {
    const { cell, stride, count, at } = placement;
    const wanted = upTo(count, (index) => index).filter((index) => isWanted(cell + index * stride));
    if (wanted.length === count) return [placement];
    return wanted.map((index) => ({
      ...placement,
      cell: cell + index * stride,
      count: 1,
      at: at.kind === "memory" ? { ...at, address: at.address + index } : at,
    }));
  });
}

export function stagePlanOf(
  { frame, floats }: { frame: Frame; floats?: FixedFrame },
  { layout, flow, binaries }: Balanced,
  index: number,
  areaOf: (port: Port) => number,
): StagePlan {
  const compiled = binaries[index];
  const { first, end } = layout.parts[index];
  const variables = compiled.variables.map((variable) => {
    const port = frame.ports.find(({ name }) => name === nameOf(variable));
    const isAmong = (bySteps: Map<MemoryObject, Set<number>>[]): ((cell: number) => boolean) => {
      const sets = bySteps
        .slice(first, end)
        .flatMap((own) => [...own].filter(([object]) => externalName(object) === port?.name));
      return (cell) => sets.some(([, cells]) => cells.has(cell));
    };
    const [loads, results] = [
      placementsOf(variable.loads, isAmong(flow.loaded)),
      placementsOf(variable.results, isAmong(flow.kept)),
    ];
    const inputType = floats?.inputTypes.get(nameOf(variable));
    return { port, variable: { ...variable, extent: undefined, ...(port && { loads, results, inputType }) } };
  });
  const binary = {
    ...compiled,
    variables: variables.map(({ variable }) => variable),
    quantities: undefined,
    assumed: undefined,
    reaches: undefined,
  };
  return {
    ...{ binary, messages: configurationMessages(binary), tiles: tilesOf(layout, index) },
    variables: variables.map(({ port }) =>
      port
        ? {
            area: areaOf(port),
            places: port.places,
            isSaved: port.isDelivered || frame.watched.some(({ given }) => given === port.operand),
          }
        : { places: [{ kind: "unsigned", bit: 0, width: 16 }] },
    ),
  };
}
