/* Runs a program's loop over frames as a pipeline of tiles. The file that includes this defines `montium_pipeline`.

   The program keeps its own loop, and its own order of reads and writes. Meanwhile the tiles work ahead on a batch of
   frames that the program is expected to come to. Each time it reaches its chain of stages, it is handed that frame's
   results. If it does anything else, the batch is wound up: memory and files are left as if the host had done the
   frames so far, and the host goes on from there. */
#ifndef MONTIUM_PIPELINE_H
#define MONTIUM_PIPELINE_H

#include <stddef.h>

#include "montium_host.h"
#include "montium_system.h"

#define MONTIUM_EACH(index, count) _Pragma("GCC unroll 8") for (int index = 0; index < (count); index++)
#define MONTIUM_INLINE static inline __attribute__((always_inline))

enum { MONTIUM_MOST_AREAS = 256, MONTIUM_MOST_TRANSFERS = 8, MONTIUM_HOST_LANES = 4, MONTIUM_MEMORY_END = 0x1000000 };
/* A batch that is cut short is wasted, so batches start short and grow. */
enum { MONTIUM_FIRST_BATCH = 256, MONTIUM_BATCH_AFTER_A_MISS = 8 };

/* What a frame's chain is told. backend/host/pipeline.ts has the same in words. */
enum montium_answer {
  MONTIUM_TAKEN = 1, MONTIUM_TOO_FEW, MONTIUM_NO_WHOLE_BLOCK, MONTIUM_NO_PLAIN_FILE, MONTIUM_OTHER_NUMBER, MONTIUM_NULL,
  MONTIUM_OVERLAP, MONTIUM_TOO_LOUD, MONTIUM_SMALL_CHIP
};

/* Memory that the loop uses: by the chain, by a read, or by the host code. It moves on by `stride` with each frame. A
   stale area is out of date while the tiles run. */
enum { MONTIUM_WRITTEN = 1, MONTIUM_STALE = 2, MONTIUM_HOSTS = 4 };
struct montium_area { int32_t stride, flags; /* The areas that it is known to share bytes with, up to a -1. */ const int32_t *twins; };

/* A read of the program. Its frames go to the store with its own number. `copies` puts each in the program's block as
   well. If it `is_replaced`, the chain's results fill the whole block. */
struct montium_read { int32_t bytes, copies, is_replaced; };

/* Part of a frame, as a descriptor whose address counts from the frame's place in a store. */
struct montium_run { int32_t store, byte; uint32_t size, control; };
struct montium_store { char *first; int32_t stride; };

/* A lane between the host and a tile. It carries `words` of every `turns`th frame from `turn` on, and one chain of
   descriptors serves those among `group` frames. */
struct montium_lane {
  int32_t tile, lane, turn, turns, group, words, run_count;
  const struct montium_run *runs;
  struct montium_descriptor *chain;
};

struct montium_pipeline {
  /* The frames of a batch. */
  int32_t fewest, most;
  /* A file transfer keeps the DMA engine from the memory, so a frame may be read in parts of so many bytes. */
  int32_t longest_read;
  /* A host that has no time to spare reads two frames at once. */
  int32_t frames_a_read;
  /* A stage has several configurations; a stage has something to fetch at the end. */
  int32_t reloads, has_results;
  /* The first areas are the blocks of the reads. */
  int32_t area_count, read_count, feed_count, collect_count;
  const struct montium_area *areas;
  const struct montium_read *reads;
  const struct montium_lane *feeds, *collects;
  struct montium_store *stores;
};
static const struct montium_pipeline montium_pipeline;

/* The including file defines these too. `montium_admit` notes the ranges, and checks what the kernels assume. */
static enum montium_answer montium_admit(char *const *given);
static int montium_is_expected(char *const *given, int32_t frame);
/* Returns 0 if the frame is beyond the kernels' formats. */
static int montium_prepare(int32_t frame);
static void montium_deliver(int32_t frame);
static void montium_start_tiles(int32_t frames);
static void montium_stop_tiles(int32_t frames, int parts);

/* Of each area in the batch's first frame. */
static struct montium_range montium_ranges[MONTIUM_MOST_AREAS];

static struct {
  /* The frames of the batch, or 0. Those that the program has had, that can be fed, and that suit the kernels. */
  int32_t count, done, ready, usable, longest;
  /* By lane: the first frame that is not yet fed, asked for, or here; and the words that its chain has stored by then. */
  int32_t fed[MONTIUM_HOST_LANES], asked[MONTIUM_HOST_LANES], arrived[MONTIUM_HOST_LANES], due[MONTIUM_HOST_LANES];
  /* By read: its last call, and the frames that it has given the program. */
  struct { const void *stream; char *block; size_t bytes; int32_t file, is_whole, taken; } reads[MONTIUM_MOST_TRANSFERS];
  /* By write: a call that has worked in this batch, with a block that was up to date. */
  struct { const void *stream, *block; size_t bytes; int32_t file; } writes[MONTIUM_MOST_TRANSFERS];
} montium_batch = {.longest = MONTIUM_FIRST_BATCH};

