// `npm run fuzz`: compares gcc, the interpreter and the tile on many kernels, then groups, shrinks and saves failures.

import type { ChildProcess } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Command, Option } from "commander";
import { wholeNumber } from "../../cli/options.js";
import { inPackage } from "../../cli/package-files.js";
import { formatJson } from "../../support/json.js";
import { type Outcome, TARGETS, targetOptions } from "./compare.js";
import { Firing, passesOf } from "./firing.js";
import { generate, PROGRAMS, STYLES, type Style, styleFor } from "./generate.js";
import { OUTCOMES, SMALL_MEMORIES } from "./offload.js";
import { chipFor, PIPELINE_OUTCOMES } from "./pipeline.js";
import { workerStarter } from "./start-worker.js";
import type { Job, Reply } from "./worker.js";

const BATCH = 40;

const flags = new Command("npm run fuzz --")
  .option("--from <seed>", "the first seed", wholeNumber(0), 1)
  .option("--count <n>", "how many kernels", wholeNumber(1), 1000)
  .addOption(
    new Option("--style <names...>", "the kinds of kernel (default: all that suit the target)").choices([
      ...Object.keys(STYLES),
      ...Object.keys(PROGRAMS),
    ]),
  )
  .addOption(
    new Option(
      "--target <tile>",
      "plain is -O0; streams puts arrays on lanes; chip calls the host stub; offload runs whole programs; pipeline runs chains of stages over files; plans tries the passes alone; none stops after the interpreter",
    )
      .choices(TARGETS)
      .default("mixed"),
  )
  .option(
    "--montium <main.js>",
    "the build that runs chip, offload and pipeline, such as an earlier release",
    inPackage("dist/cli/main.js"),
  )
  .option("--no-gcc", "trust the interpreter")
  .option("--out <folder>", "where failures are saved", join(tmpdir(), "montium-fuzz"))
  .option("--keep <n>", "failures to shrink and save in each group", wholeNumber(1), 1)
  .option("--shrink <tries>", "the most tries spent on shrinking one failure", wholeNumber(0), 400)
  .option("--timeout <seconds>", "when one kernel counts as hung", wholeNumber(1), 30)
  .option("--jobs <n>", "processes", wholeNumber(1), 1)
  .option("--print", "only print the kernels")
  .parse()
  .opts();
const styles =
  flags.style ??
  { offload: ["program", "matrices", "spelled"], pipeline: ["chain"] }[flags.target] ??
  Object.keys(STYLES);
for (const [style, { target }] of Object.entries(PROGRAMS))
  if (styles.includes(style) && flags.target !== target) throw new Error(`--style ${style} needs --target ${target}`);
if (flags.target === "pipeline" && styles.some((style) => style !== "chain"))
  throw new Error("--target pipeline needs --style chain");
const checks = { target: flags.target, gcc: flags.gcc, montium: resolve(flags.montium) };
const startWorker = await workerStarter();

/** Runs jobs, which `lost` may add to, until none is left. `lost` hears of a kernel that hung or killed its process. */
async function work(
  jobs: Job[],
  heard: (outcome: Outcome) => void,
  lost: (job: Job, seed: number, why: string) => void,
) {
  let child: ChildProcess | undefined;
  for (let job = jobs.shift(); job; job = jobs.shift()) {
    child ??= startWorker();
    await new Promise<void>((done) => {
      let seed = job.kernels[0][1];
      const watchdog = setTimeout(() => child.kill("SIGKILL"), 1000 * flags.timeout);
      function finish() {
        clearTimeout(watchdog);
        child?.removeAllListeners();
        done();
      }
      child.on("message", (reply: Reply) => {
        watchdog.refresh();
        if ("starting" in reply) seed = reply.starting;
        else for (const outcome of reply.outcomes) heard(outcome);
        if ("isLast" in reply && reply.isLast) finish();
      });
      child.on("exit", () => {
        lost(job, seed, child.killed ? `takes over ${flags.timeout} s` : "crashes the process");
        child = undefined;
        finish();
      });
      child.send(job);
    });
  }
  child?.disconnect();
}

function inParallel(...args: Parameters<typeof work>) {
  return Promise.all(Array.from({ length: flags.jobs }, () => work(...args)));
}

function pathOf({ kernel }: Outcome): string {
  return join(flags.out, `${kernel.style}-${kernel.seed}`);
}

