// Prepares the messages of the tile's protocol for a host that cannot work them out while it runs.
import type { Call } from "../../backend/host/driver.js";
import type { ConfigurationMessages, Switch } from "../../backend/host/messages.js";
import { FlitType, flit, flitData, flitType } from "../../sim/tile/flits.js";
import { configureMessage, RUN, retrieveMessage, unknownConfigurationMemory } from "../../sim/tile/messages.js";
import { sumOf, upTo } from "../../support/lists.js";
import type { Binary } from "../../tile/binary.js";
import { type Configuration, DONE_SIGNAL, SUCCESSOR_SHIFT } from "../../tile/configuration.js";
import type { ConfigurationWords } from "../../tile/configuration-words.js";
import { QUEUE_FLITS } from "../../tile/network-interface.js";
import { validateBinary } from "../../tile/validate.js";

function successorsOf({ lines }: Configuration): number[] {
  const codes = lines.map(({ instruction }) => (instruction.op === "SIG" ? instruction.set >> SUCCESSOR_SHIFT : 0));
  return [...new Set(codes)].filter((code) => code > 0).map((code) => code - 1);
}

/** Whatever ran before `from`, the bits that `from` uses are in place. A word that needs no others is left out. */
function difference(binary: Binary, from: ConfigurationWords, to: ConfigurationWords): number[] {
  const held = unknownConfigurationMemory(binary.parameters);
  const needed = new Map(to.addresses.map((address, at) => [address, to.used[at]]));
  for (const [at, address] of from.addresses.entries()) {
    if (((needed.get(address) ?? 0) & ~from.used[at]) === 0) held[address] = from.values[at];
  }
  return configureMessage(to, held);
}

export function configurationMessages(binary: Binary): ConfigurationMessages {
  const words = validateBinary(binary);
  const switches = binary.configurations.flatMap((configuration, from) =>
    successorsOf(configuration)
      .filter((to) => to < words.length)
      .map((to): Switch => {
        const notice = flit(FlitType.command, DONE_SIGNAL | ((to + 1) << SUCCESSOR_SHIFT));
        return { from, to, notice, flits: [...difference(binary, words[from], words[to]), RUN] };
      }),
  );
  return { first: configureMessage(words[0], unknownConfigurationMemory(binary.parameters)), switches };
}

/** The retrieve message in pieces that fit the send queue. A data flit asks for that many words; a tail is echoed. */
export function retrievalBatches(addresses: readonly number[]): Call["retrieval"] {
  const flits = retrieveMessage(addresses);
  const repliesTo = (one: number): number =>
    flitType(one) === FlitType.data ? flitData(one) : Number(flitType(one) === FlitType.tail);
  return upTo(Math.ceil(flits.length / QUEUE_FLITS), (index) => {
    const batch = flits.slice(index * QUEUE_FLITS, (index + 1) * QUEUE_FLITS);
    return { flits: batch, replies: sumOf(batch, repliesTo) };
  });
}
