// The part of a stub that moves a kernel's variables: C functions that write chains of descriptors for the DMA engine.
//   montium_load(tile, at, ends, with_state)   configures the tile, loads the variables at the addresses `at`, and starts it
//   montium_fetch(tile, parts)                 waits for the kernel, and fetches any of MONTIUM_RESULTS, _STATE and _TRAP
// For each variable, `ends` has the cell before which it is sent, and then the one before which it is fetched.
// State is what may stay on the tile between calls. Without `with_state`, the tile must still hold it.

import { groupBy, sumOf, upTo } from "../../support/lists.js";
import type { Binary, Variable, Window } from "../../tile/binary.js";
import { cellTypes } from "../../tile/cells.js";
import { MOST_ELEMENTS } from "../../tile/descriptors.js";
import type { PlacedWord } from "../../tile/locations.js";
import { designCode } from "../../tile/network-interface.js";
import { type Residency, residencyOf } from "../../tile/residency.js";
import { type Traffic, trafficOf } from "../../tile/traffic.js";
import { startOfWindow, windowAt } from "../../tile/windows.js";
import { block, flitTable, moveName, quotientText } from "./c-text.js";
import { copyCells } from "./cell-access.js";
import { type ConfigurationMessages, constantFlits, FRAMING } from "./messages.js";
import { type Direction, type Run, runsOf } from "./runs.js";
import { settingsText, stepLines, stepName } from "./settings-c.js";
import { streamLines } from "./stream-lines.js";
import { CALLERS, isCopied, OWN, ownArray, type Places, type Plan, planOf } from "./variable-plans.js";

export interface TransferRequest {
  binary: Binary;
  messages: ConfigurationMessages;
  isEndless: boolean;
  /** By variable. */
  places: Places[];
  /** The variables whose `ends` count. The others are moved whole. */
  partial: Variable[];
  /** The variables that nobody sets or reads between calls. */
  untouched: Variable[];
  /** The name of a function that fetches the state when another kernel needs the tile. */
  save?: string;
}

export interface Transfers {
  /** Paragraphs of C. */
  text: string[][];
  plans: Plan[];
}

/** A constant chain that sends the flits. */
function flitChain(name: string, flits: number[]): string[] {
  const parts = Math.ceil(flits.length / MOST_ELEMENTS);
  const descriptors = upTo(parts, (part) => {
    const count = Math.min(MOST_ELEMENTS, flits.length - part * MOST_ELEMENTS);
    return `{${name}_flits + ${part * MOST_ELEMENTS}, 4 << 16 | ${count}, MONTIUM_FLITS${part === parts - 1 ? " | MONTIUM_LAST" : ""}}`;
  });
  return [
    ...flitTable(`${name}_flits`, flits),
    `static const struct montium_descriptor ${name}[] = {${descriptors.join(", ")}};`,
  ];
}

/** The chains that configure the tile. Those that begin a call go on into its load message, with the constants. */
function kernelTables({ binary, messages, isEndless, save }: TransferRequest, cold: Traffic, warm: Traffic): string[] {
  const opening = (flits: number[], { constants }: Traffic): number[] => [
    ...flits,
    FRAMING.LOAD,
    ...constantFlits(constants),
  ];
  const switches = [
    ...messages.switches,
    ...messages.restarts.map(({ from, flits }) => ({
      from,
      notice: "MONTIUM_RESTART",
      to: 0,
      flits: opening(flits, warm),
    })),
  ];
  const resumes = messages.settings.some(({ flits }) => flits.length > 0);
  const rows = switches.map(
    ({ from, notice, to }, i) => `  {.from = ${from}, .notice = ${notice}, .to = ${to}, .chain = montium_switch${i}},`,
  );
  return [
    ...flitChain("montium_first", opening(messages.first, cold)),
    ...switches.flatMap(({ flits }, i) => flitChain(`montium_switch${i}`, flits)),
    ...["static const struct montium_switch montium_switches[] = {", ...rows, "};"],
    ...(save ? [`static void ${save}(int montium_tile);`] : []),
    ...(resumes ? ["static void montium_resume(int montium_tile, uint32_t montium_configuration);"] : []),
    "static const struct montium_kernel montium_this = {",
    `  .design = ${designCode(binary.parameters) >>> 0}u, .is_endless = ${Number(isEndless)}, .chain = montium_first, .save = ${save ?? 0},`,
    `  .switch_count = ${rows.length}, .switches = montium_switches,${resumes ? " .resume = montium_resume," : ""}`,
    "};",
  ];
}

