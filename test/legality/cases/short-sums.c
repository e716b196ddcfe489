// The array has more taps than the call uses, and the rest are not zero.
// Inputs: taps in 0..12, h within 1000
void fewer_taps(const short h[12], const short x[52], short y[40], int taps) {
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++) sum += h[k] * x[n + k];
    y[n] = sum >> 10;
  }
}

// A tap of zero would still add something.
// Inputs: taps in 1..12, h within 1000
void terms_that_are_no_products(const short h[12], const short x[52], short y[40], int taps) {
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++) sum += h[k] * x[n + k] + 512;
    y[n] = sum >> 10;
  }
}

// The taps adapt between the sums.
// Inputs: taps in 1..12, x within 1000
void taps_that_change(short h[12], const short x[52], short y[40], int taps) {
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++) sum += h[k] * x[n + k];
    h[n & 3] = y[n] = sum >> 10;
  }
}

// The term depends on the counter, and the taps are read backwards.
// Inputs: taps in 1..12, h within 100
void weighted_by_the_counter(const short h[12], const short x[52], short y[40], int taps) {
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++) sum += h[11 - k] * (x[n + k] + k);
    y[n] = sum >> 10;
  }
}

// The last sample that was used is read after the sum.
// Inputs: taps in 1..12, h within 1000
void last_operand(const short h[12], const short x[52], short y[40], int taps) {
  for (int n = 0; n < 40; n++) {
    int sum = 0, last = 0;
    for (int k = 0; k < taps; k++) sum += h[k] * (last = x[n + k]);
    y[n] = (sum >> 10) + last;
  }
}

// Each term depends on the sum so far, and the taps are read backwards.
// Inputs: taps in 1..12, h within 1000
void terms_in_order(const short h[12], const short x[52], short y[40], int taps) {
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++) sum += h[11 - k] * (x[n + k] ^ (sum & 255));
    y[n] = sum >> 10;
  }
}

// Only every other tap is used.
// Inputs: taps in 1..6, h within 1000
void every_other_tap(const short h[12], const short x[52], short y[40], int taps, int odd[1]) {
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++) sum += h[2 * k] * x[n + k];
    y[n] = sum >> 10;
  }
  odd[0] = h[taps];
}

// The number of terms changes in a way that no range of either array describes.
// Inputs: h within 1000
void count_that_halves(const short h[12], const short x[52], short y[40]) {
  for (int n = 0; n < 22; n++) {
    int sum = 0;
    for (int k = 0; k <= n >> 1; k++) sum += h[k] * x[n + k];
    y[n] = sum >> 10;
  }
}

// The guard tests the data, and not the place.
// Inputs: taps in 1..12, h within 1000
void guard_on_the_data(const short h[12], const short x[52], short y[40], int taps) {
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++)
      if (x[n + k] < 5) sum += h[k] * x[n + k];
    y[n] = sum >> 10;
  }
}

// Outside the array, the guard gives a term of its own.
// Inputs: h within 1000
void guard_with_another_term(const short h[12], const short x[40], short y[40]) {
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < 12; k++) sum += n >= k ? h[k] * x[n - k] : h[k];
    y[n] = sum >> 10;
  }
}

// The guard compares a difference that wraps in a byte.
// Inputs: h within 1000
void guard_that_wraps(const short h[32], const short x[72], short y[40]) {
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < 32; k++)
      if (20u < (unsigned)(n - k)) sum += h[k] * x[n - k + 32];
    y[n] = sum >> 10;
  }
}

// Below zero, the unsigned difference is huge and fails the guard.
// Inputs: h within 1000
void unsigned_guard(const short h[32], const short x[72], short y[40]) {
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < 32; k++)
      if ((unsigned)(n - k) < 20u) sum += h[k] * x[n - k + 32];
    y[n] = sum >> 10;
  }
}

// The sum runs to the larger of two bounds, so passing one of them is enough.
// Inputs: h within 1000
void up_to_the_larger_bound(const short h[12], const short x[32], short y[12]) {
  for (int n = 0; n < 12; n++) {
    int sum = 0, end = n > 7 ? n : 7;
    for (int k = 0; k <= end; k++) sum += h[k] * x[n - k + 12];
    y[n] = sum >> 10;
  }
}

