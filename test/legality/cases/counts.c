// The two tests leave for different places.
// Inputs: n in 0..80
int two_bounds_two_exits(const short x[64], int n) {
  int sum = 0;
  for (int k = 0; k < 64; k++) {
    if (k >= n) return ~sum;
    sum += x[k];
  }
  return sum;
}

// A store lies between the two tests.
// Inputs: n in 0..60
void store_between_the_bounds(short y[64], int n) {
  for (int k = 0; k < 64; k++) {
    y[k] = 1;
    if (!(k < n)) break;
    montium_write(0, k);
  }
}

// The two tests are of different variables.
// Inputs: n in 0..80
int bounds_on_two_counters(const short x[64], int n) {
  int sum = 0;
  for (int k = 0, j = 0; k < 64 && j < n; k++, j += 2) sum += x[k];
  return sum;
}

// One bound is from above and one from below.
// Inputs: n in -3..9
int bounds_on_both_sides(const short x[64], int n) {
  int sum = 0;
  for (int k = 4; k < 64 && k > n; k++) sum += x[k];
  return sum;
}

// One bound is strict and the other is not, and neither can be moved by one.
// Inputs: m in 0..64
int strict_and_loose_bounds(const short x[64], int m, int n) {
  int sum = 0;
  for (int k = 0; k < m && k <= n; k++) sum += x[k];
  for (int k = 0; k <= 2147483647 && k < m; k++) sum += x[k];
  return sum;
}

// As an unsigned number, the second bound is huge.
int unsigned_bound(const short x[64], unsigned n) {
  int sum = 0;
  for (unsigned k = 0; k < 64 && k < n; k++) sum += x[k];
  return sum;
}

// The bound moves while the loop runs.
// Inputs: n in 0..64
int bound_that_moves(const short x[64], int n) {
  int sum = 0;
  for (int k = 0; k < 64 && k < n - (sum & 7); k++) sum += x[k];
  return sum;
}

// The step of a 64-bit variable does not fit 32 bits.
void wide_step(short y[64]) {
  long long t = 0;
  for (int i = 0; i < 64; i++) y[i] = t >> 24, t += 4297967296;
}

// A byte wraps on its way, and a variable doubles.
void variables_that_do_not_count(short y[100], short z[100]) {
  unsigned char phase = 250;
  unsigned grows = 1;
  for (int i = 0; i < 100; i++) y[i] = phase, z[i] = grows >> 3, phase += 7, grows = 3 * grows + 1;
}

// The short array is only read in some iterations, so it does not bound the count.
// Inputs: n in 0..200
int short_array_under_a_test(const short t[8], int n) {
  int sum = 0;
  for (int i = 0; i < n; i++) {
    if (i < 8) montium_write(0, t[i]);
    sum += i >> 4;
  }
  return sum;
}

// The same, with a test that can become a select.
// Inputs: n in 0..200
int short_array_in_a_select(const short t[8], int n) {
  int sum = 0;
  for (int i = 0; i < n; i++) sum += i < 8 ? t[i] : 1;
  return sum;
}

// The subscript is a byte that wraps, so the loop outlasts its array.
// Inputs: n in 0..700
int subscript_that_wraps(const short t[256], int n) {
  int sum = 0;
  unsigned char at = 0;
  for (int i = 0; i < n; i++) sum += t[at++] + (i >> 8);
  return sum;
}

// The loop's last iteration leaves before it would read past the array.
// Inputs: n in 17..20
int leaves_before_the_access(const short t[16], int n, int stop) {
  int sum = 0, i;
  for (i = 0; i < n; i++) {
    montium_write(0, i >> 4);
    if (i >> 4 != (stop & 0)) break;
    sum += t[i];
  }
  return sum + i;
}

// The count does not fit a word.
// Inputs: n in 65530..65545
unsigned count_beyond_a_word(int n) {
  unsigned seed = 1;
  for (int i = 0; i < n; i++) seed ^= i + (seed << 1);
  return seed;
}

