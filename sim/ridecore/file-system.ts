// The files of one run of a host program. What it writes is kept here, so that a trial run leaves the disk alone.

/** The codes that Linux and the host's C library share. A call that fails returns the negative of one. */
export const Errno = { noEntry: 2, badFile: 9, denied: 13, exists: 17, isFolder: 21, invalid: 22 } as const;
const [TOO_MANY_FILES, TOO_LARGE, NOT_SEEKABLE] = [24, 27, 29];

/** As runtime/include/montium_system.h has them. */
const Mode = { read: 1, write: 2, create: 4, truncate: 8, append: 16, exclusive: 32 } as const;
const MOST_OPEN_FILES = 256;
const LARGEST_FILE = 2 ** 28;

/** A file as it was before any run. */
export interface DiskFile {
  readonly exists: boolean;
  readonly isSeekable: boolean;
  /** Its bytes from the start: at least `end` of them, if it has so many. */
  upTo(end: number): Uint8Array;
}

/** What a program finds when it starts. */
export interface Surroundings {
  /** The first is the program's name. */
  readonly words: readonly string[];
  readonly input: DiskFile;
  /** Without it, standard output goes to the console. */
  readonly output?: DiskFile;
  /** The same object for every path to one file, or else an error code. */
  find(path: string, forWriting: boolean): DiskFile | number;
}

const NOTHING: DiskFile = { exists: true, isSeekable: false, upTo: () => new Uint8Array() };
export const NO_SURROUNDINGS: Surroundings = { words: ["program"], input: NOTHING, find: () => Errno.denied };

/** The contents of a file that the run has changed. */
class Draft {
  private room: Uint8Array;
  private length: number;

  constructor(start: Uint8Array) {
    [this.room, this.length] = [Uint8Array.from(start), start.length];
  }

  get bytes(): Uint8Array {
    return this.room.subarray(0, this.length);
  }

  write(position: number, bytes: Uint8Array): void {
    const end = position + bytes.length;
    if (end > this.room.length) {
      const old = this.room;
      this.room = new Uint8Array(2 * end);
      this.room.set(old);
    }
    this.room.set(bytes, position);
    this.length = Math.max(this.length, end);
  }
}

interface OpenFile {
  /** Absent for the console. */
  file?: DiskFile;
  mode: number;
  position: number;
}

export class FileSystem {
  private readonly opened: (OpenFile | undefined)[];
  /** Null stands for a file that has been removed. */
  private readonly drafts = new Map<DiskFile, Draft | null>();

  constructor(
    private readonly surroundings: Surroundings,
    private readonly print: (bytes: Uint8Array) => void,
  ) {
    const { input, output } = surroundings;
    this.opened = [
      { file: input, mode: Mode.read, position: 0 },
      { file: output, mode: Mode.write, position: 0 },
      { mode: Mode.write, position: 0 },
    ];
    if (output) this.drafts.set(output, new Draft(new Uint8Array()));
  }

  /** What the run has made of the files that it has written or removed. */
  get changes(): Map<DiskFile, Uint8Array | undefined> {
    return new Map([...this.drafts].map(([file, draft]) => [file, draft?.bytes]));
  }

  open(path: string, mode: number): number {
    const file = this.surroundings.find(path, (mode & (Mode.write | Mode.create | Mode.truncate)) !== 0);
    if (typeof file === "number") return -file;
    const exists = this.exists(file);
    if (exists ? mode & Mode.exclusive : !(mode & Mode.create)) return exists ? -Errno.exists : -Errno.noEntry;
    const descriptor = [...this.opened, undefined].indexOf(undefined);
    if (descriptor >= MOST_OPEN_FILES) return -TOO_MANY_FILES;
    // What goes into a pipe does not follow what could be read from it.
    const startsEmpty = !exists || mode & Mode.truncate || (mode & Mode.write && !file.isSeekable);
    if (startsEmpty && (file.isSeekable || !this.drafts.has(file))) this.drafts.set(file, new Draft(new Uint8Array()));
    this.opened[descriptor] = { file, mode, position: 0 };
    return descriptor;
  }

  close(descriptor: number): number {
    if (!this.opened[descriptor]) return -Errno.badFile;
    this.opened[descriptor] = undefined;
    return 0;
  }

  read(descriptor: number, into: Uint8Array): number {
    const open = this.opened[descriptor];
    if (!open?.file || !(open.mode & Mode.read)) return -Errno.badFile;
    const end = open.position + into.length;
    const bytes = this.contents(open.file, end).subarray(open.position, end);
    into.set(bytes);
    open.position += bytes.length;
    return bytes.length;
  }

  write(descriptor: number, bytes: Uint8Array): number {
    const open = this.opened[descriptor];
    if (!open || !(open.mode & Mode.write)) return -Errno.badFile;
    const { file } = open;
    if (!file) this.print(bytes);
    else {
      const draft = this.drafts.get(file) ?? new Draft(file.upTo(Infinity));
      if (open.mode & Mode.append || !file.isSeekable) open.position = draft.bytes.length;
      if (open.position + bytes.length > LARGEST_FILE) return -TOO_LARGE;
      this.drafts.set(file, draft);
      draft.write(open.position, bytes);
      open.position += bytes.length;
    }
    return bytes.length;
  }

  /** `whence` is 0 for the start, 1 for the present position and 2 for the end. */
  seek(descriptor: number, offset: number, whence: number): number {
    const open = this.opened[descriptor];
    if (!open) return -Errno.badFile;
    if (!open.file?.isSeekable) return -NOT_SEEKABLE;
    const position = offset + (whence === 2 ? this.contents(open.file, Infinity).length : [0, open.position][whence]);
    if (!(position >= 0 && position < 2 ** 31)) return -Errno.invalid;
    open.position = position;
    return position;
  }

  /** The bytes that are left of a regular file which nobody has open for writing, and which can so be read early. */
  bytesAhead(descriptor: number): number {
    const open = this.opened[descriptor];
    if (!open) return -Errno.badFile;
    const { file, position } = open;
    if (!file?.isSeekable) return -NOT_SEEKABLE;
    if (this.opened.some((other) => other?.file === file && other.mode & Mode.write)) return -Errno.denied;
    return Math.max(0, this.contents(file, Infinity).length - position);
  }

  remove(path: string): number {
    const file = this.surroundings.find(path, true);
    if (typeof file === "number") return -file;
    if (!this.exists(file)) return -Errno.noEntry;
    if (!file.isSeekable || this.opened.some((open) => open?.file === file)) return -Errno.denied;
    this.drafts.set(file, null);
    return 0;
  }

  private exists(file: DiskFile): boolean {
    return this.drafts.has(file) ? this.drafts.get(file) !== null : file.exists;
  }

  private contents(file: DiskFile, end: number): Uint8Array {
    return this.drafts.get(file)?.bytes ?? file.upTo(end);
  }
}
