import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { configOf, deliver, NETWORKS, packetLists } from "./networks.js";

const numRuns = Number(process.env.MONTIUM_RUNS ?? 15);

describe("every flit arrives once, at its node and in order, and no deadlock is reported", () => {
  it.each(Object.entries(NETWORKS))("%s", (_name, networks) => {
    const property = fc.property(networks, packetLists, (settings, packets) => {
      const { arrivals, deadlock, nodes } = deliver(configOf(settings), packets, { inspectEvery: 23 });
      expect(deadlock).toEqual([]);
      const got = arrivals.map((flits) => flits.map(({ node, word }) => `${node}:${word}`).join());
      const wanted = packets.map(([, to, size]) =>
        Array.from({ length: size }, (_, word) => `${to % nodes}:${word}`).join(),
      );
      expect(got).toEqual(wanted);
    });
    fc.assert(property, { seed: 8, numRuns, endOnFailure: true });
  });
});
