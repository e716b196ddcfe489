// A network split over threads with no global clock, after Peng et al. Each part owns a band of routers. In every cycle
// it sends each neighbouring part one token, with the flits and credits that cross the cut, or empty if none do, and
// waits for one from each. They fall due only some cycles later, so the parts need not keep in step.
import { MontiumError, required } from "../../../support/errors.js";
import { upTo } from "../../../support/lists.js";
import type { NetworkConfig } from "../config/config.js";
import { allocateFlit, FLIT_WORDS, freeFlit, NONE } from "../flits.js";
import type { Network } from "../network.js";
import type { Channels } from "../routers/channels.js";
import { CONTENT, HEAD, MARKS, TAIL, TIME } from "../routers/queues.js";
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
/** For each queue, a token may hold a flit with its queue, arrival and marks, and a credit with its queue and arrival. */
const CROSSING_WORDS = FLIT_WORDS + 5;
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
      const tokenWords = TOKEN_HEADER + cut * config.num_vcs * CROSSING_WORDS;
      const words = new Int32Array(new SharedArrayBuffer(4 * (LINK_HEADER + TOKENS * tokenWords)));
      return { from: Math.floor(pair / count), to: pair % count, words };
    });
  return upTo(count, (index) => ({ index, count, links }));
}

function tokenAt(words: Int32Array, cycle: number): number {
  return LINK_HEADER + ((cycle % TOKENS) * (words.length - LINK_HEADER)) / TOKENS;
}

function awaitToken(words: Int32Array, cycle: number): void {
  for (let spin = 0, sent = Atomics.load(words, SENT); sent <= cycle; sent = Atomics.load(words, SENT)) {
    if (++spin > SPINS) Atomics.wait(words, SENT, sent);
  }
}

/** The queues at the far end of the links from one part to another. Both parts keep a copy of each. */
function cutQueues({ topology, vcBits, inService }: Channels, count: number, from: number, to: number): Int32Array {
  const isCut = (port: number): boolean =>
    topology.upstream[port] >= 0 &&
    partOfPort(topology, count, port) === to &&
    partOfPort(topology, count, topology.upstream[port]) === from;
  return Int32Array.from(inService.keys()).filter((queue) => isCut(queue >> vcBits));
}

/** Returns what a part must do after each of its cycles. */
export function connectPart(network: Network, { index, count, links }: Part): (now: number) => void {
  const channels = required(network.channels, "channels");
  const { flits, slots, inService, freeFrom, heads, slotAfter } = channels;
  const lookahead = Math.min(channels.lookahead, MAX_LOOKAHEAD);
  const incoming = links.filter((link) => link.to === index);
  const outgoing = links
    .filter((link) => link.from === index)
    .map(({ to, words }) => ({
      words,
      theirs: cutQueues(channels, count, index, to),
      ours: cutQueues(channels, count, to, index),
    }));
  /** By cut queue: the first slot whose flit, or credit, has not been reported; and for ours, the credits owed. */
  const unreported = channels.readSlot.slice();
  const owed = new Int32Array(unreported.length);
  // Our copy of another part's queue must never be served here.
  for (const { theirs } of outgoing) for (const queue of theirs) inService[queue] = 1;

  /** A flit that was put in our copy of their queue moves into the token; only its marks stay until the credit comes. */
  function packFlits(words: Int32Array, start: number, theirs: Int32Array): number {
    let end = start;
    for (const queue of theirs) {
      const slot = unreported[queue];
      const flit = slots[slot + CONTENT] & ~MARKS;
      if (flit === NONE) continue;
      words[end++] = queue;
      words[end++] = ~slots[slot + TIME];
      words[end++] = slots[slot + CONTENT] &= MARKS;
      for (let word = 0; word < FLIT_WORDS; word++) words[end++] = flits[flit + word];
      freeFlit(flits, flit);
      unreported[queue] = slotAfter(queue, slot);
    }
    return end;
  }

  function packCredits(words: Int32Array, start: number, ours: Int32Array): number {
    let end = start;
    for (const queue of ours) {
      const slot = unreported[queue];
      if (owed[queue] === 0 || slots[slot + TIME] < 0) continue;
      words[end++] = queue;
      words[end++] = slots[slot + TIME];
      owed[queue]--;
      unreported[queue] = slotAfter(queue, slot);
    }
    return end;
  }

  function unpack(words: Int32Array, token: number): void {
    let at = token + TOKEN_HEADER;
    while (at < words[token]) {
      const [queue, arrival, marks] = [words[at++], words[at++], words[at++]];
      const flit = allocateFlit(flits);
      for (let word = 0; word < FLIT_WORDS; word++) flits[flit + word] = words[at++];
      channels.put(queue, flit | marks, arrival);
      if (marks & HEAD) heads.add(arrival, queue);
      owed[queue]++;
    }
    while (at < words[token + 1]) {
      const [queue, credited] = [words[at++], words[at++]];
      if (channels.take(queue, credited) & TAIL && channels.waitsForTailCredit) freeFrom[queue] = credited;
    }
  }

  return (now) => {
    for (const { words, theirs, ours } of outgoing) {
      const token = tokenAt(words, now);
      words[token] = packFlits(words, token + TOKEN_HEADER, theirs);
      words[token + 1] = packCredits(words, words[token], ours);
      Atomics.store(words, SENT, now + 1);
      Atomics.notify(words, SENT);
    }
    // What was sent in the cycle `oldest` may fall due in the next one.
    const oldest = now + 1 - lookahead;
    for (const { words } of oldest < 0 ? [] : incoming) {
      awaitToken(words, oldest);
      unpack(words, tokenAt(words, oldest));
    }
  };
}
