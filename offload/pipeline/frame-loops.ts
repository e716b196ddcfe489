// Finds the loops that may run over frames. The body of one has a chain of statements for the tiles, and host code
// before and after that.
//   while (fread(x, sizeof x, 1, in) == 1) { mix(x, y); filter(y, z); fwrite(z, sizeof z, 1, out); }
//          ------------- host -----------    -------- chain --------  ----------- host -----------
import { INPUT_OUTPUT } from "../../frontend/lower/built-ins.js";
import { closerOf, type Token } from "../../frontend/preprocess/tokens.js";
import { sumOf } from "../../support/lists.js";
import type { Program, Region } from "../program.js";
import {
  ASSIGNMENT,
  type Definition,
  declaratorsOf,
  definitionsOf,
  LOOP_WORDS,
  type Span,
  splitAt,
  statementEnd,
  statementsOfBlock,
  wordsIn,
} from "./statements.js";

/** A call of the C library that reads or writes a block. */
export interface Transfer {
  name: "fread" | "read" | "fwrite" | "write";
  /** The index of that name, and the argument that says where the block is. */
  at: number;
  block: Span;
  /** For a read in a function that the loop calls: that function, and the index of the call. */
  through?: { callee: Definition; at: number };
}

export interface FrameLoop {
  /** Such as `main:31`. */
  name: string;
  within: Definition;
  whole: Span;
  /** The chain, as the frontend is asked for it and as statements. */
  region: Region;
  chain: Span[];
  /** The loops, and the calls of functions with loops, that stand in it side by side. */
  work: number;
  /** What else runs in each iteration. `head` has the condition and the statements before the chain. */
  head: Span[];
  tail: Span[];
  reads: Transfer[];
  writes: Transfer[];
  /** For a loop that counts: its condition, its step, and the variables that the step changes. */
  counting?: { condition: string; step: string; counters: string[] };
}

export const COPYING: RegExp = /^(__builtin_)?mem(cpy|move|set)$/;
const TRANSFERS = ["fread", "read", "fwrite", "write"] as const;

class Finder {
  readonly definitions: Definition[];
  /** The functions that have a loop, and those that do I/O, themselves or through others. */
  private readonly working: Set<string>;
  private readonly usingFiles: Set<string>;

  constructor(private readonly program: Program) {
    this.definitions = definitionsOf(program);
    this.working = this.callersOf((word) => LOOP_WORDS.includes(word) || COPYING.test(word));
    this.usingFiles = this.callersOf((word) => this.isInputOutput(word));
  }

  loopsIn(within: Definition): FrameLoop[] {
    const { tokens, body } = within;
    return wordsIn(tokens, body).flatMap(
      (word, at) => (LOOP_WORDS.includes(word) && this.loopAt(within, body[0] + at)) || [],
    );
  }

  private isInputOutput(word: string): boolean {
    return INPUT_OUTPUT.test(word) && !this.program.functionNames.has(word);
  }

  private callersOf(isSeed: (word: string) => boolean): Set<string> {
    const names = new Set<string>();
    const mentions = this.definitions.map(({ tokens, body }) => [...new Set(wordsIn(tokens, body))]);
    for (let known = -1; known < names.size; ) {
      known = names.size;
      for (const [at, { name }] of this.definitions.entries())
        if (mentions[at].some((word) => names.has(word) || isSeed(word))) names.add(name);
    }
    return names;
  }

  private workIn(tokens: Token[], span: Span): number {
    const isWork = (word: string): boolean => LOOP_WORDS.includes(word) || COPYING.test(word) || this.working.has(word);
    return wordsIn(tokens, span).filter(isWork).length;
  }

  /** It does no I/O, and is left only at its end. */
  private isMovable(tokens: Token[], [first, end]: Span): boolean {
    let inLoopUntil = 0;
    for (let at = first; at < end; at++) {
      const { text } = tokens[at];
      if (LOOP_WORDS.includes(text) && at >= inLoopUntil) inLoopUntil = statementEnd(tokens, at);
      const leaves = ["return", "exit"].includes(text) || (["break", "continue"].includes(text) && at >= inLoopUntil);
      if (leaves || this.isInputOutput(text) || this.usingFiles.has(text)) return false;
    }
    return true;
  }

  /** The stretch of statements with the most work, from its start to its last loop or call. */
  private chainAmong(tokens: Token[], statements: Span[]): Span[] {
    const stretches: Span[][] = [[]];
    for (const statement of statements) {
      const staysOutside = isNeededLater(tokens, statement, statements) && !isHoistable(tokens, statement);
      if (this.isMovable(tokens, statement) && !staysOutside) stretches[stretches.length - 1].push(statement);
      else stretches.push([]);
    }
    const workOf = (stretch: Span[]): number => sumOf(stretch, (one) => this.workIn(tokens, one));
    const best = stretches.reduce((most, stretch) => (workOf(stretch) > workOf(most) ? stretch : most));
    return best.slice(0, best.findLastIndex((one) => this.workIn(tokens, one) > 0) + 1);
  }

  private transfersIn(tokens: Token[], spans: Span[], isInner: boolean = false): Transfer[] {
    return spans.flatMap((span) =>
      wordsIn(tokens, span).flatMap((word, offset): Transfer[] => {
        const [at, name] = [span[0] + offset, TRANSFERS.find((one) => one === word)];
        const callee = this.definitions.find((one) => one.name === word && one.tokens === tokens);
        const inner = callee && !isInner ? this.transfersIn(tokens, [callee.body], true) : [];
        if (callee)
          return inner.filter((one) => one.name.endsWith("read")).map((one) => ({ ...one, through: { callee, at } }));
        if (!name || !this.isInputOutput(name) || tokens[at + 1].text !== "(") return [];
        if ([".", "->"].includes(tokens[at - 1].text)) return [];
        const args = splitAt(tokens, [at + 2, closerOf(tokens, at + 1)], ",");
        return [{ name, at, block: args[name.startsWith("f") ? 0 : 1] ?? args[0] }];
      }),
    );
  }

