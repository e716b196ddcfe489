/* Aligned blocks move as words, which are the only accesses that the real RIDECORE has. A program may bring its own. */
#include <stdint.h>
#include <string.h>

#define REPLACEABLE __attribute__((weak))
typedef uint32_t __attribute__((may_alias)) word;
typedef uint16_t __attribute__((may_alias)) half;

static inline void *copy_upwards(void *to, const void *from, size_t bytes) {
  size_t at = 0;
  uintptr_t both = (uintptr_t)to | (uintptr_t)from;
  if ((both & 3) == 0)
    for (; at + 4 <= bytes; at += 4) *(word *)((char *)to + at) = *(const word *)((const char *)from + at);
  else if ((both & 1) == 0)
    for (; at + 2 <= bytes; at += 2) *(half *)((char *)to + at) = *(const half *)((const char *)from + at);
  for (; at < bytes; at++) ((char *)to)[at] = ((const char *)from)[at];
  return to;
}

REPLACEABLE void *memcpy(void *to, const void *from, size_t bytes) { return copy_upwards(to, from, bytes); }

REPLACEABLE void *memmove(void *to, const void *from, size_t bytes) {
  if ((uintptr_t)to - (uintptr_t)from >= bytes) return copy_upwards(to, from, bytes);
  while (bytes--) ((char *)to)[bytes] = ((const char *)from)[bytes];
  return to;
}

REPLACEABLE void *memset(void *to, int value, size_t bytes) {
  size_t at = 0;
  if (((uintptr_t)to & 3) == 0)
    for (; at + 4 <= bytes; at += 4) *(word *)((char *)to + at) = (value & 0xff) * 0x01010101u;
  for (; at < bytes; at++) ((char *)to)[at] = value;
  return to;
}

REPLACEABLE int memcmp(const void *a, const void *b, size_t bytes) {
  for (const unsigned char *p = a, *q = b; bytes--; p++, q++)
    if (*p != *q) return *p - *q;
  return 0;
}

REPLACEABLE size_t strlen(const char *text) {
  size_t length = 0;
  while (text[length]) length++;
  return length;
}

REPLACEABLE int strncmp(const char *a, const char *b, size_t most) {
  for (; most--; a++, b++)
    if (*a != *b || !*a) return (unsigned char)*a - (unsigned char)*b;
  return 0;
}

REPLACEABLE int strcmp(const char *a, const char *b) { return strncmp(a, b, SIZE_MAX); }

REPLACEABLE char *strcpy(char *to, const char *from) { return memcpy(to, from, strlen(from) + 1); }

REPLACEABLE char *strchr(const char *text, int character) {
  for (; *text != (char)character; text++)
    if (!*text) return 0;
  return (char *)text;
}
