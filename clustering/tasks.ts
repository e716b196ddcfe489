// Turns a partition into tasks and the dependences between them.
import { type Block, carriedValues, edgesOf, hasEffect, type Node } from "../cdfg/graph.js";
import { addressOf, type WordProgram } from "../cdfg/words/program.js";
import { required } from "../support/errors.js";
import type { Atom } from "./atoms.js";
import type { Partition } from "./partition.js";
import type { Dependence, Task } from "./types.js";

/** In an order that respects the dependences, and otherwise the source. */
export function tasksOf(atoms: Atom[], partition: Partition): Task[] {
  const tasks: Task[] = [];
  const done: Set<Atom> = new Set();
  const visit = (atom: Atom): void => {
    if (done.has(atom)) return;
    const unit = partition.unitOf(atom);
    for (const member of unit) done.add(member);
    for (const member of unit) member.before.forEach(visit);
    const access = atom.kind === "access" ? atom.nodes[0] : undefined;
    const clusters = access
      ? []
      : [
          ...new Set(
            unit.map((member) => required(partition.clusterOf.get(member), `a cluster for ${member.nodes[0].op}`)),
          ),
        ];
    const operands = access ? atom.operands : [...new Set(clusters.flatMap(({ inputs }) => inputs))];
    const results =
      access?.op === "load" || access?.op === "laneRead" ? [access] : clusters.flatMap(({ outputs }) => outputs);
    tasks.push({ id: tasks.length, clusters, access, operands, results });
  };
  atoms.forEach(visit);
  return tasks;
}

export function dependencesOf(
  program: WordProgram,
  block: Block,
  tasks: Task[],
  test: Task | undefined,
  liveOut: Set<Node>,
): Dependence[] {
  const taskOf = new Map(
    tasks.flatMap((task) => (task.access ? [task.access] : task.results).map((node) => [node, task])),
  );
  const carried = carriedValues(block);
  const repeats = edgesOf(block).some(({ to }) => to === block);
  const dependences: Dependence[] = [];
  for (const to of tasks) {
    const address = to.access?.op === "store" ? addressOf(program, to.access) : undefined;
    for (const operand of to.operands) {
      let [value, distance] = [operand, 0];
      for (; carried.has(value) && distance <= carried.size; distance++) value = carried.get(value) ?? value;
      const from = taskOf.get(value);
      // An indexed store loads its address a cycle before it writes. A carried word that leaves the tile or goes to a
      // memory passes through a register and an ALU first.
      const early = address?.kind === "indexed" && address.word === operand ? 1 : 0;
      const latency = (value.op === "laneRead" ? 0 : 1) + early + Math.max(0, distance - (to.access ? 0 : 1));
      if (from) dependences.push({ from, to, latency, distance, kind: "data" });
    }
    const matters = to.access && hasEffect(to.access) ? 2 : to.results.some((result) => liveOut.has(result)) ? 1 : 0;
    if (test && repeats && matters && to !== test)
      dependences.push({ from: test, to, latency: matters, distance: 1, kind: "control" });
  }
  for (const { from, to, latency, distance } of program.orderings.get(block) ?? []) {
    dependences.push({
      from: required(taskOf.get(from), "task"),
      to: required(taskOf.get(to), "task"),
      latency,
      distance,
      kind: "order",
    });
  }
  return dependences;
}
