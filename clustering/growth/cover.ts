// Template growth bounded to the ALU, as a way to cover a block. A nodeset only grows while it fits one ALU, and the
// atoms that no template takes become clusters of their own.
import type { Operation } from "../../cdfg/graph.js";
import { isCommutativeWord } from "../../cdfg/words/builder.js";
import { required } from "../../support/errors.js";
import { entryOf, groupBy } from "../../support/lists.js";
import type { Atom, AtomGraph } from "../atoms.js";
import type { CoverSelection } from "../cover.js";
import { type AtomMatch, matcherFor } from "../matches.js";
import type { Round } from "../types.js";
import { type Candidate, type GrowthOptions, growTemplates } from "./grow.js";
import type { Nodeset, Vertex } from "./nodesets.js";

const ASSOCIATIVE: ReadonlySet<Operation> = new Set(["fu.add", "fu.and", "fu.or", "fu.xor", "fu.min", "fu.max"]);
const WORD_BITS = 16;

/** By atom id. */
function verticesOf({ atoms, atomOf, escaping }: AtomGraph): Vertex[] {
  const vertices: Vertex[] = [];
  for (const { id, kind, nodes, operands } of atoms) {
    const [{ op, args }] = nodes;
    const words = kind === "levelTwo" || kind === "access" ? operands : args;
    vertices.push({
      id,
      label: kind === "access" ? undefined : nodes.map((node) => node.op).join(" "),
      isCommutative: kind === "unit" && isCommutativeWord(op),
      isAssociative: kind === "unit" && ASSOCIATIVE.has(op),
      bits: WORD_BITS,
      operands: words.map((word) => vertices[atomOf.get(word)?.id ?? -1]),
      users: [],
      escapes: nodes.some((node) => escaping.has(node)),
    });
  }
  for (const { id, after } of atoms) vertices[id].users = after.map((user) => vertices[user.id]);
  return vertices;
}

/** Nothing in an ALU can use what its level 2 makes, and only level 2 can use a choice. */
function canChain(members: Atom[]): boolean {
  return members.every(({ kind, after }) =>
    after.every(
      (user) => !members.includes(user) || kind === "unit" || (kind === "choose" && user.kind === "levelTwo"),
    ),
  );
}

export function selectByGrowth(options: GrowthOptions): CoverSelection {
  return (graph, library, limits, partition) => {
    const matcher = matcherFor(graph, library);
    const known: Map<string, AtomMatch | null> = new Map();
    const matchOf = (vertices: Vertex[]): AtomMatch | null => {
      const ids = vertices.map(({ id }) => id).sort((a, b) => a - b);
      return entryOf(known, String(ids), () => {
        const members = ids.map((id) => graph.atoms[id]);
        const match = ids.length <= limits.size && canChain(members) ? matcher(members) : undefined;
        return match && (ids.length === 1 || (limits.admits?.(match) ?? true)) ? match : null;
      });
    };
    const matchesOf = (nodesets: Pick<Nodeset, "atoms">[]): AtomMatch[] =>
      nodesets.map(({ atoms }) => required(matchOf(atoms), "match"));
    const summaryOf = ({ nodesets, matches, gain }: Candidate): Round["candidates"][number] => ({
      template: matchesOf(matches)[0].template,
      matches: nodesets.length,
      independent: matches.length,
      score: gain,
    });

    const vertices = verticesOf(graph).filter(({ label }) => label !== undefined);
    const rounds: Round[] = [];
    // Nodesets with one hash may differ in their brackets or outputs, and so need different settings of the ALU.
    const add = (matches: AtomMatch[], rivals: AtomMatch[], score: number, runnersUp: Candidate[]): void => {
      for (const [template, own] of groupBy(matches, (match) => match.template)) {
        const all = rivals.filter((match) => match.template === template);
        const winner = { template, matches: all.length, independent: own.length, score };
        const chosen = own.filter((match) => partition.tryAdd(match));
        const candidates = [winner, ...runnersUp.map(summaryOf)];
        const others = runnersUp.flatMap((candidate) => matchesOf(candidate.matches));
        if (chosen.length > 0) rounds.push({ candidates, matches: all, rivals: others, chosen });
      }
    };
    for (const [{ matches, nodesets, gain }, ...others] of growTemplates(vertices, options, (set) => !!matchOf(set)))
      add(matchesOf(matches), matchesOf(nodesets), gain, others);
    const left = vertices.filter(({ id }) => !partition.clusterOf.has(graph.atoms[id]));
    const singles = matchesOf(left.map((vertex) => ({ atoms: [vertex] })));
    add(singles, singles, 0, []);
    return rounds;
  };
}
