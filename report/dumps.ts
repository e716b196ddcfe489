// What the stages after word lowering made of each block, as text. Values have the names of `--dump words`.
import type { Action, Binding } from "../allocation/types.js";
import type { Cluster, Round, Task } from "../clustering/types.js";
import type { Compilation } from "../driver/compilation.js";
import { upTo } from "../support/lists.js";
import { counted, rounded } from "../support/wording.js";
import { fieldsOf } from "../tile/alu-setting.js";
import { SOURCE_NAMES } from "../tile/assembly/actions.js";
import { printable } from "../tile/assembly/disassemble.js";
import { FILE_LETTERS, locationName } from "../tile/locations.js";
import { FILES_PER_PP, PP_COUNT } from "../tile/parameters.js";
import { formulasOf, inputLetter } from "./formulas.js";
import { accessLabel, type Labels, labelsOf } from "./labels.js";
import { type BlockProfile, blocksOf } from "./profile.js";
import { textTable } from "./text-table.js";
import { cyclesOf, linkedClusters } from "./timeline.js";

type BlockDump = (profile: BlockProfile, labels: Labels) => string[];

function clusterText(cluster: Cluster, labels: Labels): string {
  const inputs = cluster.inputs.map((node, index) => `${inputLetter(index)}=${labels.node(node)}`);
  const outputs = cluster.outputs.length > 0 ? ` -> ${cluster.outputs.map(labels.node).join(", ")}` : "";
  return `${labels.cluster(cluster)} ${labels.template(cluster)} { ${formulasOf(cluster).join("; ")} } ${inputs.join(" ")}${outputs}`;
}

function taskLines({ id, access, clusters, operands, results }: Task, labels: Labels): string[] {
  if (!access) return clusters.map((cluster) => `  task ${id}: ${clusterText(cluster, labels)}`);
  const words = [...operands.map(labels.node), ...results.map((node) => `-> ${labels.node(node)}`)];
  return [`  task ${id}: ${access.op} ${accessLabel(labels.program, access)} ${words.join(" ")}`];
}

function roundLines({ candidates, chosen }: Round, index: number): string[] {
  const rows = candidates.map(({ template, matches, independent, score }) => [
    `  w=${template.weight}`,
    `matches=${matches}`,
    `s=${independent}`,
    `score=${rounded(score)}`,
    template.key,
  ]);
  return [`  round ${index + 1} takes ${chosen.length} of the first:`, ...textTable(rows, "lllll")];
}

const clusters: BlockDump = ({ allocation: { cover } }, labels) => [
  ...cover.rounds.flatMap(roundLines),
  ...cover.tasks.flatMap((task) => taskLines(task, labels)),
  ...cover.dependences.map(
    ({ from, to, kind, latency, distance }) =>
      `  task ${from.id} -> task ${to.id}: ${kind}, latency ${latency}, distance ${distance}`,
  ),
];

const schedule: BlockDump = ({ allocation }, labels) => {
  const linked = linkedClusters(allocation);
  const rows = cyclesOf(allocation).map(({ number, alus, actions }) => [
    `${number}`,
    ...alus.map((action) => {
      if (!action?.cluster) return action ? "pass" : ".";
      const { cluster } = action;
      return `${labels.cluster(cluster)} ${labels.template(cluster)}${linked.has(cluster) ? " <-" : ""}`;
    }),
    actions
      .flatMap((action) => ("node" in action && action.node ? [action.node] : []))
      .map((node) => `${node.op} ${accessLabel(labels.program, node)}`)
      .join(", "),
  ]);
  const head = ["cycle", ...upTo(PP_COUNT, (pp) => `pp${pp + 1}`), "accesses"];
  return rows.length > 0 ? textTable([head, ...rows], "rllllll") : [];
};

function memoryText({ memory, step, source }: Extract<Action, { kind: "memory" }>): string {
  const word = source === undefined ? "" : SOURCE_NAMES[source];
  if (step.kind === "load") return `m${memory + 1} @ ${word}`;
  const address = step.kind === "fixed" ? step.address : step.kind === "walk" ? `walk ${step.position}` : "hold";
  return `m${memory + 1} @ ${address}${word && ` = ${word}`}`;
}

function actionText(action: Action, labels: Labels): string {
  switch (action.kind) {
    case "compute": {
      const reads = action.reads.flatMap((index, file) => (index === undefined ? [] : `${FILE_LETTERS[file]}${index}`));
      const fields = Object.entries(fieldsOf(action.setting)).map(([name, value]) => `${name}=${value}`);
      const work = action.cluster ? labels.cluster(action.cluster) : "pass";
      return [`pp${action.pp + 1} ${work}:`, ...reads, ...fields].join(" ");
    }
    case "write": {
      const [pp, file] = [Math.floor(action.file / FILES_PER_PP), action.file % FILES_PER_PP];
      return `${locationName({ kind: "register", pp, file, index: action.index })} = ${SOURCE_NAMES[action.source]}`;
    }
    case "memory":
      return memoryText(action) + (action.node ? `  ; ${accessLabel(labels.program, action.node)}` : "");
    case "laneIn":
      return `in${action.lane}`;
    case "laneOut":
      return `out${action.lane} = ${SOURCE_NAMES[action.source]}`;
  }
}

function bindingLines(title: string, bindings: Binding[], labels: Labels): string[] {
  return bindings.map(({ value, at }) => `  ${title} ${locationName(at)} holds ${labels.node(value)}`);
}

const allocation: BlockDump = (profile, labels) => [
  ...bindingLines("on entry", profile.allocation.entry, labels),
  ...cyclesOf(profile.allocation).flatMap(({ number, actions }) => [
    `  cycle ${number}`,
    ...actions.map((action) => `    ${actionText(action, labels)}`),
  ]),
  ...bindingLines("on exit", profile.allocation.exit, labels),
];

const BLOCK_DUMPS = { clusters, schedule, allocation };
type BlockStage = keyof typeof BLOCK_DUMPS;

function layoutLines({ allocation: whole }: Compilation, labels: Labels): string[] {
  const arrays = [...whole.arrays].map(
    ([object, { memory, base }]) =>
      `  ${locationName({ kind: "memory", memory, address: base })} holds ${labels.object(object)}, ${counted(object.length, "word")}`,
  );
  return ["layout:", ...arrays, ...bindingLines("preloaded", whole.preloads, labels)];
}

export function dumpBlocks(compilation: Compilation, stage: BlockStage): string {
  const profiles = [...blocksOf(compilation).values()];
  const labels = labelsOf(compilation, profiles);
  const blocks = profiles.flatMap((profile) => {
    const { pipelining } = profile.allocation;
    const overlap = pipelining ? ` interval ${pipelining.interval}, ${counted(pipelining.stages, "stage")}` : "";
    return [`${labels.block(profile.block)}:${overlap}`, ...BLOCK_DUMPS[stage](profile, labels)];
  });
  const lines = [...(stage === "allocation" ? layoutLines(compilation, labels) : []), ...blocks];
  return `${lines.map(printable).join("\n")}\n`;
}
