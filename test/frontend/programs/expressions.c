/* Each test_ function is compared with gcc on several pairs of arguments. */
#include <limits.h>
#include <math.h>
#include <montium.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

typedef int16_t T;
typedef long long result;

result test_casts(int a, int b) {
  int v[2] = {a, b}, *p = v;
  return (T)-1 * a + (T)(a) * b + (a) - 1 + (a) * b + ((b) & a) + (T)*p + (v[1]) - (T)+b * 3 + (abs(a)) * (b) + (T)~a;
}

result test_shadowed_typedef(int a, int b) {
  T outer = a;
  {
    int T = b;
    outer += (T) - 1;
    typedef unsigned char U, *V;
    U u = (U)-T;
    V v = &u;
    outer ^= *v;
  }
  struct { T T; } s = {.T = (T)-b};
  int U = 3;
  return (T)-outer + s.T + (U) * 2;
}

result test_specifiers(int a, int b) {
  long unsigned const long int x = a;
  short unsigned static const y = 65535;
  int typedef I;
  register z = b;
  signed volatile w = (I)b;
  char c = a;
  signed char d = a;
  unsigned u = b;
  return x / 3 + y + z + w + c * 1000 + d + u;
}

result test_sizeof(int a, int b) {
  struct s { char c; int i; short h[3]; long long l; } v[3];
  int before = a;
  size_t n = sizeof(a++) + sizeof(T) * b + sizeof v / sizeof *v + sizeof(v[0].h) + sizeof(struct s) - 1 + sizeof "abc";
  n += (a - before) + offsetof(struct s, l) + _Alignof(short) + sizeof(char[7]) + sizeof(1 ? 'a' : 2LL) + sizeof(T) + 1;
  return (int)n;
}

result test_unary(int a, int b) {
  int v[3] = {a, b, 5}, *p = v;
  int r = -a++;
  r += !b--;
  r += ~a--;
  r -= -*p++;
  r += - -b++;
  r += ++*p;
  r += (*p)++;
  r += -(T)a * 3;
  r += -v[2]--;
  return r + *++p + a + !!b + +v[1];
}

result test_conversions(int a, int b) {
  uint8_t u = a;
  int8_t s = b;
  uint16_t w = b;
  bool flag = a & 256;
  flag += 2;
  u += s;
  s >>= 1;
  w /= -3;
  return (a < 1u) + 2 * (a < 1LL) + 4 * (-1LL < (unsigned)b) + 8 * (1ULL > a) + u * s + w + flag + (unsigned)a / 7 + (result)(unsigned)b;
}

result test_literals(int a, int b) {
  return (0x80000000 > a) + 2 * (2147483648 > b) + 0777 + 0b101 + 'a' + '\377' + '\x41' + '\n' + '\'' + "h\ti" "j"[3] + (INT_MIN < a) +
         UINT32_MAX / 5 + INT64_C(1) * INT16_MIN + (int)0x1.8p3 + (int)1e3 + (int)(0.7f * 10) + (int)(sin(M_PI / 6) * 1000.1);
}

result test_division_and_shifts(int a, int b) {
  int d = b | 1;
  uint64_t wide = (uint64_t)a * 0x123456789abcdefULL;
  return a / d + a % d + (unsigned)a % d + (a >> (b & 31)) + ((unsigned)a << (b & 31)) + (wide >> (b & 63)) + (int64_t)wide / d;
}

result test_conditionals(int a, int b) {
  int calls = 0;
  int r = (a > 0 && ++calls) + (b > 0 || ++calls) * 2 + !(a && b) * 4;
  a > b ? calls++ : (void)0;
  return (a < 0 ? -1 : 1u) + (a ?: b) + (a > 5 ? 1 : b > 5 ? 2 : 3) + (r, calls) * 100 + r + (r = b ? a : 7);
}

enum colour { RED = -2, GREEN, BLUE = GREEN + 10 };
typedef enum { LOW, HIGH = 1u << 31 } level;

result test_enums(int a, int b) {
  level l = a;
  enum colour c = b;
  return (l > 5) + (c < GREEN) * 2 + BLUE + HIGH;
}

#define LARGER(x, y) ({ __typeof__(x) first = (x); typeof(y) second = (y); first > second ? first : second; })

result test_gnu(int a, int b) {
  typeof(T[2]) pair __attribute__((aligned(4), unused)) = {a, b};
  __asm__ volatile("" ::: "memory");
  _Static_assert(sizeof pair == 4, "two words");
  _Pragma("GCC diagnostic ignored \"-Wall\"")
  if (__builtin_expect(a == 3, 0)) return 0;
  return LARGER(a++, pair[1]) + a;
}

result test_bit_functions(int a, int b) {
  unsigned long long wide = (unsigned long long)a << 20 | 64;
  return __builtin_clz(a | 1) + 33 * __builtin_ctz(b | 1 << 30) + 999 * __builtin_popcount(a) + __builtin_bswap32(b) + __builtin_ffs(a) +
         __builtin_clzll(wide) * 77 + __builtin_popcountll(wide) + __builtin_parity(b) + __builtin_clrsb(a) * 5 + llabs(a * 99999LL);
}

result test_saturation(int a, int b) {
  T x = a * 991, y = b * 577;
  return montium_add_sat(x, y) + 3 * montium_sub_sat(x, y) + 5 * montium_mac_q15(x, x, y) + montium_abs_sat(-32768) + montium_neg_sat(y) +
         montium_mul_q15(-32768, -32768) + (result)montium_sat32(a * 9999999LL) + MONTIUM_Q15(1.0) + MONTIUM_Q15(-0.3) + montium_sat16(a);
}

result test_products_that_look_like_casts(int a, int b) {
  int *p = &b;
  return (a * (b * a)) + 1 + (a * (b)) - 2 + (b * *(p)) * 3 + (a * (b * (a))) + (b * (*p));
}
