/* The heap, and the rest of the C library that whole programs commonly need. A program may bring its own. */
#include <montium_host.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define REPLACEABLE __attribute__((weak))
/* The status with which a shell reports a program that has aborted. */
#define ABORTED 134

REPLACEABLE int errno;

/* Blocks follow one another from the end of the program's data. Free ones are joined when they are next looked at. */
struct block { size_t bytes, is_free; };
extern struct block __heap_start[], __heap_end[];
static struct block *top = __heap_start;

static struct block *after(struct block *block) { return (struct block *)((char *)(block + 1) + block->bytes); }

REPLACEABLE void *malloc(size_t wanted) {
  size_t bytes = (wanted + sizeof(struct block) - 1) & -sizeof(struct block);
  if (bytes < wanted) return 0;
  for (struct block *block = __heap_start; block < top; block = after(block)) {
    if (!block->is_free) continue;
    while (after(block) < top && after(block)->is_free) block->bytes += sizeof *block + after(block)->bytes;
    if (after(block) == top) top = block;
    if (block == top) break;
    if (block->bytes < bytes) continue;
    size_t spare = block->bytes - bytes;
    *block = (struct block){bytes, 0};
    if (spare > 0) *after(block) = (struct block){spare - sizeof *block, 1};
    return block + 1;
  }
  struct block *block = top;
  if (block >= __heap_end || bytes > (size_t)((char *)__heap_end - (char *)(block + 1))) return 0;
  *block = (struct block){bytes, 0};
  top = after(block);
  return block + 1;
}

REPLACEABLE void free(void *memory) {
  if (memory) ((struct block *)memory)[-1].is_free = 1;
}

REPLACEABLE void *calloc(size_t count, size_t size) {
  size_t bytes;
  void *memory = __builtin_mul_overflow(count, size, &bytes) ? 0 : malloc(bytes);
  return memory ? memset(memory, 0, bytes) : 0;
}

REPLACEABLE void abort(void) { exit(ABORTED); }

REPLACEABLE clock_t clock(void) { return montium_cycles(); }

static uint32_t seed = 1;

REPLACEABLE void srand(unsigned first) { seed = first; }

REPLACEABLE int rand(void) {
  seed = seed * 1664525 + 1013904223;
  return (seed ^ seed >> 15) & RAND_MAX;
}
