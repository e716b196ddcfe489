// Each conversion changes the value, and the narrower one comes first.
void conversions(const int x[32], int y[32], int z[32]) {
  for (int i = 0; i < 32; i++) y[i] = (unsigned short)(signed char)x[i], z[i] = (short)(unsigned short)x[i];
}

// The condition is any number, and not just 0 or 1.
void truth_of_a_number(const short x[32], short y[32], short z[32]) {
  for (int i = 0; i < 32; i++) y[i] = (x[i] & 6) ? 1 : 0, z[i] = ((x[i] & 3) == 1) + ((x[i] & 3) != 0);
}

// The first sum wraps before the second is made.
void sums_that_wrap_in_between(const unsigned x[32], unsigned long long y[32], int z[32]) {
  for (int i = 0; i < 32; i++) y[i] = (x[i] + 0xf0000000u) + 5ull, z[i] = (unsigned char)(x[i] + 200) + 100;
}

// The ways meet again with different values, one of which is used further on.
int branches_with_values(int mode, short a, short b) {
  int v = a;
  if (mode & 1) v = b, montium_write(0, 1);
  if (mode & 2) montium_write(0, v * 3);
  return v * 3;
}

// The same product is computed under a test and after it.
int product_under_a_test(int mode, short a, short b) {
  if (mode & 1) montium_write(0, a * b >> 15);
  return a * b;
}

// The ranges just fail to make the operations needless.
void ranges_one_too_wide(const unsigned char x[32], short y[32][6]) {
  for (int i = 0; i < 32; i++) {
    int v = x[i] & 3, w = v - 1;
    y[i][0] = v % 3, y[i][1] = (v + 1) & 3, y[i][2] = w & 3;
    y[i][3] = w < 0 ? -w : w, y[i][4] = v < 2 ? v : 2, y[i][5] = (unsigned char)w;
  }
}

// A number is not always less than its successor.
void comparison_of_wrapped_sums(const unsigned x[32], short y[32], short z[32]) {
  for (int i = 0; i < 32; i++) y[i] = x[i] < x[i] + 0x40000000u, z[i] = (long long)x[i] == (long long)(int)x[i];
}

// The column runs over into the next row, or starts below zero.
void quotients_of_counters(short y[30][6], short z[30][6]) {
  for (int r = 0; r < 30; r++)
    for (int c = 0; c < 6; c++) montium_write(0, y[r][c] = (5 * r + c) / 5), z[r][c] = (8 * r + c - 3) % 8;
}

// The bits of the two sides overlap.
void bits_that_overlap(const unsigned char x[64], short y[64], short z[64]) {
  for (int i = 0; i < 64; i++) y[i] = 4 * i | (x[i] & 7), z[i] = (8 * i + 2) | (x[i] & 7);
}

// The clamps test one bound and give another.
// Inputs: x within 6
void nearly_clamps(const short x[64], short y[64], short z[64]) {
  for (int i = 0; i < 64; i++) y[i] = x[i] > 2 ? 5 : x[i], z[i] = x[i] < -3 ? -1 : x[i];
}

// The lower bound lies above the upper one.
// Inputs: x within 6
void bounds_the_wrong_way_round(const short x[64], short y[64]) {
  for (int i = 0; i < 64; i++) {
    int v = x[i], raised = v < 4 ? 4 : v;
    y[i] = v > 1 ? 1 : raised;
  }
}

// The value is narrowed on the side where it is not clamped.
void clamp_of_a_narrowed_value(const short x[64], int y[64]) {
  for (int i = 0; i < 64; i++) y[i] = x[i] > 300 ? 300 : (signed char)x[i];
}

// The other half of the clamp is of another value.
// Inputs: x within 9
void halves_of_two_values(const short x[65], short y[64]) {
  for (int i = 0; i < 64; i++) {
    int raised = x[i + 1] < -4 ? -4 : x[i + 1];
    y[i] = x[i] > 4 ? 4 : raised;
  }
}

