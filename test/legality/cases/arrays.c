// A store in between may or may not reach the cell that was just loaded.
// Inputs: p in 0..1, q in 0..1
int store_between_two_loads(short y[2], int p, int q) {
  int first = y[p];
  y[q] = 77;
  return first * 3 + y[p];
}

// A load in between may or may not see the store that is then overwritten.
// Inputs: p in 0..1, q in 0..1
int load_between_two_stores(short y[2], int p, int q) {
  y[p] = 77;
  int seen = y[q];
  y[p] = 5;
  return seen;
}

// Two masked subscripts lie a whole turn apart, and two others are masked differently.
int masked_subscripts(short y[16], int seed) {
  int p = seed & 255, first = y[p & 7];
  y[p + 8 & 7] = 77;
  first += y[p & 7];
  y[p + 8 & 15] = 5;
  return first * 3 + y[p & 7];
}

// The pass leaves one cell as it was.
void pass_that_misses_a_cell(short a[65]) {
  for (int i = 0; i < 32; i++) {
    short p = a[i], q = a[i + 33];
    a[i] = p + q, a[i + 33] = p - q;
  }
  montium_write(0, a[a[0] & 63]);
}

// The pass reads cells that it has written.
void pass_that_reads_its_output(short a[64]) {
  for (int i = 0; i < 64; i++) a[i] += a[63 - i];
}

// The pass may not run at all.
void pass_under_a_test(short a[64], short y[64], int mode) {
  if (mode & 1)
    for (int i = 0; i < 64; i++) a[i] = a[i] * 3;
  for (int i = 0; i < 64; i++) y[i] = a[63 - i];
}

// The pass runs several times.
// Inputs: times in 1..3
void pass_that_repeats(short a[64], int times) {
  int t = 0;
  do
    for (int i = 0; i < 64; i++) a[i] = a[i] * 3;
  while (++t < times);
}

// The pass only stores to some cells.
void pass_with_a_conditional_store(short a[64]) {
  for (int i = 0; i < 64; i++)
    if (a[i] & 1) montium_write(0, a[i] = a[i] * 3);
}

// A value runs through the first of two stages.
void stage_with_a_carried_value(short a[64]) {
  short last = 0;
  for (int i = 0; i < 32; i++) {
    short p = a[2 * i], q = a[2 * i + 1];
    a[2 * i] = p + last, a[2 * i + 1] = last = p - q;
  }
  for (int i = 0; i < 32; i++) {
    short p = a[i], q = a[i + 32];
    a[i] = p + q, a[i + 32] = p - q;
  }
}

// The first stage's last difference is returned.
short stage_with_a_result(short a[64]) {
  short last = 0;
  for (int i = 0; i < 32; i++) {
    short p = a[2 * i], q = a[2 * i + 1];
    a[2 * i] = p + q, a[2 * i + 1] = last = p - q;
  }
  for (int i = 0; i < 32; i++) {
    short p = a[i], q = a[i + 32];
    a[i] = p + q, a[i + 32] = p - q;
  }
  return last;
}

// The stages have an odd number of butterflies.
void stages_of_odd_length(short a[66]) {
  for (int i = 0; i < 33; i++) {
    short p = a[i], q = a[i + 33];
    a[i] = p + q, a[i + 33] = p - q;
  }
  for (int i = 0; i < 33; i++) {
    short p = a[2 * i], q = a[2 * i + 1];
    a[2 * i] = p + q, a[2 * i + 1] = p - q;
  }
}

// The stages' distances do not divide each other.
void stages_of_mixed_distances(short a[120]) {
#define STAGE(half)                                            \
  for (int g = 0; g < 60 / half; g++)                          \
    for (int k = 0; k < half; k++) {                           \
      short p = a[2 * half * g + k], q = a[2 * half * g + k + half]; \
      a[2 * half * g + k] = p + q, a[2 * half * g + k + half] = p - q; \
    }
  STAGE(2) STAGE(3) STAGE(5) STAGE(4) STAGE(6) STAGE(10) STAGE(15)
#undef STAGE
}