// The bound looks like a minimum, but jumps ahead.
// Inputs: h within 1000
void nearly_a_minimum(const short h[12], const short x[52], short y[40]) {
  for (int n = 0; n < 40; n++) {
    int sum = 0, end = n < 8 ? n : 11;
    for (int k = 0; k <= end; k++) sum += h[k] * x[n - k + 12];
    y[n] = sum >> 10;
  }
}

// The count is a large product that wraps in a word.
// Inputs: h within 1000
void count_that_wraps(const short h[12], const short x[52], short y[12]) {
  for (int n = 0; n < 12; n++) {
    int sum = 0, k = 0;
    unsigned short count = n * 32768 + n * 32768 + n + 1;
    do sum += h[k] * x[n - k + 12];
    while (++k != count);
    y[n] = sum >> 10;
  }
}

// The inner loop stores as well.
// Inputs: taps in 1..12, h within 1000
void sum_with_a_store(const short h[12], const short x[52], short y[40], short used[12], int taps) {
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++) used[k] = sum += h[k] * x[n + k];
    y[n] = sum >> 10;
  }
}

// The new sample is stored where an earlier sum has yet to see the old word.
// Inputs: taps in 1..12, h within 1000
void state_read_before_it_is_fed(const short h[12], const short x[40], short s[53], short y[40], int taps) {
  for (int n = 0; n < 40; n++) {
    s[taps - 1 + n] = x[n];
    int sum = 0;
    for (int k = 0; k <= taps; k++) sum += h[k >> 1] * s[n + k];
    y[n] = sum >> 10;
  }
}

// The state is fed with the last output.
// Inputs: taps in 1..12, h within 1000
void state_fed_by_the_output(const short h[12], const short x[40], short s[52], short y[40], int taps) {
  short last = 0;
  for (int n = 0; n < 40; n++) {
    s[taps - 1 + n] = x[n] - last;
    int sum = 0;
    for (int k = 0; k < taps; k++) sum += h[k] * s[n + k];
    y[n] = last = sum >> 10;
  }
}

// The weights leak, so an iteration past the count would change one even with a sample of zero.
// Inputs: taps in 0..6
void weights_leak(const short x[45], short w[6], int taps) {
  for (int i = 0; i < 40; i++)
    for (int k = 0; k < taps; k++) w[k] += (x[i + k] * x[i] >> 15) - (w[k] >> 4);
}

// With a sample of zero, an iteration stores a weight unchanged, but in another one's place.
// Inputs: taps in 0..6
void weights_move(const short x[45], short w[6], int taps) {
  for (int i = 0; i < 40; i++)
    for (int k = 0; k < taps; k++) w[k] = w[5 - k] + (x[i + k] * x[i] >> 15);
}

// The last product is a result, and past the count it would be zero.
// Inputs: taps in 1..6
int last_step_is_seen(const short x[45], short w[6], int taps) {
  int seen = 0;
  for (int i = 0; i < 40; i++) {
    int k = 0, step;
    do w[k] += step = x[i + k] * w[k] >> 15;
    while (++k < taps);
    seen += step;
  }
  return seen;
}

// Each step also sends a word, even if it is zero.
// Inputs: taps in 1..6
void weights_and_a_lane(const short x[45], short w[6], int taps) {
  for (int i = 0; i < 40; i++)
    for (int k = 0; k < taps; k++) montium_write(0, w[k] += x[i + k] * x[i] >> 15);
}

// With a sample of zero, an iteration stores a cell unchanged, but in another array.
// Inputs: taps in 1..6
void weights_from_another_array(const short x[45], const short v[6], short w[6], int taps) {
  for (int i = 0; i < 40; i++)
    for (int k = 0; k < taps; k++) w[k] = v[k] + (x[i + k] * w[k] >> 15);
}

// With a sample of zero, an iteration still cuts its weight to a byte.
// Inputs: taps in 1..6
void weights_pass_a_byte(const short x[45], short w[6], int taps) {
  for (int i = 0; i < 40; i++)
    for (int k = 0; k < taps; k++) w[k] = (signed char)(w[k] + (x[i + k] * x[i] >> 15));
}

