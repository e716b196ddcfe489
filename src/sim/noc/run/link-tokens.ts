// A network split over threads with no global clock, after Peng et al. Each part owns a band of routers. In every cycle
// it sends each neighbouring part one token, with the flits and credits that cross the cut, or empty if none do, and
// waits for one from each. A token is about a cycle that is still some way off, so parts need not keep in step.
import { MontiumError, required } from "../../../tile/errors.js";
import type { NetworkConfig } from "../config/config.js";
import { allocateFlit, FLIT_WORDS, freeFlit, TARGET } from "../flits.js";
import type { Network } from "../network.js";
import { routerOf, type Topology } from "../topology.js";
import { sharesRandomStreams } from "../traffic/synthetic.js";
import type { NodeRange } from "../traffic/traffic.js";

/** A queue of tokens from one part to another, in shared memory. */
interface TokenLink {
  readonly from: number;
  readonly to: number;
  readonly words: Int32Array;
}

export interface Part {
  readonly index: number;
  readonly count: number;
  readonly links: readonly TokenLink[];
}

/** A link starts with the number of tokens sent. A token says where its flits and its credits end, and then has those. */
const SENT = 0;
const LINK_HEADER = 16;
const TOKEN_HEADER = 2;
/** A part can be no more than the lookahead ahead of its neighbour, so a link of this many tokens never overflows. */
const MAX_LOOKAHEAD = 8;
const TOKENS = 2 * MAX_LOOKAHEAD;
/** A token is usually about to come, and sleeping costs more than a short spin. */
const SPINS = 2000;

export function partRange(
  { nodes }: Topology,
  part: Pick<Part, "index" | "count"> = { index: 0, count: 1 },
): NodeRange {
  return {
    first: Math.ceil((nodes * part.index) / part.count),
    end: Math.ceil((nodes * (part.index + 1)) / part.count),
  };
}

function partOfPort(topology: Topology, count: number, port: number): number {
  return Math.floor((routerOf(topology, port) * count) / topology.routers);
}

export function splitNetwork(config: NetworkConfig, topology: Topology, count: number): Part[] {
  if (
    (config.router !== "iq" && config.router !== "lumped") ||
    config.topology === "anynet" ||
    config.trace_file !== ""
  ) {
    throw new MontiumError("threads need a mesh or torus of iq or lumped routers under synthetic traffic");
  }
  if (sharesRandomStreams(config, topology.nodes)) {
    throw new MontiumError("threads cannot share BookSim's random streams", "add random_streams=per_node");
  }
  if (count > topology.routers)
    throw new MontiumError(`${topology.routers} routers cannot be split over ${count} threads`);
  // Flits cross a cut one way and their credits the other, so each link that is cut counts in both directions.
  const crossings = new Int32Array(count * count);
  for (const [output, input] of topology.downstream.entries()) {
    if (input < 0) continue;
    const [from, to] = [partOfPort(topology, count, output), partOfPort(topology, count, input)];
    if (from !== to) crossings[to * count + from] = ++crossings[from * count + to];
  }
  const links = [...crossings.entries()]
    .filter(([, cut]) => cut > 0)
    .map(([pair, cut]) => {
      const tokenWords = TOKEN_HEADER + cut * (FLIT_WORDS + config.input_speedup);
      const words = new Int32Array(new SharedArrayBuffer(4 * (LINK_HEADER + TOKENS * tokenWords)));
      return { from: Math.floor(pair / count), to: pair % count, words };
    });
  return Array.from({ length: count }, (_, index) => ({ index, count, links }));
}

function tokenAt(words: Int32Array, cycle: number): number {
  return LINK_HEADER + ((cycle % TOKENS) * (words.length - LINK_HEADER)) / TOKENS;
}

function awaitToken(words: Int32Array, cycle: number): void {
  for (let spin = 0, sent = Atomics.load(words, SENT); sent <= cycle; sent = Atomics.load(words, SENT)) {
    if (++spin > SPINS) Atomics.wait(words, SENT, sent);
  }
}

/** Returns what a part must do after each of its cycles. */
export function connectPart(network: Network, { index, count, links }: Part): (now: number) => void {
  const { topology, flits, vcBits, flitWheel, creditWheel, ...channels } = required(network.channels, "channels");
  const lookahead = Math.min(channels.lookahead, MAX_LOOKAHEAD);
  const partOf = topology.downstream.map((_, port) => partOfPort(topology, count, port));
  const outgoing = links.filter((link) => link.from === index);
  const incoming = links.filter((link) => link.to === index);

  /** Nothing more can fall due at now + lookahead in another part, so those flits and credits leave our wheels. */
  function sendToken({ to, words }: TokenLink, now: number): void {
    const due = now + lookahead;
    const token = tokenAt(words, now);
    let end = token + TOKEN_HEADER;
    for (let at = flitWheel.start(due), last = flitWheel.drain(due); at < last; at++) {
      const flit = flitWheel.items[at];
      if (partOf[flits[flit + TARGET] >> vcBits] !== to) flitWheel.add(due, flit);
      else {
        for (let word = 0; word < FLIT_WORDS; word++) words[end++] = flits[flit + word];
        freeFlit(flits, flit);
      }
    }
    words[token] = end;
    for (let at = creditWheel.start(due), last = creditWheel.drain(due); at < last; at++) {
      const output = creditWheel.items[at];
      if (partOf[output >> vcBits] !== to) creditWheel.add(due, output);
      else words[end++] = output;
    }
    words[token + 1] = end;
    Atomics.store(words, SENT, now + 1);
    Atomics.notify(words, SENT);
  }

  function receiveToken({ words }: TokenLink, due: number): void {
    const sentAt = due - lookahead;
    if (sentAt < 0) return;
    awaitToken(words, sentAt);
    const token = tokenAt(words, sentAt);
    let at = token + TOKEN_HEADER;
    while (at < words[token]) {
      const flit = allocateFlit(flits);
      for (let word = 0; word < FLIT_WORDS; word++) flits[flit + word] = words[at++];
      flitWheel.add(due, flit);
    }
    while (at < words[token + 1]) creditWheel.add(due, words[at++]);
  }

  return (now) => {
    for (const link of outgoing) sendToken(link, now);
    for (const link of incoming) receiveToken(link, now + 1);
  };
}