  private loopAt(within: Definition, at: number): FrameLoop | undefined {
    const { program } = this;
    const { tokens, unit } = within;
    const [isDo, whole] = [tokens[at].text === "do", [at, statementEnd(tokens, at)] as Span];
    const open = isDo ? statementEnd(tokens, at + 1) + 1 : at + 1;
    const [close, start] = [closerOf(tokens, open), isDo ? at + 1 : closerOf(tokens, open) + 1];
    if (tokens[start]?.text !== "{" || hasLabel(tokens, whole)) return undefined;
    const header = splitAt(tokens, [open + 1, close], ";").slice(-2);
    const statements = statementsOfBlock(tokens, start);
    const chain = this.chainAmong(tokens, statements);
    if (chain.length === 0) return undefined;
    const [[first], [, end]] = [chain[0], chain[chain.length - 1]];
    const head = [...header, ...statements.filter((one) => one[0] < first)];
    const tail = statements.filter((one) => one[0] >= end);
    const transfers = this.transfersIn(tokens, [...head, ...tail]);
    const [reads, writes] = [true, false].map((isRead) =>
      transfers.filter(({ name }) => name.endsWith("read") === isRead),
    );
    const counting = header.length === 2 ? countingOf(tokens, header[0], header[1]) : undefined;
    if ((reads.length === 0 && !counting) || new Set(reads.map((one) => one.at)).size < reads.length) return undefined;
    const name = `${within.name}:${tokens[at].at.line}`;
    const region: Region = {
      ...{ number: program.regions.length + at, name, functionName: within.name, unit },
      ...{ body: tokens[within.body[0]].at, loop: tokens[first].at, statements: chain.length },
      ...{ start: program.offsetAfter(tokens[first - 1]), end: program.offsetAfter(tokens[end - 1]) },
    };
    const work = chain.filter((one) => this.workIn(tokens, one) > 0).length;
    return { name, within, whole, region, chain, work, head, tail, reads, writes, counting };
  }
}

/** Any way in or out but the loop's own would pass the code that is put around it. */
function hasLabel(tokens: Token[], whole: Span): boolean {
  const words = wordsIn(tokens, whole);
  const isLabel = (at: number): boolean =>
    words[at + 1] === ":" && words[at] !== "default" && ["{", "}", ";"].includes(words[at - 1]);
  return words.some((_, at) => isLabel(at)) || (words.includes("case") && !words.includes("switch"));
}

/** The condition and the step must be fit to be tried out on copies of the counters. */
function countingOf(tokens: Token[], condition: Span, step: Span): FrameLoop["counting"] {
  const counters = splitAt(tokens, step, ",").map((part) => {
    const words = wordsIn(tokens, part);
    const [name, operator] = ASSIGNMENT.test(words[0]) ? [words[1], words[0]] : words;
    const changes = words.filter((word) => ASSIGNMENT.test(word)).length;
    return changes === 1 && ASSIGNMENT.test(operator) && (words[0] === name || words.length === 2) ? name : "";
  });
  const calls = ([first, end]: Span): boolean =>
    tokens
      .slice(first, end)
      .some(({ kind, text }, at) => kind === "name" && text !== "sizeof" && tokens[first + at + 1].text === "(");
  const tested = wordsIn(tokens, condition);
  const isPlain = !calls(condition) && !calls(step) && !tested.some((word) => ASSIGNMENT.test(word));
  if (!isPlain || counters.includes("") || !counters.some((name) => tested.includes(name))) return undefined;
  return { condition: tested.join(" "), step: wordsIn(tokens, step).join(" "), counters: [...new Set(counters)] };
}

/** It declares a name that is used from the next statement with I/O on, where no chain can reach. */
function isNeededLater(tokens: Token[], statement: Span, statements: Span[]): boolean {
  const names = declaratorsOf(tokens, statement).map(({ name }) => tokens[name].text);
  const later = statements.filter(([first]) => first > statement[0]).map((one) => wordsIn(tokens, one));
  const host = later.findIndex((words) => words.some((word) => INPUT_OUTPUT.test(word)));
  return host >= 0 && later.slice(host).some((words) => names.some((name) => words.includes(name)));
}

/** Its declaration can go in front of the chain, and leave an assignment behind. */
export function isHoistable(tokens: Token[], statement: Span): boolean {
  return declaratorsOf(tokens, statement).every(({ name, equals, end }, at, all) => {
    const declared = wordsIn(tokens, [at > 0 ? all[at - 1].end : statement[0], equals ?? end]);
    if (declared.some((word) => ["*", "static", "const", "typedef", "__auto_type"].includes(word)))
      return equals === undefined && !declared.includes("typedef");
    return equals === undefined || (equals === name + 1 && tokens[equals + 1].text !== "{");
  });
}

export function frameLoopsOf(program: Program): FrameLoop[] {
  const finder = new Finder(program);
  return finder.definitions
    .flatMap((within) => finder.loopsIn(within))
    .map((loop) => {
      const line = program.originOf(loop.within.tokens[loop.whole[0]].at)?.replace(/.*:/, "");
      return { ...loop, name: `${loop.within.name}:${line}` };
    });
}
