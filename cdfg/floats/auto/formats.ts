// What was chosen for each real of a kernel, and what it costs in accuracy, for reports and for the checks of a run.

import { groupBy, sumOf } from "../../../support/lists.js";
import type { SourcePlace } from "../../diagnostics.js";
import { sourceLineOf } from "../../diagnostics.js";
import type { TypicalCall } from "../../typical-call.js";
import { peakOf } from "../formats/bounds.js";
import { type Gains, noiseIn, type Rounding, worstNoise } from "../formats/noise.js";
import type { Observations } from "../formats/observations.js";
import { isHolder, placeKey, type RealProgram, type Site } from "../formats/program.js";

export interface SiteFormat {
  bits: number;
  fraction: number;
}

/** How the reals of a kernel were converted. */
export interface Formats {
  program: RealProgram;
  formats: Map<Site, SiteFormat>;
  /** The magnitude beyond which a site saturates, where it can. */
  limits: Map<Site, number>;
  roundings: Rounding[];
}

export interface ChosenFormats extends Formats {
  targetDb: number;
  /** The calls that they were chosen on, for the objects of the source. */
  calls: TypicalCall[];
}

/** A variable, or an expression. The copies that unrolling made of it count as one. */
export interface ValueFigures {
  name: string;
  at?: SourcePlace;
  /** The least and the greatest value in the calls. Absent if they never computed it. */
  range?: [number, number];
  formats: SiteFormat[];
  /** How many times larger it could be before it saturates, in bits. Absent if it cannot saturate. */
  headroomBits?: number;
  /** Of the predicted error in the worst output. */
  errorShare: number;
  /** For a variable that is only a part of a longer sum: that sum, whose format and error it shares. */
  partOf?: string;
}

const LONGEST_NAME = 40;

/** Its name, or else its text. */
export function labelOf(site: Site): string {
  const { name, at } = site;
  if (isHolder(site) && site.lane) return `${name} (${site.lane.direction})`;
  if (name || !at) return name ?? "a value";
  const text = sourceLineOf(at)
    .slice(at.column - 1, at.column - 1 + at.length)
    .trim();
  return text.length > LONGEST_NAME ? `${text.slice(0, LONGEST_NAME - 3)}...` : text;
}

function keyOf(site: Site): string {
  return site.name && !(isHolder(site) && site.object && !site.object.external)
    ? labelOf(site)
    : `${site.name} ${placeKey(site.at)}`;
}

function rangeOf(sites: Site[], seen: Observations): ValueFigures["range"] {
  const ends = sites.flatMap((site) => seen.get(site)?.range ?? []);
  return ends.length > 0 ? [ends.reduce((a, b) => Math.min(a, b)), ends.reduce((a, b) => Math.max(a, b))] : undefined;
}

/** The variables that have no site of their own, because their additions were merged into a longer sum. */
function mergedVariables({ sums }: RealProgram, rows: ValueFigures[], seen: Observations): ValueFigures[] {
  const parts = [...sums].flatMap(([sum, { partials }]) => partials.map(({ node }) => ({ sum, node })));
  const unlisted = parts.filter(({ node }) => node.name && !rows.some(({ name }) => name === node.name));
  return [...groupBy(unlisted, ({ node }) => labelOf(node))].map(([name, own]) => {
    const nodes = own.map(({ node }) => node);
    return {
      name,
      at: nodes[0].at,
      range: rangeOf(nodes, seen),
      formats: [],
      errorShare: 0,
      partOf: labelOf(own[0].sum),
    };
  });
}

/** From the largest share of the error down. */
export function valueFigures(
  { program, formats, limits, roundings }: Formats,
  seen: Observations,
  gains: Gains,
): ValueFigures[] {
  const { output, power } = worstNoise(gains, roundings);
  const blamed = groupBy(roundings, ({ owner }) => owner);
  const rows = [...groupBy(formats.keys(), keyOf).values()].map((sites): ValueFigures => {
    const headrooms = sites.flatMap((site) => {
      const [limit, range] = [limits.get(site), seen.get(site)?.range];
      return limit && range && peakOf(range) > 0 ? [Math.log2(limit / peakOf(range))] : [];
    });
    const noiseOf = (site: Site): number =>
      sumOf(blamed.get(site) ?? [], (rounding) => noiseIn(gains, output, rounding));
    const noisiest = sites.reduce((a, b) => (noiseOf(b) > noiseOf(a) ? b : a));
    const distinct = groupBy(
      sites.flatMap((site) => formats.get(site) ?? []),
      ({ bits, fraction }) => `${bits} ${fraction}`,
    );
    return {
      name: labelOf(sites[0]),
      at: noisiest.at ?? sites.find(({ at }) => at)?.at,
      range: rangeOf(sites, seen),
      formats: [...distinct.values()].map(([format]) => format),
      headroomBits: headrooms.length > 0 ? Math.min(...headrooms) : undefined,
      errorShare: power > 0 ? sumOf(sites, noiseOf) / power : 0,
    };
  });
  return [...rows, ...mergedVariables(program, rows, seen)].sort((a, b) => b.errorShare - a.errorShare);
}