function endName({ isPartial, index }: Plan, direction: Direction): string | undefined {
  if (!isPartial) return undefined;
  return direction === "send" ? `montium_ends[${2 * index}]` : `montium_call->end[${index}]`;
}

/** How many words of a run lie before the cell `end`. */
function countText({ cell, stride, count }: Run, end: string | undefined): string {
  if (!end) return `${count}`;
  if (stride === 0) return `${cell} < ${end} ? ${count} : 0`;
  const [lowest, apart] = [Math.min(cell, cell + (count - 1) * stride), Math.abs(stride)];
  return quotientText(`montium_clamp(${end} + ${apart - 1 - lowest}, ${count * apart})`, apart);
}

/** A descriptor takes the host about as long as this many words take to send, so narrower gaps between rows are sent too. */
const NARROWEST_GAP = 12;

/** The function that moves a window's part of a run, and its further arguments. */
function windowCall(binary: Binary, window: Window | undefined, run: Run, gap: number): [string, string[]] {
  if (!window) return ["montium_move", []];
  const start = window.folded ? run.address - run.cell : startOfWindow(binary, window);
  const bounds = [window.first, window.end].map((step) => `${start} + ${stepName(step)}`);
  if (!window.rows) return ["montium_move_within", bounds];
  return ["montium_move_rows", [...bounds, stepName(window.rows.pitch), stepName(window.rows.run), `${gap}`]];
}

/** The runs of some words, each with the window that it lies in, and the narrowest gap that is left out of that. */
function movesOf(
  binary: Binary,
  plan: Plan,
  words: PlacedWord[],
  direction: Direction,
): { run: Run; window: Window | undefined; gap: number }[] {
  const [way, gap] = direction === "send" ? (["loads", NARROWEST_GAP] as const) : (["results", 1] as const);
  return [...groupBy(words, ({ address }) => windowAt(binary, way, address))].flatMap(([window, own]) =>
    // The cells of a folded array take the same addresses several times over.
    [...groupBy(own, ({ cell, address }) => (window?.folded ? cell - address : 0)).values()]
      .flatMap((fold) => runsOf(fold, (cell) => plan.elements[cell], direction))
      .map((run) => ({ run, window, gap })),
  );
}

function moveLines(binary: Binary, plan: Plan, words: PlacedWord[], direction: Direction): string[] {
  const end = endName(plan, direction);
  return movesOf(binary, plan, words, direction).map(({ run, window, gap }) => {
    const count = countText(run, end);
    // A run that goes down through its array loses its first words instead of its last.
    const skip = (size: number): string => (end && run.stride < 0 ? ` + ${size} * (${run.count} - ${count})` : "");
    const onHost = `${run.base === OWN ? "(char *)" : ""}${plan.bases[run.base]} + ${run.byte}${skip(run.step)}`;
    const [name, more] = windowCall(binary, window, run, gap);
    const parts = ["montium_next", moveName(run.move), run.address + skip(1), onHost, run.step, count, ...more];
    return `montium_next = ${name}(${parts.join(", ")});`;
  });
}

/** The most moves that the rows of windows add to a message. */
function movesForRows(binary: Binary, plans: Plan[], traffic: Traffic["loads"], direction: Direction): number {
  const moves = plans.flatMap((plan) => movesOf(binary, plan, traffic.get(plan.variable) ?? [], direction));
  return sumOf(moves, ({ run, window, gap }) => (window?.rows ? Math.ceil(run.count / (gap + 1)) : 0));
}