// A value runs through the middle stage of a transform.
void transform_with_a_carried_value(short a[128]) {
  short last = 0;
#define STAGE(half, more)                                      \
  for (int g = 0; g < 64 / half; g++)                          \
    for (int k = 0; k < half; k++) {                           \
      short p = a[2 * half * g + k], q = a[2 * half * g + k + half]; \
      a[2 * half * g + k] = p + q + more, a[2 * half * g + k + half] = p - q; \
    }
  STAGE(2, 0) STAGE(4, 0) STAGE(8, 0) STAGE(32, (last = (last >> 1) + p)) STAGE(16, 0) STAGE(4, 0) STAGE(2, 0)
#undef STAGE
}

// The data decides which words change places.
void sorted_pairs(short a[64]) {
  for (int i = 0; i < 63; i++) {
    int j = a[i] > a[i + 1] ? i + 1 : i;
    short t = a[i];
    a[i] = a[j], a[j] = t;
  }
}

// The order of the words comes from the call.
// Inputs: step in 0..63
void order_from_the_call(short a[64], int step) {
  for (int i = 0, j = step; i < 64; i++, j = j * 5 + 1 & 63) {
    short t = a[i];
    a[i] = a[j], a[j] = t;
  }
}

// The call decides how many words move.
// Inputs: n in 1..64
void count_from_the_call(short a[64], int n) {
  int i = 0;
  do {
    short t = a[i];
    a[i] = a[i * i & 63], a[i * i & 63] = t;
  } while (++i != n);
}

// The words are changed as they move.
void moved_and_negated(short a[64]) {
  for (int i = 0; i < 64; i++) {
    short t = a[i];
    a[i] = a[i * i & 63], a[i * i & 63] = 5;
    a[63 - i] = t;
  }
}

// The place where the shuffle ends is returned.
int shuffle_with_a_result(short a[64]) {
  int j = 3;
  for (int i = 0; i < 64; i++) {
    short t = a[i];
    a[i] = a[j], a[j] = t;
    j = j * 5 + 1 & 31;
  }
  return j;
}

// The shuffle may not run at all.
void shuffle_under_a_test(short a[64], short y[64], int mode) {
  if (mode & 1)
    for (int i = 0; i < 64; i++) {
      short t = a[i];
      a[i] = a[i * i & 63], a[i * i & 63] = t;
    }
  for (int i = 0; i < 64; i++) y[i] = a[63 - i];
}

// The shuffle mixes two arrays.
void shuffle_of_two_arrays(short a[64], short b[64]) {
  for (int i = 0; i < 64; i++) {
    short t = a[i];
    a[i] = b[i * i & 63], b[i * i & 63] = t;
  }
}

// The shuffle reports each step on a lane.
void shuffle_with_a_lane(short a[64]) {
  for (int i = 0; i < 64; i++) {
    short t = a[i];
    a[i] = a[i * i & 63], a[i * i & 63] = t;
    montium_write(0, i);
  }
}

// The table of the order is changed before it is used.
// Inputs: p in 0..7
void shuffle_by_a_changed_table(const short a[8], short y[64], int p) {
  unsigned char order[64] = {3, 1, 4, 1, 5, 7, 2, 6};
  order[p] = 0;
  for (int i = 0; i < 64; i++) y[i] = a[order[i]];
}

// The local array is read before a constant is stored to it.
// Inputs: p in 0..3
int constant_stored_late(int p) {
  short t[4] = {1, 2, 3, 4};
  int early = t[p];
  t[3] = 77, t[2] = 55, t[0] = 33;
  return early * 100 + t[3 - p];
}

// The constants go to the caller's array.
// Inputs: p in 0..3
int constant_stored_for_the_caller(short t[4], int p) {
  t[3] = 77;
  return t[p];
}

// The subscript is a multiple of three only before it wraps.
// Inputs: p in 0..9
int subscript_of_wrapped_multiples(const short t[12], int p) {
  return t[3 * (p * 2863311531u)];
}

// Two loops share a single cell of the array.
void ranges_that_touch(short a[101], short y[51], const short x[51]) {
  for (int i = 0; i <= 50; i++) a[i] = x[i];
  for (int i = 0; i <= 50; i++) y[i] = a[50 + i];
}

