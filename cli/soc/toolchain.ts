// Builds host C for RIDECORE with the cross-compiler on PATH and the files in runtime/.
import { isUtf8 } from "node:buffer";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import type { SourceFile } from "../../cdfg/diagnostics.js";
import type { PreprocessorFlags } from "../../frontend/preprocess/includes.js";
import { readElfImage } from "../../sim/ridecore/elf.js";
import type { HostImage } from "../../sim/ridecore/image.js";
import { MontiumError } from "../../support/errors.js";
import { isFile, readBytes, writeWhole } from "../files.js";
import { gccArguments } from "../gcc-flags.js";
import { inPackage } from "../package-files.js";

export const RUNTIME = inPackage("runtime");
export const RUNTIME_INCLUDE = join(RUNTIME, "include");
/** `bare` is the little that needs only a compiler. It keeps to the real core's instructions. */
const LIBRARIES = {
  bare: {
    sources: ["assert.c", "printf.c", "stdlib.c", "string.c"],
    flags: [`-I${join(RUNTIME, "bare")}`],
    linked: [],
  },
  picolibc: {
    sources: ["picolibc.c", "printf.c", "string.c"],
    flags: ["--specs=picolibc.specs", "-fbuiltin"],
    linked: ["-Wl,--start-group", "-lm", "-lc", "-lgcc", "-Wl,--end-group"],
  },
};
/** A speed-up is against the faster of these on the host alone. */
export const OPTIMISATIONS: readonly (readonly string[])[] = [["-O2"], ["-O3", "-funroll-loops", "-flto"]];
/** The signs of a header or a function that the bare library lacks. */
const LACKING = /undefined (reference|symbol)|No such file|file not found|implicit declaration|undeclared/;
/** The host has no lanes, and no files for <montium.h> to read instead. */
const NO_LANES = ["-DMONTIUM_LANE_GET(lane)=(__builtin_trap(), 0)", "-DMONTIUM_LANE_PUT(lane,value)=__builtin_trap()"];
const BUILD_SECONDS = 120;
const TARGET = ["-march=rv32im", "-mabi=ilp32"];
// Address 0 is the console, so the compiler must not assume that no pointer is null.
const FLAGS = [
  "-O2",
  "-fno-builtin",
  "-nostdlib",
  "-fno-delete-null-pointer-checks",
  "-ffunction-sections",
  "-fdata-sections",
];

export class BuildError extends MontiumError {}

export interface Toolchain {
  readonly command: string;
  readonly flags: readonly string[];
  readonly library?: keyof typeof LIBRARIES;
}

const TOOLCHAINS: readonly Toolchain[] = [
  { command: "riscv64-unknown-elf-gcc", flags: ["-fno-tree-loop-distribute-patterns", "-lgcc"] },
  { command: "riscv32-unknown-elf-gcc", flags: ["-fno-tree-loop-distribute-patterns", "-lgcc"] },
  { command: "clang", flags: ["--target=riscv32-unknown-elf", "-nostdlibinc", "-fuse-ld=lld", "-mno-relax"] },
];

interface SearchOptions {
  readonly includes: readonly string[];
  readonly defines: Readonly<Record<string, string>>;
  readonly flags?: PreprocessorFlags;
}

export interface HostBuild extends SearchOptions {
  /** The user's C and assembly files. */
  readonly sources: readonly string[];
  /** Files that exist only for this build, by name. The .c and .i files among them are compiled; all can be included. */
  readonly generated: Readonly<Record<string, string>>;
  /** Texts of C that are compiled on their own at -O2, so that the optimiser cannot see into them from the rest. */
  readonly apart?: readonly string[];
}

export interface HostProgram {
  image: HostImage;
  elf: Uint8Array;
  warnings: string;
}

export function findToolchain(): Toolchain | undefined {
  return TOOLCHAINS.find(({ command }) => spawnSync(command, ["--version"]).status === 0);
}

export function requireToolchain(): Toolchain {
  const toolchain = findToolchain();
  if (toolchain) return toolchain;
  throw new MontiumError(
    "host C needs a RISC-V cross-compiler, and neither riscv64-unknown-elf-gcc nor clang is on PATH",
    "install one (Debian and Ubuntu: apt install gcc-riscv64-unknown-elf; elsewhere: clang with lld), or pass an ELF file",
  );
}

/** Runs `job` with the bare library, and if that fails, with picolibc. `needsFiles` goes straight to picolibc. */
export function withEnoughLibrary<Result>(job: (toolchain: Toolchain) => Result, needsFiles: boolean = false): Result {
  const bare = requireToolchain();
  let message = "the program needs a C library with files";
  try {
    if (!needsFiles) return job(bare);
  } catch (error) {
    if (!(error instanceof BuildError)) throw error;
    message = error.message;
  }
  const probe = spawnSync(bare.command, [...TARGET, "--specs=picolibc.specs", "-E", "-x", "c", "-"], {
    input: "#include <picolibc.h>\n",
  });
  if (probe.status === 0) return job({ ...bare, library: "picolibc" });
  const help =
    "files and the whole C and maths libraries need gcc with picolibc (Debian and Ubuntu: apt install picolibc-riscv64-unknown-elf)";
  throw new MontiumError(message, needsFiles || LACKING.test(message) ? help : undefined);
}

function compilerOptions({ library = "bare" }: Toolchain, { includes, defines, flags }: SearchOptions): string[] {
  const folders = [...includes.map((path) => resolve(path)), RUNTIME_INCLUDE, inPackage("include")];
  return [
    ...TARGET,
    ...FLAGS,
    ...NO_LANES,
    ...folders.map((path) => `-I${path}`),
    ...LIBRARIES[library].flags,
    // The stubs are C99, and `sourcesIn` sees to -include.
    ...gccArguments({ ...flags, standard: flags?.standard?.replace(/(89|90)$/, "99"), forcedIncludes: [] }),
    ...Object.entries(defines).map(([name, value]) => `-D${name}=${value}`),
  ];
}

