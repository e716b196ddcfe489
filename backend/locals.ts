// Where the debugger finds local C variables: whole arrays in their memories, and scalars that are live when a block
// starts, until the block overwrites them.
import type { Allocation, BlockAllocation } from "../allocation/types.js";
import type { MemoryObject } from "../cdfg/graph.js";
import type { NamedValue } from "../cdfg/words/program.js";
import { groupBy } from "../support/lists.js";
import type { LocalVariable, Location, Placement, ScalarType } from "../tile/binary.js";
import { FILES_PER_PP } from "../tile/parameters.js";
import type { ProgramLine } from "./lines.js";
import type { PlacedStep } from "./subroutines.js";

interface Position {
  line: ProgramLine;
  /** Its configuration and sequencer line. A line of a subroutine stands for several places, so it shows no scalars. */
  at: [number, number] | undefined;
}

function localArrays({ arrays }: Allocation): LocalVariable[] {
  const whole = [...arrays].flatMap(([{ name, origin, length, dataType }, { memory, base }]): LocalVariable[] => {
    const at: Location = { kind: "memory", memory, address: base };
    return !origin && dataType
      ? [{ name, type: dataType, placements: [{ cell: 0, stride: 1, count: length, word: 0, at }] }]
      : [];
  });
  return [...groupBy(whole, ({ name }) => name).values()].map(([first]) => first);
}

function overwrites({ writes, memories }: ProgramLine, { at }: Placement): boolean {
  if (at.kind === "register") return writes[FILES_PER_PP * at.pp + at.file]?.index === at.index;
  return memories[at.memory]?.source !== undefined;
}

function isHeld({ live }: ProgramLine, { at }: Placement): boolean {
  return at.kind === "memory" || (live[FILES_PER_PP * at.pp + at.file] & (1 << at.index)) !== 0;
}

/** The type is that of the words kept, which may be fewer than the C type has. */
function typeOf({ name, words, signed }: NamedValue, objects: MemoryObject[]): ScalarType | undefined {
  const declared = objects.find((object) => object.name === name && object.length === 1)?.dataType;
  const bits = 16 * words.length;
  if (declared?.kind === "fixed") return declared.bits === bits ? declared : undefined;
  return declared?.kind === "integer" && (bits === 16 || bits === 32 || bits === 64)
    ? { kind: "integer", bits, signed }
    : undefined;
}

function scalarsIn(
  block: BlockAllocation,
  named: NamedValue[],
  positions: Position[],
  objects: MemoryObject[],
): LocalVariable[] {
  const entry = groupBy(block.entry, ({ value }) => value);
  const live = groupBy(
    named.filter(({ words }) => words.every((word) => entry.has(word))),
    ({ name }) => name,
  );
  return [...live.values()].flatMap(([value, ...others]) => {
    const type = typeOf(value, objects);
    // With two values of one variable alive, we cannot tell which is current.
    if (!type || others.length > 0) return [];
    const placements = value.words.flatMap((node, word) =>
      (entry.get(node) ?? []).map(({ at }) => ({ cell: 0, stride: 1, count: 1, word, at })),
    );
    const isLost = ({ line }: Position): boolean =>
      placements.some((placement) => overwrites(line, placement) || !isHeld(line, placement));
    const last = block.pipelining ? -1 : positions.findIndex(isLost);
    return [
      {
        name: value.name,
        type,
        placements,
        validAt: positions.slice(0, last < 0 ? undefined : last + 1).flatMap(({ at }) => (at ? [at] : [])),
      },
    ];
  });
}

/** `objects` are those of the source, which know their C types. */
export function localsOf(allocation: Allocation, steps: PlacedStep[][], objects: MemoryObject[]): LocalVariable[] {
  const positions = steps.flatMap((list, configuration) =>
    list.flatMap(({ line, address, caller }): Position[] =>
      line ? [{ line, at: caller === undefined ? [configuration, address] : undefined }] : [],
    ),
  );
  const scalars = [...groupBy(positions, ({ line }) => line.block)].flatMap(([block, own]) => {
    const allocated = allocation.blocks.get(block);
    return allocated ? scalarsIn(allocated, allocation.program.named, own, objects) : [];
  });
  return [...localArrays(allocation), ...scalars];
}
