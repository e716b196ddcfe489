/* What libraries do. Each test_ function is compared with gcc on several pairs of arguments. */
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef long long result;

static result hash(const void *data, size_t size) {
  uint32_t h = 0;
  for (const uint8_t *p = data; size--; p++) h = h * 31 + *p;
  return h;
}

static int halves(const short *v, int n) { return n == 1 ? v[0] : halves(v, n / 2) * 3 + halves(v + n / 2, n - n / 2); }
static int is_odd(int n);
static int is_even(int n) { return n ? is_odd(n - 1) : 1; }
static int is_odd(int n) { return n && is_even(n - 1); }
static int find(const short *v, int low, int high, int key) {
  if (low > high) return ~low;
  int middle = (low + high) / 2;
  return v[middle] == key ? middle : v[middle] < key ? find(v, middle + 1, high, key) : find(v, low, middle - 1, key);
}
result test_recursion(int a, int b) {
  short v[7] = {-9, -2, 0, 3, 255, a, b};
  return halves(v, 7) * 100 + is_even(5) * 10 + find(v, 0, 4, a);
}

/* The depth comes from memory that a loop has filled. */
static void work(int *out, const int *factors, int a) {
  const int p = *factors++, m = *factors++;
  for (int i = 0; i < p; i++)
    if (m == 1) out[i] = a + i;
    else work(out + i * m, factors, a * 3 + i);
}
result test_recursion_by_plan(int a, int b) {
  int plan[8], *next = plan, n = 12;
  for (int p = 2; n > 1; n /= p, *next++ = p, *next++ = n)
    while (n % p) p++;
  int out[plan[0] * plan[1]];
  work(out, plan, a);
  return hash(out, sizeof out) + b;
}

typedef struct { short low, high; } pair;
static int twice(int v) { return 2 * v; }
static int negate(int v) { return -v; }
static pair swapped(pair p) { return (pair){p.high, p.low}; }
static pair same(pair p) { return p; }
static int (*choose(int v))(int) { return v & 1 ? twice : abs; }
static int fold(int (*step)(int), int v) { return step ? step(step(v)) : v; }
result test_function_pointers(int a, int b) {
  static int (*const table[])(int) = {twice, negate, abs};
  struct { int (*step)(int); int (*(*next)(int))(int); } stage = {NULL, choose};
  if (a > 0) stage.step = negate;
  result r = fold(stage.step, b) + stage.next(a)(b);
  for (int i = 0; i < 3; i++) r = r * 7 + table[(i + (a & 1)) % 3](b);
  return r + (a < b ? swapped : same)((pair){a, b}).low;
}

typedef struct { int length; short data[]; } vector;
static void *allocate(size_t size) {
  void *block = malloc(size);
  if (!block) abort();
  return memset(block, 0, size);
}
result test_heap(int a, int b) {
  vector *v = allocate(sizeof *v + 5 * sizeof v->data[0]);
  int *sums = calloc(3, sizeof *sums);
  v->length = 5;
  v->data[a & 3] = b;
  for (int i = 0; i < v->length; i++) {
    short *scratch = malloc(2 * sizeof *scratch);
    scratch[i & 1] = v->data[i] + a;
    sums[i % 3] += scratch[i & 1];
    free(scratch);
  }
  result r = hash(sums, 3 * sizeof *sums);
  free(sums), free(v);
  return r;
}

result test_bytes_of_words(int a, int b) {
  int16_t words[5] = {a, b, -a, 77, -1}, others[2] = {b, 5};
  int8_t *bytes = (int8_t *)(a & 2 ? words : others);
  bytes[b & 3] = a;
  uint32_t two;
  memcpy(&two, words + (a & 3), sizeof two);
  memcpy((char *)words + 1, &two, 3);
  memset(others, b, 3);
  return hash(words, sizeof words) + hash(others, sizeof others) + bytes[3] + ((int16_t *)bytes + 1 - (a & 2 ? words : others));
}

result test_words_of_bytes(int a, int b) {
  static const uint8_t table[8] __attribute__((aligned(4))) = {1, 2, 3, 4, 250, 251, 252, 253};
  uint8_t packet[12] __attribute__((aligned(4))) = {a, b, a >> 8, b >> 8, 9};
  struct __attribute__((packed)) header { uint8_t kind; int16_t size; uint32_t sum; } *h = (struct header *)(packet + (a & 1));
  h->sum += ((const uint32_t *)table)[b & 1] + ((const uint16_t *)table)[3];
  ((int32_t *)packet)[2] = h->size;
  return hash(packet, sizeof packet);
}

