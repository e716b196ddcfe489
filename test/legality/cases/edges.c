// The loop may be shorter than its two edges together.
// Inputs: n in 0..4
void shorter_than_its_edges(short y[60], const short x[60], int n) {
  for (int i = 0; i < n; i++) y[i] = i < 2 || i >= n - 2 ? 0 : x[i];
}

// The count is only the low word of the number that the test looks at.
// Inputs: n in 30..40
void last_of_another_count(short y[60], const short x[60], int n, unsigned char high) {
  int whole = n + (high << 16);
  for (int i = 0; i < (unsigned short)whole; i++) y[i] = i == whole - 1 ? 0 : x[i];
}

// Each iteration reads what the one before has written.
// Inputs: n in 0..99
void reads_behind_in_place(short x[104], int n) {
  for (int i = n - 1; i >= 0; i--) x[i] ^= x[i + 5] >> 1;
}

// The second round reads what another share has written in the first.
// Inputs: n in 60..99, rounds in 1..3
void reads_ahead_in_rounds(short x[104], int n, int rounds) {
  for (int round = 0; round < rounds; round++)
    for (int i = n - 1; i > 0; i--) x[i] -= x[i - 1] >> 1;
}

// The store behind the loop hits one of the loop's own cells.
// Inputs: n in 60..99
void store_among_the_cells(short y[104], const short x[104], int n) {
  if (n < 2) return;
  for (int i = 0; i < n; i++) y[i] = x[n - 1 - i];
  y[n - 1] = 5;
}

// Both stores behind the loop hit one cell, and the later one wins.
// Inputs: n in 60..99
void two_stores_at_one_edge(short y[104], const short x[104], int n) {
  if (n < 2) return;
  y[n] = 4;
  for (int i = 0; i < n; i++) y[i] = x[n - 1 - i];
  y[n] = x[0];
}

// The step grows too, so the ramp is no induction.
// Inputs: n in 60..99
void ramp_with_a_growing_step(short y[104], const short x[104], int n, short gain) {
  for (int i = 0; i < n; i++, gain += i) y[i] = x[n - 1 - i] * gain >> 15;
}

// The scattered terms are taken from the cell's old value in turn, so their order matters.
// Inputs: n in 0..30, x within 100, h within 100
void scatter_that_negates(short y[40], const short x[30], const short h[9], int n) {
  for (int i = 0; i < n; i++)
    for (int k = 0; k < 9; k++) y[i + k] = x[i] * h[k] - y[i + k];
}

// The test looks at the sum, so it is a recurrence.
// Inputs: n in 60..99
int sum_up_to_a_level(const unsigned char x[104], int n) {
  int sum = 0;
  for (int i = 0; i < n; i++)
    if (sum < 3000) sum += x[i];
  return sum;
}

// The first guard has a second way into its loop.
// Inputs: n in -1..20, m in 0..1
void guard_with_another_way_in(short y[24], short z[24], int n, int m) {
  int i = 0, j = 0;
  if (n > 0 || m) do y[i] = 1; while (++i < n);
  if (n > 0) do z[j] = 2; while (++j < n);
}

// The break comes when the subscript has just left the output, so the store must not run once more.
// Inputs: n in 20..30
int break_at_the_end_of_the_output(short y[20], short z[4], const short x[30], int n) {
  int i;
  z[n & 3] = 9;
  for (i = 0; i < n; i++) {
    if (i + (x[i] & 0) >= n - 10 + (x[0] & 0)) break;
    y[i] = x[i];
  }
  return i;
}

// A word on a lane cannot be taken back.
// Inputs: n in 0..30
void break_before_a_lane(const short x[30], int n) {
  for (int i = 0; i < n; i++) {
    if (x[i] & 1) break;
    montium_write(0, x[i]);
  }
}

// The special case lies at a distance from the end that the call gives.
// Inputs: p in 0..5
void special_case_near_the_end(const short x[40], short y[40], int p) {
  for (int i = 0; i < 40; i++) y[i] = i == 39 - p ? 7 : x[i];
}

// The counter meets the other side in its low 32 bits only.
// Inputs: p in 0..1
void edge_in_the_low_bits(const short x[40], short y[40], int p) {
  for (int i = 0; i < 40; i++) y[i] = i + p * 0x100000000LL == 0 ? 7 : x[i];
}
