// Puts a call of a dispatcher at the start of functions in the preprocessed program. The rest stays as it is.
//   int f(short *x) { BODY }   =>   int f(short *x) { { ...; if (montium_try_f(addresses)) return result; } BODY }
import type { SourceFile, SourcePlace } from "../cdfg/diagnostics.js";
import { closerOf, type Token, tokenize } from "../frontend/preprocess/tokens.js";
import { entryOf, groupBy } from "../support/lists.js";
import type { Candidate, Operand } from "./candidate.js";
import { refuse } from "./refusal.js";

/** These take brackets too. */
const NO_FUNCTION = /^_*(attribute|typeof|asm|Alignas|Atomic)_*$/;

interface Insertion {
  unit: SourceFile;
  offset: number;
  text: string;
}

interface Definition {
  unit: SourceFile;
  name: Token;
  brace: Token;
}

export function dispatcherName(name: string): string {
  return `montium_try_${name}`;
}

/** The index of the body's brace, if the name at `at` begins a function's definition. */
function bodyAfter(tokens: Token[], at: number): number | undefined {
  if (tokens[at].kind !== "name" || tokens[at + 1]?.text !== "(" || NO_FUNCTION.test(tokens[at].text)) return undefined;
  let next = closerOf(tokens, at + 1) + 1;
  // An old-style definition declares its parameters here.
  const isOldStyle = tokens[next]?.kind === "name" && !tokens[next].text.startsWith("__");
  while (isOldStyle && next < tokens.length && tokens[next].text !== "{") next++;
  return tokens[next]?.text === "{" && (!isOldStyle || tokens[next - 1].text === ";") ? next : undefined;
}

export class Program {
  /** By name. Static functions of several files may share one. */
  readonly definitions: Map<string, Definition[]>;
  private readonly tokens = new Map<string, Token[]>();
  private readonly lineStarts = new Map<string, number[]>();

  constructor(readonly units: SourceFile[]) {
    const definitions: Definition[] = [];
    for (const unit of units) {
      const tokens = tokenize({ ...unit, text: unit.text.replace(/^[ \t]*#.*/gm, "") });
      this.tokens.set(unit.name, tokens);
      for (let at = 0; at < tokens.length; at++) {
        const body = bodyAfter(tokens, at);
        if (body !== undefined) definitions.push({ unit, name: tokens[at], brace: tokens[body] });
        if (body !== undefined || tokens[at].text === "{") at = closerOf(tokens, body ?? at);
      }
    }
    this.definitions = groupBy(definitions, ({ name }) => name.text);
  }

  /** The text of each unit. With `keepsCalls`, the functions are not inlined, so that their calls can be timed. */
  instrumented(candidates: Candidate[], keepsCalls: boolean): string[] {
    const insertions = candidates.flatMap((candidate) => this.insertionsFor(candidate, keepsCalls));
    return this.units.map((unit) => {
      const own = insertions.filter((one) => one.unit === unit).sort((a, b) => b.offset - a.offset);
      return own.reduce(
        (text, { offset, text: added }) => text.slice(0, offset) + added + text.slice(offset),
        unit.text,
      );
    });
  }

  /** Throws a Refusal if the function cannot be instrumented. */
  insertionsFor(candidate: Candidate, keepsCalls: boolean): Insertion[] {
    const [definition, ...others] = this.definitions.get(candidate.name) ?? [];
    if (!definition || others.length > 0) refuse("several files define a function of this name");
    const { unit, name, brace } = definition;
    return [
      ...(keepsCalls ? [{ unit, offset: this.offsetOf(unit, name.at), text: "__attribute__((noinline)) " }] : []),
      { unit, offset: this.offsetOf(unit, brace.at) + 1, text: dispatchText(candidate) },
      ...candidate.operands.flatMap((operand, index) =>
        isNamedElsewhere(operand) ? this.exported(operand, addressName(candidate, index)) : [],
      ),
    ];
  }

  /** Gives the linker a name for the address of a variable, which may be static or local to another function. */
  private exported({ object: { at }, name }: Operand, label: string): Insertion[] {
    const unit = this.units.find((one) => one.name === at?.file.name);
    const tokens = (unit && this.tokens.get(unit.name)) ?? [];
    const start = tokens.findIndex((token) => token.at.line === at?.line && token.at.column === at.column);
    if (!unit || tokens[start]?.text !== name.replace(/#.*/, "")) refuse(`the declaration of '${name}' was not found`);
    let end = start;
    while (tokens[end].text !== ";") end = tokens[end].text === "{" ? closerOf(tokens, end) + 1 : end + 1;
    const pointer = ` static const volatile void *const ${label} __asm__("${label}") __attribute__((used)) = &${tokens[start].text};`;
    return [
      { unit, offset: this.offsetOf(unit, tokens[end].at) + 1, text: pointer },
      { unit, offset: unit.text.length, text: `\n__asm__(".globl ${label}");\n` },
    ];
  }

  private offsetOf({ name, text }: SourceFile, { line, column }: SourcePlace): number {
    const starts = entryOf(this.lineStarts, name, () => [
      0,
      ...Array.from(text.matchAll(/\r\n|\r|\n/g), (end) => end.index + end[0].length),
    ]);
    return starts[line - 1] + column - 1;
  }
}

function isNamedElsewhere({ external: { role } }: Operand): boolean {
  return role === "global";
}

function addressName({ name }: Candidate, index: number): string {
  return `montium_address${index}_${name}`;
}

/** The parameters are copied first, so that taking their addresses does not slow the function's own body down. */
function dispatchText(candidate: Candidate): string {
  const { name, parameterNames, operands } = candidate;
  const hasResult = operands.some(({ external }) => external.role === "return");
  const addresses = operands.map((operand, index) => {
    if (isNamedElsewhere(operand)) return `montium_alias${index}_${name}`;
    return `(void *)${operand.address ?? "&montium_result.value"}`;
  });
  const aliases = operands.flatMap((operand, index) =>
    isNamedElsewhere(operand)
      ? [`extern void *const montium_alias${index}_${name} __asm__("${addressName(candidate, index)}");`]
      : [],
  );
  // A narrow integer is widened, as the real core can store only whole words.
  const copyOf = (parameter: string): string => {
    const operand = operands.find(({ address }) => address === `&${parameter}`);
    return `${operand?.external.type.kind === "integer" ? "+" : ""}${parameter}`;
  };
  const resultType = `__typeof__(${name}(${parameterNames.join(", ")}))`;
  return [
    `{ extern int ${dispatcherName(name)}(void *const *);`,
    ...aliases,
    ...(hasResult ? [`union { int word; ${resultType} value; } montium_result;`] : []),
    ...parameterNames.map((parameter, i) => `__auto_type montium_copy${i} = ${copyOf(parameter)};`),
    "{",
    ...parameterNames.map((parameter, i) => `__auto_type ${parameter} = montium_copy${i};`),
    `void *const montium_at[] = {${addresses.join(", ") || 0}};`,
    `if (${dispatcherName(name)}(montium_at)) return${hasResult ? " montium_result.value" : ""}; } }`,
  ].join(" ");
}

/** Dispatchers that leave every call to the host, for a run that only watches the calls. */
export function idleDispatchers(candidates: Candidate[]): string {
  return candidates.map(({ name }) => `int ${dispatcherName(name)}(void *const *at) { return 0; }\n`).join("");
}
