// Puts the calls of a pipeline into the program's own loop, which keeps its chain for the frames that the tiles turn down.
//   { ON_LEAVING; while (P_fread(...) == 1) { if (!P_next()) { if (try(addresses) != 1) CHAIN } P_fwrite(...); } }
import { MOST_FRAMES } from "../../backend/host/pipeline.js";
import { wrapperPrefix } from "../../backend/host/pipeline-wrappers.js";
import type { Candidate, Operand } from "../candidate.js";
import { insertionsFor } from "../instrument.js";
import type { Program } from "../program.js";
import type { FrameLoop } from "./frame-loops.js";
import type { HostCode } from "./host-code.js";
import { type Edit, edited, offsetOf } from "./statements.js";

/** A frame loop, and what its two kinds of code use. */
export interface Site {
  program: Program;
  loop: FrameLoop;
  candidate: Candidate;
  host: HostCode;
}

export function prefixOf({ loop }: Site): string {
  return `montium_pipeline${loop.region.number}`;
}

/** After the operands' addresses come the frames that are left, each mention's address and size, and in a profile the blocks. */
export function givenIndexes({ candidate, host }: Site): {
  frames: number;
  mention(at: number): number;
  blocks: number;
} {
  const frames = candidate.operands.length;
  const mention = (at: number): number => frames + 1 + 2 * at;
  return { frames, mention, blocks: mention(host.mentions.length) };
}

/** Tries the loop's step and test on copies of its counters. It is only a forecast, as the loop may be left earlier. */
function framesLeftText(site: Site): string {
  if (!site.loop.counting) return `${MOST_FRAMES}`;
  const { condition, step, counters } = site.loop.counting;
  const outer = counters.map((name) => `__auto_type montium_own_${name} = ${name};`).join(" ");
  const inner = counters.map((name) => `__auto_type ${name} = montium_own_${name};`).join(" ");
  const trial = `for (${step}; (${condition}) && montium_left < ${MOST_FRAMES}; ${step}) montium_left++;`;
  return `({ long montium_left = 1; ${outer} if (!*${prefixOf(site)}_batch) { ${inner} ${trial} } montium_left; })`;
}

/** The pipeline needs a scalar again after the chain has ended, so it gets the variable itself and not a copy. */
function withFurtherAddresses(site: Site, isProfiled: boolean): Candidate {
  const { candidate, host } = site;
  const own = candidate.operands.map(({ address, ...operand }) => ({
    ...operand,
    address: address && { ...address, text: address.text.replaceAll("montium_copy_", "") },
  }));
  const texts = [
    framesLeftText(site),
    ...host.mentions.flatMap(({ text }) => [`&${text}`, `sizeof ${text}`]),
    ...(isProfiled ? [`${prefixOf(site)}_blocks`] : []),
  ];
  const further = texts.map((text): Operand => ({ ...own[0], address: { text } }));
  return { ...candidate, copies: [], operands: [...own, ...further] };
}

export function textsWithPipeline(site: Site, isProfiled: boolean): string[] {
  const { program, loop, host } = site;
  const { within, whole, reads, writes, region } = loop;
  const [{ tokens, unit }, prefix] = [within, prefixOf(site)];
  const transfers = [...reads.entries(), ...writes.entries()].map(([index, one]) => ({
    ...one,
    text: wrapperPrefix(prefix, index),
  }));
  const declarationOf = ({ name, text }: (typeof transfers)[number]): string =>
    `extern __typeof__(${name}) ${text}${name};`;
  const declarations = [
    ...transfers.map(declarationOf),
    `extern const int *const ${prefix}_batch; extern long ${prefix}_blocks[];`,
    `extern int ${prefix}_next(void); extern void ${prefix}_leave(int *);`,
    `int montium_loop __attribute__((cleanup(${prefix}_leave)));`,
  ];
  const edits: Edit[] = [
    { unit, offset: program.offsetAfter(tokens[whole[0] - 1]), text: ` { ${declarations.join(" ")}` },
    ...transfers.map(({ at, text }) => ({ unit, offset: offsetOf(program, tokens[at]), text })),
    ...transfers.flatMap((one) =>
      one.through
        ? { unit, offset: program.offsetAfter(tokens[one.through.callee.body[0]]), text: ` ${declarationOf(one)}` }
        : [],
    ),
    ...host.stops.flatMap(([first, end]) => [
      { unit, offset: program.offsetAfter(tokens[first - 1]), text: ` { ${prefix}_leave(0);` },
      { unit, offset: program.offsetAfter(tokens[end - 1]), text: " }" },
    ]),
    // If its pointers stay, a running batch needs no addresses.
    ...(host.movesPointers ? [] : [{ unit, offset: region.start, text: ` if (!${prefix}_next())` }]),
    ...insertionsFor(program, withFurtherAddresses(site, isProfiled)),
    { unit, offset: program.offsetAfter(tokens[whole[1] - 1]), text: " }" },
  ];
  // A call that follows the chain without a space starts where that ends.
  const isRenaming = (edit: Edit): number => Number(transfers.some(({ text }) => text === edit.text));
  return edited(
    program,
    edits.toSorted((a, b) => isRenaming(a) - isRenaming(b)),
  );
}
