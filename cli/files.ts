// Reading and writing files, with errors that name the file. A file is replaced whole or not at all.
import {
  accessSync,
  closeSync,
  mkdirSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { wholeFile } from "../signals/bytes.js";
import { binaryFormatNamed } from "../signals/foreign-formats.js";
import { MontiumError } from "../support/errors.js";
import { decodeText } from "../support/text.js";
import { UsageError } from "./terminal.js";

const PIECE_BYTES = 1 << 16;

function failure(action: string, path: string, error: unknown): unknown {
  if (!(error instanceof Error && "code" in error)) return error;
  if (error.code === "EISDIR") return new MontiumError(`cannot ${action} ${path}: it is a folder`);
  return new MontiumError(`cannot ${action} ${path}: ${error.message.replace(/^\w+: |, \w+( '.*)?$/g, "")}`);
}

/** Every piece but the last is full. `position` is null to read on from where the descriptor stands, as a pipe must. */
function* piecesOf(descriptor: number, position: number | null): Generator<Uint8Array> {
  for (let filled = PIECE_BYTES, at = position; filled === PIECE_BYTES; ) {
    const piece = new Uint8Array(PIECE_BYTES);
    filled = 0;
    for (let count = 1; count > 0 && filled < PIECE_BYTES; filled += count) {
      count = readSync(descriptor, piece, filled, PIECE_BYTES - filled, at);
      if (at !== null) at += count;
    }
    if (filled > 0) yield piece.subarray(0, filled);
  }
}

/** A file of any length, 64 KiB at a time. */
export function* readPieces(path: string): Generator<Uint8Array> {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    yield* piecesOf(descriptor, null);
  } catch (error) {
    throw failure("read", path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export function readBytes(path: string): Uint8Array {
  return wholeFile(readPieces(path), path);
}

export function readText(path: string): string {
  return decodeText(readBytes(path));
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Refuses an output that names one of the files that the command reads. */
export function protectInputs(inputs: string[], ...outputs: (string | undefined)[]): void {
  const real = (path: string): string => (isFile(path) ? realpathSync(path) : resolve(path));
  const victim = inputs.find((input) => outputs.some((output) => output !== undefined && real(output) === real(input)));
  if (victim !== undefined) throw new UsageError(`the output would replace ${victim}, which it is made from`);
}

export function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    throw failure("create", path, error);
  }
}

function writePieces(path: string, pieces: Iterable<string | Uint8Array>): void {
  const descriptor = openSync(path, "w");
  try {
    for (const piece of pieces) writeFileSync(descriptor, piece);
  } finally {
    closeSync(descriptor);
  }
}

/** Writes beside the target and renames. A device or pipe cannot be replaced, so it is written directly. */
function replaceFile(path: string, pieces: Iterable<string | Uint8Array>): void {
  let draft: string | undefined;
  try {
    const old = statSync(path, { throwIfNoEntry: false });
    if (old && !old.isFile()) {
      writePieces(path, pieces);
      return;
    }
    const target = old ? realpathSync(path) : path;
    draft = `${target}.${process.pid}.tmp`;
    writePieces(draft, pieces);
    renameSync(draft, target);
  } catch (error) {
    if (draft !== undefined && isFile(draft)) rmSync(draft);
    throw failure("write", path, error);
  }
}

/** Refuses to put text under a name such as `plot.png`, since no program could open that file. */
export function requireTextName(path: string | undefined): void {
  const binary = path === undefined ? undefined : binaryFormatNamed(path);
  if (binary)
    throw new UsageError(
      `cannot write ${path}: the result is text, but the name says that it is ${binary}`,
      "choose another extension",
    );
}

export function writeWhole(path: string, content: string | Uint8Array): void {
  if (typeof content === "string") requireTextName(path);
  replaceFile(path, [content]);
}

/** Writes a command's result, and says so. */
export function saveResult(path: string, content: string): void {
  writeWhole(path, content);
  process.stderr.write(`Wrote ${path}\n`);
}

/** A file that is written bit by bit, in constant memory, and appears only when it is finished. */
export interface Draft {
  append(content: string | Uint8Array): void;
  /** `header` goes in front, for formats that start with their own length. */
  finish(header?: Uint8Array): void;
}

/** The draft has no name on disk, so even a killed process leaves nothing behind. */
export function startDraft(path: string): Draft {
  function attempt<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      throw failure("write", path, error);
    }
  }
  attempt(() => accessSync(dirname(path)));
  const scratch = join(tmpdir(), `montium-${crypto.randomUUID()}`);
  const descriptor = attempt(() => openSync(scratch, "wx+", 0o600));
  rmSync(scratch);
  let text = "";
  function flush(): void {
    if (text) attempt(() => writeFileSync(descriptor, text));
    text = "";
  }
  function* contents(header: Uint8Array | undefined): Generator<Uint8Array> {
    if (header) yield header;
    yield* piecesOf(descriptor, 0);
  }
  return {
    append(content: string | Uint8Array): void {
      if (typeof content === "string") text += content;
      if (typeof content !== "string" || text.length >= PIECE_BYTES) flush();
      if (typeof content !== "string") attempt(() => writeFileSync(descriptor, content));
    },
    finish(header?: Uint8Array): void {
      flush();
      replaceFile(path, contents(header));
      closeSync(descriptor);
    },
  };
}

/** Opening /dev/stdin would fail where it is a socket, as it is in a child of Node. */
export function* readStandardInput(): Generator<Uint8Array> {
  try {
    yield* piecesOf(0, null);
  } catch (error) {
    throw failure("read", "standard input", error);
  }
}