result test_bytes_of_structs(int a, int b) {
  struct record { uint8_t kind; int16_t level[3]; uint32_t time; } log[2];
  memset(log, 0, sizeof log);
  log[a & 1] = (struct record){0};
  log[b & 1].kind = a, log[1].level[a & 1] = b, log[0].time = a * 70000u;
  int32_t both;
  memcpy(&both, log[1].level, sizeof both);
  return hash(log, sizeof log) + both + *(uint16_t *)&log[1].level[0];
}

result test_floats_as_words(int a, int b) {
  float v[6] __attribute__((aligned(8))) = {a, b, 3, 4, 5, 6};
  uint32_t *words = (uint32_t *)v, keep = words[a & 1];
  words[a & 1] = b > 0 ? words[5] : 0x40400000;
  words[5] = keep;
  uint64_t *pairs = (uint64_t *)v, both = pairs[0];
  pairs[0] = pairs[1 + (b & 1)];
  memcpy(&v[2], &both, sizeof both);
  result r = 0;
  for (int i = 0; i < 6; i++) r = r * 31 + (int)v[i];
  return r;
}

#define KIND(v) _Generic((v), char: 1, signed char: 2, unsigned char: 3, int: 4, long: 5, unsigned: 6, float: 7, \
  char *: 8, const short *: 9, short *: 10, pair: 11, default: 0)
result test_generic(int a, int b) {
  const short fixed[1] = {0};
  short loose[1];
  int kinds[] = {KIND((char)a), KIND((int8_t)a), KIND((uint8_t)a), KIND('a'), KIND(a + 1L), KIND(a++ + 1u), KIND(1.0f),
    KIND("s"), KIND(fixed), KIND(loose), KIND((pair){0}), KIND(1.0)};
  return hash(kinds, sizeof kinds) + _Generic(b, short: negate, default: twice)(a);
}

result test_switch_without_braces(int a, int b) {
  switch (a) case 0: case 255: if (b) a = 40; else a = 41;
  switch (b & 1) default: switch (a & 1) case 1: do b += 3; while (b < 0);
  return a * 1000 + b;
}

result test_strings(int a, int b) {
  char text[strlen("montium") + 1];
  strcpy(text, "montium");
  text[a & 7] = b & 1 ? 0 : text[a & 7];
  return strlen(text) * 100 + (strcmp(text, "mont") > 0) * 10 + !memcmp(text, "mo", 2) + sizeof text * 1000;
}

result test_bit_fields(int a, int b) {
  struct { unsigned low : 3, middle : 9; int high : 7; _Bool flag : 1; unsigned long long all : 32; long long sign : 32; } s;
  memset(&s, a, sizeof s);
  result r = ((s.low * 1000 + s.middle) * 1000 + s.high) * 2 + s.flag;
  s.all = s.sign = b;
  return r + (s.all + 0x80000000u) + sizeof(s.sign + 0) + (s.low - 8 < 0);
}

typedef int byte __attribute__((mode(QI)));
typedef unsigned __attribute__((__mode__(__HI__))) half;
typedef int32_t __attribute__((aligned(2))) loose_int;
typedef struct { char c; short taps[3] __attribute__((aligned(16))); _Alignas(8) char d, e; _Alignas(int) char f; } spaced;
struct tight { char c; int packed_one __attribute__((packed)); loose_int two; } __attribute__((aligned(2 * sizeof(int))));
#pragma pack(push, 2)
struct by_two { char c; long long l; int bits : 20, more : 20; };
_Pragma("pack(1)")
struct by_one { char c; struct by_two inner; short s __attribute__((aligned(4))); };
#pragma pack(pop)
struct plain { char c; [[gnu::aligned(8)]] short s; };
result test_attributes(int a, int b) {
  int facts[] = {sizeof(spaced), offsetof(spaced, taps), offsetof(spaced, e), offsetof(spaced, f), sizeof(struct tight),
    offsetof(struct tight, two), sizeof(struct by_two), sizeof(struct by_one), sizeof(struct plain), (byte)a, (half)b};
  return hash(facts, sizeof facts);
}

#define SCALE 1
#pragma push_macro("SCALE")
#undef SCALE
#pragma pop_macro("SCALE")
#line 500 "generated.y"
result test_directives(int a, int b) { return __LINE__ * SCALE + (int)sizeof __FILE__ + a - b; }
