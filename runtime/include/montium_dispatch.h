/* What the dispatchers of `montium soc --offload` need to leave an array on a tile. */
#ifndef MONTIUM_DISPATCH_H
#define MONTIUM_DISPATCH_H

#include "montium_host.h"
#include "montium_system.h"

/* A tile holds the cells up to `end` of the array at `at`. */
struct montium_held { const char *at; int32_t end; };

static inline void montium_forget(struct montium_held *held, int tiles) {
  for (int tile = 0; tile < tiles; tile++) held[tile].end = 0;
}

static inline void montium_watch(int watch, struct montium_range range) {
  MONTIUM_SYSTEM->watches[watch].start = range.start;
  MONTIUM_SYSTEM->watches[watch].end = range.end;
}

static inline int montium_has_changed(int watch, struct montium_range watched, struct montium_range used) {
  __asm__ volatile("" ::: "memory");
  return watched.start != used.start || watched.end != used.end || MONTIUM_SYSTEM->watches[watch].written;
}

/* The end up to which an array must be sent. It is 0 if the tile has the cells, and no other kernel has run there. */
static inline int32_t montium_to_send(int tile, const struct montium_kernel *kernel, struct montium_held *held,
                                      const char *at, int32_t end) {
  if (montium_tile_states[tile].kernel == kernel && held->at == at && held->end >= end) return 0;
  *held = (struct montium_held){at, end};
  return end;
}

#endif
