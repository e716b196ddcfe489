// A report as text for a terminal.

import { sumOf } from "../support/lists.js";
import { counted, grouped, percent, rounded } from "../support/wording.js";
import { printable } from "../tile/assembly/disassemble.js";
import {
  adviceSummary,
  answersOf,
  factsOf,
  firstCallText,
  gainText,
  LOOP_COLUMNS,
  loopRow,
  mostUsed,
  placeText,
  sharesOf,
  sharingSentence,
  timingSentence,
  totalCycles,
} from "./answers.js";
import { floatLines } from "./floats.js";
import { PARAMETER_MEANINGS, resourceName } from "./parameters.js";
import { textTable } from "./text-table.js";
import type { Report } from "./types.js";

const SHOWN_TEMPLATES = 12;
const SHOWN_REGIONS = 6;

function wrapped(text: string, indent: string = "  "): string[] {
  return (text.match(/\S.{0,96}(?=\s|$)|\S+/g) ?? []).map((line) => indent + line);
}

function section(title: string, lines: string[]): string[] {
  return lines.length > 0 ? ["", title, ...lines] : [];
}

function adviceLines(report: Report): string[] {
  const { advice } = report;
  if (!advice) return [];
  const before = totalCycles(report);
  const changes = advice.changes.flatMap((change, index) => {
    const { at, source, action, flags, caveat, cycles } = change;
    return [
      `  ${index + 1}. ${action}`,
      `     ${counted(cycles, "cycle")}, ${gainText(cycles, before)}${flags ? `, with ${flags}` : ""}`,
      ...(at ? [`     ${placeText(at)}: ${source}`] : []),
      ...wrapped(`${firstCallText(change, report)} ${caveat}`, "     "),
    ];
  });
  return [...wrapped(adviceSummary(advice, before)), ...changes];
}

function shareLines(report: Report): string[] {
  const rows = sharesOf(report).map(({ kind, label, cycles }) => [
    kind === "overhead" || kind === "reconfiguration" ? "above it" : "bound",
    grouped(cycles),
    percent(cycles / totalCycles(report)),
    label,
  ]);
  return textTable(rows, "lrrl");
}

function loopLines({ loops }: Report): string[] {
  const rows = loops.map((loop) => loopRow(loop).map((cell, at) => (at === 0 ? "  ".repeat(loop.depth) + cell : cell)));
  return rows.length > 0 ? textTable([LOOP_COLUMNS, ...rows], "llrrrrrrl") : [];
}

function templateLines({ templates }: Report): string[] {
  if (templates.length === 0) return [];
  const rows = templates
    .slice(0, SHOWN_TEMPLATES)
    .map(({ name, clusters, weight, runs, formula }) => [name, ...[clusters, weight, runs].map(grouped), formula]);
  const rest = templates.length > SHOWN_TEMPLATES ? [`  and ${templates.length - SHOWN_TEMPLATES} more`] : [];
  return [...textTable([["", "Clusters", "Nodes", "Runs", "Computes"], ...rows], "lrrrl"), ...rest];
}

function memoryLines(report: Report): string[] {
  const rows = report.traffic.memories
    .filter(({ regions }) => regions.length > 0)
    .map(({ name, regions, words, reads, writes }) => {
      const names = [...new Set(regions.map((region) => region.name))];
      return [
        name,
        grouped(words),
        grouped(reads),
        grouped(writes),
        percent((reads + writes) / totalCycles(report)),
        names.slice(0, SHOWN_REGIONS).join(", ") + (names.length > SHOWN_REGIONS ? ", ..." : ""),
      ];
    });
  return rows.length > 0 ? textTable([["", "Words", "Reads", "Writes", "Busy", "Holds"], ...rows], "lrrrrl") : [];
}

function capacityLines({ fitting }: Report): string[] {
  const rows = fitting.capacities.map((one) => [
    resourceName(one.parameter),
    `${mostUsed(one)}/${one.capacity}`,
    PARAMETER_MEANINGS[one.parameter],
  ]);
  return textTable(rows, "lrl");
}

function useLines(report: Report): string[] {
  const { alus, buses, files, registersPerFile } = report.traffic;
  const shares = (counts: number[]): string => counts.map((count) => percent(count / totalCycles(report))).join(" ");
  const registers = sumOf(files, (file) => file.registers);
  const rows = [
    ["ALUs 1 to 5", shares(alus.map(({ clusters }) => clusters))],
    ["Buses 1 to 10", shares(buses)],
    ["Registers", `${registers} of ${files.length * registersPerFile}`],
  ];
  return textTable(rows, "ll");
}

function energyLines({ energy }: Report): string[] {
  const call = `${rounded(energy.nanojoules)} nJ a call (${energy.milliwattsPerMhz} mW/MHz)`;
  return wrapped(
    `${call}, and ${rounded(energy.loadingNanojoules)} nJ to configure and transfer. ${energy.assumptions}`,
  );
}

function timingLines(report: Report): string[] {
  const steps = report.timing.criticalPath.map(({ operation, delayNs, pp }) => [
    `${delayNs.toFixed(2)} ns`,
    pp === undefined ? operation : `${operation}, in ALU ${pp + 1}`,
  ]);
  return [...textTable(steps, "rl"), ...wrapped(timingSentence(report))];
}

export function reportAsText(report: Report): string {
  const answers = answersOf(report).map(({ question, headline, detail }) => [question, headline, detail]);
  const lines = [
    `${report.kernel} (${placeText(report.at)}), one call on ${report.inputs === "given" ? "the given" : "made-up"} inputs`,
    ...section("What to change", adviceLines(report)),
    ...section("As it is", textTable(answers, "lll")),
    ...section("Where the cycles go", shareLines(report)),
    ...section(counted(report.loops.length, "loop"), loopLines(report)),
    ...section("Floats in fixed point", floatLines(report.floats)),
    ...section("Memories", memoryLines(report)),
    ...section("Mapping", textTable(factsOf(report), "ll")),
    ...section("Templates", templateLines(report)),
    ...section("Use, over all cycles", useLines(report)),
    ...section("Configuration entries, in the fullest unit of each kind", capacityLines(report)),
    ...section("Critical path", timingLines(report)),
    ...section("Energy estimate", energyLines(report)),
    ...section("Resource sharing", wrapped(sharingSentence(report))),
  ];
  return `${lines.map(printable).join("\n")}\n`;
}
