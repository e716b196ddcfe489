// SUM adds a term for each of a hundred values of k. FILTER does so for twelve taps, at each of forty outputs.
#define SUM(step) int sum = 0; for (int k = 0; k < 100; k++) { step; } return sum;
#define FILTER(before, bound, step) \
  for (int n = 0; n < 40; n++) { int sum = 0; before; for (int k = 0; k < bound; k++) { step; } y[n] = sum; }

// The test is joined to a number, and not to a truth value.
int guard_joined_to_a_number(const short x[100], unsigned char n) {
  SUM(if (((k >= n) | x[k] & 6) != 1) sum += x[k])
}

// The larger side of the test is an unsigned difference, which wraps.
int larger_side_wraps(const short x[100], unsigned char n) {
  SUM(if (3u < (unsigned)(k - n)) sum += x[k])
}

// The smaller side wraps, so the test has two bounds.
int smaller_side_wraps(const short x[100], unsigned char n) {
  SUM(if ((unsigned)(k - n) < 20u) sum += x[k])
}

// The smaller side is a difference of 64 bits, which does not wrap.
int smaller_side_is_wide(const short x[100], unsigned char n) {
  SUM(if ((long long)k - n < 20) sum += x[k])
}

// The test is on twice the counter.
int guard_on_twice_the_counter(const short x[100], unsigned char n) {
  SUM(if (2 * k < n) sum += x[k])
}

// The bound changes with the data.
int bound_from_each_sample(const unsigned char x[100]) {
  SUM(if (k < x[k]) sum += x[k])
}

// One more than the bound does not fit an int.
// Inputs: n in 2147483640..2147483647
int bound_at_the_end_of_int(const short x[100], int n) {
  SUM(if (k <= n) sum += x[k])
}

// The idle iterations still send a word.
int idle_iterations_send(const short x[100], unsigned char n) {
  SUM(montium_write(0, x[k]); if (k < n) sum += x[k])
}

// The last sample is read after the loop, whether it was added or not.
int last_idle_sample(const short x[100], unsigned char n) {
  int sum = 0, last = 0;
  for (int k = 0; k < 100; k++) {
    last = x[k];
    if (k < n) sum += last;
  }
  return sum + last;
}

// The unsigned bound may be so large that a wrapped difference passes it.
// Inputs: h within 1000, limit in 4294967290..4294967295
void bound_above_the_wrapped(const short h[12], const short x[52], int y[40], unsigned limit) {
  FILTER(, 12, if ((unsigned)(n - k) < limit) sum += h[k] * x[n - k + 12])
}

// The count is the lesser of two unsigned values, of which one wraps.
// Inputs: h within 1000
void least_of_a_wrapped_count(const short h[12], const short x[52], int y[40]) {
  FILTER(unsigned rows = n - 2; unsigned count = rows < 12u ? rows : 12u, 12, if (k < count) sum += h[k] * x[n - k + 12])
}

// The count looks like a minimum, but its test has two bounds.
// Inputs: h within 1000
void count_chosen_by_two_bounds(const short h[12], const short x[52], int y[40]) {
  FILTER(int count = (unsigned)(n - 3) < 9u ? n : 12, 12, if (k < count) sum += h[k] * x[n - k + 12])
}

// The count is a minimum as a signed number, and is then taken as unsigned.
// Inputs: h within 1000
void minimum_taken_as_unsigned(const short h[12], const short x[52], int y[40]) {
  FILTER(unsigned count = n < 14 ? n - 2u : 12u, 12, if (k < count) sum += h[k] * x[n - k + 12])
}

// The count is a word that has lost a bit above it.
// Inputs: h within 1000
void count_cut_to_a_word(const short h[24], const short x[48], int y[24]) {
  for (int n = 0; n < 24; n++) {
    int sum = 0, k = 0;
    do sum += h[k] * x[n - k + 24];
    while (++k != (unsigned short)(n + 65537));
    y[n] = sum;
  }
}

// One less than the bound does not fit 64 bits.
// Inputs: h within 1000
// Calls: 2
void bound_of_64_bits(const short h[12], const short x[52], int y[40], unsigned char high) {
  long long taps = (unsigned long long)(high | 1) << 63;
  FILTER(, 12, if (k < taps) sum += h[k] * x[n + k])
}

// The sum goes on past the end of the shorter array.
// Inputs: taps in 1..12, h within 1000
void goes_on_past_the_weights(const short h[8], const short x[12], int y[40], int taps) {
  FILTER(sum = n, taps, sum += (k < 8 ? h[k] : 1) * x[k])
}

// The samples change before the filter runs, so DMA cannot pad them.
// Inputs: h within 1000
void samples_change_first(const short h[12], short x[40], int y[40], int p) {
  x[p & 31] = 77;
  FILTER(, 12, if (k <= n) sum += h[k] * x[n - k])
}

// A term is added only while the sum is small, and the weights run backwards.
// Inputs: taps in 1..12, h within 1000
void adds_while_small(const short h[12], const short x[52], int y[40], int taps) {
  FILTER(, taps, if (sum < 1000) sum += h[11 - k] * x[n + k] >> 3)
}

// Some terms cut the sum to a word, and the weights run backwards.
// Inputs: taps in 1..12, h within 1000
void some_terms_cut_the_sum(const short h[12], const short x[52], int y[40], int taps) {
  FILTER(, taps, if (h[11 - k]) sum = x[n + k] & 1 ? (short)(sum + 999) : sum + 70000)
}

// Each term is a part of the sum so far, and the weights run backwards.
// Inputs: taps in 1..12, h within 100
void terms_from_the_sum(const short h[12], const short x[52], int y[40], int taps) {
  FILTER(sum = x[n], taps, sum = (sum & 255) * h[11 - k] + sum)
}

// The sum sends each of its samples.
// Inputs: taps in 1..12, h within 1000
// Calls: 3
void sum_that_sends(const short h[12], const short x[52], int y[40], int taps) {
  FILTER(, taps, montium_write(0, x[n + k]); sum += h[k] * x[n + k])
}

// The sum sends some of its samples, under a branch.
// Inputs: taps in 1..12, h within 1000
// Calls: 3
void sum_that_sends_some(const short h[12], const short x[52], int y[40], int taps) {
  FILTER(, taps, sum += h[k] * x[n + k]; if (x[n + k] & 1) montium_write(0, 1))
}

// The update of a few weights sends some of its samples, under a branch.
// Inputs: taps in 1..6
// Calls: 3
void update_that_sends_some(short w[6], const short x[52], int y[40], int taps) {
  FILTER(, taps, w[k] += x[n + k] * n >> 8; if (~x[n + k] & 1) montium_write(0, 1))
}

// The count is the row's number while that is small, and then all the taps, well before it would get there.
// Inputs: h within 1000
void count_that_jumps(const short h[24], const short x[64], int y[40]) {
  FILTER(int count = n < 9 ? n + 1 : 22, count, sum += h[k] * x[n - k + 24])
}

// The idle iterations still cut the sum to a word.
int idle_iterations_cut_the_sum(const short x[100], unsigned char n) {
  SUM(sum = k < n ? sum + x[k] + 40000 : (short)sum)
}

// The inner store has a condition of its own, which the outer test must not replace.
// Inputs: places within 15
void store_under_two_tests(const short x[40], const unsigned short places[40], short y[16], short z[40]) {
  for (int i = 0; i < 40; i++)
    if (x[i] & 1) {
      z[i] = 1;
      if (x[i] & 2) y[places[i]] = i;
    }
}
