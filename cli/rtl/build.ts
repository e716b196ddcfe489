// Builds the design and its harness with Verilator, and keeps the program in the user's cache.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, copyFileSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { availableParallelism, homedir, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { MontiumError } from "../../support/errors.js";
import type { TileParameters } from "../../tile/parameters.js";
import { isFile, makeFolder } from "../files.js";
import { printDiagnostics } from "../terminal.js";
import { benchText, designFiles, type Files, writeFiles } from "./design.js";

const INSTALL_HELP = "install Verilator 5, make and g++ (Debian and Ubuntu: apt install verilator make g++)";
const BUILD_SECONDS = 1800;
/** The end of a failed build's output says why. */
const SHOWN_LINES = 20;
const OPTIONS = [
  ...["--cc", "--exe", "--build", "--top-module", "montium_harness", "-o", "harness"],
  // A newer Verilator's new warnings must not stop a run.
  "-Wno-fatal",
  // More optimisation takes longer than most runs last. As one file, the C++ reads Verilator's headers only once.
  ...["-MAKEFLAGS", "OPT_FAST=-O1 OPT_GLOBAL=-O0 VM_PARALLEL_BUILDS=0"],
];
const TRACE_OPTIONS = ["--trace", "--no-trace-params", "--trace-max-array", "64"];

function verilatorVersion(): string {
  const { status, stdout } = spawnSync("verilator", ["--version"], { encoding: "utf8" });
  if (status === 0) return stdout;
  throw new MontiumError("--engine rtl needs Verilator, and there is no 'verilator' on PATH", INSTALL_HELP);
}

function cacheFolder(): string {
  return resolve(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "montium", "rtl");
}

function runVerilator(folder: string, options: string[]): void {
  const jobs = ["-j", String(availableParallelism())];
  const run = spawnSync("verilator", [...options, ...jobs], {
    cwd: folder,
    encoding: "utf8",
    timeout: BUILD_SECONDS * 1000,
    maxBuffer: 2 ** 28,
  });
  if (run.status === 0) return;
  const messages = (run.error?.message ?? run.stderr).trimEnd().split("\n").slice(-SHOWN_LINES).join("\n");
  throw new MontiumError(`Verilator could not build the tile:\n${messages}`, INSTALL_HELP);
}

/** The program appears whole or not at all, so that several runs may build it at once. */
function keep(built: string, program: string): void {
  const draft = `${program}.${process.pid}.tmp`;
  try {
    copyFileSync(built, draft);
    chmodSync(draft, 0o755);
    renameSync(draft, program);
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    throw new MontiumError(`cannot keep the build: ${reason}`, "set XDG_CACHE_HOME to a folder that you can write");
  }
}

/** Verilator's makefiles break on a path with spaces, which a home folder is likelier to have than the temporary one. */
function build(files: Files, options: string[], program: string): void {
  const folder = mkdtempSync(join(tmpdir(), "montium-rtl-"));
  try {
    writeFiles(folder, files);
    runVerilator(folder, [...options, ...Object.keys(files)]);
    keep(join(folder, "obj_dir", "harness"), program);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** The path of the harness for a tile. One that writes a waveform is slower, so it is a build of its own. */
export function harnessProgram(parameters: TileParameters, withWaveform: boolean): string {
  const files = designFiles(parameters);
  for (const name of ["montium_harness.v", "harness.cpp"]) files[name] = benchText(name, parameters);
  const options = withWaveform ? [...OPTIONS, ...TRACE_OPTIONS] : OPTIONS;
  const everything = JSON.stringify([verilatorVersion(), process.platform, process.arch, options, files]);
  const folder = cacheFolder();
  const program = join(folder, `tile-${createHash("sha256").update(everything).digest("hex").slice(0, 24)}`);
  if (isFile(program)) return program;
  makeFolder(folder);
  printDiagnostics([{ severity: "note", message: `building this tile with Verilator, to be kept in ${folder}` }]);
  build(files, options, program);
  return program;
}
