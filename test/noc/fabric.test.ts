import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { NO_FLIT } from "../../sim/noc/fabric.js";
import { chipMeshConfig, createFabric } from "../../sim/noc/packet-fabric.js";
import { simulateNetwork } from "../../sim/noc/run/simulate.js";
import { formatTracePacket, TRACE_HEADER } from "../../sim/noc/traffic/trace.js";
import { configOf, NETWORKS } from "./networks.js";

const at = (node, lane = 0) => ({ node, lane });
const flitOf = (stream, index) => (stream * 40_503 + index * 9973) % 2 ** 18;

/** Sends `count` flits on each connection. `takes` says whether a connection's receiver reads in a cycle. */
function pump(fabric, connections, count, takes = () => true, cycles = 30_000) {
  const sent = connections.map(() => 0);
  const received = connections.map(() => []);
  let cycle = 0;
  for (; cycle < cycles && received.some((flits) => flits.length < count); cycle++) {
    for (const [index, connection] of connections.entries()) {
      if (sent[index] < count && connection.offer(flitOf(index, sent[index]))) sent[index]++;
      const { node, lane } = connection.to;
      if (fabric.sender(node, lane) !== connection || !takes(index, cycle)) continue;
      const front = fabric.peek(node, lane);
      received[index].push(fabric.take(node, lane) === front ? front : NO_FLIT);
    }
    fabric.step();
  }
  return { sent, received, cycle };
}

describe("connections deliver their flits once and in order, to slow receivers too", () => {
  const streams = fc.array(fc.tuple(fc.nat(63), fc.nat(63), fc.nat(3), fc.boolean()), { minLength: 3, maxLength: 7 });
  it.each(Object.entries(NETWORKS))("%s", (_name, networks) => {
    const property = fc.property(networks, fc.constantFrom(1, 4, 100), streams, (settings, size, ends) => {
      const fabric = createFabric(configOf(`${settings} packet_size=${size}`));
      const connections = ends.map(([from, to, lane, guaranteed]) =>
        fabric.connect(at(from % fabric.nodes), at(to % fabric.nodes, lane), guaranteed ? "guaranteed" : "best-effort"),
      );
      const { received } = pump(fabric, connections, 150, (index, cycle) => cycle % (index + 1) === 0);
      expect(received).toEqual(
        ends.map((_, stream) => Array.from({ length: 150 }, (_, index) => flitOf(stream, index))),
      );
      expect(fabric.backlog()).toEqual([]);
      expect(fabric.latency().flits).toBe(150 * ends.length);
    });
    fc.assert(property, { seed: 7, numRuns: Number(process.env.MONTIUM_RUNS ?? 3), endOnFailure: true });
  });
});

describe("the chip's mesh", () => {
  it("streams a guaranteed flit a cycle, a cycle for each link", () => {
    const fabric = createFabric(chipMeshConfig(3, 2));
    const { cycle } = pump(fabric, [fabric.connect(at(0), at(5), "guaranteed")], 200);
    expect(fabric.latency("guaranteed")).toEqual({ flits: 200, mean: 5, max: 5 });
    expect(cycle).toBe(205);
  });

  it.each(["guaranteed", "best-effort"])(
    "holds back a %s sender whose lane is not read, and only that one",
    (service) => {
      const fabric = createFabric(chipMeshConfig(2, 2));
      const connections = [0, 1].map((lane) => fabric.connect(at(0, lane), at(3, lane), service));
      const { sent, received } = pump(fabric, connections, 500, (index) => index === 1, 2000);
      expect(received[1]).toHaveLength(500);
      expect(sent[0]).toBeLessThan(100);
      const [{ connection, underWay, arrived }, ...others] = fabric.backlog();
      expect([connection, underWay + arrived, arrived > 0, others]).toEqual([connections[0], sent[0], true, []]);
      expect(fabric.deadlock()).toEqual([]);
    },
  );

  it("grants guarantees while channels last, and again after a close", () => {
    const fabric = createFabric(chipMeshConfig(2, 1));
    const connections = [0, 1, 2, 3].map((lane) => fabric.connect(at(0, lane), at(1, lane), "guaranteed"));
    expect(connections.map((each) => each.service)).toEqual(["guaranteed", "guaranteed", "guaranteed", "best-effort"]);
    connections[1].close();
    expect(fabric.connect(at(0), at(1), "guaranteed").service).toBe("guaranteed");
  });

  it("takes one flit a cycle from a connection, and names a node that it lacks", () => {
    const fabric = createFabric(chipMeshConfig(2, 1));
    const connection = fabric.connect(at(0), at(1), "best-effort");
    expect([connection.offer(1), connection.offer(2), fabric.take(1, 0)]).toEqual([true, false, NO_FLIT]);
    expect(() => fabric.connect(at(0), at(2), "best-effort")).toThrow("no node 2");
  });

  it("records a trace that replays", () => {
    const fabric = createFabric(chipMeshConfig(3, 3));
    const packets = [];
    fabric.record((packet) => packets.push(packet));
    pump(fabric, [fabric.connect(at(0), at(8), "best-effort"), fabric.connect(at(2), at(6), "guaranteed")], 100);
    const result = simulateNetwork(chipMeshConfig(3, 3), { trace: [TRACE_HEADER, ...packets.map(formatTracePacket)] });
    expect(packets.filter(({ source }) => source === 2)).toHaveLength(100);
    expect(result).toMatchObject({ status: "stable", packets: packets.length, hops: 4 });
  });
});