// Only small values are stored in the caller's wide array, which held large ones.
// Inputs: n in 0..40
void small_values_in_wide_cells(int y[40], int n) {
  for (int i = 0; i < n; i++) y[i] = i - 20;
}

// The local array's values need one bit more than a word has.
// Inputs: p in 0..39
int seventeen_bits(const short x[40], int p) {
  int t[40];
  for (int i = 0; i < 40; i++) t[i] = x[i] * 2;
  return t[p] + t[39 - p];
}

// A large table is changed before a few of its entries are read.
// Inputs: p in 0..1
void changed_table(short y[32], int p) {
  short t[1024] = {1, 2, 3};
  t[32 * p] = 77;
  for (int i = 0; i < 32; i++) y[i] = t[i * i];
}

// A large table keeps changes from call to call, and the caller may set it.
// Inputs: levels within 9999
short levels[1024] = {1, 2, 3};
void table_of_the_caller(short y[32]) {
  for (int i = 0; i < 32; i++) y[i] = levels[i * i] + levels[32 * i];
}

// The subscript of a large table is a multiple of three only before it wraps.
// Inputs: p in 0..9
int table_of_wrapped_multiples(int p) {
  static const short t[900] = {9, 8, 7, 6, 5, 4, 3, 2, 1, 11};
  return t[3 * (p * 2863311531u)];
}

// The array is longer than a memory, and one access goes anywhere in it.
// Inputs: p in 0..2047
int long_array_at_any_place(short a[2048], int p) {
  a[p] = 77;
  for (int i = 0; i < 2047; i++) a[i] += i;
  return a[2047 - p];
}

// The output is written whole, but only after it has been read.
int read_before_it_is_filled(short y[64], int seed) {
  int old = y[seed & 63];
  for (int i = 0; i < 64; i++) y[i] = i;
  return old;
}

// The output is written whole, but only in some calls.
void filled_under_a_test(short y[64], int mode) {
  if (mode & 1)
    for (int i = 0; i < 64; i++) y[i] = i;
}

// The output is written but for a cell in its middle.
void filled_but_for_one_cell(short y[65]) {
  for (int i = 0; i < 32; i++) y[i] = i, y[64 - i] = -i;
  montium_write(0, y[y[3] + y[61] + 32]);
}

// The window's array changes after the kernel has started.
// Inputs: p in 0..63
void window_on_a_changed_array(short x[68], short y[64], int p) {
  x[p] = 77;
  for (int n = 0; n < 64; n++) y[n] = x[n] * 3 + x[n + 1] * 5 + x[n + 2] * 7 + x[n + 3] * 9 + x[n + 4] * 11 >> 15;
}

// One of the window's loads goes the other way.
void window_with_a_reversed_load(const short x[68], short y[64]) {
  for (int n = 0; n < 64; n++) y[n] = x[n] * 3 + x[n + 1] * 5 + x[n + 2] * 7 + x[n + 3] * 9 + x[63 - n] * 11 >> 15;
}

// The window slides down the array.
void window_that_slides_down(const short x[68], short y[64]) {
  for (int n = 0; n < 64; n++) y[n] = x[63 - n] * 3 + x[64 - n] * 5 + x[65 - n] * 7 + x[66 - n] * 9 + x[67 - n] * 11 >> 15;
}

// Two windows go over one array, and the first may be short.
// Inputs: count in 0..64
void two_windows(const short x[68], short y[64], short z[64], int count) {
  for (int n = 0; n < count; n++) y[n] = x[n] * 3 + x[n + 1] * 5 + x[n + 2] * 7 + x[n + 3] * 9 + x[n + 4] * 11 >> 15;
  for (int n = 0; n < 64; n++) z[n] = x[n] * 13 + x[n + 1] * 5 + x[n + 2] * 17 + x[n + 3] * 9 + x[n + 4] * 19 >> 15;
}

// The window's first cells are only read under a test, so the later loads may start at the array's first cell.
void window_over_the_edge(const short x[64], short y[64]) {
  for (int n = 0; n < 64; n++) y[n] = (n > 1 ? x[n - 2] : 0) * 3 + (n > 0 ? x[n - 1] : 0) * 5 + x[n] * 7 >> 4;
}