/** The steps that say what is fetched. They are kept from the load, as the call may change what they follow from. */
function windowBounds({ windows = [] }: Binary): number[] {
  const fetched = windows.filter((window) => window.fetched);
  return [...new Set(fetched.flatMap(({ first, end, rows }) => [first, end, ...Object.values(rows ?? {})]))];
}

function wordsWhere(traffic: Traffic["loads"], plan: Plan, test: (address: number) => boolean): PlacedWord[] {
  return (traffic.get(plan.variable) ?? []).filter(({ address }) => test(address));
}

function when(condition: string, lines: string[]): string[] {
  return lines.length > 0 ? block(`if (${condition})`, lines) : [];
}

function loadBody(
  { binary, messages }: TransferRequest,
  plans: Plan[],
  { loads }: Traffic,
  { state, kept }: Residency,
): string[] {
  const moves = (isState: boolean): string[] =>
    plans.flatMap((plan) => {
      const stays = (address: number): boolean => state.includes(plan.variable) && kept.has(address);
      return moveLines(
        binary,
        plan,
        wordsWhere(loads, plan, (address) => stays(address) === isState),
        "send",
      );
    });
  const fetched = plans.filter(
    ({ variable, cells }) => (variable.output || variable.results.length > 0) && cells.some(Boolean),
  );
  return [
    ...binary.lanes
      .filter(({ direction }) => direction === "in")
      .map(({ lane, drain }) => `MONTIUM_PORT(montium_tile)->drain[${lane}] = ${drain};`),
    ...fetched.map(({ index, bases }) => `montium_call->at[${index}] = ${bases[CALLERS]};`),
    ...plans
      .filter(({ variable, isPartial }) => isPartial && variable.results.length > 0)
      .map((plan) => `${endName(plan, "fetch")} = montium_ends[${2 * plan.index + 1}];`),
    ...plans.flatMap((plan) => copyCells(plan.beforeLoad, plan.bases[OWN], "to", endName(plan, "send"))),
    ...stepLines(binary, plans),
    ...windowBounds(binary).map((step, at) => `montium_call->bounds[${at}] = ${stepName(step)};`),
    ...settingsText(messages.settings).filling,
    ...moves(false),
    ...when("montium_with_state", moves(true)),
    messages.settings[0].flits.length > 0
      ? "montium_end_load_and_resume(montium_tile, &montium_this, montium_chain, montium_next);"
      : "montium_end_load(montium_tile, montium_chain, montium_next);",
  ];
}

/** Nothing else clears the bits above a `bool` that only the stub has. */
function maskLines({ variable, cells, bases }: Plan): string[] {
  if (variable.results.length === 0) return [];
  return cellTypes(variable.type).flatMap(({ bits }, cell) =>
    bits === 1 && !cells[cell] ? [`${bases[OWN]}[${cell}] &= 1;`] : [],
  );
}

function fetchBody(binary: Binary, plans: Plan[], { results }: Traffic, { state, unfetched }: Residency): string[] {
  const [ofState, others] = [true, false].map((wanted) =>
    plans.filter(({ variable }) => state.includes(variable) === wanted),
  );
  const moves = (some: Plan[], test: (address: number) => boolean): string[] =>
    some.flatMap((plan) => moveLines(binary, plan, wordsWhere(results, plan, test), "fetch"));
  const copies = (which: "beforeFetch" | "afterFetch", direction: "to" | "from"): string[] =>
    others.flatMap((plan) => copyCells(plan[which], plan.bases[OWN], direction, endName(plan, "fetch")));
  return [
    "montium_next = montium_begin_fetch(montium_next);",
    ...windowBounds(binary).map((step, at) => `const uint32_t ${stepName(step)} = montium_call->bounds[${at}];`),
    ...when("montium_parts & MONTIUM_RESULTS", [
      ...copies("beforeFetch", "to"),
      ...moves(
        others.filter(({ variable }) => !variable.traps),
        () => true,
      ),
    ]),
    ...when(
      "montium_parts & MONTIUM_TRAP",
      moves(
        others.filter(({ variable }) => variable.traps),
        () => true,
      ),
    ),
    ...moves(ofState, (address) => !unfetched.has(address)),
    ...when(
      "montium_parts & MONTIUM_STATE",
      moves(ofState, (address) => unfetched.has(address)),
    ),
    "montium_end_fetch(montium_tile, &montium_this, montium_chain, montium_next);",
    ...when("montium_parts & MONTIUM_RESULTS", copies("afterFetch", "from")),
    ...plans.flatMap(maskLines),
  ];
}

