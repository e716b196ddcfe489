// Works out a report's figures from a compilation and the profile of one call.

import { overflowsOf } from "../backend/usage.js";
import type { Loop } from "../cdfg/analysis/flow.js";
import { numberIn } from "../cdfg/analysis/polynomials.js";
import { type Names, namesIn } from "../cdfg/text.js";
import type { WordProgram } from "../cdfg/words/program.js";
import { sharingOf } from "../clustering/growth/sharing.js";
import type { Compilation } from "../driver/compilation.js";
import { timingOf } from "../driver/timing.js";
import { activityOf } from "../sim/tile/activity.js";
import { required } from "../support/errors.js";
import { groupBy, sumOf } from "../support/lists.js";
import { addressMap } from "../tile/address-map.js";
import { fieldsOf } from "../tile/alu-setting.js";
import type { Binary } from "../tile/binary.js";
import { encodeConfiguration } from "../tile/configuration-words.js";
import { PP_COUNT } from "../tile/parameters.js";
import { blockBound, intervalLimit, limitsByCause } from "./bound.js";
import { DIVISION, type Divisions, divisionBehind, divisionsIn } from "./causes.js";
import { energyOf } from "./energy.js";
import { formulasOf } from "./formulas.js";
import { templateName, usesByTemplate } from "./labels.js";
import { placeKey, placeOf, quotedPlace } from "./places.js";
import { type BlockProfile, type Profile, placeOfBlock } from "./profile.js";
import { trafficOf } from "./traffic.js";
import {
  type BlockFigures,
  type Capacity,
  type Fitting,
  type Limit,
  type LoopFigures,
  REPORT_FORMAT,
  type Report,
  type SharingFigures,
  type TemplateFigures,
  type TileReport,
} from "./types.js";

/** Lines whose ALU settings the backend merged share an entry of the ALU decoder. */
function countPatterns({ assembly: { configurations, steps } }: Compilation): number {
  const patterns = configurations.flatMap(({ lines, decAlu, crAlu }, index) => {
    const computing = new Set(lines.filter((_, at) => steps[index][at].line?.clusters).map(({ alu }) => alu));
    return [...computing].map((row) => JSON.stringify(decAlu[row].map((entry, pp) => crAlu[pp][entry])));
  });
  return new Set(patterns).size;
}

function countLevels({ allocation: { actions } }: BlockProfile): number {
  return new Set(actions.filter((action) => action.kind === "compute" && action.cluster).map(({ time }) => time)).size;
}

function templatesOf(blocks: BlockProfile[]): TemplateFigures[] {
  const winners = groupBy(
    blocks.flatMap(({ allocation }) => allocation.cover.rounds.flatMap(({ candidates }) => candidates.slice(0, 1))),
    ({ template }) => template.key,
  );
  return usesByTemplate(blocks).map(([key, own], index) => ({
    name: templateName(index),
    key,
    formula: formulasOf(own[0].cluster).join("; "),
    weight: own[0].cluster.template.weight,
    clusters: own.length,
    matches: sumOf(winners.get(key) ?? [], ({ matches }) => matches),
    score: Math.round(10 * sumOf(winners.get(key) ?? [], ({ score }) => score)) / 10,
    runs: sumOf(own, ({ runs }) => runs),
  }));
}

/** What the figures of blocks and loops are worked out from. */
interface Context {
  program: WordProgram;
  names: Names;
  divisions: Divisions;
}

/** Whatever holds back the steps of a division, it is the division that the user can do something about. */
function inTermsOfC(limit: Limit, profile: BlockProfile, { divisions }: Context): Limit {
  return limit.kind !== "ports" && divisionBehind(profile, divisions) ? { ...limit, cause: DIVISION } : limit;
}

function blockFigures(profile: BlockProfile, context: Context): BlockFigures {
  const { block, clusters, allocation, runs, cycles } = profile;
  return {
    name: context.names.block(block),
    at: placeOf(divisionBehind(profile, context.divisions) ?? placeOfBlock(profile)),
    clusters: clusters.length,
    accesses: allocation.cover.tasks.filter(({ access }) => access).length,
    runs,
    cycles,
    bound: inTermsOfC(blockBound(context.program, profile), profile, context),
  };
}

function whyNotPipelined({ children, blocks }: Loop, { divisions }: Context): string {
  if (blocks.size === 1) return "its iterations run one after another";
  const branches = [...blocks].filter(({ exit }) => exit.kind === "branch");
  if (children.length === 0) return branches.length > 1 ? "its body has branches" : "its body is too long";
  const onlyDivides = children.every(({ header }) => divisions.has(placeKey(header.at)));
  return onlyDivides ? "it holds a division, which is a loop of its own" : "it holds other loops";
}

