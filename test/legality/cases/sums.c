// Each sum reads the outputs just before it.
// Inputs: taps in 1..64, h within 100
void all_pole(const short h[64], short y[104], int taps) {
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++) sum += h[k] * y[n + 63 - k];
    y[n + 64] = sum >> 7;
  }
}

// Each sum starts from the cell that the one before it has stored.
// Inputs: taps in 1..64, h within 100
void starts_from_the_last_output(const short h[64], const short x[104], short y[80], int taps) {
  for (int n = 0; n < 40; n++) {
    int sum = y[n >> 1];
    for (int k = 0; k < taps; k++) sum += h[k] * x[n + k];
    y[n] = sum >> 7;
  }
}

// Each sum starts from the one before.
// Inputs: taps in 1..64, h within 100
void starts_from_the_last_sum(const short h[64], const short x[104], short y[40], int taps) {
  int sum = 0;
  for (int n = 0; n < 40; n++) {
    sum >>= 4;
    for (int k = 0; k < taps; k++) sum += h[k] * x[n + k];
    y[n] = sum >> 7;
  }
}

// The inner loop stores, so that its iterations cannot be mixed with those of the next sum.
// Inputs: taps in 1..64, h within 100
void stores_partial_sums(const short h[64], const short x[104], short y[40], short trace[104], int taps) {
  for (int n = 0; n < 40; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++) trace[n + k] = sum += h[k] * x[n + k];
    y[n] = sum >> 7;
  }
}

// A store in front of each sum must not be made for the iterations past the count.
// Inputs: taps in 1..64, h within 100
void stores_before_the_sum(const short h[64], const short x[104], short y[44], short seen[44], int taps) {
  for (int n = 0; n < 41; n++) {
    seen[n] = n;
    int sum = 0;
    for (int k = 0; k < taps; k++) sum += h[k] * x[n + k];
    y[n] = sum >> 7;
  }
}

// Nor may a word go to a lane for them.
// Inputs: taps in 1..64, h within 100
void sums_to_a_lane(const short h[64], const short x[104], int taps) {
  for (int n = 0; n < 41; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++) sum += h[k] * x[n + k];
    montium_write(0, sum >> 7);
  }
}

// The sums have different lengths.
// Inputs: lengths in 1..64, h within 100
void ragged_sums(const short h[64], const short x[104], const short lengths[40], short y[40]) {
  for (int n = 0; n < 40; n++) {
    int sum = 0, k = 0;
    do sum += h[k] * x[n + k];
    while (++k != lengths[n]);
    y[n] = sum >> 7;
  }
}

// The cells past the last output keep their values, whatever the outputs' order and spacing.
// Inputs: taps in 1..64, count in 0..41, h within 100
void cells_past_the_count(const short h[64], const short x[104], short up[48], short down[48], short last[2], int taps, int count) {
  for (int n = 0; n < count; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++) sum += h[k] * x[n + k];
    up[n] = sum >> 7;
    down[44 - n] = sum >> 6;
  }
}

// Two stores go through one array, at a distance that the call gives.
// Inputs: taps in 1..64, gap in 0..5, h within 100
void two_stores_past_the_count(const short h[64], const short x[104], short y[56], int taps, int gap) {
  for (int n = 0; n < 41; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++) sum += h[k] * x[n + k];
    y[n] = sum >> 7;
    y[n + gap] += 1;
  }
}

// What the last sum leaves behind is read after the loop.
// Inputs: taps in 1..64, count in 0..41, h within 100
int last_sum(const short h[64], const short x[104], short y[41], int taps, int count) {
  int sum = 0, mixed = 0;
  for (int n = 0; n < count; n++) {
    sum = 0;
    for (int k = 0; k < taps; k++) sum += h[k] * x[n + k];
    y[n] = sum >> 7;
    mixed ^= sum;
  }
  return sum ^ (mixed >> 1);
}

// Every running maximum is stored.
void running_peak(const short x[300], short y[300]) {
  short peak = -32768;
  for (int i = 0; i < 300; i++) y[i] = peak = x[i] > peak ? x[i] : peak;
}

// Every maximum so far is stored before the next sample counts.
void peak_before_each(const short x[300], short y[300]) {
  short peak = -32768;
  for (int i = 0; i < 300; i++) {
    y[i] = peak;
    if (x[i] > peak) peak = x[i];
  }
}

// The value before the last term is read after the loop.
int previous_value(const int x[300]) {
  int mixed = 0, before = 0;
  for (int i = 0; i < 300; i++) before = mixed, mixed ^= x[i];
  return before;
}

// The peak decays, so the order of the samples matters.
int decaying_peak(const short x[300]) {
  int peak = 0;
  for (int i = 0; i < 300; i++) peak = x[i] > peak - 900 ? x[i] : peak - 900;
  return peak;
}

