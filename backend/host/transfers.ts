// The part of a host stub that loads a kernel's variables into the tile and fetches its results.
// A cell that host code cannot reach, such as a static local, lives in an array of the stub, "kept". So does a real
// of several words while it is on the tile, because its words come back one at a time.
import type { HostVariable } from "../../cdfg/signature.js";
import type { Binary, Placement, Variable } from "../../tile/binary.js";
import { cellTypes, initialCells, nameOf } from "../../tile/cells.js";
import { dataAddress, placedWords } from "../../tile/locations.js";
import { QUEUE_FLITS } from "../../tile/network-interface.js";
import { type Cell, cellsOfPlacement, copyCells, receiveWords, sendWords } from "./cell-access.js";

/** A request takes up to three flits, and a batch must fit the send queue together with the command. */
const REQUESTS_AT_A_TIME = Math.floor((QUEUE_FLITS - 1) / 3);
const MOST_WORDS_A_REQUEST = 0xffff;

/** Lines of C for each part of the stub. */
interface Transfers {
  storage: string[];
  load: string[];
  retrieve: string[];
}

interface Plan {
  variable: Variable;
  /** The name of its `char *` in the stub's functions, and of its kept array. */
  base: string;
  kept: string;
  /** Where each cell is sent from and received into. */
  sources: Cell[];
  sinks: Cell[];
  /** By cell: the host's cells that are copied to the kept array first, and from it afterwards. */
  before: Map<number, Cell>;
  after: Map<number, Cell>;
}

function planOf(binary: Binary, variable: Variable, index: number, host: HostVariable | undefined): Plan {
  const [base, kept] = [`montium_v${index}`, `montium_kept${index}`];
  const plan: Plan = { variable, base, kept, sources: [], sinks: [], before: new Map(), after: new Map() };
  const returned = new Map<number, Set<number>>();
  for (const { cell, word } of placedWords(binary.parameters, variable.results))
    returned.set(cell, (returned.get(cell) ?? new Set()).add(word));
  const isInput = variable.input !== "none" && host?.address !== undefined;
  for (const [cell, type] of cellTypes(variable.type).entries()) {
    const kind = type.kind === "fixed" || type.signed ? "signed" : "unsigned";
    const own: Cell = { base: `(char *)${kept}`, kind, bit: 64 * cell, width: Math.max(8, type.bits), type };
    const place = host?.cells[cell];
    const theirs: Cell = place ? { ...place, base, type } : own;
    const words = returned.get(cell)?.size ?? 0;
    const isWideReal = place?.kind === "real" && type.bits > 16 && words > 0;
    // The words of a pure output that the tile does not return have their initial value.
    const needsInitial = place !== undefined && !isInput && words < Math.ceil(type.bits / 16);
    const isStaged = variable.output && (isWideReal || needsInitial);
    if (isStaged) plan.after.set(cell, theirs);
    if (isStaged && isInput) plan.before.set(cell, theirs);
    plan.sources.push(isInput ? theirs : own);
    plan.sinks.push(isStaged ? own : theirs);
  }
  return plan;
}

function addressFlits(address: number): string[] {
  const parts = address > 0xffff ? [address >> 16, address & 0xffff] : [address];
  return parts.map((part) => `*montium_out = MONTIUM_ADDRESS | ${part};`);
}

function byAddress(
  binary: Binary,
  plans: Plan[],
  which: "loads" | "results",
): { plan: Plan; placement: Placement; address: number }[] {
  return plans
    .flatMap((plan) =>
      plan.variable[which].map((placement) => ({
        plan,
        placement,
        address: dataAddress(binary.parameters, placement.at),
      })),
    )
    .sort((a, b) => a.address - b.address);
}

function loadLines(binary: Binary, plans: Plan[]): string[] {
  let next = -1;
  return byAddress(binary, plans, "loads").flatMap(({ plan, placement, address }) => {
    const pointing = address === next ? [] : addressFlits(address);
    next = address + placement.count;
    return [...pointing, ...sendWords(cellsOfPlacement(plan.sources, placement), placement.word)];
  });
}

function retrieveLines(binary: Binary, plans: Plan[]): string[] {
  const wanted = byAddress(
    binary,
    plans.filter(({ variable }) => variable.output || variable.persistent),
    "results",
  );
  if (wanted.length === 0) return [];
  const lines = [["*montium_out = MONTIUM_RETRIEVE;"]];
  for (let first = 0; first < wanted.length; first += REQUESTS_AT_A_TIME) {
    const batch = wanted.slice(first, first + REQUESTS_AT_A_TIME);
    for (const { address, placement } of batch) {
      // The CCU's address moves on, so a second count needs no second address.
      const counts =
        placement.count > MOST_WORDS_A_REQUEST
          ? [MOST_WORDS_A_REQUEST, placement.count - MOST_WORDS_A_REQUEST]
          : [placement.count];
      lines.push(
        addressFlits(address),
        counts.map((count) => `*montium_out = ${count};`),
      );
    }
    for (const { plan, placement } of batch)
      lines.push(receiveWords(cellsOfPlacement(plan.sinks, placement), placement.word));
  }
  return [...lines.flat(), "*montium_out = MONTIUM_TAIL;", "(void)*montium_in;"];
}

function keptArray({ variable, kept }: Plan): string {
  const cells = initialCells(variable);
  const values = cells
    .slice(0, cells.findLastIndex((cell) => cell !== 0n) + 1)
    .map((cell) => `${BigInt.asUintN(64, cell)}ull`);
  return `static uint64_t ${kept}[${cells.length}]${values.length > 0 ? ` = {${values.join(", ")}}` : ""}; /* ${nameOf(variable).replace(/\W/g, "_")} */`;
}

/** The load lines see the kernel's parameters, and the retrieve lines `montium_result`. */
export function transfersOf(binary: Binary, hostVariables: HostVariable[]): Transfers {
  const hosts = binary.variables.map((variable) => hostVariables.find((host) => nameOf(host) === nameOf(variable)));
  const plans = binary.variables.map((variable, index) => planOf(binary, variable, index, hosts[index]));
  const load = [...plans.flatMap(({ before, kept }) => copyCells(before, kept, "to")), ...loadLines(binary, plans)];
  const retrieve = [
    ...retrieveLines(binary, plans),
    ...plans.flatMap(({ after, kept }) => copyCells(after, kept, "from")),
  ];
  const namesIn = (lines: string[]): Set<string> =>
    new Set(lines.flatMap((line) => line.match(/montium_(v|kept)\d+/g) ?? []));
  const [loaded, retrieved] = [namesIn(load), namesIn(retrieve)];
  const transfers: Transfers = { storage: [], load, retrieve };
  for (const [index, plan] of plans.entries()) {
    const { base, kept } = plan;
    const address = hosts[index]?.address;
    if (loaded.has(kept) || retrieved.has(kept)) transfers.storage.push(keptArray(plan));
    if (retrieved.has(base) && address) {
      transfers.storage.push(`static char *${base}_on[MONTIUM_MOST_TILES];`);
      load.unshift(`${base}_on[montium_tile] = (char *)${address};`);
    }
    if (loaded.has(base)) load.unshift(`const char *${base} = (const char *)${address};`);
    if (retrieved.has(base))
      retrieve.unshift(`char *${base} = ${address ? `${base}_on[montium_tile]` : "(char *)&montium_result"};`);
  }
  return transfers;
}