// A break leaves the counter short of its bound.
// Inputs: x within 20
int counter_after_a_break(const short x[64]) {
  int i;
  for (i = 0; i < 64; i++)
    if (x[i] == 5) break;
  return 3 * i;
}

// A short loop with a break does not run all its iterations.
// Inputs: x within 2
void short_loop_with_a_break(const short x[4], short y[4]) {
  for (int i = 0; i < 4; i++) {
    montium_write(0, y[i] = 9);
    if (x[i] == 1) break;
    montium_write(1, i);
  }
}

// The last value that was loaded is read after the loop, which has overwritten its cell.
int last_load(short x[64]) {
  int last = 0;
  for (int i = 0; i < 64; i++) last = x[i], x[i] = 0;
  return last;
}

// The stride changes from one iteration to the next.
int stride_that_varies(const short x[256]) {
  int sum = 0, at = 0;
  for (int i = 0; i < 64; i++) sum += x[at], at += i & 3;
  return sum;
}

// The subscript is a byte that moves by a stride from the call, and wraps.
// Inputs: stride in -3..9
int stride_in_a_byte(const short x[256], int stride) {
  int sum = 0;
  unsigned char at = 0;
  for (int i = 0; i < 64; i++) sum += x[at], at += stride;
  return sum;
}

// The body runs once even if the test would have failed.
// Inputs: n in -3..64
int test_at_the_bottom(const short x[64], int n) {
  int sum = 0, i = 0;
  do sum += x[i];
  while (++i < n);
  return sum;
}

// The counter wraps before it meets its bound.
// Inputs: n in 0..40
int counter_that_wraps(const short x[64], unsigned char n) {
  int sum = 0, at = 0;
  for (unsigned char i = 240; i != n; i++) sum += x[at++];
  for (unsigned char i = 250; i > 100; i += 3) sum += x[at++];
  return sum;
}

// The counter and its bound both move.
// Inputs: n in 0..64
void counters_that_meet(short x[64], int n) {
  for (int i = 0, j = n - 1; i < j; i++, j--) {
    short t = x[i];
    x[i] = x[j], x[j] = t;
  }
}

// The inner search only ends at its bound in the iterations that test for that.
void search_with_a_test_under_a_test(const unsigned short x[40], short y[40]) {
  for (int n = 0; n < 40; n++) {
    int s = 0;
    for (unsigned v = x[n] | 0x10000;; v >>= 1, s++) {
      if (v & 1) {
        montium_write(0, s);
        if (s >= 2) break;
      }
      if (v < 2) break;
    }
    y[n] = s;
  }
}

// The search's variable wraps, and so runs longer than its first range suggests.
void search_that_wraps(const unsigned char x[40], short y[40]) {
  for (int n = 0; n < 40; n++) {
    int s = 0;
    for (unsigned char v = x[n] & 63; v < 200; v += 100) s++;
    y[n] = s;
  }
}

// The data may restart the phase.
void phase_that_the_data_resets(const short x[64], short y[64]) {
  int phase = 0;
  for (int i = 0; i < 64; i++) {
    y[i] = phase ? x[i] : 0;
    if (x[i] & 1) montium_write(0, phase = phase + 1 & 3);
    else phase = phase + 1 & 1;
  }
}

// The phase starts where the last call left it, and the count is no multiple of the period.
// Inputs: phase in 0..3, n in 0..63
int phase_from_the_call(const short x[64], short y[64], int phase, int n) {
  for (int i = 0; i < n; i++) {
    y[i] = phase == 2 ? x[i] : 0;
    if (++phase == 4) phase = 0;
  }
  return phase;
}

// The phase never comes back to its first value.
void phase_with_a_lead_in(const short x[64], short y[64]) {
  int phase = 0;
  for (int i = 0; i < 64; i++) {
    y[i] = phase == 2 ? x[i] : phase;
    if (++phase == 4) phase = 1;
  }
}