static __attribute__((noinline, unused)) void montium_copy_bytes(char *to, const char *from, int32_t bytes) {
  while (bytes-- > 0) *to++ = *from++;
}

/* A load waits for the stores before it, so four go first. */
MONTIUM_INLINE void montium_copy(char *to, const char *from, int32_t bytes) {
  if (__builtin_expect(((uintptr_t)to | (uintptr_t)from) & 3, 0)) return montium_copy_bytes(to, from, bytes);
  montium_u32 *words = (montium_u32 *)to;
  const montium_u32 *source = (const montium_u32 *)from;
  _Pragma("GCC unroll 4") for (int32_t left = bytes >> 4; left > 0; left--, words += 4, source += 4) {
    uint32_t a = source[0], b = source[1], c = source[2], d = source[3];
    words[0] = a, words[1] = b, words[2] = c, words[3] = d;
  }
  MONTIUM_EACH(at, bytes >> 2 & 3) words[at] = source[at];
  if (bytes & 3) montium_copy_bytes(to + (bytes & ~3), from + (bytes & ~3), bytes & 3);
}

MONTIUM_INLINE char *montium_frame_in(int store, int32_t frame) {
  return montium_pipeline.stores[store].first + frame * montium_pipeline.stores[store].stride;
}

/* How many of the frames fall to one of several copies of a stage. */
MONTIUM_INLINE int32_t montium_share(int32_t frames, int turn, int turns) {
  int32_t share = 0;
  if (turns == 1) return frames;
  for (int32_t frame = turn; frame < frames; frame += turns) share++;
  return share;
}

/* Writes the lane's chain for its frames from `frame` up to before `end`, and returns the frame after those. */
MONTIUM_INLINE int32_t montium_describe(const struct montium_lane *lane, int32_t frame, int32_t end) {
  struct montium_descriptor *next = lane->chain;
  for (end = montium_min(end, frame + lane->group); frame < end; frame += lane->turns)
    MONTIUM_EACH(at, lane->run_count) {
      const struct montium_run *run = &lane->runs[at];
      *next++ = (struct montium_descriptor){montium_frame_in(run->store, frame) + run->byte, run->size, run->control};
    }
  next[-1].control |= MONTIUM_LAST;
  return frame;
}

MONTIUM_INLINE void montium_serve_feeds(void) {
  MONTIUM_EACH(at, montium_pipeline.feed_count) {
    const struct montium_lane *lane = &montium_pipeline.feeds[at];
    if (MONTIUM_PORT(lane->tile)->moving >> lane->lane & 1 || montium_batch.fed[at] >= montium_batch.ready) continue;
    montium_batch.fed[at] = montium_describe(lane, montium_batch.fed[at], montium_batch.ready);
    montium_feed_chain(lane->tile, lane->lane, lane->chain);
  }
}

static __attribute__((noinline)) void montium_serve_collects(void) {
  MONTIUM_EACH(at, montium_pipeline.collect_count) {
    const struct montium_lane *lane = &montium_pipeline.collects[at];
    if (MONTIUM_PORT(lane->tile)->moving >> (4 + lane->lane) & 1) continue;
    int32_t frame = montium_batch.arrived[at] = montium_batch.asked[at];
    if (frame >= montium_batch.count) continue;
    montium_batch.asked[at] = montium_describe(lane, frame, montium_batch.count), montium_batch.due[at] = lane->words;
    montium_collect_chain(lane->tile, lane->lane, lane->chain);
  }
}

MONTIUM_INLINE void montium_read_ahead(void) {
  int32_t frame = montium_batch.ready;
  int32_t frames = montium_pipeline.frames_a_read > 1 ? montium_min(montium_pipeline.frames_a_read, montium_batch.count - frame) : 1;
  montium_batch.ready = frame + frames;
  MONTIUM_EACH(at, montium_pipeline.read_count) {
    int32_t bytes = frames * montium_pipeline.reads[at].bytes, most = montium_pipeline.longest_read;
    for (int32_t done = 0; done < bytes; done += most)
      montium_system_call(MONTIUM_CALL_READ, montium_batch.reads[at].file, (intptr_t)montium_frame_in(at, frame) + done, montium_min(bytes - done, most));
  }
  for (int32_t end = frame + frames; frame < end; frame++)
    if (!montium_prepare(frame)) montium_batch.usable = montium_min(montium_batch.usable, frame);
}

