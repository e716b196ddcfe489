// Prepares the messages of the tile's protocol for a host that cannot work them out while it runs.
import type { ConfigurationMessages, Settings } from "../../backend/host/messages.js";
import { FlitType, flit } from "../../sim/tile/flits.js";
import { canFinish } from "../../sim/tile/host.js";
import { configureMessage, RUN, settingsMessage, UNKNOWN } from "../../sim/tile/messages.js";
import { groupBy } from "../../support/lists.js";
import { addressMap } from "../../tile/address-map.js";
import type { Binary } from "../../tile/binary.js";
import { type Configuration, DONE_SIGNAL, SUCCESSOR_SHIFT } from "../../tile/configuration.js";
import type { ConfigurationWords } from "../../tile/configuration-words.js";
import { validateBinary } from "../../tile/validate.js";

const ALL_BITS = 0xffff;

function successorsOf({ lines }: Configuration): number[] {
  const codes = lines.map(({ instruction }) => (instruction.op === "SIG" ? instruction.set >> SUCCESSOR_SHIFT : 0));
  return [...new Set(codes)].filter((code) => code > 0).map((code) => code - 1);
}

/** What configuration memory is certain to hold, whatever ran before: by address, the bits in `known` of `values`. */
interface Contents {
  values: Uint16Array;
  known: Uint16Array;
}

interface Edge {
  from: number;
  to: number;
}

/** The message that turns `contents` into the configuration, and what memory holds after it. */
function configured(contents: Contents, words: ConfigurationWords): { flits: number[]; after: Contents } {
  const held = new Int32Array(contents.values.length).fill(UNKNOWN);
  const after = { values: contents.values.slice(), known: contents.known.slice() };
  for (const [at, address] of words.addresses.entries()) {
    const used = words.used[at];
    const isInPlace = (used & ~contents.known[address]) === 0 && (contents.values[address] & used) === words.values[at];
    if (isInPlace && contents.known[address] !== 0) held[address] = contents.values[address];
    else [after.values[address], after.known[address]] = [words.values[at], ALL_BITS];
  }
  for (const { address } of words.byCall ?? []) after.known[address] = 0;
  return { flits: configureMessage(words, held), after };
}

/** Forgets the bits of `contents` that `other` may have otherwise. Returns whether there were any. */
function meet(contents: Contents, other: Contents): boolean {
  let hasChanged = false;
  for (let address = 0; address < contents.known.length; address++) {
    const known = contents.known[address] & other.known[address] & ~(contents.values[address] ^ other.values[address]);
    hasChanged ||= known !== contents.known[address];
    contents.known[address] = known;
  }
  return hasChanged;
}

/** A data-flow analysis over the orders in which the configurations can follow one another. */
function contentsByConfiguration(first: Contents, words: ConfigurationWords[], edges: Edge[]): Contents[] {
  const contents = [first];
  const leaving = groupBy(edges, ({ from }) => from);
  const pending = new Set([0]);
  for (const from of pending) {
    pending.delete(from);
    for (const { to } of leaving.get(from) ?? []) {
      const { after } = configured(contents[from], words[to]);
      if (!contents[to] || meet(contents[to], after)) pending.add(to);
      contents[to] ??= after;
    }
  }
  return contents;
}

function settingsOf(words: ConfigurationWords): Settings {
  const { byCall = [] } = words;
  const flits = settingsMessage(words, () => 0);
  const places = flits.flatMap((one, at) => (one === flit(FlitType.data, 0) ? [at] : []));
  return { flits, words: byCall.map((word, at) => ({ flit: places[at], word })) };
}

export function configurationMessages(binary: Binary): ConfigurationMessages {
  const words = validateBinary(binary);
  const { size } = addressMap(binary.parameters);
  const nothing = { values: new Uint16Array(size), known: new Uint16Array(size) };
  const successions = binary.configurations.flatMap((configuration, from) =>
    successorsOf(configuration).flatMap((to) => (to < words.length ? [{ from, to }] : [])),
  );
  const endings = binary.configurations.flatMap((configuration, from) =>
    from === 0 || canFinish({ ...binary, configurations: [configuration] }) ? [{ from, to: 0 }] : [],
  );
  const first = configured(nothing, words[0]);
  const contents = contentsByConfiguration(first.after, words, [...successions, ...endings]);
  const flitsOf = ({ from, to }: Edge): number[] => configured(contents[from] ?? nothing, words[to]).flits;
  return {
    settings: words.map(settingsOf),
    first: first.flits,
    switches: successions.map((edge) => ({
      ...edge,
      notice: flit(FlitType.command, DONE_SIGNAL | ((edge.to + 1) << SUCCESSOR_SHIFT)),
      flits: [...flitsOf(edge), ...(words[edge.to].byCall?.length ? [] : [RUN])],
    })),
    restarts: endings.map((edge) => ({ from: edge.from, flits: flitsOf(edge) })),
  };
}
