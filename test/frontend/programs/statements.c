/* Each test_ function is compared with gcc on several pairs of arguments. */
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef long long result;

result test_loops(int a, int b) {
  int sum = 0, i = 0, j;
  assert(sum == 0);
#pragma omp parallel for
  for (j = a & 15; j--;) {
    if (j == 3) continue;
    do {
      if (++i % 3 == 0) continue;
      sum += i * j;
      if (sum > 200) break;
    } while (i < (b & 7));
  }
  for (;;)
    if (++i > 20) break;
  for (int k = 0, m = 9; k < m; k++, m--) sum ^= k * m;
  while (0) sum = 0;
  return sum + i;
}

result test_switch(int a, int b) {
  int r = 0;
  for (int i = 0; i < 9; i++) switch ((a + i) & 15) {
      int unset;
      case 0: r += 1;
      case 1: r += 2; break;
      default: r += 4;
      case 2: { r *= 3; continue; }
      case 3:
        switch (b & 1) { case 0: r--; break; case 1: r += 7; }
        unset = r;
        r += unset;
      case 5 ... 8: r ^= 5;
    }
  switch (2) { case 1: r = 0; case 2: r++; case 3: r++; break; default: r = 0; }
  switch ((unsigned char)a) { case -1: return 1; case 255: return 2; }
  return r;
}

result test_duffs_device(int a, int b) {
  int count = (a & 15) + 1, n = (count + 3) / 4, r = b;
  switch (count % 4) {
    case 0: do { r += 1;
    case 3:      r += 10;
    case 2:      r += 100;
    case 1:      r += 1000;
            } while (--n > 0);
  }
  return r;
}

result test_goto(int a, int b) {
  int r = 0, i = 0;
again:
  r += i;
  if (++i < (a & 7)) goto again;
  goto inside;
  while (i < 12) {
    r *= 2;
  inside:
    for (int j = 0; j < 4; j++)
      if (i + j == (b & 15)) goto done;
    i++;
  }
  if (0) {
  done:
    r = -r;
  }
  return r;
}

static int count(void) {
  static int calls = 10;
  return calls++;
}

static void reset(int *restrict p, int limit) {
  if (*p < limit) return;
  *p = 0;
}

static int find(const int *table, int n, int wanted) {
  while (n--)
    if (table[n] == wanted) return n;
  return -1;
}

result test_helpers(int a, int b) {
  int first = count(), table[] = {1, 2, 3, 0};
  reset(&a, b);
  return count() - first + a + 10 * find(table, 4, b & 7);
}

old_style(x, y, z) short x; int *z; { return x + y + *z; }

result test_old_style(int a, int b) { return old_style(a, 2, &b); }

static int twice(int x) { return 2 * x; }
static int square(int x) { return (x & 255) * (x & 255); }
static int apply(int operation(int), int x) { return (*operation)(x); }
static const struct { int (*run)(int); int bias; } STEPS[] = {{twice, 1}, {&square, 2}};

result test_function_pointers(int a, int b) {
  int (*chosen)(int) = square;
  return apply(twice, a) + chosen(b) + STEPS[1].run(a) + STEPS[0].bias;
}

typedef int unary(int);
static unary *pick(void) { return abs; }
static int (*second_row(int (*rows)[2]))[2] { return rows + 1; }

result test_declarators(int a, int b) {
  struct { int x;; unsigned : 3, y : 4 } (s) = {a, b};
  int m[2][2] = {a, b, b, s.y};
  switch (a) { case 0: s.x++; default: }
  return pick()(s.x) + (*second_row(m))[1];
}

static int trace(int n, int matrix[n][n]) {
  int copy[n + 1], sum = 0;
  for (int i = 0; i < n; i++) copy[i] = matrix[i][i];
  for (int i = 0; i < n; i++) sum += copy[i];
  return sum + sizeof copy;
}

result test_variable_lengths(int a, int b) {
  const int n = 2;
  int small[2][2] = {a, 1, 2, b}, large[3][3] = {{a}, {0, b}, {0, 0, 9}}, spare[n * 2];
  return trace(n, small) + trace(3, large) + (int)sizeof spare;
}

#define VERBOSE 0

void never_reached(void) {
  struct timespec now;
  FILE *file = fopen("log", "w");
  fprintf(file, "%p %ld", malloc(1), (long)clock() / CLOCKS_PER_SEC + sizeof now);
  never_reached();
}

result test_dead_code(int a, int b) {
  if (VERBOSE) printf("%d", a);
  VERBOSE && puts("no");
  return VERBOSE ? rand() : b;
  never_reached();
}
