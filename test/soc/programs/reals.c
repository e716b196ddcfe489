/* Counts where the stubs' conversions between reals and fixed point differ from arithmetic in doubles. */
#include <montium_host.h>
#include <stdio.h>

static int32_t rounded(double real, int bits, int fraction) {
  double scaled = real * (double)(1ll << fraction) + 0.5, limit = (double)(1ll << (bits - 1));
  if (scaled >= limit) return (int32_t)(limit - 1);
  if (scaled <= -limit) return (int32_t)-limit;
  return (int32_t)scaled - ((double)(int32_t)scaled > scaled);
}

int main(void) {
  uint32_t seed = 1, wrong = 0, cases = 0;
  for (; cases < 400; cases++) {
    seed = seed * 1664525 + 1013904223;
    int bits = cases & 1 ? 16 : 32, fraction = (seed >> 8) % bits;
    int32_t fixed = cases < 2 ? 0 : cases < 4 ? INT32_MIN : (int32_t)seed >> cases % 31;
    union { double real; uint64_t bits; } wide = {fixed / (double)(1ll << fraction)};
    union { float real; uint32_t bits; } narrow = {(float)wide.real};
    wrong += montium_to_double(fixed, fraction) != wide.bits || montium_to_float(fixed, fraction) != narrow.bits;
    /* Halves, quarters, and values beyond the format. */
    narrow.real = (float)(wide.real *= cases % 3 == 0 ? 0.5 : cases % 3 == 1 ? 0.25 : 8);
    wrong += montium_from_double(wide.bits, bits, fraction) != rounded(wide.real, bits, fraction);
    wrong += montium_from_float(narrow.bits, bits, fraction) != rounded(narrow.real, bits, fraction);
  }
  printf("%d of %d", (int)wrong, (int)cases);
  return 0;
}
