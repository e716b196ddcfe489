// Follows C files and the headers that they include, as an editor saves them.
import { createHash } from "node:crypto";
import { statSync } from "node:fs";
import { CompileError } from "../../cdfg/diagnostics.js";
import { preprocess } from "../../frontend/preprocess/preprocessor.js";
import { MontiumError } from "../../support/errors.js";
import { grouped } from "../../support/wording.js";
import { type Followed, MOST_SOURCE_BYTES, type ProjectFile } from "../../web/project.js";
import { listText, type Settings } from "../../web/settings.js";
import { isFile, readText } from "../files.js";
import { readSources } from "../kernel.js";
import type { CompileFlags } from "../options.js";

/** Unlike watching, polling also sees a save by renaming, a header that appears, and a file on a network. */
const POLL_MS = 150;

function settingsOf({ entry, float, clock, snr, D, size, fix, param, range }: CompileFlags): Settings {
  const list = (values: Record<string, string | number | number[]> = {}): string =>
    listText(Object.entries(values).map(([name, value]) => [name, [value].flat().join("..")]));
  const lists = { D: list(D), size: list(size), fix: list(fix), param: list(param), range: list(range) };
  return { entry, float, clock: clock?.toString(), snr: snr?.toString(), ...lists };
}

function stampOf(path: string): string {
  try {
    const { ino, size, ctimeMs, mtimeMs } = statSync(path);
    return [ino, size, ctimeMs, mtimeMs].join();
  } catch {
    return "missing";
  }
}

export class Follower {
  current: Followed;
  private readonly paths: string[];
  private readonly flags: CompileFlags;
  /** Every path that was looked at, whether or not a file was there. */
  private stamps: Map<string, string> = new Map();

  /** Throws if the files cannot be read at the start. */
  constructor(paths: string[], flags: CompileFlags) {
    this.paths = paths;
    this.flags = flags;
    this.current = this.read();
  }

  /** While a file cannot be read, the page keeps what it has and is told why. */
  watch(onChange: () => void): void {
    setInterval(() => {
      if ([...this.stamps].every(([path, stamp]) => stampOf(path) === stamp)) return;
      try {
        this.current = this.read();
      } catch (error) {
        if (!(error instanceof MontiumError)) throw error;
        this.current = { ...this.current, problem: error.message };
      }
      onChange();
    }, POLL_MS).unref();
  }

  /** The stamp is taken before the file is read, so that a save in between is seen next time. */
  private look(path: string): void {
    this.stamps.set(path, stampOf(path));
    const size = isFile(path) ? statSync(path).size : 0;
    if (size > MOST_SOURCE_BYTES)
      throw new MontiumError(
        `${path} has ${grouped(size)} bytes, and the workbench takes ${grouped(MOST_SOURCE_BYTES)} at most`,
      );
  }

  private read(): Followed {
    this.stamps = new Map();
    for (const path of this.paths) this.look(path);
    const sources = readSources(this.paths);
    const files = [...sources, ...this.headersOf(sources)];
    const version = createHash("sha256").update(JSON.stringify(files)).digest("hex");
    return { version, files, includeDirs: this.flags.I ?? [], settings: settingsOf(this.flags) };
  }

  /** Exactly the files that the preprocessor opens. The page's own compiler reports any errors. */
  private headersOf(sources: ProjectFile[]): ProjectFile[] {
    const headers: Map<string, ProjectFile> = new Map();
    const readInclude = (name: string): string | undefined => {
      this.look(name);
      if (isFile(name) && !headers.has(name)) headers.set(name, { name, text: readText(name), isHeader: true });
      return headers.get(name)?.text;
    };
    for (const source of sources) {
      try {
        preprocess(source, { includeDirs: this.flags.I, defines: this.flags.D, readInclude }, new Map());
      } catch (error) {
        if (!(error instanceof CompileError)) throw error;
      }
    }
    return [...headers.values()].filter(({ name }) => !sources.some((source) => source.name === name));
  }
}