/* The lane that is furthest ahead sets the pace, as a tile may need its next frame before any other can go on. */
MONTIUM_INLINE int montium_wants_a_frame(void) {
  int32_t wanted = montium_pipeline.feed_count ? 0 : montium_batch.count;
  MONTIUM_EACH(at, montium_pipeline.feed_count) wanted = montium_max(wanted, montium_batch.fed[at] + montium_pipeline.feeds[at].group);
  return montium_batch.ready < wanted && montium_batch.ready < montium_batch.count;
}

MONTIUM_INLINE int montium_has_passed(int32_t frame) {
  MONTIUM_EACH(at, montium_pipeline.collect_count) {
    const struct montium_lane *lane = &montium_pipeline.collects[at];
    if (montium_batch.arrived[at] > frame) continue;
    if ((int32_t)MONTIUM_PORT(lane->tile)->collected[lane->lane] < montium_batch.due[at]) return 0;
    __asm__ volatile("" ::: "memory");
    montium_batch.arrived[at] += lane->turns, montium_batch.due[at] += lane->words;
    if (montium_batch.arrived[at] <= frame) return 0;
  }
  MONTIUM_EACH(at, montium_pipeline.feed_count) if (montium_batch.fed[at] <= frame) return 0;
  return 1;
}

/* Keeps the tiles busy until the results of a frame are here. The end of any chain wakes the host. */
static __attribute__((noinline)) void montium_await(int32_t frame) {
  for (;;) {
    montium_serve_feeds();
    montium_serve_collects();
    if (montium_has_passed(frame)) return;
    if (montium_wants_a_frame()) montium_read_ahead();
    else if (montium_pipeline.reloads) montium_idle();
    else (void)MONTIUM_CHIP->event;
  }
}

static __attribute__((noinline)) void montium_catch_up(int32_t frame) {
  if (montium_batch.ready == frame) montium_read_ahead();
}

static void montium_begin(int32_t frames) {
  montium_batch.count = frames;
  MONTIUM_EACH(at, montium_pipeline.feed_count) montium_batch.fed[at] = montium_pipeline.feeds[at].turn;
  MONTIUM_EACH(at, montium_pipeline.collect_count)
    montium_batch.asked[at] = montium_batch.arrived[at] = montium_pipeline.collects[at].turn;
  montium_serve_collects();
  montium_start_tiles(frames);
}

/* The tiles' results may lie in a read's block. They belong over a frame that the tiles have done, and under one that
   the program has read since. */
static void montium_restore_blocks(int has_results) {
  MONTIUM_EACH(at, montium_pipeline.read_count) {
    const struct montium_read *read = &montium_pipeline.reads[at];
    int is_new = montium_batch.reads[at].taken > montium_batch.done;
    char *block = montium_batch.reads[at].block, *stored = montium_frame_in(at, montium_batch.reads[at].taken - 1);
    if (has_results ? is_new : !is_new && !read->copies && !read->is_replaced) montium_copy(block, stored, read->bytes);
    /* The host code may have changed its copy. */
    else if (is_new && read->copies) montium_copy(stored, block, read->bytes);
  }
}

/* The tiles run to the end of the batch in any case. If the program has not come so far, their state is too new, so
   they start again from the host's and do only its frames. */
static __attribute__((noinline)) void montium_wind_up(void) {
  int32_t count = montium_batch.count, done = montium_batch.done;
  montium_await(count - 1);
  MONTIUM_EACH(at, montium_pipeline.read_count) {
    int32_t unread = montium_batch.ready - montium_batch.reads[at].taken;
    if (unread) montium_system_call(MONTIUM_CALL_SEEK, montium_batch.reads[at].file, -unread * montium_pipeline.reads[at].bytes, 1);
  }
  if (done < count && montium_pipeline.has_results) {
    montium_stop_tiles(count, 0);
    montium_batch.ready = done;
    montium_begin(done);
    montium_await(done - 1);
  }
  montium_restore_blocks(0);
  montium_stop_tiles(montium_batch.count, MONTIUM_RESULTS);
  montium_restore_blocks(1);
  montium_batch.longest = done < count ? montium_max(done, MONTIUM_BATCH_AFTER_A_MISS) : montium_min(2 * montium_batch.longest, 1 << 16);
  montium_batch.count = montium_batch.ready = 0;
  for (int at = 0; at < MONTIUM_MOST_TRANSFERS; at++) montium_batch.writes[at].block = 0;
}

