// Clustering: covers the word operations of a block with matches that each fit one ALU.

import { type Block, edgesOf, type Node } from "../cdfg/graph.js";
import { isOnDatapath, isResultStore, operandsOf, type WordProgram, walkStartsIn } from "../cdfg/words/program.js";
import { type AtomGraph, atomsOf } from "./atoms.js";
import type { AtomMatch } from "./matches.js";
import { type MatchLimits, matchesIn } from "./matches.js";
import { pairClusters } from "./pairing.js";
import { Partition } from "./partition.js";
import { selectByConflictGraph } from "./selection.js";
import { dependencesOf, tasksOf } from "./tasks.js";
import type { TemplateLibrary } from "./templates.js";
import type { Cover, Match, Round, Task } from "./types.js";

/** Puts every atom that is no access into a cluster of the partition. */
export type CoverSelection = (
  graph: AtomGraph,
  library: TemplateLibrary,
  limits: MatchLimits,
  partition: Partition,
) => Round[];

export const selectAmongAllMatches: CoverSelection = (graph, library, limits, partition) =>
  selectByConflictGraph(matchesIn(graph, library, limits), partition, limits.exponent);

/** The words that anything but the operations of their own block needs: `beyond` leaves out a loop's next iteration. */
function wordsThatLeave(program: WordProgram): { escaping: Set<Node>; beyond: Set<Node> } {
  const [escaping, beyond]: Set<Node>[] = [new Set(), new Set()];
  for (const block of program.graph.blocks) {
    const isForeign = (node: Node): boolean => program.flow.blockOf.get(node) !== block;
    const leaving = [
      ...block.nodes
        .filter(isOnDatapath)
        .flatMap((node) =>
          operandsOf(program, node).filter((operand) => isForeign(operand) || isResultStore(program, node)),
        ),
      ...walkStartsIn(program, block).map(({ word }) => word),
      ...edgesOf(block).flatMap(({ to, args }) => args.filter((arg) => to !== block || isForeign(arg))),
    ];
    for (const node of leaving) beyond.add(node);
    for (const node of [...leaving, ...edgesOf(block).flatMap(({ args }) => args)]) escaping.add(node);
  }
  return { escaping, beyond };
}

/** Each pair is shown as a round of its own, and its two parts as never chosen. */
function addPairs(rounds: Round[], pairs: AtomMatch[], partition: Partition): void {
  const kept: Set<Match> = new Set(partition.clusterOf.values());
  for (const round of rounds) round.chosen = round.chosen.filter((match) => kept.has(match));
  for (const pair of pairs)
    rounds.push({
      candidates: [{ template: pair.template, matches: 1, independent: 1, score: pair.template.weight }],
      matches: [pair],
      chosen: [pair],
    });
}

export function clustererFor(
  program: WordProgram,
  library: TemplateLibrary,
  select: CoverSelection,
): (block: Block, limits: MatchLimits) => Cover {
  const { escaping, beyond } = wordsThatLeave(program);
  return (block, limits) => {
    const graph = atomsOf(program, block, escaping);
    const partition = new Partition();
    const rounds = select(graph, library, limits, partition);
    if (limits.pairs) addPairs(rounds, pairClusters(graph, library, limits, partition), partition);
    const tasks = tasksOf(graph.atoms, partition);
    const condition = block.exit.kind === "branch" ? block.exit.condition : undefined;
    const testsIn = ({ clusters }: Task): number =>
      clusters.findIndex(({ nodes }) => condition && nodes.includes(condition));
    const test = tasks.find((task) => testsIn(task) >= 0);
    const liveOut = new Set([...block.params, ...block.nodes].filter((node) => beyond.has(node) && isOnDatapath(node)));
    return {
      block,
      tasks,
      dependences: dependencesOf(program, block, tasks, test, liveOut),
      test,
      testOffset: test ? testsIn(test) : 0,
      liveOut,
      rounds,
    };
  };
}
