// The preprocessed program, and its regions: the functions, loops and chains of these that might run on tiles.
import type { SourceFile, SourcePlace } from "../cdfg/diagnostics.js";
import { INPUT_OUTPUT } from "../frontend/lower/built-ins.js";
import { closerOf, type Token, tokenize } from "../frontend/preprocess/tokens.js";
import { entryOf, groupBy } from "../support/lists.js";
import { LoopFinder } from "./loop-finder.js";
import { type Definition, unitsReachedFrom, variablesOf } from "./needed-units.js";

/** These take brackets too. */
const NO_FUNCTION = /^_*(attribute|typeof|asm|Alignas|Atomic)_*$/;
/** In tokens. A shorter function without a loop or a call is over before a tile has started. */
const SHORTEST_BODY = 150;
const TAKES_PART_IN_NO_CHAIN = ["return", "goto", "break", "continue", "case", "default"];
const LINE_MARKER = /^# (\d+) "(.*)"/;

export interface Region {
  /** Its index among the program's. */
  number: number;
  /** Such as `filter`, `main:31` for a loop, or `main:31-35` for a chain. */
  name: string;
  /** The function that it is or lies in. */
  functionName: string;
  unit: SourceFile;
  body: SourcePlace;
  loop?: SourcePlace;
  /** For a chain of loops and calls: how many statements it has. `loop` is then the start of the first. */
  statements?: number;
  /** Where code goes that is to run first, and for a loop where it ends, as offsets into the unit's text. */
  start: number;
  end: number;
}

interface Unit {
  tokens: Token[];
  lineStarts: number[];
  /** By line from 0, where the user has it. */
  origins: string[];
}

/** The index of the body's brace, if the name at `at` begins a function's definition. */
function bodyAfter(tokens: Token[], at: number): number | undefined {
  if (tokens[at].kind !== "name" || tokens[at + 1]?.text !== "(" || NO_FUNCTION.test(tokens[at].text)) return undefined;
  let next = closerOf(tokens, at + 1) + 1;
  // An old-style definition declares its parameters here.
  const isOldStyle = tokens[next]?.kind === "name" && !tokens[next].text.startsWith("__");
  while (isOldStyle && next < tokens.length && !["{", "("].includes(tokens[next].text)) next++;
  return tokens[next]?.text === "{" && (!isOldStyle || tokens[next - 1].text === ";") ? next : undefined;
}

/** `seeds`, and the functions that mention one of these, or such a function in turn. */
function withCallers(definitions: { name: string; tokens: Token[] }[], seeds: string[]): Set<string> {
  const names = new Set(seeds);
  for (let known = -1; known < names.size; ) {
    known = names.size;
    for (const { name, tokens } of definitions) if (tokens.some(({ text }) => names.has(text))) names.add(name);
  }
  return names;
}

/** Blanks the preprocessor's line markers, and notes what they say of each line. */
function withoutMarkers(source: SourceFile): { file: SourceFile; origins: string[] } {
  let [name, next] = [source.name, 1];
  const lines = source.text.split(/\r\n|\r|\n/);
  const origins = lines.map((line) => {
    const marker = LINE_MARKER.exec(line);
    if (marker) [name, next] = [marker[2].replace(/.*[/\\]/, ""), Number(marker[1])];
    return marker ? "" : `${name}:${next++}`;
  });
  return { file: { ...source, text: lines.map((line) => (LINE_MARKER.test(line) ? "" : line)).join("\n") }, origins };
}

export class Program {
  readonly units: SourceFile[] = [];
  readonly regions: Region[] = [];
  /** All that it defines. A small one is a region only if it is named. */
  readonly functionNames = new Set<string>();
  /** The keywords of loops, and the functions that have work for a tile; and the functions that do I/O. */
  private readonly busy: Set<string>;
  private readonly usingFiles: Set<string>;
  private readonly definitions: Map<string, Definition[]>;
  private readonly details = new Map<string, Unit>();