function loopFigures(loop: Loop, { blocks }: Profile, context: Context): LoopFigures {
  const { program, names } = context;
  const { header } = loop;
  const profile = required(blocks.get(header), "profile");
  const { allocation, entries, runs } = profile;
  const { pipelining } = allocation;
  const limit = intervalLimit(program, profile);
  const exact = program.exactTrips.get(header);
  return {
    block: names.block(header),
    ...quotedPlace(header.at ?? header.nodes.find(({ at }) => at)?.at),
    depth: program.flow.loopsAround(header).length - 1,
    entries,
    iterations: runs,
    trips: exact && numberIn(exact),
    cycles: sumOf(loop.blocks, (block) => blocks.get(block)?.cycles ?? 0),
    interval: pipelining?.interval,
    stages: pipelining?.stages,
    notPipelined: pipelining ? undefined : whyNotPipelined(loop, context),
    bound: limit && { interval: limit.cycles, cause: inTermsOfC(limit, profile, context).cause },
  };
}

/** What a loop of one block loses because its iterations start further apart than its bound. */
function intervalLoss({ allocation: { bound, pipelining }, runs, entries, cycles }: BlockProfile): number {
  if (!bound || runs === 0) return 0;
  return (runs - entries) * Math.max(0, (pipelining?.interval ?? Math.floor(cycles / runs)) - bound.interval);
}

export function capacitiesOf({ parameters, configurations }: Binary): Capacity[] {
  return [...groupBy(addressMap(parameters).columns, ({ height }) => height)].map(([parameter, columns]) => ({
    parameter,
    capacity: parameters[parameter],
    units: columns.map(({ name, entries }) => ({
      name,
      used: configurations.reduce((most, configuration) => Math.max(most, entries(configuration).length), 0),
    })),
  }));
}

function fittingOf({ binary, encoding }: Compilation, { repeated }: Profile): Fitting {
  const { parameters } = binary;
  const overflows = encoding.parts.length > 1 ? overflowsOf(encoding.measure(), parameters) : [];
  return {
    parts: encoding.parts.length,
    reloadCycles: encoding.parts.length > 1 ? repeated.configure : 0,
    overflows: overflows.map(([parameter, needed]) => ({ parameter, needed, capacity: parameters[parameter] })),
    capacities: capacitiesOf(binary),
  };
}

function usesWideMode({ allocation: { actions } }: BlockProfile): boolean {
  return actions.some((action) => action.kind === "compute" && fieldsOf(action.setting).mode === "wide");
}

function sharingFigures({ optimised, algorithms }: Compilation): SharingFigures {
  const { operations, operationsLeft, reduction, wiringReduction, templates } = sharingOf(optimised, algorithms);
  const counts = templates.map(({ matches, ...template }) => ({ ...template, matches: matches.length }));
  return { operations, operationsLeft, reduction, wiringReduction, templates: counts };
}

/** All but the sharing analysis, which is slow and says nothing about the tile. */
export function tileReport(compilation: Compilation, profile: Profile, inputs: Report["inputs"]): TileReport {
  const { binary, words, allocation } = compilation;
  const { program } = allocation;
  const { cycles } = profile;
  const { clustering, scheduler, chaining } = compilation.algorithms;
  const timing = timingOf(compilation);
  const context = { program, names: namesIn(words), divisions: divisionsIn(compilation.source) };
  const profiles = [...profile.blocks.values()];
  const blocks = profiles.map((block) => blockFigures(block, context));
  const templates = templatesOf(profiles);
  const bound = sumOf(blocks, (block) => block.bound.cycles);
  const intervals = sumOf(profiles.entries(), ([index, block]) =>
    Math.min(intervalLoss(block), block.cycles - blocks[index].bound.cycles),
  );
  const loops = program.flow.order.flatMap((block) => {
    const loop = program.flow.loopOf.get(block);
    return loop?.header === block ? [loopFigures(loop, profile, context)] : [];
  });
  return {
    format: REPORT_FORMAT,
    kernel: binary.name,
    at: placeOf(compilation.source.at),
    inputs,
    algorithms: { clustering, scheduler, chaining },
    summary: {
      clusters: sumOf(blocks, ({ clusters }) => clusters),
      templates: templates.length,
      patterns: countPatterns(compilation),
      levels: sumOf(profiles, countLevels),
    },
    cycles,
    bound: { cycles: bound, limits: limitsByCause(blocks.map((block) => block.bound)) },
    overhead: { intervals, movesAndControl: cycles.run - bound - intervals, reconfiguration: cycles.reconfigure },
    aluUse: sumOf(templates, ({ runs }) => runs) / (PP_COUNT * Math.max(1, cycles.run + cycles.reconfigure)),
    configurations: binary.configurations.length,
    configurationBytes: sumOf(
      binary.configurations,
      (configuration) => 2 * encodeConfiguration(configuration, binary.parameters).values.length,
    ),
    usesWideMode: profiles.some(usesWideMode),
    fitting: fittingOf(compilation, profile),
    loops,
    blocks,
    templates,
    traffic: trafficOf(compilation, profile),
    timing: { ...timing, microseconds: (cycles.run + cycles.reconfigure) / timing.clockMhz },
    energy: energyOf(activityOf(binary, profile), cycles, binary.parameters),
  };
}

export function buildReport(compilation: Compilation, profile: Profile, inputs: Report["inputs"]): Report {
  return { ...tileReport(compilation, profile, inputs), sharing: sharingFigures(compilation) };
}
