/* Each test_ function is compared with gcc on several pairs of arguments. */
#include <stdint.h>
#include <string.h>

typedef long long result;
typedef struct { int16_t re, im; } complex;
typedef struct { uint8_t tag; complex z[2]; int32_t gain; } channel;

static result hash(const int16_t *p, int n) {
  uint32_t h = 0;
  for (const int16_t *end = p + n; p != end; p++) h = h * 31 + *p;
  return h;
}

static complex times(complex x, complex y) {
  x.re += 1;
  return (complex){x.re * y.re - x.im * y.im, .im = x.re * y.im + x.im * y.re};
}

result test_structs(int a, int b) {
  channel c[3] = {[1] = {7, {{a, b}, {1, 2}}, 100000}, {.z[1].im = 4, 9}}, copy;
  c[0] = c[1];
  c[0].z[b & 1] = times(c[1].z[0], c[2].z[1]);
  copy = a > b ? c[0] : c[2];
  return hash(&copy.z[0].re, 4) + copy.gain + copy.tag + c[1].z[0].re + times(c[0].z[1], c[0].z[0]).im;
}

static const int16_t TABLE[][3] = {1, 2, 3, {4}, [3] = {[1] = 8, 9}, [2][2] = 5, 6};
static const char *const NAMES[] = {"zero", "one"};

result test_initialisers(int a, int b) {
  int16_t ranges[12] = {[2 ... 5] = a, 3, [4] = 0}, empty[40] = {0}, scalar = {b};
  int16_t many[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33};
  struct { char name[4]; struct { int x, y; }; } named = {"abcd", .y = b};
  complex twice[2] = {[0] = {1, 2}, [0] = {3}};
  empty[a & 31] = many[b & 31]++;
  return hash(ranges, 12) + hash(empty, 40) + hash(many, 33) + hash(TABLE[0], sizeof TABLE / 2) + scalar + named.name[3] + named.x + named.y +
         NAMES[a & 1][b & 3] + hash((int16_t[]){a, b, 1}, 3) + twice[0].im;
}

result test_fresh_locals(int a, int b) {
  result sum = 0;
  for (int i = 0; i < 3; i++) {
    int16_t v[6] = {i, a};
    v[i + 2] += b;
    sum += hash(v, 6);
  }
  return sum;
}

static void swap(int16_t **x, int16_t **y) {
  int16_t *t = *x;
  *x = *y;
  *y = t;
}

result test_pointers(int a, int b) {
  int16_t ping[4] = {a, b, 3, 4}, pong[4] = {0}, *from = ping, *to = pong, *none = 0, (*row)[4] = &pong;
  for (int pass = 0; pass < (a & 3); pass++) {
    for (int i = 0; i < 4; i++) to[i] = from[3 - i] + i;
    swap(&from, &to);
  }
  int16_t *p = from + (b & 3), *q = &from[4];
  if (b > 0) none = --q;
  if (none) *none += 2[ping];
  return hash(from, 4) + (q - p) + 10 * (p < q) + 100 * (from == ping) + 1000 * (p != ping + 1) + !none + (*row)[1] + q[-1];
}

typedef struct { int16_t *state; const int32_t *taps; int n; } filter;
static const int32_t TAPS[2] = {70000, -3};

static int step(void *opaque, int16_t x) {
  filter *f = opaque;
  *f->state++ = x;
  return f->taps[f->n++ & 1] + f->state[-1];
}

result test_pointers_in_structs(int a, int b) {
  int16_t left[3] = {0}, right[3] = {0};
  filter f[2] = {{left, TAPS, 0}, {.taps = TAPS, .state = right, .n = 1}}, saved = f[0];
  int r = step(&f[a & 1], a);
  r += step(f + (b & 1), b);
  return r + hash(saved.state, 3) - hash(right, 3) + (f[0].state - left);
}

typedef struct node { struct node *next; int value; } node;

result test_linked_list(int a, int b) {
  node last = {0, a}, middle = {&last, b}, first = {&middle, 1};
  result r = 0;
  for (node *n = &first; n; n = n->next) r = r * 7 + n->value;
  return r;
}

