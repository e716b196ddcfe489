// Checks what a part of a program does with the host's pointers against what lowering has taken for granted of them.
import type { SourcePlace } from "../../cdfg/diagnostics.js";
import type { Block, Node } from "../../cdfg/graph.js";
import { analysePointers, variablesIn } from "../kernel/points-to.js";
import { learn } from "../lessons.js";
import type { Lowering, Variable } from "../lower/context.js";
import { reportError } from "../problems.js";
import type { HostMemory } from "./host-memory.js";

export function checkHostPointers(context: Lowering, host: HostMemory, blocks: Block[]): void {
  const { pointers, guesses, lessons, problems } = context;
  const { elements, positions, deadEnds } = host;
  const [pointsTo, reached] = [analysePointers(context, blocks), new Set(blocks)];
  const targetsOf = (tag: Node): Variable[] => variablesIn(context, pointsTo(tag));
  const relations = pointers.relations.filter(({ block }) => reached.has(block));
  const accesses = blocks.flatMap(({ nodes }) =>
    nodes.flatMap((node) => {
      const tag = pointers.accesses.get(node)?.tag;
      return tag ? [{ tag, at: node.at }] : [];
    }),
  );
  const accessed = new Set([...new Set(accesses.map(({ tag }) => tag))].flatMap(targetsOf));
  host.checkUsages(accessed);

  // An element has no neighbours, so a pointer that may move from one to the next needs the whole array.
  const moving = [
    ...pointers.uses.filter(({ kind }) => kind === "arithmetic"),
    ...relations.flatMap(({ sides }) => sides),
  ];
  for (const element of moving.flatMap(({ tag }) => targetsOf(tag))) {
    const array = elements.arrays.get(element);
    if (array) learn(lessons, lessons.wholeStructs, array.object.name);
  }
  if (lessons.mustRepeat) return;

  function refuseDeadEnd(tag: Node, at: SourcePlace | undefined, what: (name: string) => string): void {
    const end = targetsOf(tag).find((one) => deadEnds.has(one));
    if (end) reportError(problems, what(end.object.name), at);
  }
  for (const { tag, at } of deadEnds.size > 0 ? accesses : [])
    refuseDeadEnd(tag, at, (name) => `it follows a linked list, through '${name}'`);
  for (const { tag, at } of guesses.indirectCalls.filter(({ block }) => reached.has(block)))
    refuseDeadEnd(tag, at, (name) => `it calls a function through '${name}', which is set elsewhere`);

  for (const relation of relations)
    for (const pair of positions.tiedBy(relation, pointsTo, accessed)) {
      const [array, position] = pair.map(({ object }) => object.name);
      if (host.part.isOneCall) positions.learn(pair);
      else reportError(problems, `'${position}' marks a place in '${array}'`, relation.at);
    }
}
