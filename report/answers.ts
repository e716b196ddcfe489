// The questions that every report answers first, and the loop table, in words that the text and the page share.

import { sumOf } from "../support/lists.js";
import { counted, duration, grouped, percent, rounded } from "../support/wording.js";
import { DIVISION } from "./causes.js";
import { explainedName } from "./parameters.js";
import type { Advice, Capacity, Change, Limit, LimitKind, LoopFigures, Place, Report } from "./types.js";

export interface Answer {
  question: string;
  headline: string;
  detail: string;
  mood?: "good" | "bad";
}

/** Why cycles are necessary. Those of divisions are set apart, because the user can do something about them. */
type Need = LimitKind | "division";

/** Cycles that went to one thing. `kind` says why they are necessary, or that they are not. */
export interface Share {
  kind: Need | "overhead" | "reconfiguration";
  label: string;
  cycles: number;
}

const LIMIT_NAMES: Record<Need, string> = {
  division: "Division",
  alus: "Five ALUs",
  ports: "Array and lane accesses",
  dependences: "Dependences",
};
const CHAININGS = { none: "no chaining", unconstrained: "unconstrained chaining", balanced: "balanced chaining" };
const CLOSE_TO_BOUND = 1.15;

export function placeText(at: Place | undefined): string {
  return at ? `${at.file}:${at.line}` : "-";
}

export function totalCycles({ cycles }: Pick<Report, "cycles">): number {
  return cycles.run + cycles.reconfigure;
}

export function firstCallCycles({ cycles }: Pick<Report, "cycles">): number {
  return totalCycles({ cycles }) + cycles.configure + cycles.transfer;
}

export function mostUsed({ units }: Capacity): number {
  return Math.max(...units.map(({ used }) => used));
}

function needOf({ kind, cause }: Limit): Need {
  return cause === DIVISION ? "division" : kind;
}

/** They add up to the cycles of the call: first the bound's, then the rest. */
export function sharesOf({ bound, overhead }: Report): Share[] {
  const needed = (Object.entries(LIMIT_NAMES) as [Need, string][]).map(([kind, label]) => ({
    kind,
    label,
    cycles: sumOf(bound.limits, (limit) => (needOf(limit) === kind ? limit.cycles : 0)),
  }));
  const shares: Share[] = [
    ...needed.sort((a, b) => b.cycles - a.cycles),
    { kind: "overhead", label: "Intervals above their bound", cycles: overhead.intervals },
    { kind: "overhead", label: "Moves, pipeline fill and control", cycles: overhead.movesAndControl },
    { kind: "reconfiguration", label: "Reconfiguration", cycles: overhead.reconfiguration },
  ];
  return shares.filter(({ cycles }) => cycles > 0);
}

function cyclesAnswer(report: Report): Answer {
  const { configure, transfer } = report.cycles;
  const { microseconds, clockMhz } = report.timing;

  const loading = `${grouped(configure)} more cycles to configure and ${grouped(transfer)} to transfer data`;
  return {
    question: "How many cycles?",
    headline: grouped(totalCycles(report)),
    detail: `${duration(microseconds)} at ${clockMhz} MHz; ${loading}`,
  };
}

function boundAnswer(report: Report): Answer {
  const [total, bound] = [totalCycles(report), report.bound.cycles];
  const ratio = total / Math.max(1, bound);
  const gap =
    ratio >= 2 ? `${rounded(ratio)}× the bound` : `${rounded(Number((100 * (ratio - 1)).toPrecision(2)))}% above`;
  return {
    question: "How far from the bound?",
    headline: total === bound ? "At the bound" : total - bound < 10 ? `${counted(total - bound, "cycle")} above` : gap,
    detail: `these clusters and accesses need at least ${counted(bound, "cycle")}`,
    mood: ratio <= CLOSE_TO_BOUND ? "good" : ratio >= 2 && total - bound >= 10 ? "bad" : undefined,
  };
}

/** This counts all the cycles of the blocks that divide, and not only their bound. */
function divisionAnswer(report: Report): Omit<Answer, "question"> | undefined {
  const blocks = report.blocks.filter(({ bound }) => bound.cause === DIVISION).sort((a, b) => b.cycles - a.cycles);
  const share = sumOf(blocks, ({ cycles }) => cycles) / totalCycles(report);
  if (share <= 1 / 2) return undefined;
  return {
    headline: "Division",
    detail: `${percent(share)} of the cycles, led by the one at ${placeText(blocks[0].at)}`,
  };
}

/** A kernel that is split also loads its first configuration again in each later call, so that counts as reloading. */
function reloadAnswer(report: Report, largest: Share): Omit<Answer, "question"> | undefined {
  const [within, again] = [report.cycles.reconfigure, report.fitting.reloadCycles];
  if (within === 0 || within + again < largest.cycles) return undefined;
  const later = again > 0 ? `, and each later call takes ${grouped(again)} more to load the first one again` : "";
  return {
    headline: "Reloading",
    detail: `${percent(within / totalCycles(report))} of the cycles switch configurations${later}`,
  };
}

function limitAnswer(report: Report): Answer {
  const question = "What limits it?";
  const [largest] = sharesOf(report).sort((a, b) => b.cycles - a.cycles);
  const special = divisionAnswer(report) ?? reloadAnswer(report, largest);
  if (special) return { question, ...special };
  const share = `${percent(largest.cycles / totalCycles(report))} of the cycles`;
  const [hottest] = report.blocks
    .filter(({ bound }) => needOf(bound) === largest.kind)
    .sort((a, b) => b.bound.cycles - a.bound.cycles);
  if (!hottest) return { question, headline: largest.label, detail: share };
  const where = hottest.at ? ` at ${placeText(hottest.at)}` : "";
  const isLane = /^(in|out)put lane/.test(hottest.bound.cause);
  const headline = largest.kind !== "ports" ? largest.label : isLane ? "Lanes" : "Array accesses";
  return { question, headline, detail: `${share}, led by ${hottest.bound.cause}${where}` };
}

