// Dynamic template generation as in Zaretsky et al. Each pass grows nodesets from the matches of the pass before, and
// selects among them by the wiring that they save, until a pass gains nothing.
import { groupBy, sumOf } from "../../support/lists.js";
import { conflictGraph, minimumDegreeSet } from "../selection.js";
import { type Expression, type Growth, Hasher, type Nodeset, nodesetsFrom, type Vertex } from "./nodesets.js";

export interface GrowthOptions {
  /** How many stages of operands a nodeset may take on in one pass. It may be Infinity. */
  lookAhead: number;
  /** How many runners-up are also tried as the first choice of a pass. */
  backtrack: number;
}

/** The paper finds that looking further ahead gains nothing. */
export const DEFAULT_GROWTH: GrowthOptions = { lookAhead: 3, backtrack: 0 };

/** What bounds the templates when they are to run on hardware that exists already, and so costs no wiring. */
type Bound = Growth["admits"];

/** A row of the table of expressions. */
export interface Candidate {
  expression: Expression;
  /** The nodesets that are still free, and as many of them as do not overlap. */
  nodesets: Nodeset[];
  matches: Nodeset[];
  /** The bits of wire inside the matches, less those of the one tree that replaces them. */
  gain: number;
}

/** The best candidates at one selection, the chosen one first. */
export type Choice = Candidate[];

const RANKED = 6;
/** Every pass gains something, so stopping early is safe. */
const MAX_PASSES = 32;

function candidateOf(nodesets: Nodeset[], isBuilt: boolean): Candidate {
  const [{ expression }] = nodesets;
  const matches = nodesets.length > 1 ? minimumDegreeSet(conflictGraph(nodesets)) : nodesets;
  const wires = sumOf(matches, (match) => match.wires);
  return { expression, nodesets, matches, gain: isBuilt ? wires : wires - expression.wires };
}

/** Of two that gain the same, the smaller template leaves more for others. */
function byGain(a: Candidate, b: Candidate): number {
  return b.gain - a.gain || a.expression.size - b.expression.size;
}

/** Takes row `first` of the sorted table, and then always the best that is left. */
function select(table: Candidate[], first: number, isBuilt: boolean): Choice[] {
  const taken: Set<Vertex> = new Set();
  const isFree = ({ atoms }: Nodeset): boolean => !atoms.some((vertex) => taken.has(vertex));
  const choices: Choice[] = [];
  const rows = [table[first], ...table.toSpliced(first, 1)];
  while (rows.length > 0) {
    // Overlaps take matches away, so only the rows at the top need to be up to date.
    const stale = rows.slice(0, RANKED).findIndex(({ nodesets }) => !nodesets.every(isFree));
    if (stale < 0) {
      choices.push(rows.slice(0, RANKED));
      for (const vertex of rows.splice(0, 1)[0].matches.flatMap(({ atoms }) => atoms)) taken.add(vertex);
      continue;
    }
    const free = rows.splice(stale, 1)[0].nodesets.filter(isFree);
    const row = free.length > 0 ? candidateOf(free, isBuilt) : undefined;
    if (!row || row.gain <= 0) continue;
    const place = rows.findIndex((other) => byGain(row, other) < 0);
    rows.splice(place < 0 ? rows.length : place, 0, row);
  }
  return choices;
}

export function totalGain(choices: Choice[]): number {
  return sumOf(choices, ([chosen]) => chosen.gain);
}

/** The selections of the last pass that gained. Unbounded, a template with one match gains nothing and is pruned. */
export function growTemplates(vertices: Vertex[], { lookAhead, backtrack }: GrowthOptions, bound?: Bound): Choice[] {
  const hasher = new Hasher();
  const isBuilt = bound !== undefined;
  let best: Choice[] = [];
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const matchOf = new Map(
      best.flatMap(([{ matches }]) =>
        matches.flatMap((match) => match.atoms.map((vertex) => [vertex, match] as const)),
      ),
    );
    const growth: Growth = { hasher, lookAhead, matchOf, admits: bound ?? (() => true) };
    const nodesets = vertices.flatMap((root) => nodesetsFrom(root, growth));
    const table = [...groupBy(nodesets, ({ expression }) => expression).values()]
      .map((row) => candidateOf(row, isBuilt))
      .filter(({ gain }) => gain > 0)
      .sort(byGain);
    const before = best;
    for (let first = 0; first <= backtrack && first < table.length; first++) {
      const choices = select(table, first, isBuilt);
      if (totalGain(choices) > totalGain(best)) best = choices;
    }
    if (best === before) break;
  }
  return best;
}