/** After preprocessing, only literals can hold bytes that are not UTF-8. As escapes, those keep their values. */
function asSource(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes.toString("latin1").replace(/[\x80-\xff]/g, (byte) => `\\${byte.charCodeAt(0).toString(8)}`);
}

function runCompiler(
  { command, flags }: Toolchain,
  options: string[],
  input?: string,
): { output: string; messages: string } {
  const run = spawnSync(command, [...options, ...flags], {
    input,
    timeout: BUILD_SECONDS * 1000,
    maxBuffer: 2 ** 28,
  });
  const messages = (run.error?.message ?? run.stderr.toString()).trimEnd();
  if (run.status !== 0) throw new BuildError(`${command} could not build the host program:\n${messages}`);
  return { output: asSource(run.stdout), messages };
}

function directivesFor(paths: readonly string[] = []): string {
  return paths.map((path) => `#include "${isFile(path) ? resolve(path) : path}"\n`).join("");
}

export function preprocessForHost(toolchain: Toolchain, { name, text }: SourceFile, options: SearchOptions): string {
  const flags = ["-iquote", resolve(dirname(name)), ...compilerOptions(toolchain, options), "-E", "-P", "-x", "c", "-"];
  return runCompiler(toolchain, flags, directivesFor(options.flags?.forcedIncludes) + text).output;
}

/** Runs `job` with the build's generated files in a folder, and the compiler's options for finding them. */
function withGenerated<Result>(
  toolchain: Toolchain,
  build: HostBuild,
  job: (folder: string, options: string[]) => Result,
): Result {
  const folder = mkdtempSync(join(tmpdir(), "montium-host-"));
  try {
    for (const [name, text] of Object.entries(build.generated)) writeWhole(join(folder, name), text);
    return job(folder, compilerOptions(toolchain, { ...build, includes: [folder, ...build.includes] }));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** A path that starts with - or @ would be taken for an option. */
function asArgument(path: string): string {
  return /^[-@]/.test(path) ? `./${path}` : path;
}

/** The user's files as arguments. Only their C gets the -include files, which would break assembly and the stubs. */
function sourcesIn(folder: string, { sources, flags }: HostBuild): string[] {
  return sources.map((path, at) => {
    if (!flags?.forcedIncludes || !path.endsWith(".c")) return asArgument(path);
    const wrapper = join(folder, `forced${at}.c`);
    writeWhole(wrapper, directivesFor([...flags.forcedIncludes, path]));
    return wrapper;
  });
}

/** Each of the user's files as the compiler proper sees it, perhaps with the markers that say where its lines are from. */
export function preprocessSources(toolchain: Toolchain, build: HostBuild, hasMarkers: boolean = false): string[] {
  return withGenerated(toolchain, build, (folder, options) =>
    sourcesIn(folder, build).map(
      (path) => runCompiler(toolchain, [...options, "-E", ...(hasMarkers ? [] : ["-P"]), "-x", "c", path]).output,
    ),
  );
}

/** By compiler, library and text. Offloading builds a program several times, with much the same files beside it. */
const compiledApart = new Map<string, Uint8Array>();

/** Writes the object file of `text` to `path`. */
function compileApart(toolchain: Toolchain, text: string, path: string): string {
  const key = `${toolchain.command} ${toolchain.library} ${text}`;
  const known = compiledApart.get(key);
  if (known) writeWhole(path, known);
  else {
    const options = [...compilerOptions(toolchain, { includes: [], defines: {} }), `-I${RUNTIME}`, "-fno-builtin"];
    runCompiler(toolchain, [...options, "-c", "-o", path, "-x", "c", "-"], text);
    compiledApart.set(key, readBytes(path));
  }
  return path;
}

export function buildHost(toolchain: Toolchain, build: HostBuild, flags: readonly string[] = []): HostProgram {
  const { sources, linked } = LIBRARIES[toolchain.library ?? "bare"];
  const apart = [sources.map((name) => `#include <${name}>\n`).join(""), ...(build.apart ?? [])];
  return withGenerated(toolchain, build, (folder, options) => {
    const output = join(folder, "host.elf");
    const { messages } = runCompiler(toolchain, [
      ...options,
      ...[...flags, "-Wl,--gc-sections", "-T", join(RUNTIME, "link.ld"), "-o", output],
      join(RUNTIME, "start.S"),
      ...apart.map((text, at) => compileApart(toolchain, text, join(folder, `apart${at}.o`))),
      ...sourcesIn(folder, build),
      ...Object.keys(build.generated)
        .filter((name) => /\.[ci]$/.test(name))
        .map((name) => join(folder, name)),
      ...linked,
    ]);
    const elf = readBytes(output);
    return { image: readElfImage(elf, "the host program"), elf, warnings: messages };
  });
}

/**
 * The fastest of the ways to optimise. The first must work. A later one need not, as under --strict it may well use
 * instructions that the first does without.
 */
export function fastest<Run extends { cycles: number }>(
  runWith: (flags: readonly string[]) => Run,
): Run & { flags: readonly string[] } {
  const runs = OPTIMISATIONS.flatMap((flags, at) => {
    try {
      return [{ ...runWith(flags), flags }];
    } catch (error) {
      if (at === 0 || !(error instanceof MontiumError)) throw error;
      return [];
    }
  });
  return runs.reduce((best, run) => (run.cycles < best.cycles ? run : best));
}
