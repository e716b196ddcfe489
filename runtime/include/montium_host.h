/* The host's side of a Montium chip: streams to and from tiles, links between tiles, and what the stubs of
   `montium compile --emit-host` are built on. Tiles and their four lanes each way count from 0. */
#ifndef MONTIUM_HOST_H
#define MONTIUM_HOST_H

#include <stdint.h>

/* The network interface. A flit has two bits of type above 16 bits of data. */
struct montium_chip_registers { uint32_t tiles, cycles, event; };
struct montium_tile_registers {
  uint32_t send[4], room[4], receive[4], available[4], link[4], drain[4];
  uint32_t notice, reply, design;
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

/* What a stub knows about its kernel. When configuration `from` stops with `notice`, the flits start `to`. */
struct montium_switch { uint32_t from, notice, to, count; const uint32_t *flits; };
struct montium_kernel {
  uint32_t design, is_endless, count, switch_count;
  const uint32_t *flits;
  const struct montium_switch *switches;
};

/* One copy of these serves every file that includes this header. */
struct montium_tile_state { const struct montium_kernel *kernel; uint32_t configuration, running, notice; };
__attribute__((weak)) struct montium_tile_state montium_tile_states[MONTIUM_MOST_TILES];
__attribute__((weak)) int montium_tiles_used;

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

/* Looks whether the tile has stopped, and gives it its next configuration if it asks for one. */
static inline int montium_running(int tile) {
  struct montium_tile_state *state = &montium_tile_states[tile];
  if (!state->running || (int32_t)(state->notice = MONTIUM_PORT(tile)->notice) < 0) return state->running;
  for (uint32_t i = 0; i < state->kernel->switch_count; i++) {
    const struct montium_switch *next = &state->kernel->switches[i];
    if (next->from != state->configuration || next->notice != state->notice) continue;
    state->configuration = next->to;
    montium_send_flits(tile, next->flits, next->count);
    return 1;
  }
  return state->running = 0;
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

/* A tile that still holds the kernel's first configuration only needs its sequencer reset. */
static inline void montium_configure(int tile, const struct montium_kernel *kernel) {
  static const uint32_t no_change[] = {MONTIUM_CONFIGURE, MONTIUM_TAIL};
  struct montium_tile_state *state = &montium_tile_states[tile];
  if (tile < 0 || tile >= montium_tiles()) montium_the_chip_has_no_such_tile();
  if (montium_running(tile)) montium_the_tile_still_runs_a_kernel();
  MONTIUM_PORT(tile)->design = kernel->design;
  if (state->kernel == kernel && state->configuration == 0) montium_send_flits(tile, no_change, 2);
  else montium_send_flits(tile, kernel->flits, kernel->count);
  state->kernel = kernel, state->configuration = 0, state->running = 1;
  if (tile >= montium_tiles_used) montium_tiles_used = tile + 1;
}

static inline void montium_finish(int tile, const struct montium_kernel *kernel) {
  if (tile < 0 || tile >= montium_tiles() || montium_tile_states[tile].kernel != kernel)
    montium_this_kernel_was_not_started_on_the_tile();
  while (montium_tile_states[tile].running) montium_idle();
  if (!(montium_tile_states[tile].notice & 1) && !kernel->is_endless)
    montium_a_stream_ended_before_the_kernel_had_read_enough();
}

/* Bit-fields and the members of packed structs. */
static inline uint64_t montium_get_bits(const char *base, uint32_t first, int width, int is_signed) {
  uint64_t value = is_signed && base[(first + width - 1) >> 3] >> ((first + width - 1) & 7) & 1 ? ~0ull : 0;
  for (uint32_t bit = first + width; bit-- > first;) value = value << 1 | (base[bit >> 3] >> (bit & 7) & 1);
  return value;
}

static inline void montium_set_bits(char *base, uint32_t first, int width, uint64_t value) {
  for (uint32_t bit = first; bit < first + width; bit++, value >>= 1)
    base[bit >> 3] = (base[bit >> 3] & ~(1 << (bit & 7))) | (value & 1) << (bit & 7);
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