static int montium_are_twins(int area, int other) {
  for (const int32_t *twin = montium_pipeline.areas[area].twins; *twin >= 0; twin++)
    if (*twin == other) return 1;
  return 0;
}

static struct montium_range montium_range_of(int area, int32_t frames) {
  int32_t way = montium_pipeline.areas[area].stride * (frames - 1);
  return (struct montium_range){montium_ranges[area].start + montium_min(0, way), montium_ranges[area].end + montium_max(0, way)};
}

static int montium_are_apart(int32_t frames) {
  for (int a = 0; a < montium_pipeline.area_count; a++) {
    struct montium_range range = montium_range_of(a, frames);
    int32_t flags = montium_pipeline.areas[a].flags;
    if (range.start > range.end || range.end > MONTIUM_MEMORY_END) return 0;
    for (int b = 0; b < montium_pipeline.area_count && flags & MONTIUM_WRITTEN; b++) {
      if (a == b || flags & montium_pipeline.areas[b].flags & MONTIUM_HOSTS) continue;
      if (montium_overlap(range, montium_range_of(b, frames)) && !montium_are_twins(a, b)) return 0;
    }
  }
  return 1;
}

MONTIUM_INLINE enum montium_answer montium_hand_over(int32_t frame) {
  montium_batch.done = frame + 1;
  montium_serve_feeds();
  if (montium_wants_a_frame()) montium_read_ahead();
  if (montium_pipeline.reloads)
    for (int tile = 0; tile < montium_tiles_used; tile++) montium_running(tile);
  if (!montium_has_passed(frame)) montium_await(frame);
  montium_deliver(frame);
  return MONTIUM_TAKEN;
}

/* At the chain, while no batch runs. The loop's own test promises `frames` more, with this one. */
static enum montium_answer montium_start(char *const *given, int32_t frames) {
  frames = montium_min(frames, montium_min(montium_batch.longest, montium_pipeline.most));
  MONTIUM_EACH(at, montium_pipeline.read_count) {
    int32_t bytes = montium_pipeline.reads[at].bytes, whole = 1;
    if (!montium_batch.reads[at].is_whole || montium_batch.reads[at].bytes != (size_t)bytes) return MONTIUM_NO_WHOLE_BLOCK;
    int32_t left = montium_system_call(MONTIUM_CALL_AHEAD, montium_batch.reads[at].file, 0, 0);
    MONTIUM_EACH(other, at) if (montium_batch.reads[other].file == montium_batch.reads[at].file) left = -1;
    if (left < 0) return MONTIUM_NO_PLAIN_FILE;
    /* The real core cannot divide. */
    for (int32_t step = 1 << 10; step > 0; step >>= 1)
      if (whole + step <= frames && (whole + step - 1) * bytes <= left) whole += step;
    frames = whole;
    montium_ranges[at] = (struct montium_range){(uintptr_t)montium_batch.reads[at].block, (uintptr_t)montium_batch.reads[at].block + bytes};
  }
  if (frames < montium_pipeline.fewest) return MONTIUM_TOO_FEW;
  enum montium_answer answer = montium_admit(given);
  if (answer != MONTIUM_TAKEN) return answer;
  if (!montium_are_apart(frames)) return MONTIUM_OVERLAP;
  MONTIUM_EACH(at, montium_pipeline.read_count) {
    montium_copy(montium_frame_in(at, 0), montium_batch.reads[at].block, montium_pipeline.reads[at].bytes);
    montium_batch.reads[at].taken = 1;
  }
  if (!montium_prepare(0)) return MONTIUM_TOO_LOUD;
  montium_batch.done = 0, montium_batch.ready = 1, montium_batch.usable = frames;
  montium_begin(frames);
  return montium_hand_over(0);
}

/* At the chain. Returns whether the running batch had this frame. */
MONTIUM_INLINE int montium_next(char *const *given) {
  int32_t frame = montium_batch.done;
  if (!montium_batch.count) return 0;
  if (montium_batch.ready == frame && frame < montium_batch.count) montium_catch_up(frame);
  int is_next = frame < montium_batch.usable;
  MONTIUM_EACH(at, montium_pipeline.read_count) is_next &= montium_batch.reads[at].taken == frame + 1;
  if (__builtin_expect(is_next && montium_is_expected(given, frame), 1)) return montium_hand_over(frame);
  montium_wind_up();
  return 0;
}