  constructor(sources: SourceFile[], named: string[]) {
    for (const { file, origins } of sources.map(withoutMarkers)) {
      const tokens = tokenize({ ...file, text: file.text.replace(/^[ \t]*#.*/gm, "") });
      const lineStarts = [0, ...Array.from(file.text.matchAll(/\n/g), ({ index }) => index + 1)];
      this.units.push(file);
      this.details.set(file.name, { tokens, lineStarts, origins });
    }
    const definitions = this.units.flatMap((unit) => this.definitionsIn(unit));
    const variables = this.units.flatMap((unit) => variablesOf(unit, this.withoutBodies(unit, definitions)));
    this.definitions = groupBy<Definition, string>([...definitions, ...variables], ({ name }) => name);
    for (const { name } of definitions) this.functionNames.add(name);
    const long = definitions.filter(({ tokens }) => tokens.length > SHORTEST_BODY).map(({ name }) => name);
    this.busy = withCallers(definitions, ["for", "while", ...named, ...long]);
    const mentioned = new Set(definitions.flatMap(({ tokens }) => tokens.map(({ text }) => text)));
    this.usingFiles = withCallers(
      definitions,
      [...mentioned].filter((name) => INPUT_OUTPUT.test(name) && !this.functionNames.has(name)),
    );
    const uses = new Map<string, Region[]>();
    for (const { name, unit, brace } of definitions) if (this.busy.has(name)) this.addRegions(name, unit, brace);
    for (const region of this.regions) {
      const count = entryOf(uses, region.name, (): Region[] => []).push(region);
      if (count > 1) region.name += `#${count}`;
    }
  }

  /** Those with something that the region's function may use. */
  unitsFor({ functionName }: Region): SourceFile[] {
    const reached = unitsReachedFrom(functionName, this.definitions);
    return this.units.filter((unit) => reached.has(unit));
  }

  tokensOf(unit: SourceFile): Token[] {
    return this.details.get(unit.name)?.tokens ?? [];
  }

  /** Such as `fir.c:12`, in the user's files. */
  originOf(at: SourcePlace | undefined): string | undefined {
    return at && this.details.get(at.file.name)?.origins[at.line - 1];
  }

  /** The offset in its unit's text. */
  offsetAfter({ at, text }: Token): number {
    return (this.details.get(at.file.name)?.lineStarts[at.line - 1] ?? 0) + at.column - 1 + text.length;
  }

  private withoutBodies(unit: SourceFile, functions: (Definition & { brace: number })[]): Token[] {
    const [tokens, own] = [this.tokensOf(unit), functions.filter((one) => one.unit === unit)];
    const starts = [0, ...own.map(({ brace, tokens: body }) => brace + body.length + 1)];
    return starts.flatMap((start, at) => [...tokens.slice(start, own[at]?.brace), { ...tokens[0], text: ";" }]);
  }

  private definitionsIn(unit: SourceFile): { name: string; unit: SourceFile; brace: number; tokens: Token[] }[] {
    const tokens = this.tokensOf(unit);
    const found = [];
    for (let at = 0; at < tokens.length; at++) {
      const [name, brace] = [tokens[at].text, bodyAfter(tokens, at)];
      if (brace !== undefined || name === "{") at = closerOf(tokens, brace ?? at);
      if (brace !== undefined) found.push({ name, unit, brace, tokens: tokens.slice(brace, at) });
    }
    return found;
  }

  private addRegions(functionName: string, unit: SourceFile, brace: number): void {
    const tokens = this.tokensOf(unit);
    const add = (own: Pick<Region, "name" | "loop" | "statements" | "start" | "end">): number =>
      this.regions.push({ ...own, number: this.regions.length, functionName, unit, body: tokens[brace].at });
    const start = this.offsetAfter(tokens[brace]);
    add({ name: functionName, start, end: start });
    const finder = new LoopFinder(tokens);
    finder.statement(brace);
    const lineOf = (at: number): string | undefined => this.originOf(tokens[at].at)?.replace(/.*:/, "");
    // A pragma for a loop stays next to it.
    const spanOf = (first: number, last: number): Pick<Region, "loop" | "start" | "end"> => ({
      loop: tokens[first].at,
      start: this.offsetAfter(tokens[first - 1]),
      end: this.offsetAfter(tokens[last]),
    });
    for (const chain of finder.blocks.flatMap((block) => this.chainsIn(tokens, block))) {
      const [[first], [, last]] = [chain[0], chain[chain.length - 1]];
      add({
        name: `${functionName}:${lineOf(first)}-${lineOf(last)}`,
        statements: chain.length,
        ...spanOf(first, last),
      });
    }
    for (const [first, last] of finder.loops.sort(([a], [b]) => a - b))
      add({ name: `${functionName}:${lineOf(first)}`, ...spanOf(first, last) });
  }

  /**
   * The stretches of loops and calls in a block, such as between its reading and its writing. As one kernel, they keep the arrays that
   * they hand to one another on the tile.
   */
  private chainsIn(tokens: Token[], block: [number, number][]): [number, number][][] {
    const chains: [number, number][][] = [[]];
    for (const [first, last] of block) {
      const words = tokens.slice(first, last + 1).map(({ text }) => text);
      const isWork = words[0] === "for" || (this.busy.has(words[0]) && words[1] === "(");
      const hasLabel = words.some((word, at) => words[at + 2] === ":" && ["{", "}", ";"].includes(word));
      if (
        isWork &&
        !hasLabel &&
        !words.some((word) => this.usingFiles.has(word) || TAKES_PART_IN_NO_CHAIN.includes(word))
      )
        chains[chains.length - 1].push([first, last]);
      else chains.push([]);
    }
    return chains.filter(({ length }) => length > 1);
  }
}