result test_compatible_views(int a, int b) {
  complex z[2] = {{a, b}, {-1, 2}};
  uint16_t *words = (uint16_t *)z;
  words[a & 3] += 40000;
  return words[b & 3] + ((complex *)words)[1].re;
}

#define COPY(to, from, n) memcpy((char *)(to), (from), (n) * sizeof *(to) + 0 * ((to) - (from)))

result test_memory_functions(int a, int b) {
  int16_t v[16], w[16];
  channel c[2], d[2];
  memset(v, a, sizeof v);
  for (int i = 0; i < 16; i++) w[i] = i * b;
  COPY(v + 1, w, b & 7);
  memmove(w + (a & 3), w + (b & 3), 10 * sizeof(int16_t));
  memmove(v, v + 1, (a & 7) << 1);
  memset(c, 0, sizeof c);
  memset(&c[1], 0xff, sizeof c[1]);
  memcpy(c[0].z, w, sizeof c[0].z);
  memcpy(d, c, sizeof d);
  return hash(v, 16) + hash(w, 16) + d[a & 1].gain + d[b & 1].z[1].re + d[1].tag;
}

result test_mixed_signs(int a, int b) {
  struct { int16_t down[3]; uint16_t up[3]; } s, t;
  struct { int16_t id; union { int16_t down[3]; uint16_t up[3]; }; uint16_t count; } u = {a, {{-1, -2, -3}}, b};
  memset(&s, 0xf0, sizeof s);
  memcpy(&t, &s, sizeof s);
  s.down[a & 1] = -b;
  memcpy(t.up, s.down, (b & 3) * sizeof(int16_t));
  u.up[a & 1] += 7;
  return t.up[b & 1] + 3 * t.down[a & 1] + 5 * t.up[2] + u.up[b & 1] + 7 * u.down[b & 1] + u.count;
}

result test_bit_fields(int a, int b) {
  struct { unsigned low : 3; int mid : 5; unsigned : 0; _Bool on : 1; uint8_t small : 7; unsigned full : 32; } f = {a, b, a, b, a};
  int r = f.low++ - 8 < 0;
  r += (f.mid += 20);
  return r + f.low * 10 + f.mid * 100 + f.on + f.small + (f.full - 1) + (int)sizeof f;
}

result test_unions(int a, int b) {
  union { int32_t word; struct { int16_t low, high; } half; uint8_t bytes[4]; struct { unsigned x : 4; int y : 9; }; } u = {a * 65537};
  union { complex z; int16_t v[2]; } pair = {.v = {a, b}};
  union { uint8_t bytes[8]; uint16_t words[4]; } buffer = {{1, 2, 3}}, other;
  union { float real; int whole; } either;
  u.half.low += b;
  u.bytes[a & 3] ^= 0x81;
  u.y--;
  buffer.bytes[b & 7] = a;
  other = buffer;
  either.whole = b;
  return u.word + u.half.high + u.x + u.y + pair.z.im + hash((int16_t *)other.words, 4) + sizeof u + either.whole;
}

result test_union_with_one_member_in_use(int a, int b) {
  union { int32_t wide[3]; int16_t narrow[3]; } state = {0};
  memset(state.narrow, a, sizeof state.narrow);
  state.narrow[1] = b;
  return hash(state.narrow, 3) + (int)sizeof state;
}

result test_packed(int a, int b) {
  struct __attribute__((packed)) { char c; int i; } first = {a, b};
  struct { char c; short h; } __attribute__((packed)) second = {a, b};
  return first.i + second.h + (int)(10 * sizeof first + sizeof second);
}

int16_t history[4] = {1, 2, 3, 4}, *cursor = history + 1;
extern const int16_t LATER[];

result test_globals(int a, int b) {
  static int16_t *lazy;
  if (!lazy) lazy = history;
  return cursor[a & 1] + LATER[b & 1] + lazy[3];
}

const int16_t LATER[] = {11, 12};
