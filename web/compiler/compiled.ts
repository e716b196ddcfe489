// What the page shows of a kernel as soon as it is compiled: the report, the margin's marks and the main figures.
import { firstCallCycles, totalCycles } from "../../report/answers.js";
import { bodyOf } from "../../report/page/body.js";
import { STAGE_DUMPS } from "../../report/stages.js";
import type { LoopFigures, Report } from "../../report/types.js";
import { groupBy, sumOf } from "../../support/lists.js";
import { counted, duration, grouped, rounded } from "../../support/wording.js";
import type { Compiled, Figure, LoopMark } from "../messages.js";
import { flagsOf } from "../settings.js";
import type { Built } from "./build.js";
import { problemOf } from "./problems.js";

function loopText({ block, cycles, interval, bound, notPipelined }: LoopFigures): string {
  const pace = interval ? `an iteration starts every ${counted(interval, "cycle")}` : `not pipelined: ${notPipelined}`;
  return `${block}: ${counted(cycles, "cycle")}; ${pace}${bound ? `; the bound is ${bound.interval}, set by ${bound.cause}` : ""}`;
}

/** One line of C may become several loops, side by side or within each other. The busiest innermost gives the interval. */
function loopMarks({ loops }: Report): LoopMark[] {
  return [...groupBy(loops, ({ at }) => `${at?.file}:${at?.line}`).values()].flatMap((own) => {
    const depth = Math.min(...own.map((loop) => loop.depth));
    const cycles = sumOf(own, (loop) => (loop.depth === depth ? loop.cycles : 0));
    const [busiest] = own.filter(({ interval }) => interval).sort((a, b) => b.cycles - a.cycles);
    const [{ at }] = own;
    if (!at) return [];
    return {
      ...at,
      text: `${busiest ? `II ${busiest.interval} · ` : ""}${grouped(cycles)}`,
      detail: own.map(loopText).join("\n"),
      isAtBound: busiest !== undefined && busiest.interval === busiest.bound?.interval,
    };
  });
}

function figuresOf(report: Report): Figure[] {
  const { timing, energy, configurations, summary, floats } = report;
  const count = (name: string, value: number): Figure => ({ name, value, text: grouped(value) });
  const snr = Math.min(...(floats?.outputs ?? []).map(({ snrDb }) => snrDb ?? Number.POSITIVE_INFINITY));
  return [
    count("Cycles", totalCycles(report)),
    count("First call", firstCallCycles(report)),
    { name: "Time", value: timing.microseconds, text: duration(timing.microseconds) },
    { name: "Energy", value: energy.nanojoules, text: `${rounded(energy.nanojoules)} nJ` },
    count("Configurations", configurations),
    count("Clusters", summary.clusters),
    ...(Number.isFinite(snr) ? [{ name: "SNR", value: snr, text: `${snr.toFixed(1)} dB`, isMoreBetter: true }] : []),
  ];
}

/** Names and macros may come from a link, and the command may be pasted into a shell. */
function shellWord(word: string): string {
  return /^[\w.,:=/+-]+$/.test(word) ? word : `'${word.replace(/\p{Cc}/gu, " ").replaceAll("'", "'\\''")}'`;
}

function commandOf({ job: { project, inputs }, mapping }: Built): string {
  const sources = project.files.filter(({ isHeader }) => !isHeader).map(({ name }) => name.replace(/^-/, "./-"));
  const calibration = mapping.compilation.floats ? inputs : [];
  const words = [
    ...["montium", "compile", ...sources],
    ...project.includeDirs.flatMap((folder) => ["-I", folder]),
    ...flagsOf(project.settings),
    ...calibration.flatMap(({ input, name, options }) => [
      "--calibrate",
      `${input}=${name}${options && `:${options}`}`,
    ]),
  ];
  return words.map(shellWord).join(" ");
}

export async function compiled(built: Built): Promise<Compiled> {
  const { report } = built.mapping;
  const { menu, main, files } = await bodyOf(built.mapping, false);
  return {
    kernel: report.kernel,
    menuMarkup: menu.text,
    reportMarkup: main.text,
    files,
    loops: loopMarks(report),
    figures: figuresOf(report),
    runCycles: report.cycles.run,
    command: commandOf(built),
    stages: [...STAGE_DUMPS.keys()],
    problems: built.notes.map(problemOf),
  };
}
