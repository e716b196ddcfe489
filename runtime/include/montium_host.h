/* The host's side of a Montium chip: streams to and from tiles, links between tiles, and what the stubs of
   `montium compile --emit-host` are built on. Tiles and their four lanes each way count from 0. */
#ifndef MONTIUM_HOST_H
#define MONTIUM_HOST_H

#include <stdint.h>

/* The network interface. A flit has two bits of type above 16 bits of data. */
struct montium_chip_registers { uint32_t tiles, cycles, event; };
struct montium_tile_registers {
  uint32_t send[4], room[4], receive[4], available[4], link[4], drain[4];
  uint32_t notice, reply, design, chain, done, moving, guarantee, unused;
  uint32_t feed[4], collect[4], fed[4], collected[4];
};
#define MONTIUM_CHIP ((volatile struct montium_chip_registers *)0x40000000)
#define MONTIUM_PORT(tile) ((volatile struct montium_tile_registers *)(0x40000100 + 0x100 * (tile)))
#define MONTIUM_MOST_TILES 256
#define MONTIUM_BEST_EFFORT 0x10000

enum montium_flit {
  MONTIUM_ADDRESS = 0x10000,
  MONTIUM_TAIL = 0x20000,
  MONTIUM_CONFIGURE = 0x30000,
  MONTIUM_LOAD = 0x30001,
  MONTIUM_RETRIEVE = 0x30002,
  MONTIUM_RUN = 0x3000c
};

/* The DMA engine follows a chain of these, one after the other in memory, up to one with MONTIUM_LAST.
   `size` is step << 16 | count, with the step in bytes. `control` is a move, perhaps MONTIUM_LAST, and a flit. */
struct montium_descriptor { const volatile void *address; uint32_t size, control; };
enum montium_move {
  MONTIUM_FLITS = 0 << 20,
  MONTIUM_SEND_HALF = 1 << 20,
  MONTIUM_SEND_BYTE = 2 << 20,
  MONTIUM_SEND_SIGNED_BYTE = 3 << 20,
  MONTIUM_FETCH_HALF = 4 << 20,
  MONTIUM_FETCH_BYTE = 5 << 20,
  MONTIUM_DROP = 6 << 20,
  MONTIUM_LAST = 1 << 24,
  /* The elements are the words of a stream: neither the flit nor the count is sent. */
  MONTIUM_BARE = 1 << 25
};

/* What a stub knows about its kernel. When configuration `from` stops with `notice`, the chain starts `to`. The notice
   MONTIUM_RESTART stands for the next call. A stub that does without the DMA engine has `flits` instead of chains. */
#define MONTIUM_RESTART 0
struct montium_switch { uint32_t from, notice, to, count; const uint32_t *flits; const struct montium_descriptor *chain; };
struct montium_kernel {
  uint32_t design, is_endless, count, switch_count;
  const uint32_t *flits;
  const struct montium_switch *switches;
  const struct montium_descriptor *chain;
  /* Fetches the state that the kernel has left on a tile, before another kernel gets that. */
  void (*save)(int tile);
  /* Sends the words of a configuration that the call sets, if it has any, and then starts it. */
  void (*resume)(int tile, uint32_t configuration);
};

/* The runtime puts this section before the program's data, where an array that is moved with room to spare cannot
   reach it. */
#define MONTIUM_PRIVATE __attribute__((section(".data.montium"), unused))

/* One copy of these serves every file that includes this header. */
struct montium_tile_state { const struct montium_kernel *kernel; uint32_t configuration, running, notice; };
__attribute__((weak)) struct montium_tile_state montium_tile_states[MONTIUM_MOST_TILES] MONTIUM_PRIVATE;
__attribute__((weak)) int montium_tiles_used MONTIUM_PRIVATE;