// The samples need more than a word of mask.
// Inputs: taps in 1..6
void wide_samples(const unsigned x[45], unsigned short w[6], int taps) {
  for (int i = 0; i < 40; i++) {
    for (int k = 0; k < taps; k++) w[k] += x[i + k] >> 12;
    montium_write(0, w[0]);
  }
}

// Each iteration counts, even with a sample of zero.
// Inputs: taps in 1..6
int steps_are_counted(const short x[45], short w[6], int taps) {
  int seen = 0;
  for (int i = 0; i < 40; i++)
    for (int k = 0; k < taps; k++) seen += w[k], w[k] += x[i + k] * w[k] >> 15;
  return seen;
}

// Past the count, the second update would leave its array.
// Inputs: taps in 1..4
void update_leaves_its_array(const short x[45], short w[6], short v[6], int taps) {
  for (int i = 0; i < 40; i++)
    for (int k = 0; k < taps; k++) w[k] += x[i + k] * w[k] >> 15, v[k + (i & 2)] += x[i + k];
}

// The weights are a local array, of which only the first are ever written.
// Inputs: taps in 1..6
// Passes: maskTails
void weights_partly_written(const short x[45], short y[6], int taps) {
  short w[6];
  for (int k = 0; k < taps; k++) w[k] = k;
  for (int i = 0; i < 40; i++)
    for (int k = 0; k < taps; k++) w[k] += x[i + k] * w[k] >> 15;
  for (int k = 0; k < taps; k++) y[k] = w[k];
}

// The guard reads an unsigned value as an int, which may be negative.
// Inputs: h within 1000
void guard_turns_negative(const short h[12], const short x[52], short y[40], unsigned taps) {
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < 12; k++)
      if (k < (int)taps) sum += h[k] * x[n + k];
    y[n] = sum >> 10;
  }
}

// The count wraps to a large one in the first row, and a guard keeps the taps in their array.
// Inputs: h within 1000
// Calls: 1
void count_that_wraps_under_a_guard(const short h[8], const short x[68], short y[60]) {
  for (int n = 0; n < 60; n++) {
    int sum = 0, k = 0;
    unsigned short count = n - 1;
    if (count) do sum += k < 8 ? h[k] * x[n + 8 - k] : 0; while (++k < count);
    y[n] = sum >> 10;
  }
}

// The bound is the least number of 64 bits, from which nothing can be taken away.
// Inputs: p in 0..1, q in 0..8, h within 1000
void bound_at_the_end_of_its_type(const short h[8], const short x[48], int y[40], int p, int q) {
  long long bound = p ? -0x7fffffffffffffffLL - 1 : q;
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < 8; k++)
      if (k < bound) sum += h[k] * x[n + k];
    y[n] = sum;
  }
}

// The shortest operand stands still while the sum runs.
// Inputs: taps in 1..12, gains in 0..1000
// Passes: padSums
void operand_that_stands_still(const short gains[10], const short x[12], int y[10], unsigned char taps) {
  for (int n = 0; n < 10; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++) sum += gains[n] * x[k];
    y[n] = sum;
  }
}

// The shortest array is only read for some terms, and the sum goes on past its end.
// Inputs: taps in 1..8, w within 1000
void terms_past_the_shortest_array(const short first[6], const short w[8], const short x[48], int y[40], int taps) {
  static const char isSpecial[8] = {1, 0, 1, 1, 0, 1};
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++) {
      short sample = x[n + k];
      if (isSpecial[k]) sample = first[k];
      sum += w[k] * sample;
    }
    y[n] = sum;
  }
}

// One operand is a field of a struct, whose padded copy would start in the middle of one.
// Inputs: taps in 1..4, h in 0..1000
// Passes: padSums, split, split
struct sample { signed char tag; short value; };
void operand_in_a_struct(const short h[8], const struct sample x[23], int y[20], unsigned char taps) {
  for (int n = 0; n < 20; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++) sum += h[k] * x[n + k].value;
    y[n] = sum;
  }
}