// The count is no multiple of the rows' length.
void last_row_is_short(const short x[128], short y[64]) {
  for (int i = 0; i < 61; i++) y[i] = x[(i >> 3) + 8 * (i & 7)];
}

// The counter and both its bounds lie around the middle of the unsigned numbers.
// Inputs: a in 0..20, b in 0..20
int bounds_beyond_int(unsigned a, unsigned b) {
  unsigned m = a + 0x7ffffff8u, n = b + 0x7ffffff8u, mixed = 0;
  for (unsigned k = 0x7ffffff0u; k < m && k < n; k++) mixed = mixed * 3 + k;
  return mixed;
}

// The loop is worth widening, but a break may end it.
// Inputs: x within 100
int long_sum_with_a_break(const short x[300], short y[300]) {
  int sum = 0, phase = 0;
  for (int i = 0; i < 300; i++) {
    if (x[i] == 5) break;
    y[i] = sum += phase ? x[i] : 0;
    phase = phase + 1 & 3;
    if (x[i] == 6) break;
  }
  return sum;
}

// The loop is worth widening, and runs more often than a word can count.
unsigned long_loop_with_a_phase(unsigned seed) {
  for (int i = 0; i < 66000; i++) seed += i & 1 ? seed >> 3 : 7;
  return seed;
}

// The loop's end is read from an array that the loop changes.
// Inputs: p in 0..1, end in 20..40
void end_that_the_loop_changes(short end[2], short y[64], int p) {
  int i = 0;
  do {
    y[i] = i;
    if (i == 5) end[p] = 9;
  } while (++i != end[1 - p] - 10 + (end[p] == 9));
}

// Only some iterations of the search test its bound.
void search_with_a_skipped_bound(const unsigned char x[40], const unsigned char t[16], short y[40]) {
  for (int n = 0; n < 40; n++) {
    int s = 0;
    for (;; s++) {
      if (t[s] & 1)
        if (s >= 2) break;
      if (s >= 6) break;
      if (t[s + 8] == x[n]) break;
    }
    y[n] = s;
  }
}

// The subscript is a word that moves by a stride from the call, and wraps.
// Inputs: stride in 0..1
int stride_in_a_word(const short x[4], int stride) {
  int sum = 0;
  unsigned short at = 1;
  for (int i = 0; i < 64; i++) sum += x[at >> 15] + (at < 4 ? x[at] : i), at += stride << 15;
  return sum;
}

// The subscript has the counter in it, but stays in its short array, as it takes off where an inner search has ended.
// Inputs: n in 20..60
int subscript_behind_a_search(const short w[4], int n) {
  static const short ends[16] = {3, 7, 11, 15, 19, 23, 27, 31, 35, 39, 43, 47, 51, 55, 59, 63};
  int sum = 0;
  for (int i = 0; i < n; i++) {
    int k = -1;
    do k++;
    while (ends[k] < i);
    sum += w[i - 4 * k] * k;
  }
  return sum;
}

// The first bound is the least int, and has none below it.
// Inputs: n in 0..15
int bound_at_the_start_of_int(const short x[16], int n) {
  int sum = 0;
  for (int k = 0; k < -2147483647 - 1 && k <= n; k++) sum += x[k];
  return sum;
}

// The two bounds leave with different values.
// Inputs: a in 0..15, b in 0..15
int bounds_with_their_own_values(short y[16], int a, int b) {
  int why;
  for (int k = 0;; k++) {
    why = 1;
    if (k < a) {
      why = 2;
      if (k < b) {
        y[k] = k;
        continue;
      }
    }
    break;
  }
  return why;
}

// The search may end at its third step, and otherwise goes on past it.
void search_that_may_pass_its_end(const short x[40], short y[40]) {
  for (int i = 0; i < 40; i++) {
    int s = 0;
    for (;; s++) {
      if (x[i] >> s & 1)
        if (s == 2) break;
      if (s >= 6) break;
    }
    y[i] = s;
  }
}