// The words that are moved are changed on the way.
void moved_and_doubled(const short a[64], short y[64]) {
  for (int i = 0; i < 64; i++) y[i] = a[i * i & 63], y[i * 5 + 1 & 63] = a[i] * 2;
}

// The data decides by a branch where the moving ends.
// Inputs: a within 30
void moves_until_a_zero(short a[64]) {
  int i = 0;
  do a[i * i & 63] = a[i + 1];
  while (a[i++] && i < 63);
}

// The caller may change the table of the order.
// Inputs: order within 255
unsigned char order[64] = {3, 1, 4, 1, 5, 7, 2, 6};
void shuffle_by_a_table_of_the_caller(const short a[256], short y[64]) {
  for (int i = 0; i < 64; i++) y[i] = a[order[i]];
}

// The pass rewrites as many cells as the array has, but the call shifts them.
// Inputs: p in 0..1
void pass_at_a_stride_from_the_call(short a[64], short y[64], int p) {
  for (int i = 0; i < 64; i++) a[i - (i & p)] = a[i - (i & p)] * 3;
  for (int i = 0; i < 64; i++) y[i] = a[63 - i];
}

// The large table is changed under a test, and read in steps.
// Inputs: p in 0..1
void changed_table_read_in_steps(short y[32], int p) {
  static short first;
  short t[1024] = {1, 2, 3};
  for (int i = 0; i < 1024; i++) t[i] += i + p;
  for (int i = 0; i < 32; i++) y[i] = t[32 * i] + first;
}

// The subscripts are multiples of three only before they wrap.
// Inputs: p in 0..9
int wrapped_multiples_in_a_loop(const short t[12], unsigned p) {
  static const short large[900] = {9, 8, 7, 6, 5, 4, 3, 2, 1, 11};
  unsigned third = (p ^ (unsigned)t[0] >> 31 << 31 >> 31 & 0) * 2863311531u | (p >> 8);
  return t[3 * third] + large[3 * third];
}

// The last stages of a transform are apart by different distances, so the caller sees their order.
void transform_in_the_order_of_the_caller(short a[128]) {
#define STAGE(half)                                            \
  for (int g = 0; g < 64 / half; g++)                          \
    for (int k = 0; k < half; k++) {                           \
      short p = a[2 * half * g + k], q = a[2 * half * g + k + half]; \
      a[2 * half * g + k] = p + q, a[2 * half * g + k + half] = p - q; \
    }
  STAGE(1) STAGE(2) STAGE(4) STAGE(8) STAGE(16) STAGE(32)
#undef STAGE
  for (int i = 0; i < 64; i++) montium_write(0, a[i] ^ a[i + 64]);
}

// The second stage goes down through the array.
void stage_that_runs_backwards(short a[64]) {
  for (int i = 0; i < 32; i++) {
    short p = a[2 * i], q = a[2 * i + 1];
    a[2 * i] = p + q, a[2 * i + 1] = p - q;
  }
  for (int g = 0; g < 2; g++)
    for (int k = 0; k < 16; k++) {
      short p = a[32 * g + 15 - k], q = a[32 * g + 31 - k];
      a[32 * g + 15 - k] = p + q, a[32 * g + 31 - k] = p - q;
    }
}

// The banks of an array of odd length differ in size, and a store may go to its last cell.
// Inputs: p in 1020..1026
// Calls: 3
void long_array_of_odd_length(short a[1027], int p) {
  a[p] = 77;
  for (int i = 0; i < 1027; i++) a[i] += i;
}

// A long array has an even subscript whose half has lost its top bit.
// Inputs: p in 0..9
// Calls: 2
int long_array_at_a_wrapped_place(short a[1026], int p) {
  for (int i = 0; i < 1026; i++) a[i] += i;
  return a[2 * (p | 0x80000000u)] + a[p];
}

// Three banks would suit the loop, but one subscript is a multiple of three only before it wraps.
// Inputs: p in 0..9
// Calls: 2
int three_banks_and_a_wrapped_place(short a[2100], int p) {
  int sum = a[3 * (p * 2863311531u ^ p >> 8)];
  for (int i = 0; i < 2100; i++) sum += a[i];
  return sum;
}

