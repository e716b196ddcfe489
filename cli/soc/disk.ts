// The real files behind a host program. It may open what lies in the working folder, and what an argument names.
import { accessSync, constants, fstatSync, lstatSync, realpathSync, rmSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";
import type { Diagnostic } from "../../cdfg/diagnostics.js";
import { type DiskFile, Errno, type FileSystem, type Surroundings } from "../../sim/ridecore/file-system.js";
import { MontiumError } from "../../support/errors.js";
import { entryOf } from "../../support/lists.js";
import { readPieces, readStandardInput, writeWhole } from "../files.js";

const MOST_BYTES_READ = 2 ** 28;

/** Reads no further than a run asks, and only once, so that every run of a program finds the same bytes in a pipe. */
class RealFile implements DiskFile {
  private bytes = new Uint8Array();
  private length = 0;

  constructor(
    readonly path: string,
    readonly exists: boolean,
    readonly isSeekable: boolean,
    private readonly pieces: Iterator<Uint8Array>,
  ) {}

  upTo(end: number): Uint8Array {
    while (this.exists && this.length < end) {
      const { done, value: piece } = this.pieces.next();
      if (done) break;
      const length = this.length + piece.length;
      if (length > MOST_BYTES_READ) throw new MontiumError(`the host reads at most 256 MiB of ${this.path}`);
      if (length > this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * length);
      this.bytes.set(piece, this.length);
      this.length = length;
    }
    return this.bytes.subarray(0, this.length);
  }
}

function orUndefined<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Where a path leads after all links. Undefined if its folder is missing, or if it is a link to nothing. */
function destinationOf(path: string): string | undefined {
  return orUndefined(() => {
    if (!lstatSync(path, { throwIfNoEntry: false })) return join(realpathSync.native(dirname(path)), basename(path));
    // A pipe such as /dev/stdin has no path of its own.
    const stats = statSync(path);
    return stats.isFIFO() || stats.isSocket()
      ? join(realpathSync.native(dirname(path)), basename(path))
      : realpathSync.native(path);
  });
}

export class Disk implements Surroundings {
  readonly input: DiskFile;
  readonly output?: DiskFile;
  private readonly files = new Map<string, RealFile>();
  private readonly named: Set<string | undefined>;
  private readonly refused = new Set<string>();

  /** `words` are the program's name and its arguments. `output` is the file for its standard output. */
  constructor(
    readonly words: string[],
    output?: string,
  ) {
    const isFile = orUndefined(() => fstatSync(0).isFile()) === true;
    this.input = new RealFile("standard input", true, isFile, readStandardInput());
    const paths = words.slice(1).flatMap((word) => [word, word.slice(word.indexOf("=") + 1)]);
    this.named = new Set(paths.map(destinationOf));
    if (output === undefined) return;
    const file = this.fileAt(destinationOf(output), true);
    if (typeof file === "number") throw new MontiumError(`cannot write ${output}`);
    this.output = file;
  }

  find(path: string, forWriting: boolean): DiskFile | number {
    const destination = path === "" ? undefined : destinationOf(path);
    if (destination === undefined || this.named.has(destination)) return this.fileAt(destination, forWriting);
    const within = relative(realpathSync.native("."), destination);
    if (within.split(sep)[0] !== ".." && !isAbsolute(within)) return this.fileAt(destination, forWriting);
    this.refused.add(path);
    return Errno.denied;
  }

  /** Writes what the run that counts has made of the files. */
  save({ changes }: FileSystem): void {
    for (const file of this.files.values()) {
      const bytes = changes.get(file);
      if (bytes) writeWhole(file.path, bytes);
      else if (changes.has(file)) rmSync(file.path, { force: true });
    }
  }

  get notes(): Diagnostic[] {
    return [...this.refused].slice(0, 8).map((path) => ({
      severity: "warning",
      message: `the program was not allowed to open ${path}, which is outside the working folder`,
      help: "name the file with --arg, or run in its folder",
    }));
  }

  private fileAt(path: string | undefined, forWriting: boolean): RealFile | number {
    if (path === undefined) return Errno.noEntry;
    const stats = orUndefined(() => statSync(path));
    if (stats?.isDirectory()) return Errno.isFolder;
    const mode = forWriting ? constants.W_OK : constants.R_OK;
    if (orUndefined(() => accessSync(stats ? path : dirname(path), mode) ?? true) === undefined) return Errno.denied;
    return entryOf(
      this.files,
      path,
      () => new RealFile(path, stats !== undefined, stats?.isFile() ?? true, readPieces(path)),
    );
  }
}
