// What the workbench works on, and its form in a link.
import type { SourceFile } from "../cdfg/diagnostics.js";
import { MontiumError } from "../support/errors.js";
import { SETTING_NAMES, type Settings } from "./settings.js";

export interface ProjectFile extends SourceFile {
  /** It is read only where an #include names it. */
  isHeader?: boolean;
}

export interface Project {
  /** Never empty. */
  files: ProjectFile[];
  /** The -I folders, which the headers' names start with. */
  includeDirs: string[];
  settings: Settings;
  /** What the user typed for scalar inputs, by their C names. */
  values: Record<string, string>;
}

/** What `montium web K.c` sends whenever one of its files is saved. */
export interface Followed extends Pick<Project, "files" | "includeDirs" | "settings"> {
  /** The same for the same contents. */
  version: string;
  /** Why the files could not be read. */
  problem?: string;
}

/** The compiler takes no more source than this. */
export const MOST_SOURCE_BYTES = 8_000_000;
/** Browsers take longer addresses, but little that a link is pasted into does. */
const LONGEST_LINK = 200_000;
/** The format of links, which must stay readable. */
const LINK_PREFIX = "#1/";

function isText(value: unknown): value is string {
  return typeof value === "string";
}

function textsIn(value: unknown): [string, string][] {
  return Object.entries(value ?? {}).filter((entry): entry is [string, string] => isText(entry[1]));
}

/** Anyone can write a link, so only the texts that a project has room for are taken from it. */
function projectIn(data: Partial<Record<keyof Project, unknown>> | null): Project {
  const files = (Array.isArray(data?.files) ? data.files : [])
    .filter((file) => isText(file?.name) && isText(file?.text))
    .map(({ name, text, isHeader }): ProjectFile => (isHeader ? { name, text, isHeader: true } : { name, text }));
  if (!data || files.length === 0) throw new Error("no source");
  return {
    files,
    includeDirs: Array.isArray(data.includeDirs) ? data.includeDirs.filter(isText) : [],
    settings: Object.fromEntries(
      textsIn(data.settings).filter(([name]) => SETTING_NAMES.some((known) => known === name)),
    ),
    values: Object.fromEntries(textsIn(data.values)),
  };
}

/** The end of an address that holds the project, or undefined if that would be too long. */
export async function linkOf(project: Project): Promise<string | undefined> {
  const packed = new Blob([JSON.stringify(project)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  if (bytes.length > (3 / 4) * LONGEST_LINK) return undefined;
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return LINK_PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** A short link can unpack to gigabytes, so unpacking stops at the limit. */
function limited(most: number): TransformStream<Uint8Array, Uint8Array> {
  let length = 0;
  return new TransformStream({
    transform(piece: Uint8Array, controller: TransformStreamDefaultController<Uint8Array>): void {
      length += piece.length;
      if (length > most) throw new Error("too long");
      controller.enqueue(piece);
    },
  });
}

/** Undefined for an address that holds no project. */
export async function projectInLink(hash: string): Promise<Project | undefined> {
  if (!hash.startsWith(LINK_PREFIX)) return undefined;
  try {
    const base64 = hash.slice(LINK_PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
    const packed = new Blob([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))]).stream();
    const unpacked = packed.pipeThrough(new DecompressionStream("deflate")).pipeThrough(limited(2 * MOST_SOURCE_BYTES));
    return projectIn(await new Response(unpacked).json());
  } catch {
    throw new MontiumError("the link is damaged, cut short or too large", "copy it again, to its very end");
  }
}