// The shuffle stores a constant that is large enough to look like anything.
void shuffle_with_a_constant(int a[64]) {
  for (int i = 0; i < 64; i++) a[i] = a[i * i & 63], a[i * 5 & 31] = 1048579;
}

// The call decides by a branch whether some words move.
void shuffle_with_a_branch(short a[64], int mode) {
  for (int i = 0; i < 64; i++) {
    a[i] = a[i * i & 63];
    if (mode > 0) a[(i ^ 21) + (i >> 5) - (i >= 32)] = a[i];
  }
}

// The last word that was moved is returned.
short shuffle_returns_a_word(short a[64]) {
  short t = 0;
  for (int i = 0; i < 64; i++) t = a[i], a[i] = a[i * i & 63], a[i * i & 63] = t;
  return t;
}

// The shuffle has two ways out, and takes the second.
int shuffle_with_two_exits(short a[64]) {
  for (int i = 0; i < 64; i++) {
    a[i] = a[i * i & 63];
    if (i * i % 67 == 2) return a[1] = 9;
  }
  return 2;
}

// A large local table is changed in one stride and read in another.
// Inputs: p in 0..1, q in 0..2
int table_changed_in_another_stride(int p, int q) {
  short t[1024];
  t[0] = 1, t[16] = 2, t[32] = 3;
  t[32 * (p & 1)] = 77;
  return t[16 * (q & 3)];
}

// The masked subscripts are scaled or moved after their masks.
// Inputs: q in 0..3
int more_than_a_mask(short y[16], int p, int q) {
  y[p & 7] = 77;
  return y[2 * (p & 7)] + 3 * y[(p & 7) + q] + 9 * y[(p & 7) + 1];
}

// The pass runs only on the way into an endless loop, so a call that returns has skipped it.
void pass_before_an_endless_loop(short a[64], int mode) {
  a[mode >> 1 & 63] = 77;
  if (mode & 1) {
    for (int i = 0; i < 64; i++) a[i] *= 3;
    for (;;) montium_write(0, a[montium_read(0) & 63]);
  }
}

// The output is written whole on the way to the return, but an endless loop reads it as it came.
void filled_unless_endless(short y[64], int mode) {
  if (mode & 1) {
    for (int i = 0; i < 64; i++) y[i] = i;
    return;
  }
  for (;;) montium_write(0, y[montium_read(0) & 63]);
}

// The window lies where the call puts it.
// Inputs: p in 0..9
void window_at_a_place_of_the_call(const short x[80], short y[64], int p) {
  const short *w = x + p;
  for (int n = 0; n < 64; n++) y[n] = w[n] * 3 + w[n + 1] * 5 + w[n + 2] * 7 + w[n + 3] * 9 + w[n + 4] * 11 >> 15;
}

// The subscript is even, and its half has lost its top bit.
// Inputs: p in 0..5
int even_subscript_that_wraps(const short t[12], int p) {
  return t[2 * (p | 0x80000000u)];
}

// Structs change places, and their fields have different types.
// Passes: permutations, split, split
struct mixed { signed char a; short b; };
void structs_change_places(struct mixed s[8]) {
  for (int i = 0; i < 8; i++) {
    int j = 5 * i & 7;
    if (i < j) {
      signed char a = s[i].a;
      short b = s[i].b;
      s[i].a = s[j].a, s[i].b = s[j].b;
      s[j].a = a, s[j].b = b;
    }
  }
}

// The values of a wide static all fit a word, but the host keeps both its words between calls.
// Inputs: p in 0..7, q in 0..7
// Passes: split wide cells
int wide_state_of_small_values(short x, int p, int q) {
  static int state[8];
  state[p] = x;
  return state[q];
}

// The cells in the gaps between the rows are fetched with the rest, so they must be loaded too.
// Inputs: rows in 0..9, cols in 0..9
void gaps_between_updated_rows(unsigned short a[108], unsigned char rows, unsigned char cols) {
  unsigned short state = 1;
  for (int r = 0; r < rows; r++)
    for (int c = 0; c < cols; c++) a[12 * r + c] = state = 3 * state + a[12 * r + c];
}
