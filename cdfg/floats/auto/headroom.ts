// Runs the search for formats with more and with less headroom, and keeps the result that is worth its cost.
import { reject } from "../../diagnostics.js";
import { decisionsOf } from "../formats/choices.js";
import type { Problem } from "../formats/conversion.js";
import { levelled, siblingsOf } from "../formats/levelling.js";
import type { Gains } from "../formats/noise.js";
import type { RealProgram, Site } from "../formats/program.js";
import { type Headroom, reachesOf } from "../formats/reach.js";
import { quickestCost, searchChoices, type Trial } from "../formats/search.js";
import { shownReal } from "../reals.js";
import { bitsIn } from "../scaled-integers.js";
import type { Findings } from "./evidence.js";
import type { Formats, SiteFormat } from "./formats.js";

/** A format normally holds twice the largest value that was seen. */
const USUAL: Headroom = { factor: 2, isCautious: false };
/** It also holds what the most extreme inputs give, if the kernel then costs at most `COST_OF_CAUTION` times as much. */
const CAUTIOUS: Headroom = { factor: 2, isCautious: true };
/** It holds only 1.3 times the largest value, if that brings the cost down to `GAIN_OF_TIGHTNESS` of the usual. */
const TIGHT: Headroom = { factor: 1.3, isCautious: false };
const COST_OF_CAUTION = 1.1;
const GAIN_OF_TIGHTNESS = 0.75;
/** A search can get below `quickestCost` by choosing spare bits well, but hardly below this share of it. */
const HOPE_OF_SPARE_BITS = 0.7;

function problemFor(
  program: RealProgram,
  { evidence, tapes }: Findings,
  headroom: Headroom,
  joinsStages: boolean,
): Problem {
  const own = reachesOf(program, evidence, headroom);
  const siblings = siblingsOf(program, own, joinsStages);
  const reaches = levelled(own, siblings);
  for (const holder of program.holders.all.filter(({ lane, object }) => lane || object?.external)) {
    const [reach, most] = [reaches.get(holder) ?? 0, holder.lane ? 2 ** 15 : 2 ** 31];
    const seen = Math.max(...(evidence.typical.get(holder)?.range ?? [0]).map(Math.abs));
    if (seen > most)
      reject(
        `'${holder.name}' reaches ${shownReal(seen)}, but its cells hold ${most} at most`,
        holder.at,
        "scale the data",
      );
    reaches.set(holder, Math.min(reach, most));
  }
  return {
    program,
    reaches,
    observations: evidence.typical,
    decisions: decisionsOf(program, reaches, siblings),
    runs: tapes[0].runs,
  };
}

function differ(a: Problem, b: Problem): boolean {
  const bitsFor = (reach: number | undefined): number => Math.ceil(Math.log2(reach ?? 1));
  return [...a.reaches].some(([site, reach]) => bitsFor(reach) !== bitsFor(b.reaches.get(site)));
}

/**
 * Searches `second` too, and returns its result in place of `first` in two cases: if `first` is too noisy and the new
 * result is accurate enough or has half the noise, or if the new result costs at most `share` times as much.
 */
function better(first: Trial, second: Problem, share: number, gains: Gains, limit: number): Trial {
  if (!differ(first.converted.conversion.problem, second)) return first;
  const isEnough = first.noise <= limit;
  if (isEnough && quickestCost(second) * HOPE_OF_SPARE_BITS > share * first.cost) return first;
  const other = searchChoices(second, gains, limit);
  if (!isEnough && other.noise <= Math.max(limit, first.noise / 2)) return other;
  return other.noise <= Math.max(limit, first.noise) && other.cost <= share * first.cost ? other : first;
}

export function bestTrial(program: RealProgram, findings: Findings, gains: Gains, targetDb: number): Trial {
  const limit = 10 ** (-targetDb / 10);
  const problem = (headroom: Headroom, joinsStages: boolean): Problem =>
    problemFor(program, findings, headroom, joinsStages);
  const uniform = searchChoices(problem(USUAL, true), gains, limit);
  const usual = better(uniform, problem(USUAL, false), 1, gains, limit);
  const cautious = better(usual, problem(CAUTIOUS, usual === uniform), COST_OF_CAUTION, gains, limit);
  return cautious === usual ? better(usual, problem(TIGHT, true), GAIN_OF_TIGHTNESS, gains, limit) : cautious;
}

export function formatsOf({ converted: { conversion } }: Trial): Formats {
  const { program } = conversion.problem;
  const formats: Map<Site, SiteFormat> = new Map(
    program.holders.all.map((holder) => [holder, conversion.formatOf(holder)]),
  );
  for (const node of program.values) {
    const value = conversion.reals.get(node);
    if (value) formats.set(node, { bits: 16 * Math.ceil((bitsIn(value) + 1) / 16), fraction: value.fraction });
  }
  return { program, formats, limits: conversion.limits, roundings: conversion.roundings };
}
