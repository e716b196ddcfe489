/* The system registers: a program's arguments and files, and watches on ranges of its memory. */
#ifndef MONTIUM_SYSTEM_H
#define MONTIUM_SYSTEM_H

#include <stdint.h>

/* Storing `end` arms a watch. It is `written` once anything has been stored from `start` up to `end`. */
struct montium_watch { uint32_t start, end, written, spare; };
struct montium_system_registers { int32_t operands[3], call, spare[12]; struct montium_watch watches[16]; };
#define MONTIUM_SYSTEM ((volatile struct montium_system_registers *)0x20000000)

enum montium_system_call {
  MONTIUM_CALL_WORDS, MONTIUM_CALL_OPEN, MONTIUM_CALL_CLOSE, MONTIUM_CALL_READ, MONTIUM_CALL_WRITE, MONTIUM_CALL_SEEK,
  MONTIUM_CALL_REMOVE,
  /* The bytes that are left of a regular file, if nobody has it open for writing. */
  MONTIUM_CALL_AHEAD
};
enum montium_file_mode {
  MONTIUM_MODE_READ = 1, MONTIUM_MODE_WRITE = 2, MONTIUM_MODE_CREATE = 4, MONTIUM_MODE_TRUNCATE = 8,
  MONTIUM_MODE_APPEND = 16, MONTIUM_MODE_EXCLUSIVE = 32
};

/* Waits for the result, which for a failure is the negative of an errno. */
static inline int32_t montium_system_call(enum montium_system_call call, intptr_t first, intptr_t second, intptr_t third) {
  __asm__ volatile("" ::: "memory");
  MONTIUM_SYSTEM->operands[0] = first, MONTIUM_SYSTEM->operands[1] = second, MONTIUM_SYSTEM->operands[2] = third;
  MONTIUM_SYSTEM->call = call;
  int32_t result = MONTIUM_SYSTEM->call;
  __asm__ volatile("" ::: "memory");
  return result;
}

#endif
