// Says who waits for whom on a chip that stands still.
import { LANES } from "../noc/fabric.js";
import type { DmaTarget } from "./dma-channel.js";
import type { HostInterface, HostWait, Port } from "./host-interface.js";
import type { Channel, Switchboard } from "./switchboard.js";
import type { TileNode } from "./tile-node.js";

function hostWait(wait: HostWait): string {
  if (!("tile" in wait)) return wait.register === "dma" ? "the DMA engine" : "a tile to take a word, send one or stop";
  const lane = `tile ${wait.tile} lane ${wait.lane}`;
  if (wait.register === "link") return `the old link from ${lane} to run empty`;
  return wait.register === "send" ? `${lane} to take a flit` : `a flit from ${lane}`;
}

function dmaWait({ tile, outgoing, incoming }: DmaTarget): string {
  const deeds = [...(outgoing ? ["take a flit"] : []), ...(incoming ? [outgoing ? "answer" : "send a word"] : [])];
  return `the DMA engine waits for tile ${tile} to ${deeds.join(" or ")}`;
}

function feederOf(ports: readonly Port[], tile: TileNode, lane: number): string {
  const feeder = ports.findIndex((port) => port.tile.links.some((link) => link?.target === tile && link.lane === lane));
  if (feeder < 0) return "the host";
  return `tile ${feeder}${ports[feeder].tile.phase === "stopped" ? ", which is not running" : ""}`;
}

function readerOf(ports: readonly Port[], tile: TileNode, lane: number): string {
  const link = tile.links[lane];
  if (!link) return "the host";
  const reader = ports.findIndex((port) => port.tile === link.target);
  return `tile ${reader}${link.target.phase === "stopped" ? ", which is not running," : ""}`;
}

function tileWaits(ports: readonly Port[], index: number): string[] {
  const { tile } = ports[index];
  const who = `tile ${index}`;
  if (tile.phase === "stopped") return [`${who} is not running`];
  const at = tile.phase === "stopping" ? "has stopped, and" : `at sequencer line ${tile.ccu.tile.state.pc}`;
  const waits =
    tile.phase === "stopping"
      ? []
      : tile.emptyInputs().map((lane) => `a word on lane ${lane} from ${feederOf(ports, tile, lane)}`);
  for (let lane = 0; lane < LANES; lane++) {
    const isHeldUp = tile.leaving[lane] !== undefined || (tile.toHost[lane].connection?.pending() ?? 0) > 0;
    if (isHeldUp) waits.push(`${readerOf(ports, tile, lane)} to read what it sent on lane ${lane}`);
  }
  return waits.length > 0 ? waits.map((wait) => `${who} ${at} waits for ${wait}`) : [`${who} runs ${at}`];
}

function laneWait(board: Switchboard, channel: Channel | undefined): string[] {
  const rivals = channel && !channel.connection ? board.rivals(channel) : [];
  if (!channel || rivals.length === 0) return [];
  return [
    `the stream from ${channel.name} waits for a lane, held by the streams from ${rivals.map(({ name }) => name).join(", ")}`,
  ];
}

/** One sentence for each wait. `place` is where the host is. */
export function describeWaits(device: HostInterface, board: Switchboard, place: string): string[] {
  const { ports, active, waiting } = device;
  const involved = (port: Port, index: number): boolean =>
    active.includes(port) || (waiting?.register === "receive" && waiting.tile === index);
  return [
    ...(waiting ? [`the host at pc ${place} waits for ${hostWait(waiting)}`] : []),
    ...new Set(device.dma.running.map(({ target }) => dmaWait(target))),
    ...ports.flatMap((port, index) => (involved(port, index) ? tileWaits(ports, index) : [])),
    ...active.flatMap(({ outgoing, tile }) => [
      ...outgoing.flatMap(({ flits, channel }) => laneWait(board, flits.length > 0 ? channel : undefined)),
      ...tile.leaving.flatMap((leaving) => laneWait(board, leaving?.channel)),
    ]),
    ...board.fabric.deadlock(),
  ];
}