/** Declares those of the locals that the body uses. */
function withLocals(body: string[], locals: Record<string, string>): string[] {
  let lines = body;
  for (const [name, declaration] of Object.entries(locals).reverse())
    if (lines.some((line) => new RegExp(`\\b${name}\\b`).test(line))) lines = [declaration, ...lines];
  return lines;
}

export function transfersOf(request: TransferRequest): Transfers {
  const { binary, places, partial, untouched } = request;
  const plans = binary.variables.map((variable, index) =>
    planOf(binary, index, places[index], partial.includes(variable)),
  );
  const residency = residencyOf(
    binary,
    untouched.filter((variable) => !isCopied(plans[binary.variables.indexOf(variable)])),
  );
  const cold = trafficOf(binary);
  const streams = streamLines(binary, plans);
  const load = [...streams.start, ...loadBody(request, plans, cold, residency)];
  const fetch = [...fetchBody(binary, plans, cold, residency), ...streams.finish];
  const all = [...load, ...fetch].join("\n");
  // A move takes two descriptors if its tile address is long, and the framing of a message takes two.
  const movesIn = (lines: string[]): number => lines.filter((line) => line.includes("montium_move")).length;
  const descriptors =
    2 +
    2 *
      Math.max(
        movesIn(load) + movesForRows(binary, plans, cold.loads, "send"),
        movesIn(fetch) + movesForRows(binary, plans, cold.results, "fetch"),
      );
  const count = Math.max(1, plans.length);
  const { members, resuming } = settingsText(request.messages.settings);
  const bounds = windowBounds(binary).length;
  if (bounds > 0) members.push(`uint32_t bounds[${bounds}];`);
  const locals = {
    montium_call: "struct montium_call *montium_call = &montium_calls[montium_tile];",
    montium_next: "struct montium_descriptor *montium_next = montium_chain;",
  };
  const text = [
    kernelTables(request, cold, trafficOf(binary, undefined, residency)),
    [
      ...plans.filter(({ bases }) => new RegExp(`\\b${bases[OWN]}\\b`).test(all)).map(ownArray),
      ...streams.storage,
      `static struct montium_descriptor montium_chain[${descriptors}] MONTIUM_PRIVATE;`,
      `static struct montium_call { char *at[${count}]; int32_t end[${count}]; ${members.map((member) => `${member} `).join("")}} montium_calls[MONTIUM_MOST_TILES] MONTIUM_PRIVATE;`,
    ],
    resuming,
    block(
      "static void montium_load(int montium_tile, char *const *montium_at, const int32_t *montium_ends, int montium_with_state)",
      [
        "(void)montium_at, (void)montium_ends, (void)montium_with_state;",
        "montium_begin_load(montium_tile, &montium_this);",
        ...withLocals(load, locals),
      ],
    ),
    block("static void montium_fetch(int montium_tile, int montium_parts)", [
      "(void)montium_parts;",
      "montium_require_started(montium_tile, &montium_this);",
      ...withLocals(fetch, { ...locals, montium_at: "char *const *montium_at = montium_call->at;" }),
    ]),
  ];
  return { text, plans };
}