// The sign is tested against the wrong number, or another value is negated.
// Inputs: x within 4
void nearly_absolute(const short x[65], short y[64], short z[64]) {
  for (int i = 0; i < 64; i++) y[i] = x[i] < 2 ? -x[i] : x[i], z[i] = x[i] < 0 ? -x[i + 1] : x[i];
}

// The differences wrap.
void distance_that_wraps(const int a[64], const int b[64], int y[64]) {
  for (int i = 0; i < 64; i++) y[i] = a[i] < b[i] ? (int)((unsigned)b[i] - a[i]) : (int)((unsigned)a[i] - b[i]);
}

// Both arms have the same difference.
void nearly_a_distance(const short a[64], const short b[64], int y[64]) {
  for (int i = 0; i < 64; i++) y[i] = a[i] < b[i] ? b[i] - 1 : a[i] - b[i];
}

// The arm without the product has another sum.
void nearly_a_gated_product(const short a[64], const short b[64], int y[64], int z[64]) {
  for (int i = 0; i < 64; i++) y[i] = a[i] & 1 ? i + a[i] * b[i] : i + 1, z[i] = b[i] & 1 ? a[i] * b[i] : 7;
}

// A word goes to the lane only under the test.
void lane_under_a_test(const short x[64]) {
  for (int i = 0; i < 64; i++)
    if (x[i] & 1) montium_write(0, x[i]);
}

// The test keeps the store in its array.
void guarded_store(const unsigned char x[64], short y[20]) {
  for (int i = 0; i < 64; i++)
    if (x[i] < 20) y[x[i]] = i;
}

// The guarded store goes to a field of a struct.
typedef struct { short count; int place; } bin_t;
void guarded_store_to_a_field(const unsigned char x[64], bin_t bins[20]) {
  for (int i = 0; i < 64; i++)
    if (x[i] < 20) bins[x[i]].count = i, bins[x[i]].place = -i;
}

// The test keeps the load in its table, whose entries keep the store in its array.
void store_by_a_guarded_load(const unsigned char x[64], short y[4]) {
  static const unsigned char places[4] = {3, 1, 2, 1};
  for (int i = 0; i < 64; i++)
    if (x[i] < 4) y[places[x[i]] - 1] = i;
}

// The arms store to different cells, and to different arrays.
void arms_with_different_stores(const short x[64], short y[65], short z[64], short w[64]) {
  for (int i = 0; i < 64; i++) {
    if (x[i] & 1) y[i] = 1;
    else y[i + 1] = 2;
    if (x[i] & 2) z[i] = 3;
    else w[i] = 4;
  }
}

// A store lies between two tests.
void store_between_two_tests(const short x[64], short y[64]) {
  for (int i = 0; i < 64; i++)
    if (x[i] & 1) {
      y[i] = 7;
      if (x[i] & 2) montium_write(0, i);
    }
}

// Division rounds towards zero, and a shift does not.
void negative_dividends(const int x[32], int y[32][4]) {
  for (int i = 0; i < 32; i++) y[i][0] = x[i] / 8, y[i][1] = x[i] % 8, y[i][2] = x[i] / 7, y[i][3] = x[i] / -3;
}

// The condition of a choice between 1 and 0 is a masked number.
void choice_between_one_and_zero(const short x[32], short y[32]) {
  for (int i = 0; i < 32; i++) {
    int flag = 0;
    if (x[i] & 6) flag = 1;
    y[i] = flag;
  }
}

// Two variables start differently, and get the same value from then on.
void twins_after_the_first_iteration(const short x[64], short y[64]) {
  int a = 1, b = 2;
  for (int i = 0; i < 64; i++) y[i] = a - 2 * b, a = b = x[i];
}

// One difference has another operand, and the other pair is unsigned, so that the one not chosen wraps.
void differences_that_are_no_distance(const unsigned short x[18], int y[16], unsigned z[16]) {
  for (int i = 0; i < 16; i++) {
    unsigned short a = x[i], b = x[i + 1], c = x[i + 2];
    y[i] = a < b ? b - c : a - b;
    z[i] = a < c ? (unsigned)c - a : (unsigned)a - c;
  }
}

