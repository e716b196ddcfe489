// The part of a stub that turns the host's pointers into the tile's tags and indices before a call, and back after it.
// A pointer with an array of its own starts every call at the start of that, because the array is copied from wherever
// the pointer has got to. Any other must point into one of the arrays that the kernel ties it to.
import type { HostPointer, HostVariable } from "../../cdfg/signature.js";
import { required } from "../../support/errors.js";
import type { Placement, Pointer, PointerTarget } from "../../tile/binary.js";
import { nameOf } from "../../tile/cells.js";
import { block, quotientText } from "./c-text.js";
import { OWN, type Plan } from "./variable-plans.js";

export interface PointerLines {
  storage: string[];
  faults: string[];
  /** These see `montium_at`, and may change it. */
  before: string[];
  after: string[];
}

interface Target extends PointerTarget, Readonly<HostPointer["targets"][number]> {
  /** The number of its variable, if the host can reach that. */
  variable?: number;
}

interface Crossing {
  host: HostPointer;
  /** The number of the variable that holds it. */
  holder: number;
  /** C expressions for its two cells. */
  tag: string;
  index: string;
  targets: Target[];
}

function bytesIn({ length, elementBytes }: Target): number {
  return length * elementBytes;
}

/** Stands for what the host cannot reach, such as a constant table, and for an array that a call does without. */
function spareName({ tag }: Target): string {
  return `montium_spare${tag}`;
}

/** `addresses` is the C array with the address of each variable. */
function startOf(target: Target, addresses: string): string {
  return `(uint32_t)${target.variable === undefined ? spareName(target) : `${addresses}[${target.variable}]`} + ${target.byte}`;
}

/** A place just past one array may be the start of another, which counts first. */
function insideFirst(targets: Target[]): [Target, string][] {
  const relations = targets.length > 1 ? ["<", "<="] : ["<="];
  return relations.flatMap((relation) => targets.map((target): [Target, string] => [target, relation]));
}

function beforeLines({ host, holder, tag, index, targets }: Crossing, moving: string[], lines: PointerLines): string[] {
  const own = targets.find((target) => nameOf(target) === nameOf(host) && target.variable !== undefined);
  const isWindow = (target: Target): boolean => moving.includes(nameOf(target));
  const others = targets.filter(
    (target) => !own || target.variable === undefined || (target.isTied && !isWindow(target)),
  );
  const choices = insideFirst(others).map(([target, relation]) => {
    // A cursor's array is only the part that one call can reach, so its limit may lie further on.
    const most = host.isLimit && isWindow(target) ? "INT32_MAX" : bytesIn(target);
    const element = quotientText("montium_offset", target.elementBytes);
    const test = `(montium_offset = montium_pointer - (${startOf(target, "montium_at")})) ${relation} ${most}`;
    return `if (${test}) ${tag} = ${target.tag}, ${index} = ${target.index} + ${element} * ${target.step};`;
  });
  if (host.mayBeNull) choices.unshift(`if (!montium_pointer) ${tag} = ${index} = 0;`);
  const fault = `montium_the_pointer_${nameOf(host).replace(/\W+/g, "_")}_is_outside_the_arrays_that_the_kernel_ties_it_to`;
  if (!own) lines.faults.push(fault);
  return block("", [
    `uint32_t montium_pointer = montium_get_word(montium_at[${holder}], ${host.bit}, 32), montium_offset;`,
    "(void)montium_pointer, (void)montium_offset;",
    [...choices, own ? `${tag} = ${own.tag}, ${index} = ${own.index};` : `${fault}();`].join(" else "),
    ...(own && choices.length > 0
      ? [`if (${tag} != ${own.tag}) montium_at[${own.variable}] = ${spareName(own)};`]
      : []),
  ]);
}

/** A pointer to a local variable of the kernel is left as it was. */
function afterLines({ host, holder, tag, index, targets }: Crossing): string[] {
  const addresses = "montium_addresses[montium_tile]";
  const setTo = (address: string): string => `montium_set_word(${addresses}[${holder}], ${host.bit}, 32, ${address});`;
  function choice(target: Target, relation?: string): string {
    const { step, elementBytes } = target;
    const steps = `(${index} - ${target.index})`;
    const bytes =
      elementBytes % step === 0
        ? `${steps} * ${elementBytes / step}`
        : `${quotientText(steps, step)} * ${elementBytes}`;
    const inside = relation ? ` && (uint32_t)${steps} ${relation} ${target.length * step}` : "";
    return `if (montium_tag == ${target.tag}${inside}) ${setTo(`${startOf(target, addresses)} + ${bytes}`)}`;
  }
  const parts = targets.filter((target) => targets.some((other) => other !== target && other.tag === target.tag));
  const choices = [...insideFirst(parts).map((part) => choice(...part)), ...targets.map((target) => choice(target))];
  return block("", [
    `uint32_t montium_tag = ${tag} & 0xffff;`,
    [`if (!montium_tag) ${setTo("0")}`, ...choices].join(" else "),
  ]);
}

function isPlaced({ cell }: Pointer, placements: Placement[]): boolean {
  return placements.some((one) =>
    [cell, cell + 1].some((part) => {
      const position = one.stride === 0 ? part - one.cell : (part - one.cell) / one.stride;
      return Number.isInteger(position) && position >= 0 && position < one.count;
    }),
  );
}

/** `hosts` has an entry for each plan. */
export function pointerLines(
  plans: Plan[],
  hosts: (HostVariable | undefined)[],
  pointers: HostPointer[],
): PointerLines {
  const lines: PointerLines = { storage: [], faults: [], before: [], after: [] };
  const moving = pointers.filter(({ isLimit }) => !isLimit).map(nameOf);
  const reachable = (target: PointerTarget): number | undefined =>
    plans.find(({ variable, index }) => hosts[index] && nameOf(variable) === nameOf(target))?.index;
  const spares = new Map<string, number>();
  for (const { variable, index: holder, bases } of plans.filter(({ index }) => hosts[index])) {
    for (const pointer of variable.pointers ?? []) {
      const host = required(
        pointers.find((one) => nameOf(one) === nameOf(pointer)),
        "pointer of the signature",
      );
      const targets = pointer.targets.map((target, i) => ({
        ...target,
        ...host.targets[i],
        variable: reachable(target),
      }));
      const [tag, index] = [0, 1].map((part) => `${bases[OWN]}[${pointer.cell + part}]`);
      const crossing = { host, holder, tag, index, targets };
      if (host.isRead && isPlaced(pointer, variable.loads)) lines.before.push(...beforeLines(crossing, moving, lines));
      // A call that does not set it either must leave it alone, so it starts with a tag that nothing has.
      else if (isPlaced(pointer, variable.loads)) lines.before.push(`${tag} = 0xffff;`);
      if (isPlaced(pointer, variable.results)) lines.after.push(...afterLines(crossing));
      for (const target of targets)
        spares.set(spareName(target), Math.max(spares.get(spareName(target)) ?? 0, target.byte + bytesIn(target)));
    }
  }
  const used = new Set([...lines.before, ...lines.after].flatMap((line) => line.match(/montium_spare\d+/g) ?? []));
  for (const name of used)
    lines.storage.push(`static char ${name}[${spares.get(name)} + 1] __attribute__((aligned(8)));`);
  if (lines.after.length === 0) return lines;
  lines.storage.push(`static char *montium_addresses[MONTIUM_MOST_TILES][${plans.length}];`);
  lines.before.push(...plans.map(({ index }) => `montium_addresses[montium_tile][${index}] = montium_at[${index}];`));
  return lines;
}