// The sum changes its sign in every iteration.
long long alternating_sum(const short x[300]) {
  long long sum = 5;
  for (int i = 0; i < 300; i++) sum = x[i] - sum;
  return sum;
}

// The wide sum passes through 32 bits in every iteration.
long long narrowed_sum(const int x[300]) {
  long long sum = 0;
  for (int i = 0; i < 300; i++) sum = (long long)(int)sum + x[i];
  return sum;
}

// A saturating sum depends on the order of its terms.
short saturating_sum(const short x[300]) {
  short sum = 0;
  for (int i = 0; i < 300; i++) {
    int wide = sum + x[i];
    sum = wide > 32767 ? 32767 : wide < -32768 ? -32768 : wide;
  }
  return sum;
}

// The maximum is kept in fewer bits than it is compared in.
short narrowed_peak(const int x[300]) {
  short peak = 0;
  for (int i = 0; i < 300; i++) peak = x[i] > peak ? x[i] : peak;
  return peak;
}

// Of equal maxima, one loop finds the first and the other the last.
// Inputs: x within 3
void place_among_equals(const short x[300], short place[2]) {
  short top = -9, first = 0, last = 0;
  for (int i = 0; i < 300; i++)
    if (x[i] > top) top = x[i], first = i;
  top = -9;
  for (int i = 0; i < 300; i++)
    if (x[i] >= top) top = x[i], last = i;
  place[0] = first, place[1] = last;
}

// A sum and a mixture that start from a value which must count only once.
// Inputs: n in -1..300, start within 30000
void first_value_counts_once(const short x[300], const short u[300], int n, int start, long long sum[1], int mixed[1]) {
  long long s = start;
  int m = start;
  for (int i = 0; i < n; i++) s += x[i];
  for (int i = 0; i < n; i++) m ^= u[i];
  sum[0] = s, mixed[0] = m;
}

// Each output goes to a place that the data moves.
// Inputs: taps in 1..64, h within 100
void outputs_with_a_jitter(const short h[64], const short x[104], short y[48], int taps) {
  for (int n = 0; n < 41; n++) {
    int sum = 0;
    for (int k = 0; k < taps; k++) sum += h[k] * x[n + k];
    y[n + (sum & 3)] = sum >> 7;
  }
}

// Each running sum is stored, as a word and in 64 bits.
void running_sums(const short x[300], const short u[300], short y[300], short z[300]) {
  short mixed = 0;
  long long sum = 0;
  for (int i = 0; i < 300; i++) y[i] = mixed ^= x[i];
  for (int i = 0; i < 300; i++) z[i] = sum += u[i];
}

// The wide sum is added in 32 bits, and wraps there.
unsigned long long sum_that_wraps_on_the_way(const unsigned x[300], unsigned long long sum) {
  sum &= 0xffffffff;
  for (int i = 0; i < 300; i++) sum = (unsigned)sum + x[i];
  return sum;
}

// A word of the wide sum is taken between its two terms.
long long sum_seen_between_its_terms(const short x[300], short y[300]) {
  long long sum = 0;
  for (int i = 0; i < 300; i++) sum += x[i], y[i] = sum, sum += 5;
  return sum;
}

// The store's cell lies half the order behind, among those that earlier sums have read.
// Inputs: order in 0..20
void fed_half_an_order_behind(const short x[40], short s[60], short y[40], int order) {
  for (int i = 0; i < 40; i++) {
    s[i + 20 - (order >> 1)] = x[i];
    short sum = 0;
    for (int k = 0; k < 20; k++) sum += s[i + 20 - k] * k;
    y[i] = sum;
  }
}

// The term is added to another value than the one that is kept otherwise.
int counts_from_one_more(const short x[200]) {
  int sum = 0;
  for (int i = 0; i < 200; i++) sum = x[i] & 1 ? sum + 3 + x[i] : sum;
  return sum;
}

// The running peak goes to a long array, so the loop is worth widening.
void peaks_of_a_long_signal(const short x[1000], short y[1000]) {
  short peak = -32768;
  for (int i = 0; i < 1000; i++) y[i] = peak = x[i] > peak ? x[i] : peak;
}

// A sum of 64 bits is cut to a word whenever a term is added.
long long gated_through_a_word(const short x[200], long long sum) {
  for (int i = 0; i < 200; i++) sum = x[i] & 1 ? (short)(sum + x[i]) : sum;
  return sum;
}

// A sum of 64 bits wraps in 32 whenever a term is added.
unsigned long long gated_through_32_bits(const unsigned x[200], unsigned first) {
  unsigned long long sum = first;
  for (int i = 0; i < 200; i++) sum = x[i] & 1 ? (unsigned)sum + x[i] : sum;
  return sum;
}