/* A misuse stops the simulator in a function whose name says what went wrong. */
#define MONTIUM_FAULT(name) \
  static __attribute__((noinline, noreturn, unused)) void name(void) { __asm__ volatile("ebreak # " #name); for (;;); }
MONTIUM_FAULT(montium_the_chip_has_no_such_tile)
MONTIUM_FAULT(montium_the_tile_still_runs_a_kernel)
MONTIUM_FAULT(montium_this_kernel_was_not_started_on_the_tile)
MONTIUM_FAULT(montium_a_stream_ended_before_the_kernel_had_read_enough)

static inline int montium_tiles(void) { return MONTIUM_CHIP->tiles; }
static inline uint32_t montium_cycles(void) { return MONTIUM_CHIP->cycles; }

static __attribute__((unused)) void montium_send_flits(int tile, const uint32_t *flits, uint32_t count) {
  volatile uint32_t *send = MONTIUM_PORT(tile)->send;
  for (; count >= 4; count -= 4, flits += 4) {
    uint32_t a = flits[0], b = flits[1], c = flits[2], d = flits[3];
    *send = a, *send = b, *send = c, *send = d;
  }
  while (count--) *send = *flits++;
}

/* The engine runs one chain of messages at a time. Neither the chain nor its data may change until it is done. */
static inline void montium_dma_start(int tile, const struct montium_descriptor *chain) {
  __asm__ volatile("" ::: "memory");
  MONTIUM_PORT(tile)->chain = (uintptr_t)chain;
}

static inline void montium_dma_wait(void) {
  (void)MONTIUM_PORT(0)->done;
  __asm__ volatile("" ::: "memory");
}

static inline const struct montium_switch *montium_switch_for(const struct montium_tile_state *state, uint32_t notice) {
  for (uint32_t i = 0; i < state->kernel->switch_count; i++) {
    const struct montium_switch *next = &state->kernel->switches[i];
    if (next->from == state->configuration && next->notice == notice) return next;
  }
  return 0;
}

/* Looks whether the tile has stopped, and gives it its next configuration if it asks for one. */
static inline int montium_running(int tile) {
  struct montium_tile_state *state = &montium_tile_states[tile];
  if (!state->running || (int32_t)(state->notice = MONTIUM_PORT(tile)->notice) < 0) return state->running;
  const struct montium_switch *next = montium_switch_for(state, state->notice);
  if (!next) return state->running = 0;
  state->configuration = next->to;
  if (next->chain) montium_dma_start(tile, next->chain);
  else montium_send_flits(tile, next->flits, next->count);
  if (state->kernel->resume) state->kernel->resume(tile, next->to);
  return 1;
}

/* Sleeps until a queue or a tile has changed. Call it in a loop that found nothing to do: unlike a busy loop, it
   serves kernels of several configurations, and lets the simulator recognise a deadlock. */
static __attribute__((unused)) void montium_idle(void) {
  (void)MONTIUM_CHIP->event;
  for (int tile = 0; tile < montium_tiles_used; tile++) montium_running(tile);
}

/* These two return 0 if they would have to wait. */
static inline int montium_try_send(int tile, int lane, int16_t word) {
  if (!MONTIUM_PORT(tile)->room[lane]) return 0;
  MONTIUM_PORT(tile)->send[lane] = (uint16_t)word;
  return 1;
}

static inline int montium_try_receive(int tile, int lane, int16_t *word) {
  if (!MONTIUM_PORT(tile)->available[lane]) return 0;
  *word = (int16_t)MONTIUM_PORT(tile)->receive[lane];
  return 1;
}

static inline void montium_send(int tile, int lane, int16_t word) {
  while (!montium_try_send(tile, lane, word)) montium_idle();
}

/* Returns 0 once the tile has stopped and every word has been read. */
static inline int montium_receive(int tile, int lane, int16_t *word) {
  while (!montium_try_receive(tile, lane, word)) {
    if (!montium_running(tile)) return montium_try_receive(tile, lane, word);
    montium_idle();
  }
  return 1;
}

/* The DMA engine feeds and collects lanes while the host goes on. Each lane follows a chain of its own, and a second
   chain for the same lane waits for the first. Neither a chain nor its data may change until it is done. */
static inline void montium_feed_chain(int tile, int lane, const struct montium_descriptor *chain) {
  __asm__ volatile("" ::: "memory");
  MONTIUM_PORT(tile)->feed[lane] = (uintptr_t)chain;
}

static inline void montium_collect_chain(int tile, int lane, const struct montium_descriptor *chain) {
  __asm__ volatile("" ::: "memory");
  MONTIUM_PORT(tile)->collect[lane] = (uintptr_t)chain;
}

/* The same for one array of 16-bit words. `descriptor` is room for the chain. */
static inline void montium_feed(int tile, int lane, struct montium_descriptor *descriptor, const int16_t *words, uint16_t count) {
  *descriptor = (struct montium_descriptor){words, 2 << 16 | count, MONTIUM_SEND_HALF | MONTIUM_BARE | MONTIUM_LAST};
  montium_feed_chain(tile, lane, descriptor);
}

static inline void montium_collect(int tile, int lane, struct montium_descriptor *descriptor, int16_t *words, uint16_t count) {
  *descriptor = (struct montium_descriptor){words, 2 << 16 | count, MONTIUM_FETCH_HALF | MONTIUM_BARE | MONTIUM_LAST};
  montium_collect_chain(tile, lane, descriptor);
}

/* Waits until the chain is done or the tile has stopped, ends the chain, and returns how many words it stored. */
static inline uint32_t montium_collected(int tile, int lane) {
  while (MONTIUM_PORT(tile)->moving >> (4 + lane) & 1 && montium_running(tile)) montium_idle();
  uint32_t words = MONTIUM_PORT(tile)->collected[lane];
  MONTIUM_PORT(tile)->collect[lane] = 0;
  __asm__ volatile("" ::: "memory");
  return words;
}

/* Ends a stream. An endless kernel stops when it has read it all, and so ends the streams that it sends on. */
static inline void montium_close(int tile, int lane) {
  while (!MONTIUM_PORT(tile)->room[lane]) montium_idle();
  MONTIUM_PORT(tile)->send[lane] = MONTIUM_TAIL;
}

/* Sends an output lane to another tile, with guaranteed service, or to the host again. */
static inline void montium_link(int from, int from_lane, int to, int to_lane) {
  MONTIUM_PORT(from)->link[from_lane] = 4 * to + to_lane;
}

static inline void montium_link_best_effort(int from, int from_lane, int to, int to_lane) {
  MONTIUM_PORT(from)->link[from_lane] = (4 * to + to_lane) | MONTIUM_BEST_EFFORT;
}

static inline void montium_unlink(int from, int from_lane) { MONTIUM_PORT(from)->link[from_lane] = -1; }

/* The rest is for stubs. */

typedef uint8_t __attribute__((may_alias)) montium_u8;
typedef int8_t __attribute__((may_alias)) montium_i8;
typedef uint16_t __attribute__((may_alias)) montium_u16;
typedef uint32_t __attribute__((may_alias)) montium_u32;
typedef uint64_t __attribute__((may_alias)) montium_u64;

enum { MONTIUM_RESULTS = 1, MONTIUM_STATE = 2, MONTIUM_TRAP = 4 };

static inline int32_t montium_min(int32_t a, int32_t b) { return a < b ? a : b; }
static inline int32_t montium_max(int32_t a, int32_t b) { return a > b ? a : b; }
static inline int32_t montium_clamp(int32_t value, int32_t most) { return montium_max(0, montium_min(value, most)); }

/* The bytes from `start` up to `end`. */
struct montium_range { uintptr_t start, end; };
static inline int montium_overlap(struct montium_range a, struct montium_range b) { return a.start < b.end && b.start < a.end; }

/* Gives the tile to the kernel. Returns whether it had it before. */
static inline int montium_claim(int tile, const struct montium_kernel *kernel) {
  struct montium_tile_state *state = &montium_tile_states[tile];
  if (tile < 0 || tile >= montium_tiles()) montium_the_chip_has_no_such_tile();
  if (montium_running(tile)) montium_the_tile_still_runs_a_kernel();
  if (state->kernel == kernel) return 1;
  if (state->kernel && state->kernel->save) state->kernel->save(tile);
  MONTIUM_PORT(tile)->design = kernel->design;
  state->kernel = kernel;
  if (tile >= montium_tiles_used) montium_tiles_used = tile + 1;
  return 0;
}

/* For stubs that do without the DMA engine. A tile that holds the first configuration only needs its sequencer reset. */
static inline void montium_configure(int tile, const struct montium_kernel *kernel) {
  static const uint32_t no_change[] = {MONTIUM_CONFIGURE, MONTIUM_TAIL};
  struct montium_tile_state *state = &montium_tile_states[tile];
  if (montium_claim(tile, kernel) && state->configuration == 0) montium_send_flits(tile, no_change, 2);
  else montium_send_flits(tile, kernel->flits, kernel->count);
  state->configuration = 0, state->running = 1;
}

static inline void montium_require_started(int tile, const struct montium_kernel *kernel) {
  if (tile < 0 || tile >= montium_tiles_used || montium_tile_states[tile].kernel != kernel)
    montium_this_kernel_was_not_started_on_the_tile();
}

static inline void montium_finish(int tile, const struct montium_kernel *kernel) {
  montium_require_started(tile, kernel);
  while (montium_tile_states[tile].running) montium_idle();
  if (!(montium_tile_states[tile].notice & 1) && !kernel->is_endless)
    montium_a_stream_ended_before_the_kernel_had_read_enough();
}

/* Sends what the tile lacks of the first configuration and the constants. The load message stays open, and the stub
   writes the rest of it meanwhile. */
static inline void montium_begin_load(int tile, const struct montium_kernel *kernel) {
  struct montium_tile_state *state = &montium_tile_states[tile];
  const struct montium_switch *restart = montium_claim(tile, kernel) ? montium_switch_for(state, MONTIUM_RESTART) : 0;
  montium_dma_start(tile, restart ? restart->chain : kernel->chain);
  state->configuration = 0, state->running = 1;
}

/* Each of these writes descriptors at `next`, and returns the place after them. */
static inline struct montium_descriptor *montium_flit(struct montium_descriptor *next, uint32_t control, uint32_t replies) {
  next->size = replies, next->control = MONTIUM_DROP | control;
  return next + 1;
}

static inline __attribute__((always_inline)) struct montium_descriptor *
montium_move(struct montium_descriptor *next, uint32_t move, uint32_t on_tile, char *on_host, int step, int32_t count) {
  if (count == 0) return next;
  if (on_tile > 0xffff) next = montium_flit(next, MONTIUM_ADDRESS | on_tile >> 16, 0);
  next->address = on_host, next->size = (uint32_t)step << 16 | count;
  next->control = move | MONTIUM_ADDRESS | (on_tile & 0xffff);
  return next + 1;
}

/* The same for those of the words whose tile addresses lie from `first` up to before `end`. */
static inline __attribute__((always_inline)) struct montium_descriptor *
montium_move_within(struct montium_descriptor *next, uint32_t move, uint32_t on_tile, char *on_host, int step,
                    int32_t count, uint32_t first, uint32_t end) {
  int32_t skipped = montium_clamp(first - on_tile, count), left = montium_clamp(end - on_tile, count) - skipped;
  return left > 0 ? montium_move(next, move, on_tile + skipped, on_host + step * skipped, step, left) : next;
}

/* The same for the first `run` words of every `pitch` from `first` on. Gaps of fewer than `gap` words are moved too. */
static inline struct montium_descriptor *
montium_move_rows(struct montium_descriptor *next, uint32_t move, uint32_t on_tile, char *on_host, int step,
                  int32_t count, int32_t first, int32_t end, int32_t pitch, int32_t run, int32_t gap) {
  if (pitch <= 0 || pitch - run < gap) run = pitch = end - first;
  for (; first < end; first += pitch)
    next = montium_move_within(next, move, on_tile, on_host, step, count, first, first + run < end ? first + run : end);
  return next;
}

static inline struct montium_descriptor *montium_begin_fetch(struct montium_descriptor *next) {
  return montium_flit(next, MONTIUM_RETRIEVE, 0);
}

/* Writes the chain for an array on a lane. With `cells`, that count goes first. */
static inline struct montium_descriptor *montium_stream(struct montium_descriptor *chain, const uint32_t *cells, uint32_t move,
                                                        char *on_host, int step, uint32_t words) {
  struct montium_descriptor *next = chain;
  if (cells) *next++ = (struct montium_descriptor){cells, 1, MONTIUM_FLITS};
  for (; words > 0xffff; words -= 0xffff, on_host += 0xffff * step)
    *next++ = (struct montium_descriptor){on_host, (uint32_t)step << 16 | 0xffff, move | MONTIUM_BARE};
  *next = (struct montium_descriptor){on_host, (uint32_t)step << 16 | words, move | MONTIUM_BARE | MONTIUM_LAST};
  return chain;
}

/* Returns when the engine has read the inputs, so the caller may change them. */
static inline void montium_end_load(int tile, struct montium_descriptor *chain, struct montium_descriptor *next) {
  montium_flit(montium_flit(next, MONTIUM_TAIL, 0), MONTIUM_RUN | MONTIUM_LAST, 0);
  montium_dma_start(tile, chain);
  montium_dma_wait();
}

/* The same for a kernel whose first configuration has words that the call sets. */
static inline void montium_end_load_and_resume(int tile, const struct montium_kernel *kernel,
                                               struct montium_descriptor *chain, struct montium_descriptor *next) {
  montium_flit(next, MONTIUM_TAIL | MONTIUM_LAST, 0);
  montium_dma_start(tile, chain);
  kernel->resume(tile, 0);
  montium_dma_wait();
}

static inline void montium_end_fetch(int tile, const struct montium_kernel *kernel, struct montium_descriptor *chain,
                                     struct montium_descriptor *next) {
  montium_flit(next, MONTIUM_TAIL | MONTIUM_LAST, 1);
  montium_finish(tile, kernel);
  if (next == chain + 1) return;
  montium_dma_start(tile, chain);
  montium_dma_wait();
}

/* Bit-fields and the members of packed structs, by the word accesses that the real core has. */
static inline uint32_t montium_get_word(const char *base, uint32_t first, int width) {
  uintptr_t byte = (uintptr_t)base + (first >> 3);
  const volatile montium_u32 *word = (const volatile montium_u32 *)(byte & ~3u);
  int shift = 8 * (byte & 3) + (first & 7);
  uint32_t bits = word[0] >> shift | (shift + width > 32 ? word[1] << (32 - shift) : 0);
  return bits & ~0u >> (32 - width);
}

static inline void montium_set_word(char *base, uint32_t first, int width, uint32_t bits) {
  uintptr_t byte = (uintptr_t)base + (first >> 3);
  volatile montium_u32 *word = (volatile montium_u32 *)(byte & ~3u);
  int shift = 8 * (byte & 3) + (first & 7);
  uint32_t mask = ~0u >> (32 - width);
  word[0] = (word[0] & ~(mask << shift)) | (bits & mask) << shift;
  if (shift + width > 32) word[1] = (word[1] & ~(mask >> (32 - shift))) | (bits & mask) >> (32 - shift);
}

static inline uint64_t montium_get_bits(const char *base, uint32_t first, int width, int is_signed) {
  int top_width = width > 32 ? width - 32 : width;
  uint32_t top = montium_get_word(base, first + width - top_width, top_width) << (32 - top_width);
  uint64_t extended = is_signed ? (uint64_t)((int32_t)top >> (32 - top_width)) : top >> (32 - top_width);
  return width > 32 ? extended << 32 | montium_get_word(base, first, 32) : extended;
}

static inline void montium_set_bits(char *base, uint32_t first, int width, uint64_t value) {
  montium_set_word(base, first, width > 32 ? 32 : width, value);
  if (width > 32) montium_set_word(base, first + 32, width - 32, value >> 32);
}

/* RIDECORE has no floating point, so these work on the bits. They round to nearest, halves upwards, and saturate.
   The value is mantissa * 2^-shift. */
static inline int32_t montium_round(int negative, uint32_t mantissa, int shift, int bits) {
  uint32_t limit = (1u << (bits - 1)) - !negative, size;
  if (shift > 32) return 0;
  if (shift > 0) size = (((mantissa - negative) >> (shift - 1)) + 1) >> 1;
  else size = shift < -31 || mantissa > limit >> -shift ? limit : mantissa << -shift;
  size = size > limit ? limit : size;
  return negative ? -size : size;
}

static inline int32_t montium_from_float(uint32_t real, int bits, int fraction) {
  return montium_round(real >> 31, (real & 0x7fffff) | 0x800000, 150 - fraction - (int)(real >> 23 & 0xff), bits);
}

static inline int32_t montium_from_double(uint64_t real, int bits, int fraction) {
  int negative = real >> 63, shift = 1075 - fraction - (int)(real >> 52 & 0x7ff);
  uint64_t size = ((real & 0xfffffffffffffull) | 1ull << 52) - negative, limit = (1u << (bits - 1)) - !negative;
  if (shift > 53) return 0;
  for (; shift > 8; shift -= 8) size >>= 8;
  for (; shift > 1; shift--) size >>= 1;
  size = (size + 1) >> 1 > limit ? limit : (size + 1) >> 1;
  return negative ? -size : size;
}

/* Shifts a size above 0 until its top bit is set, and returns by how much. */
static inline int montium_normalize(uint32_t *size) {
  int shift = 0;
  if (!(*size >> 16)) *size <<= 16, shift += 16;
  if (!(*size >> 24)) *size <<= 8, shift += 8;
  if (!(*size >> 28)) *size <<= 4, shift += 4;
  if (!(*size >> 30)) *size <<= 2, shift += 2;
  if (!(*size >> 31)) *size <<= 1, shift += 1;
  return shift;
}

static inline uint32_t montium_to_float(int32_t fixed, int fraction) {
  uint32_t size = fixed < 0 ? -(uint32_t)fixed : (uint32_t)fixed;
  if (!size) return 0;
  uint32_t exponent = 157 - fraction - montium_normalize(&size), rounds_up = (size & 0xff) + (size >> 8 & 1) > 0x80;
  return (fixed & 0x80000000) | ((exponent << 23) + (size >> 8) + rounds_up);
}

static inline uint64_t montium_to_double(int32_t fixed, int fraction) {
  uint32_t size = fixed < 0 ? -(uint32_t)fixed : (uint32_t)fixed;
  if (!size) return 0;
  uint64_t exponent = 1053 - fraction - montium_normalize(&size);
  return (uint64_t)(fixed < 0) << 63 | ((exponent << 52) + ((uint64_t)size << 21));
}

#endif