function fitAnswer({ fitting: { parts, overflows, capacities }, configurations }: Report): Answer {
  const question = "Does it fit?";
  if (parts === 1) {
    // Every table has a first entry, so that one says little.
    const fill = (one: Capacity): number => (mostUsed(one) - 1) / one.capacity;
    const [fullest] = capacities.toSorted((a, b) => fill(b) - fill(a));
    const entries = `${mostUsed(fullest)} of ${fullest.capacity} entries`;
    const detail = `in one configuration; the fullest is ${explainedName(fullest.parameter)}, with ${entries}`;
    return { question, headline: "Yes", detail, mood: "good" };
  }
  const needs = overflows
    .toSorted((a, b) => b.needed / b.capacity - a.needed / a.capacity)
    .map(({ parameter, needed, capacity }) => `${needed} entries, not ${capacity}, in ${explainedName(parameter)}`);
  const others = needs.length > 1 ? `, and overflow ${counted(needs.length - 1, "other table")}` : "";
  const why = needs.length > 0 ? `; one would need ${needs[0]}${others}` : "";
  return {
    question,
    headline: `In ${counted(configurations, "configuration")}`,
    detail: `they are loaded in turn${why}`,
    mood: "bad",
  };
}

export function answersOf(report: Report): Answer[] {
  return [cyclesAnswer(report), boundAnswer(report), limitAnswer(report), fitAnswer(report)];
}

export function gainText(after: number, before: number): string {
  if (after === before) return "as many";
  if (after > before) return `${percent(after / before - 1)} more`;
  return before >= 2 * after ? `${rounded(before / after)}× as fast` : `${percent(1 - after / before)} fewer`;
}

/** A larger tile has more to configure, so a first call may gain far less than the run does. */
export function firstCallText({ firstCall }: Change, report: Report): string {
  const before = firstCallCycles(report);
  return `A first call, which also configures and transfers, takes ${grouped(firstCall)} cycles instead of ${grouped(before)}: ${gainText(firstCall, before)}.`;
}

function findingText({ changes, tried }: Advice, cycles: number): string {
  if (changes.length > 0)
    return `It takes ${counted(cycles, "cycle")} now. Each change was compiled and run by itself, on the same inputs.`;
  if (tried > 0) return `Nothing that was tried gains much, in ${counted(tried, "compilation")}.`;
  return "There is no length to fix, type to narrow, division to avoid or full resource to enlarge.";
}

export function adviceSummary(advice: Advice, cycles: number): string {
  const { untried, failures } = advice;
  const sentences = [
    findingText(advice, cycles),
    untried > 0 && `To stay quick, the search left out ${counted(untried, "other change")}.`,
    failures.length > 0 && `It could not compile ${counted(failures.length, "change")}; --json says why.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

/** Figures in a few words each, by their names. */
export function factsOf(report: Report): [name: string, value: string][] {
  const { clusters, templates, patterns, levels } = report.summary;
  return [
    ["Clusters", grouped(clusters)],
    ["Templates", grouped(templates)],
    ["Patterns", grouped(patterns)],
    ["Levels", grouped(levels)],
    ["ALU use", percent(report.aluUse)],
    ["Configuration", counted(report.configurationBytes, "byte")],
    ["Wide mode", report.usesWideMode ? "used" : "not used"],
    ["Critical path", `${rounded(report.timing.criticalPathNs)} ns`],
    ["Highest clock", `${report.timing.highestClockMhz} MHz`],
    ["Energy estimate", `${rounded(report.energy.nanojoules)} nJ`],
  ];
}

export function sharingSentence({ sharing }: Report): string {
  const { operations, operationsLeft, reduction, wiringReduction } = sharing;
  if (operations === operationsLeft) return "No pattern of operations recurs, so hardware could share none.";
  const left = `${grouped(operationsLeft)} of ${counted(operations, "operation")} would be left`;
  return `If each recurring pattern were built once, ${left}: ${Math.round(reduction)}% fewer, with ${Math.round(wiringReduction)}% less wiring.`;
}

export function timingSentence({ timing, algorithms }: Report): string {
  const place = timing.place
    ? ` It is in sequencer line ${timing.place.line} of configuration ${timing.place.configuration}.`
    : "";
  return `The critical path allows ${timing.highestClockMhz} MHz, with ${CHAININGS[algorithms.chaining]}.${place} Delays: ${timing.delays}.`;
}

export const LOOP_COLUMNS = ["Loop", "Block", "Entries", "Trips", "II", "Bound", "Stages", "Cycles", "Limit"];

/** Trips that only the run knows are marked, as other inputs may give others. */
export function loopRow(loop: LoopFigures): string[] {
  const { entries, iterations, trips, interval, stages, bound, notPipelined } = loop;
  const measured = iterations > 0 ? `~${rounded(iterations / entries)}` : "-";
  return [
    placeText(loop.at),
    loop.block,
    grouped(entries),
    trips === undefined ? measured : grouped(trips),
    `${interval ?? "-"}`,
    `${bound?.interval ?? "-"}`,
    `${stages ?? "-"}`,
    grouped(loop.cycles),
    [bound?.cause, notPipelined && `not pipelined: ${notPipelined}`].filter(Boolean).join("; "),
  ];
}