// The inner loop reaches its access only once its counter has caught up, so that does not bound the rows.
// Inputs: n in 0..20
int access_after_skipped_iterations(const short x[4], int n) {
  int sum = 0;
  for (int i = 0; i < n; i++)
    for (int k = 0;; k++) {
      if (k < i) {
        montium_write(0, k);
        continue;
      }
      sum += x[k - i];
      if (k > i) break;
    }
  return sum;
}

// A byte inside a wider subscript wraps, and the walk starts again.
// Inputs: n in 257..300
int byte_wraps_inside_a_word(const short x[512], int n) {
  int sum = 0;
  signed char v = -128;
  for (int i = 0; i < n; i++) sum += x[(unsigned short)(2 * v++ + 256)];
  return sum;
}

// A large step in a byte is a small step backwards.
// Inputs: n in 0..100
int large_step_in_a_byte(const short x[100], int n) {
  int sum = 0;
  for (int i = 0; i < n; i++) sum += x[(unsigned char)(99 + 255 * i)];
  return sum;
}

// The row offsets of two pitches cancel.
// Inputs: rows in 9..20, columns in 2..2, pitch in 2..2
int row_offsets_that_cancel(const short x[8], int rows, int columns, int pitch) {
  int sum = 0;
  for (int r = 0; r < rows; r++) {
    int c = 0;
    do sum += x[r * columns - r * pitch + c];
    while (++c != columns);
  }
  return sum;
}

// The rows are empty, so their first cells are all the same.
// Inputs: rows in 9..20, columns in 0..0
int heads_of_empty_rows(const short x[8], const short h[8], int rows, int columns) {
  int sum = 0;
  for (int r = 0; r < rows; r++) {
    sum += x[r * columns];
    for (int c = 0; c < columns; c++) sum += h[c];
  }
  return sum;
}

// The pitch is not the length of a row, and is 0.
// Inputs: rows in 9..20, columns in 1..8, pitch in 0..0
int pitch_is_no_count(const short x[8], int rows, int columns, int pitch) {
  int sum = 0;
  for (int r = 0; r < rows; r++) {
    int c = 0;
    do sum += x[r * pitch + c];
    while (++c != columns);
  }
  return sum;
}

// The row comes from the data, and does not move on.
// Inputs: rows in 9..20, columns in 1..4
int row_from_the_data(const short x[8], int rows, int columns) {
  int sum = 0;
  for (int r = 0; r < rows; r++) {
    int c = 0, row = sum & 1;
    do sum += x[row * columns + c];
    while (++c != columns);
  }
  return sum;
}

// The lane runs dry just when the array is full, in an iteration that has begun.
void lane_fills_the_array(short y[36]) {
  for (int i = 0;; i++) {
    if (i & 1) montium_write(0, i);
    y[i] = montium_read(0);
  }
}

// The count does not fit a word, and only the break keeps the loop in its array.
// Inputs: n in 65537..65540
void large_count_and_a_break(const short x[16], short y[16], int n) {
  int i = 0;
  do {
    if (x[i] & 1) montium_write(0, i);
    if (i > 10 + (x[i] & 2)) break;
    y[i] = i;
  } while (++i < n);
}

// The position has 64 bits, of which the subscript takes the low ones.
// Inputs: step in 0..2
long long wide_position(const short x[80], short y[40], int step) {
  long long at = 0;
  for (int i = 0; i < 40; i++) y[i] = x[(unsigned)at], at += step + 4294967296LL;
  return at;
}

// The position doubles as it steps.
// Inputs: step in 0..1, n in 0..6
int position_doubles(const short x[80], int step, int n) {
  int sum = 0;
  for (int i = 0, at = 0; i < 6; i++, at = 2 * at + step) sum += x[at];
  return sum;
}

