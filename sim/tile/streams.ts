// Feeds the tile's input lanes from sources and empties its output lanes into sinks, in constant memory.
// It stands for an ideal network: a word is always there when the tile wants it, and always taken.

import { MontiumError } from "../../support/errors.js";
import { upTo } from "../../support/lists.js";
import type { LaneUse } from "../../tile/binary.js";
import { LANE_COUNT } from "../../tile/parameters.js";
import type { LinkedTile } from "./link.js";
import type { LaneSource, RunOptions } from "./run-types.js";

/** Sources for lanes whose words are all at hand. */
export function sourcesFrom(lanes: readonly (ArrayLike<number> | undefined)[]): LaneSource[] {
  const left = Array.from(lanes);
  return left.map((_, lane) => () => left.splice(lane, 1, undefined)[0]);
}

/** Without a sink, a lane's words are kept, so there must be an end to them. */
const MAX_COLLECTED_WORDS = 2 ** 25;

interface Feed {
  /** What the source gave that did not fit the FIFO yet. */
  pending: Int16Array;
  ended: boolean;
  /** How many words have gone into the FIFO. */
  given: number;
}

export interface StreamsSnapshot {
  feeds: Feed[];
  queues: Int16Array[];
  collected: number[];
}

export class Streams {
  collected: number[][] = upTo(LANE_COUNT, () => []);
  private feeds: Feed[] = upTo(LANE_COUNT, () => ({ pending: new Int16Array(0), ended: false, given: 0 }));
  private readonly tile: LinkedTile;
  private readonly uses: LaneUse[];
  private readonly options: RunOptions;

  constructor(tile: LinkedTile, uses: LaneUse[], options: RunOptions) {
    this.tile = tile;
    this.uses = uses;
    this.options = options;
  }

  /** How many words the tile has read from each lane. */
  get consumed(): number[] {
    return this.feeds.map(({ given }, lane) => given - this.tile.inputs[lane].length);
  }

  /** Gives a lane all its words for one call, in place of a source. */
  supply(lane: number, words: number[]): void {
    this.tile.inputs[lane].clear();
    this.feeds[lane] = { pending: Int16Array.from(words), ended: true, given: 0 };
  }

  /** Returns false if the lane is empty for good. */
  fill(lane: number): boolean {
    const feed = this.feeds[lane];
    const queue = this.tile.inputs[lane];
    while (queue.length === 0 && (feed.pending.length > 0 || !feed.ended)) {
      if (feed.pending.length === 0) {
        const words = this.options.laneSources?.[lane]?.();
        const drain = this.uses.find((use) => use.lane === lane && use.direction === "in")?.drain ?? 0;
        feed.pending = words ? Int16Array.from(words) : new Int16Array(drain);
        feed.ended = !words;
      }
      queue.append(feed.pending.subarray(0, queue.room));
      feed.pending = feed.pending.subarray(queue.length);
      feed.given += queue.length;
    }
    return queue.length > 0;
  }

  flush(): void {
    for (const [lane, queue] of this.tile.outputs.entries()) {
      if (queue.length === 0) continue;
      const words = queue.waiting();
      queue.clear();
      const sink = this.options.laneSinks?.[lane];
      if (sink) sink(words);
      else if (this.collected[lane].push(...words) > MAX_COLLECTED_WORDS) {
        throw new MontiumError(
          `lane ${lane} has sent more than ${MAX_COLLECTED_WORDS} words`,
          "send the lane to a file",
        );
      }
    }
  }

  /** A snapshot is valid only if each source gives all its words at once, and the output lanes have been flushed. */
  snapshot(): StreamsSnapshot {
    return {
      feeds: this.feeds.map((feed) => ({ ...feed })),
      queues: this.tile.inputs.map((queue) => queue.waiting()),
      collected: this.collected.map((words) => words.length),
    };
  }

  /** Goes back to an earlier moment. */
  restore({ feeds, queues, collected }: StreamsSnapshot): void {
    this.feeds = feeds.map((feed) => ({ ...feed }));
    for (const [lane, queue] of this.tile.inputs.entries()) {
      queue.clear();
      queue.append(queues[lane]);
      this.collected[lane].length = collected[lane];
    }
  }
}
