// Library functions and gcc built-ins that are plain C. They are inlined like the user's own.

import type { SourceFile } from "../../cdfg/diagnostics.js";
import { COMPLEX_LIBRARY } from "./complex.js";

/** The names have no `__builtin_` prefix. */
export const LIBRARY: SourceFile = {
  name: "<library.c>",
  text: `
typedef unsigned long long u64;

int clz(unsigned x) {
  int sixteen = (x >> 16 == 0) << 4;
  unsigned short word = sixteen ? x : x >> 16;
  int eight = (word >> 8 == 0) << 3;
  word <<= eight;
  int four = (word >> 12 == 0) << 2;
  word <<= four;
  int two = (word >> 14 == 0) << 1;
  word <<= two;
  return sixteen + eight + four + two + (word >> 15 == 0) + (word == 0);
}
static int ones(unsigned short x) {
  x -= x >> 1 & 0x5555;
  x = (x & 0x3333) + (x >> 2 & 0x3333);
  x = (x + (x >> 4)) & 0x0f0f;
  return (x + (x >> 8)) & 31;
}
int popcount(unsigned x) { return ones(x) + ones(x >> 16); }
int ctz(unsigned x) { return popcount(~x & (x - 1)); }
int ffs(int x) { return x ? ctz(x) + 1 : 0; }
int parity(unsigned x) { return ones(x ^ x >> 16) & 1; }
int clrsb(int x) { return clz(x ^ x >> 31) - 1; }
int clzll(u64 x) { return x >> 32 ? clz(x >> 32) : 32 + clz(x); }
int popcountll(u64 x) { return popcount(x) + popcount(x >> 32); }
int ctzll(u64 x) { return popcountll(~x & (x - 1)); }
int ffsll(long long x) { return x ? ctzll(x) + 1 : 0; }
int parityll(u64 x) { return parity(x ^ x >> 32); }
int clrsbll(long long x) { return clzll(x ^ x >> 63) - 1; }
unsigned short bswap16(unsigned short x) { return x << 8 | x >> 8; }
unsigned bswap32(unsigned x) { return (unsigned)bswap16(x) << 16 | bswap16(x >> 16); }
u64 bswap64(u64 x) { return (u64)bswap32(x) << 32 | bswap32(x >> 32); }

unsigned strlen(const char *text) {
  unsigned length = 0;
  while (text[length]) length++;
  return length;
}
unsigned strnlen(const char *text, unsigned most) {
  unsigned length = 0;
  while (length < most && text[length]) length++;
  return length;
}
int strncmp(const char *a, const char *b, unsigned most) {
  for (unsigned i = 0; i < most; i++)
    if (a[i] != b[i] || !a[i]) return a[i] - b[i];
  return 0;
}
int strcmp(const char *a, const char *b) { return strncmp(a, b, -1); }
char *strcpy(char *to, const char *from) {
  for (int i = 0; (to[i] = from[i]); i++) {}
  return to;
}
int memcmp(const void *first, const void *second, unsigned count) {
  const unsigned char *a = first, *b = second;
  for (unsigned i = 0; i < count; i++)
    if (a[i] != b[i]) return a[i] - b[i];
  return 0;
}

long lround(double x) { return round(x); }
long lrint(double x) {
  long below = floor(x);
  double rest = x - below;
  return below + (rest > 0.5 || (rest == 0.5 && below & 1));
}
double rint(double x) { return lrint(x); }
double nearbyint(double x) { return lrint(x); }
double copysign(double x, double y) { return y < 0 ? -fabs(x) : fabs(x); }
double fma(double x, double y, double z) { return x * y + z; }
double trunc(double x) { return x < 0 ? ceil(x) : floor(x); }
double asin(double x) { return atan2(x, sqrt(1 - x * x)); }
double acos(double x) { return atan2(sqrt(1 - x * x), x); }
double exp2(double x) { return pow(2, x); }
double ldexp(double x, int exponent) { return x * pow(2, exponent); }
double sinh(double x) { return (exp(x) - exp(-x)) / 2; }
double cosh(double x) { return (exp(x) + exp(-x)) / 2; }
${COMPLEX_LIBRARY}`,
};
