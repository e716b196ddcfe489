// `montium explore`: sweeps the designs that the user lists, or searches for the smallest tile that is fast enough.
import { availableParallelism } from "node:os";
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { contentsAsData } from "../../driver/data/inputs.js";
import {
  bySize,
  type Design,
  isMeasured,
  type Measured,
  type Point,
  paretoFront,
  type Speed,
  smallestAt,
} from "../../report/explore/designs.js";
import { searchSmallest } from "../../report/explore/search.js";
import { tileArea } from "../../report/explore/size.js";
import { MontiumError } from "../../support/errors.js";
import { counted, grouped, percent, rounded } from "../../support/wording.js";
import { cellCount, nameOf } from "../../tile/cells.js";
import { resolveParameters } from "../../tile/resolve-parameters.js";
import { protectInputs, saveResult } from "../files.js";
import { filesIn, readGiven } from "../given.js";
import { loadInputs } from "../inputs.js";
import { loadKernel } from "../kernel.js";
import type { CompileFlags, InputFlags } from "../options.js";
import { clearProgress, printDiagnostics, progressLine, UsageError } from "../terminal.js";
import { type Pool, startPool, type Task } from "./pool.js";
import { csvOf, flagsOf, jsonOf, plotOf, tableLines } from "./results.js";

const MAX_DESIGNS = 1000;
/** Each thread holds a compiler of its own. */
const MAX_DEFAULT_JOBS = 8;

interface ExploreFlags extends CompileFlags, InputFlags {
  sweep?: Record<string, string>;
  cycles?: number;
  time?: number;
  csv?: string;
  plot?: string;
  jobs?: number;
  json?: boolean;
}

function sweptValue(name: string, text: string): number | "best" {
  if (name === "clock" && text.trim() === "best") return "best";
  if (text.trim() !== "" && Number.isFinite(Number(text)) && (name !== "clock" || Number(text) > 0))
    return Number(text);
  throw new UsageError(
    `--sweep ${name} cannot take '${text}'`,
    `list numbers, as in --sweep ${name}=${name === "clock" ? "50,100,best" : "4,8"}`,
  );
}

/** Every combination of the listed values. */
function gridOf(start: Design, sweep: Record<string, string>): Design[] {
  let settings: Record<string, number | "best">[] = [{}];
  for (const [name, list] of Object.entries(sweep)) {
    const values = list.split(",").map((text) => sweptValue(name, text));
    if (settings.length * values.length > MAX_DESIGNS)
      throw new UsageError(`a sweep may hold up to ${grouped(MAX_DESIGNS)} designs`);
    settings = settings.flatMap((earlier) => values.map((value) => ({ ...earlier, [name]: value })));
  }
  return settings.map(({ clock = start.clock, ...changes }) => {
    const numbers = Object.entries(changes).map(([name, value]) => [name, Number(value)]);
    return { parameters: resolveParameters({ ...start.parameters, ...Object.fromEntries(numbers) }), clock };
  });
}

/** Compiles once here, which settles the kernel's sizes and inputs and shows its errors in full. */
async function prepare(files: string[], flags: ExploreFlags): Promise<{ name: string; task: Task; start: Design }> {
  const given = readGiven(flags.input, "input");
  const { kernel, sources } = await loadKernel(files, flags, given);
  if (!("binary" in kernel)) throw new UsageError(`${files[0]} is compiled for one tile; explore needs the C source`);
  const { binary } = kernel;
  const notes: Diagnostic[] = [];
  const input = contentsAsData(binary, loadInputs(kernel, given, flags, notes), "in");
  printDiagnostics(notes);
  const cellCounts = new Map(binary.variables.map((variable) => [nameOf(variable), cellCount(variable.type)]));
  const task = {
    sources,
    flags: { ...flags, entry: binary.name, size: { ...given.settings.size, ...flags.size } },
    cellCounts,
    input,
  };
  return { name: binary.name, task, start: { parameters: binary.parameters, clock: flags.clock } };
}

/** Returns the speed that the answer must reach. Without a limit, that is the speed of the start, or the best of a sweep. */
async function tryDesigns(pool: Pool, start: Design, flags: ExploreFlags): Promise<Speed> {
  const points = await pool.measure(flags.sweep ? gridOf(start, flags.sweep) : [start]);
  const figures = points.filter(isMeasured).map((point) => point.figures);
  let speed: Speed = { cycles: flags.cycles, microseconds: flags.time };
  if (flags.cycles === undefined && flags.time === undefined) {
    const least = (key: keyof Speed): Speed => ({ [key]: Math.min(...figures.map((one) => one[key])) });
    speed = least(flags.sweep?.clock ? "microseconds" : "cycles");
  }
  if (!flags.sweep && figures.length > 0) await searchSmallest(points[0], speed, pool.measure);
  return speed;
}

function describeSpeed({ cycles, microseconds }: Speed): string {
  const limits = [cycles && counted(cycles, "cycle"), microseconds && `${rounded(microseconds)} µs`];
  return limits.filter(Boolean).join(" and ");
}

function answerLines(name: string, answer: Measured, speed: Speed, start: Design, tried: number): string[] {
  const { area, tileBits } = answer.figures;
  const share = percent(area / tileArea(start.parameters));
  return [
    "",
    `Of ${counted(tried, "design")} tried, the smallest that runs ${name} within ${describeSpeed(speed)}`,
    `stores ${grouped(tileBits)} bits and takes about ${grouped(area)} LUTs, ${share} of the starting tile's area:`,
    `  ${
      flagsOf(answer)
        .join(" ")
        .replace(/(\S+ \S+ ){3}/g, "$&\\\n  ") || "the default tile"
    }`,
  ];
}

export async function explore(files: string[], flags: ExploreFlags): Promise<void> {
  protectInputs([...files, ...filesIn(flags.input)], flags.csv, flags.plot);
  const { name, task, start } = await prepare(files, flags);
  const showProgress = progressLine();
  const jobs = flags.jobs ?? Math.min(MAX_DEFAULT_JOBS, availableParallelism());
  const pool = startPool(task, jobs, (done) => showProgress(`${name}: ${counted(done, "design")} tried`));
  const speed = await tryDesigns(pool, start, flags).finally(pool.close);
  clearProgress();
  const { points } = pool;
  const front = paretoFront(points);
  const answer = smallestAt(points, speed);
  const swept = Object.keys(flags.sweep ?? {});
  if (flags.csv) saveResult(flags.csv, csvOf(points));
  if (flags.plot) saveResult(flags.plot, plotOf(name, points, start, swept));

  // A search tries too many designs to list.
  const listed: Point[] = flags.sweep ? points : [...new Set([...front, ...(answer ? [answer] : []), points[0]])];
  if (!flags.sweep) listed.sort(bySize);
  const lines = flags.json
    ? [
        JSON.stringify({
          kernel: name,
          designs: points.map((point) => jsonOf(point, front)),
          smallest: answer && jsonOf(answer, front),
        }),
      ]
    : [
        ...tableLines(listed, front, start, swept),
        ...(answer ? answerLines(name, answer, speed, start, points.length) : []),
      ];
  process.stdout.write(`${lines.join("\n")}\n`);
  if (!answer)
    throw new MontiumError(
      `no design that was tried runs ${name}${front.length > 0 ? ` within ${describeSpeed(speed)}` : ""}`,
    );
}