// The sum under the test wraps in 32 bits before it is widened.
unsigned long long gated_sum_is_widened(unsigned s, unsigned a, unsigned b, int gate) {
  unsigned long long result = s;
  if (gate & 1) result = s + a * b;
  return result;
}

// The dividend is small only on its positive side, and the mask varies.
void remainder_and_mask_that_matter(const short x[16], short y[16], short z[16]) {
  for (int i = 0; i < 16; i++) y[i] = (5 - (x[i] & 255)) % 10, z[i] = (x[i] & 3) & (3 + (x[i] >> 2 & 1));
}

// The multiples of the counter lie beyond 32 bits, or have a term beside them that is no counter.
void quotients_of_wide_counters(const short x[40], long long y[40], long long z[40], short w[40]) {
  for (int i = 0; i < 40; i++) {
    y[i] = (4 * i + 4294967296LL) >> 2, z[i] = (4 * i + 1 - 4294967296LL) / 4;
    w[i] = (4 * i + (x[i] & 7)) >> 2;
  }
}

// Something is taken away from the multiples, and a branch keeps the result from being negative or large.
void remainders_of_differences(void) {
  for (int i = 0; i < 12; i++) {
    int before = 4 * i - 1;
    unsigned wrapped = i * 0x60000000u;
    if (before >= 0) montium_write(0, before & 3);
    if (wrapped < 0x7fffffff) montium_write(0, (wrapped >> 2) % 1009);
    for (int r = 0; r < 4; r++) montium_write(0, (4 * i - r + 4) & 3);
  }
}

// The low side of the `or` may be negative.
void or_with_a_negative_byte(const signed char x[40], int y[40]) {
  for (int i = 0; i < 40; i++) y[i] = i * 256 | x[i];
}

// The shifted value fits a word only under the test.
int shift_that_fits_under_a_test(const int x[16]) {
  int all = 0;
  for (int i = 0; i < 16; i++) {
    int v = x[i] >> 4;
    if (v < 100 && v > -100) montium_write(0, v);
    all ^= v;
  }
  return all;
}

// Two tests lead to one arm.
void arm_with_two_ways_in(const short x[16], short y[16]) {
  for (int i = 0; i < 16; i++) {
    int v = x[i];
    if (v & 1 && (montium_write(0, v), v & 2)) goto shared;
    if (v & 4) {
    shared:
      v = v * 3 + 1;
    }
    y[i] = v;
  }
}

// An access in front of each store looks like a proof that its cell exists.
void stores_beside_lookalikes(const short x[16], short a[8], short b[8], short c[8]) {
  for (int i = 0; i < 16; i++) {
    int seen = i < 8 ? a[i] : 0;
    if (seen & 1) a[i] = 5;
  }
  for (int i = 0; i < 16; i++)
    if (x[i] & i < 8) b[i] = 6;
  for (int i = 0; i < 16; i++)
    if (c[i & 7] & i < 8) c[i] = 7;
}

// The two arms read one cell as two types, and only one of them is right.
struct two_fields { short a[20]; int b[20]; };
void one_cell_as_two_types(const struct two_fields *s, int y[40]) {
  for (int i = 0; i < 40; i++) y[i] = i < 20 ? s->a[i] : s->b[i - 20];
}

// The difference of the two sides is zero only for some values, or does not fit an int.
void sides_that_may_meet(const signed char x[16], const int w[16], short y[16], short z[16]) {
  for (int i = 0; i < 16; i++) {
    unsigned base = w[i], step = x[i] & 1;
    y[i] = i + x[i] % 2 == i, z[i] = base + (step + 1) * 0x80000000u == base;
  }
}

// Once the loop is unrolled, constant subscripts lie past an array or on a field of another type, in terms that are not used.
// Inputs: n in 0..3
struct words_and_int { short a[3]; int b; };
int constant_cells_that_do_not_exist(const short x[3], const struct words_and_int *s, int n) {
  int sum = s->b >> 2;
  for (int k = 0; k < 4; k++) sum += k < n ? x[k] + s->a[k] : 1;
  return sum;
}