/** The JSON file is a case file, so `run` takes the sizes and the tile's parameters from it too. */
function save(outcome: Outcome): void {
  const { kernel, failure, input = {} } = outcome;
  const { optimize, parameters, stream } = targetOptions(kernel, flags.target);
  const path = pathOf(outcome);
  const options = [
    ...(optimize ? [] : ["-O0"]),
    ...(stream ? ["--stream"] : []),
    "--check memory",
    ...(failure.stage === "gcc" ? ["--check gcc"] : []),
  ];
  const sizes = Object.entries(kernel.sizes).map(([name, size]) => `--size ${name}=${size}`);
  const comment = [
    failure.message,
    kernel.style === "chain"
      ? `montium soc --host ${path}.c --offload auto --chip ${chipFor(kernel.seed)} --arg IN --arg OUT`
      : outcome.offloaded
        ? `montium soc --host ${path}/program.c --offload ${outcome.offloaded} ${SMALL_MEMORIES.join(" ")}`
        : outcome.files
          ? `montium soc ${path}/kernel.c --entry kernel --host ${path}/main.c ${sizes.join(" ")}`
          : `montium run ${path}.c --input ${path}.json ${options.join(" ")}`,
    `tile: ${formatJson(parameters)}`,
  ];
  mkdirSync(flags.out, { recursive: true });
  writeFileSync(`${path}.c`, `${kernel.text}\n${comment.join("\n").replace(/^/gm, "// ")}\n`);
  if (outcome.files) mkdirSync(path, { recursive: true });
  for (const [name, text] of Object.entries(outcome.files ?? {})) writeFileSync(join(path, name), text);
  writeFileSync(`${path}.json`, `${formatJson({ entry: "kernel", sizes: kernel.sizes, params: parameters, input })}\n`);
}

async function campaign(kernels: [Style, number][]): Promise<Map<string, Outcome[]>> {
  const groups = new Map<string, Outcome[]>();
  const firing = new Firing({ offload: OUTCOMES, pipeline: PIPELINE_OUTCOMES }[flags.target] ?? passesOf(flags.target));
  let done = 0;
  let slowest: Outcome | undefined;
  function heard(outcome: Outcome): void {
    firing.add(outcome);
    if (outcome.compileMs > (slowest?.compileMs ?? 0)) slowest = outcome;
    const group = outcome.failure?.group;
    if (group && !groups.has(group)) console.error(`seed ${outcome.kernel.seed}: ${group}`);
    if (group) groups.set(group, [...(groups.get(group) ?? []), outcome]);
    if (++done % 200 === 0)
      console.error(`${done} of ${kernels.length} kernels, ${[...groups.values()].flat().length} failed`);
  }
  const jobs: Job[] = [];
  for (let at = 0; at < kernels.length; at += BATCH) jobs.push({ kernels: kernels.slice(at, at + BATCH), checks });
  await inParallel(jobs, heard, (job, seed, why) => {
    const [style] = job.kernels.find((kernel) => kernel[1] === seed);
    heard({ kernel: generate(style, seed), compileMs: 0, failure: { stage: "compiler", message: why, group: why } });
    if (job.kernels.length > 1) jobs.unshift({ ...job, kernels: job.kernels.filter((kernel) => kernel[1] !== seed) });
  });
  for (const line of firing.report()) console.log(line);
  if (slowest)
    console.log(
      `Slowest to compile: ${slowest.kernel.style} seed ${slowest.kernel.seed}, ${Math.round(slowest.compileMs)} ms`,
    );
  return groups;
}

async function fuzz(kernels: [Style, number][]): Promise<void> {
  const groups = [...(await campaign(kernels))].sort(([, a], [, b]) => b.length - a.length);
  const jobs: Job[] = [];
  for (const [group, outcomes] of groups) {
    const kept = outcomes.toSorted((a, b) => a.kernel.text.length - b.kernel.text.length).slice(0, flags.keep);
    console.log(`${String(outcomes.length).padStart(5)}  ${group}`);
    console.log(
      `       seeds ${outcomes
        .slice(0, 12)
        .map(({ kernel }) => kernel.seed)
        .join(" ")}`,
    );
    for (const outcome of kept) {
      save(outcome);
      console.log(`       ${pathOf(outcome)}.c`);
      const { style, seed } = outcome.kernel;
      if (flags.shrink > 0 && outcome.failure.message !== group)
        jobs.push({ kernels: [[style, seed]], checks, shrinkTries: flags.shrink });
    }
  }
  const failed = groups.reduce((sum, [, outcomes]) => sum + outcomes.length, 0);
  console.log(
    `${kernels.length - failed} of ${kernels.length} kernels agree${jobs.length > 0 ? "; shrinking the saved ones" : ""}`,
  );
  process.exitCode = failed > 0 ? 1 : 0;
  await inParallel(jobs, save, () => {});
}

const kernels = Array.from({ length: flags.count }, (_, i): [Style, number] => [
  styleFor(flags.from + i, styles),
  flags.from + i,
]);
// A host program has no lanes to give, and would spell out every element of a long array.
const suitsChip = ([style, seed]) => style !== "long" && !generate(style, seed).text.includes("montium_");
if (flags.print) for (const [style, seed] of kernels) console.log(`// ${style} ${seed}\n${generate(style, seed).text}`);
else await fuzz(flags.target === "chip" ? kernels.filter(suitsChip) : kernels);