// A loop whose subscript takes its counter apart may end early, in a branch that cannot become a select.
// Inputs: x within 30
int period_with_a_return(const short x[96], short y[96]) {
  for (int i = 0; i < 96; i++) {
    y[i] = i % 3 ? x[i] : 0;
    if (x[i] == 7) return i + 1;
    y[95 - i]++;
  }
  return -1;
}

// The counter has 32 bits, and its count is a little too large for a word.
// Calls: 1
int count_just_past_a_word(const short x[8], unsigned char more) {
  unsigned i = 0, n = 65536 + more;
  short sum = 0;
  do sum += x[i & 7];
  while (++i != n);
  return sum;
}

// Each variable is handed a function of the counter, but one starts from elsewhere and one has a term that changes.
void nearly_follow_the_counter(const short x[60], int y[60]) {
  int before = 5, mixed = -1;
  for (int i = 0; i < 60; i++) y[i] = before * 100 + mixed, before = i, mixed = i + x[i];
}

// The test has two bounds, of which only one lies at the start.
void band_that_starts_at_the_edge(short y[60]) {
  for (int i = 0; i < 60; i++) y[i] = (unsigned)(40 - i) < 39u ? 5 : i;
}

// The count is the low word of the value whose last iteration is tested.
// Inputs: high in 0..1, low in 30..60
void last_of_a_longer_count(short y[60], unsigned char high, unsigned char low) {
  int n = low - high * 65536, i = 0;
  do y[i] = i < n - 1 ? 5 : 9;
  while (++i != (unsigned short)n);
}

// A loop with a period sends its phase.
void phase_on_a_lane(void) {
  for (int i = 0, phase = 0; i < 60; i++) montium_write(0, phase), phase = phase == 2 ? 0 : phase + 1;
}

// Two bytes wrap in turn, so their sum moves less far than their steps say.
// Inputs: n in 1..3
int sum_of_two_bytes_that_wrap(const short x[128], int n) {
  signed char a = 120, b = 0;
  int sum = 0;
  for (int i = 0; i < n; i++, a += 100, b += 100) sum += x[a + b];
  return sum;
}

// An int moves in unsigned arithmetic, so it may wrap. It starts near the end of its type, and guards a sum.
// Inputs: near in 0..9, h within 1000
void guard_on_an_int_that_wraps(const short h[8], const short x[48], int y[40], int near, int bound) {
  for (int n = 0; n < 40; n++) {
    int sum = 0, at = 0x7fffffff - near;
    for (int k = 0; k < 8; k++, at = (int)((unsigned)at + 1))
      if (at > bound) sum += h[k] * x[n + k];
    y[n] = sum;
  }
}

// The same with a step that the call gives.
// Inputs: n in 0..40
int run_time_step_that_wraps(const short x[64], int start, unsigned step, int n) {
  int sum = 0, at = start;
  for (int i = 0; i < n; i++, at = (int)(at + step)) sum += (unsigned)at < 64 ? x[at] : at < start;
  return sum;
}

// An int would pass its bound in one step, but wraps and takes several.
// Inputs: start in 1073741824..1073741900
int bound_a_wrapped_distance_away(int start) {
  int count = 0, at = start, old;
  do {
    old = at, count++;
    at = (int)((unsigned)at + 0x50000000u);
  } while (old < start + 60);
  return count;
}

// The step of a subscript is a multiple of 3, but wrapping takes it to cells that are not.
void subscript_that_wraps_on_purpose(short y[12], const short x[6]) {
  for (int i = 0; i < 4; i++) y[3 * i] = 0;
  for (int i = 0, at = 0; i < 60; i++, at = (int)((unsigned)at + 0x55555557u))
    if (x[i % 6] && (unsigned)at < 12) y[at]++;
}

// The same for a subscript that is handed on from the iteration before.
void late_subscript_that_wraps(short y[12], const short x[6]) {
  for (int i = 0; i < 4; i++) y[3 * i] = 0;
  for (int i = 0, at = 0; i < 60; at = (int)(++i * 0x55555557u))
    if (x[i % 6] && (unsigned)at < 12) y[at]++;
}
