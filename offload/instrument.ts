// Adds code to regions of the preprocessed program: marks for the profile, or a call of a dispatcher. The rest stays.
//   int f(short *x) { BODY }   =>   int f(short *x) { { ...; if (montium_try3(addresses) == 1) return result; } BODY }
//   for (...) BODY             =>   { ...; if (montium_try4(addresses) == 1) { ... } else for (...) BODY }
import type { SourceFile } from "../cdfg/diagnostics.js";
import type { HostAddress, MovedPointer } from "../cdfg/signature.js";
import type { Candidate } from "./candidate.js";
import { nextOutside } from "./loop-finder.js";
import type { Program, Region } from "./program.js";
import { refuse } from "./refusal.js";

/** The labels of the marks. The first goes on with the region's number. */
export const [ENTRY_MARK, EXIT_MARK] = ["montium_in_", "montium_out_"];

/** At one offset, what ends a statement comes before what starts the next, and what is outside before what is inside. */
const Rank = { ending: 0, function: 1, chain: 2, loop: 3 } as const;

interface Insertion {
  unit: SourceFile;
  offset: number;
  rank: number;
  text: string;
}

export function dispatcherName({ number }: Region): string {
  return `montium_try${number}`;
}

function textsWith({ units }: Program, insertions: Insertion[]): string[] {
  return units.map((unit) => {
    const own = insertions.filter((one) => one.unit === unit).sort((a, b) => a.offset - b.offset || a.rank - b.rank);
    const parts = own.map(({ offset, text }, at) => unit.text.slice(own[at - 1]?.offset ?? 0, offset) + text);
    return parts.join("") + unit.text.slice(own.at(-1)?.offset ?? 0);
  });
}

function around({ unit, start, end, loop, statements }: Region, opening: string, closing: string): Insertion[] {
  if (!loop) return [{ unit, offset: start, rank: Rank.function, text: ` ${opening}` }];
  return [
    { unit, offset: start, rank: statements ? Rank.chain : Rank.loop, text: ` { ${opening} {` },
    { unit, offset: end, rank: Rank.ending, text: ` } ${closing} }` },
  ];
}

/** Each region starts and ends with an instruction that has a label, wherever the compiler inlines or copies it. */
export function marked(program: Program): string[] {
  const mark = (label: string): string => `__asm__ __volatile__("${label}%=: nop" :);`;
  const leave = `extern __inline __attribute__((gnu_inline, always_inline)) void montium_leave(int *scope) { ${mark(EXIT_MARK)} } `;
  const insertions = program.regions.flatMap((region) => {
    const scope = region.loop ? "" : " int montium_scope __attribute__((cleanup(montium_leave)));";
    return around(region, mark(`${ENTRY_MARK}${region.number}_`) + scope, mark(EXIT_MARK));
  });
  return textsWith(program, insertions).map((text) => leave + text);
}

/** The text of each unit, with calls of the candidates' dispatchers. */
export function instrumented(program: Program, candidates: Candidate[]): string[] {
  return textsWith(
    program,
    candidates.flatMap((candidate) => insertionsFor(program, candidate)),
  );
}

/** Throws a Refusal if the region cannot be instrumented. */
export function insertionsFor(program: Program, candidate: Candidate): Insertion[] {
  const { region, operands, moved } = candidate;
  const targets = moved.flatMap((pointer) => pointer.targets);
  const roots = [...new Set([...operands, ...targets].flatMap(({ address }) => address?.roots ?? []))];
  const labelOf = (root: Root): string => `montium_address${region.number}_${roots.indexOf(root)}`;
  const textOf = ({ text, roots: own = [] }: HostAddress): string =>
    `(void *)(${own.reduce((rest, root) => rest.replace("@", `__start_${labelOf(root)}[0]`), text)})`;
  const declarations = roots.map((root) => `extern void *const __start_${labelOf(root)}[];`);
  return [
    ...around(region, dispatchText(candidate, declarations, textOf), ""),
    ...roots.map((root) => exported(program, root, labelOf(root))),
  ];
}

type Root = NonNullable<HostAddress["roots"]>[number];

/** The linker names the start of each section. That reaches even a static of another function. */
function exported(program: Program, { name, at }: Root, label: string): Insertion {
  const unit = program.units.find((one) => one.name === at?.file.name);
  const tokens = unit ? program.tokensOf(unit) : [];
  const start = tokens.findIndex((token) => token.at.line === at?.line && token.at.column === at.column);
  const end = tokens[nextOutside(tokens, start, ";")];
  if (!unit || tokens[start]?.text !== name || !end) refuse(`the declaration of '${name}' was not found`, at);
  const text = ` static const volatile void *const ${label}_ __attribute__((used, section("${label}"))) = &${name};`;
  return { unit, offset: program.offsetAfter(end), rank: Rank.ending, text };
}

/** The addresses are taken before the call, which may change the pointers that lead to them. */
function movedText(
  { word, targets }: MovedPointer,
  number: number,
  textOf: (address: HostAddress) => string,
): { before: string; after: string } {
  const [place, choice, bases] = ["word", "choice", "bases"].map((name) => `montium_${name}${number}`);
  const ends = targets.map(({ tag, cells, bytes }, at) => {
    const end = `${bases}[${at}] + (int)*${place} / ${cells} * ${bytes}`;
    return at < targets.length - 1 ? `${choice} == ${tag} ? ${end} :` : end;
  });
  const addresses = targets.map(({ address }) => textOf(address)).join(", ");
  return {
    before: `int ${choice}; montium_pointer *${place} = ${textOf(word)}; char *const ${bases}[] = {${addresses}};`,
    after: `*${place} = ${ends.join(" ")};`,
  };
}

function dispatchText(
  { region, copies, parameterNames, operands, moved }: Candidate,
  declarations: string[],
  textOf: (address: HostAddress) => string,
): string {
  const addresses = operands.map(({ address }) => textOf(address ?? { text: "&montium_result.value" }));
  const pointers = moved.map((pointer, number) => movedText(pointer, number, textOf));
  const settling = pointers.map(({ after }) => after).join(" ");
  const name = dispatcherName(region);
  const hasResult = operands.some(({ external }) => external.role === "return");
  const resultType = `__typeof__(${region.functionName}(${parameterNames.join(", ")}))`;
  const start = [
    `extern int ${name}(void *const *);`,
    ...declarations,
    ...(hasResult ? [`union { int word; ${resultType} value; } montium_result;`] : []),
    // A narrow integer is widened, as the real core can store only whole words.
    ...copies.map(({ name, isInteger }) => `__auto_type montium_copy_${name} = ${isInteger ? "+" : ""}${name};`),
    ...(moved.length > 0 ? ["typedef char *__attribute__((may_alias)) montium_pointer;"] : []),
    ...pointers.map(({ before }) => before),
    `void *const montium_at[] = {${addresses.join(", ") || 0}};`,
    `if (${name}(montium_at) == 1)`,
  ].join(" ");
  if (!region.loop) return `{ ${start} { ${settling} return${hasResult ? " montium_result.value" : ""}; } }`;
  const results = copies.filter(({ isResult }) => isResult).map(({ name }) => `${name} = montium_copy_${name};`);
  return `${start} { ${settling} ${results.join(" ")} } else `;
}

/** Dispatchers that leave every call to the host, for a run that only watches the calls. */
export function idleDispatchers(candidates: Candidate[]): string {
  return candidates.map(({ region }) => `int ${dispatcherName(region)}(void *const *at) { return 0; }\n`).join("");
}
