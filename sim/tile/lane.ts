// The FIFO between a lane and the tile.

/** The waiting words are `words[head]` up to `words[tail]`. There is no wrap-around, which keeps generated loops simple. */
export class LaneQueue {
  readonly words: Int16Array;
  head: number = 0;
  tail: number = 0;

  constructor(capacity: number) {
    this.words = new Int16Array(capacity);
  }

  get length(): number {
    return this.tail - this.head;
  }

  get room(): number {
    return this.words.length - this.length;
  }

  /** Moves the waiting words to the front, so that all the room is behind them. */
  compact(): void {
    if (this.head === 0) return;
    if (this.length > 0) this.words.copyWithin(0, this.head, this.tail);
    this.tail -= this.head;
    this.head = 0;
  }

  push(word: number): void {
    if (this.tail === this.words.length) this.compact();
    this.words[this.tail++] = word;
  }

  peek(): number {
    return this.words[this.head];
  }

  shift(): number {
    return this.words[this.head++];
  }

  waiting(): Int16Array {
    return this.words.slice(this.head, this.tail);
  }

  clear(): void {
    this.head = this.tail = 0;
  }

  append(words: ArrayLike<number>): void {
    this.compact();
    this.words.set(words, this.tail);
    this.tail += words.length;
  }
}
