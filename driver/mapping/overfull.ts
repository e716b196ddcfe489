// Which loops of a mapping do not fit one configuration, and which tables they overflow.

import type { Encoding } from "../../backend/configurations.js";
import type { ProgramLine } from "../../backend/lines.js";
import type { Usage } from "../../backend/usage.js";
import type { Flow, Loop } from "../../cdfg/analysis/flow.js";
import type { Block } from "../../cdfg/graph.js";
import { counted } from "../../support/wording.js";
import type { ParameterName, TileParameters } from "../../tile/parameters.js";

/** A loop that spans configurations, or would have to, although every loop inside it fits. */
export interface OverfullLoop {
  loop: Loop;
  /** How many times over it would fill its fullest table. */
  fill: number;
}

export interface MeasuredLoop extends OverfullLoop {
  /** Its own, and any whose lines start it and cannot be cut off. */
  blocks: Block[];
  usage: Usage;
}

/** The fills of the three kinds of table, each of which has remedies of its own. */
export type Fills = Record<"lines" | "addresses" | "datapath", number>;

const NAMED_OVERFLOWS = 3;

export function fillOf(usage: Usage, tile: TileParameters): number {
  return Math.max(...Object.values(fillsOf(usage, tile)));
}

export function fillsOf(usage: Usage, tile: TileParameters): Fills {
  const fills = { lines: 0, addresses: 0, datapath: 0 };
  for (const [name, needed] of Object.entries(usage)) {
    const kind = name === "IM_SEQ_HEIGHT" ? "lines" : /^(DEC_MEM|CR_MEM|IR_AGU)/.test(name) ? "addresses" : "datapath";
    fills[kind] = Math.max(fills[kind], needed / tile[name as ParameterName]);
  }
  return fills;
}

/** The tables that overflow most, in words, and the flags that give all of them those heights. */
export function describeOverflows(
  overflows: [ParameterName, number][],
  tile: TileParameters,
): { needs: string; flags: string } {
  const worst = overflows.toSorted(([a, x], [b, y]) => y / tile[b] - x / tile[a]).slice(0, NAMED_OVERFLOWS);
  const needs = worst.map(
    ([name, needed]) => `${needed} entries of ${name.replace(/_HEIGHT$/, "")} (it has ${tile[name]})`,
  );
  if (overflows.length > worst.length)
    needs.push(`and more of ${counted(overflows.length - worst.length, "other table")}`);
  return { needs: needs.join(", "), flags: overflows.map(([name, needed]) => `--param ${name}=${needed}`).join(" ") };
}

export function overfullLoops(flow: Flow, encoding: Encoding, tile: TileParameters): MeasuredLoop[] {
  const search = (loop: Loop): MeasuredLoop[] => {
    const touches = ({ lines }: { lines: ProgramLine[] }): boolean => lines.some(({ block }) => loop.blocks.has(block));
    const run = encoding.oversized.find(touches);
    if (encoding.parts.filter(touches).length < 2 && !run) return [];
    const own = encoding.measure(loop);
    const fits = fillOf(own, tile) <= 1;
    const { parent } = loop;
    const holdsParent = (lines: ProgramLine[]): boolean =>
      encoding.lines.every((line) => !parent?.blocks.has(line.block) || lines.includes(line));
    if (fits && parent && (!run || holdsParent(run.lines))) return [];
    const inner = fits ? [] : loop.children.flatMap(search);
    if (inner.length > 0) return inner;
    // A loop that fits by itself may still not fit with the lines that start it.
    const [usage, starting] = fits && run ? [run.measure(), run.lines.map(({ block }) => block)] : [own, []];
    return [{ loop, blocks: [...new Set([...loop.blocks, ...starting])], usage, fill: fillOf(usage, tile) }];
  };
  return flow.loops.filter(({ parent }) => !parent).flatMap(search);
}