/* In place of a read. Returns whether the batch had the block at hand. */
MONTIUM_INLINE int montium_take(int read, const void *stream, void *block, size_t bytes) {
  int32_t frame = montium_batch.reads[read].taken;
  uintptr_t differences = (uintptr_t)stream ^ (uintptr_t)montium_batch.reads[read].stream;
  differences |= ((uintptr_t)block ^ (uintptr_t)montium_batch.reads[read].block) | (bytes ^ montium_pipeline.reads[read].bytes);
  if (__builtin_expect((differences | (frame ^ montium_batch.done)) || frame >= montium_batch.ready, 0)) return 0;
  if (montium_pipeline.reads[read].copies) montium_copy(block, montium_frame_in(read, frame), montium_pipeline.reads[read].bytes);
  montium_batch.reads[read].taken = frame + 1;
  return 1;
}

/* If it has not. When this fails too, the caller reads the block and notes that. */
MONTIUM_INLINE int montium_take_later(int read, const void *stream, void *block, size_t bytes) {
  if (!montium_batch.count) return 0;
  if (montium_batch.done < montium_batch.count) montium_catch_up(montium_batch.done);
  if (montium_take(read, stream, block, bytes)) return 1;
  montium_wind_up();
  return 0;
}

MONTIUM_INLINE void montium_note_read(int read, const void *stream, int file, void *block, size_t bytes, int is_whole) {
  montium_batch.reads[read] = (__typeof__(montium_batch.reads[0])){stream, block, bytes, file, is_whole};
}

/* In place of a write. Returns whether it was one that is known, and is done. */
MONTIUM_INLINE int montium_put(int write, const void *stream, const void *block, size_t bytes) {
  uintptr_t differences = ((uintptr_t)stream ^ (uintptr_t)montium_batch.writes[write].stream) | !block;
  differences |= ((uintptr_t)block ^ (uintptr_t)montium_batch.writes[write].block) | (bytes ^ montium_batch.writes[write].bytes);
  MONTIUM_EACH(at, montium_pipeline.read_count)
    if (montium_pipeline.reads[at].is_replaced) differences |= montium_batch.reads[at].taken ^ montium_batch.done;
  return !differences && montium_system_call(MONTIUM_CALL_WRITE, montium_batch.writes[write].file, (intptr_t)block, bytes) >= 0;
}

/* Before any other write, whose block must not be out of date. */
static __attribute__((unused)) void montium_before_write(const void *block, size_t bytes) {
  struct montium_range range = {(uintptr_t)block, (uintptr_t)block + bytes};
  for (int area = 0; area < montium_pipeline.area_count && montium_batch.count; area++) {
    int is_replaced = area < montium_pipeline.read_count && montium_pipeline.reads[area].is_replaced;
    if (is_replaced && montium_batch.reads[area].taken == montium_batch.done) continue;
    if (montium_pipeline.areas[area].flags & MONTIUM_STALE && montium_overlap(range, montium_ranges[area])) montium_wind_up();
  }
}

MONTIUM_INLINE void montium_note_write(int write, const void *stream, int file, const void *block, size_t bytes, int is_whole) {
  if (montium_batch.count && is_whole && bytes > 0)
    montium_batch.writes[write] = (__typeof__(montium_batch.writes[0])){stream, block, bytes, file};
}

/* However the program leaves the loop. */
MONTIUM_INLINE void montium_leave_loop(void) {
  if (montium_batch.count) montium_wind_up();
  MONTIUM_EACH(at, montium_pipeline.read_count) montium_batch.reads[at].is_whole = 0;
}

/* For the checks of `montium_admit`, `montium_prepare` and `montium_is_expected`. */

MONTIUM_INLINE int montium_are_equal(const char *a, const char *b, int32_t bytes) {
  uint32_t differences = 0;
  int32_t at = 0;
  if (!(((uintptr_t)a | (uintptr_t)b) & 3))
    for (; at + 4 <= bytes; at += 4) differences |= *(const montium_u32 *)(a + at) ^ *(const montium_u32 *)(b + at);
  for (; at < bytes; at++) differences |= a[at] ^ b[at];
  return !differences;
}

/* The size of a float grows with its bits, so `most` is the top word of one. */
MONTIUM_INLINE int montium_are_within(const char *first, int32_t step, int32_t count, int width, int is_signed, int is_real, uint32_t most) {
  uint32_t beyond = 0;
  _Pragma("GCC unroll 8") for (int32_t at = 0; at < count; at++, first += step) {
    if (is_real) beyond |= (montium_get_word(first, width - 32, 32) & 0x7fffffff) > most;
    else if (width == 16 && is_signed && !(step & 1)) beyond |= (uint32_t)*(const int16_t __attribute__((may_alias)) *)first + most > 2 * most;
    else beyond |= montium_get_bits(first, 0, width, is_signed) + most > 2ull * most;
  }
  return !beyond;
}

#endif
