// The function can return between the two passes, so the first one's results must be in the caller's array by then.
void leaves_between(short x[16], short stop) {
  for (int i = 0; i < 8; i++) { short a = x[i], b = x[i + 8]; x[i] = a + b, x[i + 8] = a - b; }
  if (stop & 1) return;
  for (int i = 0; i < 16; i += 2) { short a = x[i], b = x[i + 1]; x[i] = a + b, x[i + 1] = a - b; }
}

// Code between the passes reads and writes the array, and all of it runs any number of times.
// Inputs: n in 0..3
short looks_between(short x[64], int n) {
  short seen = 0;
  for (int run = 0; run < n; run++) {
    for (int i = 0; i < 32; i++) { short a = x[i], b = x[i + 32]; x[i] = a + b, x[i + 32] = a - b; }
    if (x[3] & 1) x[5] = seen;
    seen += x[5];
    for (int i = 0; i < 64; i += 2) { short a = x[i], b = x[i + 1]; x[i] = a + b, x[i + 1] = a - b; }
  }
  return seen;
}

// The second pass may run without the first, or the first without the second.
void either_pass(short x[64], short which) {
  if (which & 4) return;
  if (which & 1) for (int i = 0; i < 32; i++) { short a = x[i], b = x[i + 32]; x[i] = a + b, x[i + 32] = a - b; }
  if (which & 2) for (int i = 0; i < 64; i += 2) { short a = x[i], b = x[i + 1]; x[i] = a + b, x[i + 1] = a - b; }
}

// A permutation in place that runs any number of times must leave its result in the array that it read.
// Inputs: n in 0..3
void reverses_often(short x[32], int n) {
  for (int run = 0; run < n; run++) {
    for (int i = 1, j = 0; i < 32; i++) {
      int bit = 16;
      for (; j & bit; bit >>= 1) j ^= bit;
      j |= bit;
      if (i < j) { short t = x[i]; x[i] = x[j], x[j] = t; }
    }
    x[1] += x[2];
  }
}

// The outer loop changes the gains, so their powers cannot be worked out ahead.
void gains_change(const short x[12], short gain[16], short y[192]) {
  for (int r = 0; r < 12; r++) {
    for (int c = 0; c < 16; c++) {
      short g = gain[c], power = (short)((short)((short)(g * g) * g) * g) * g;
      y[16 * r + c] = power * x[r];
    }
    gain[r]++;
  }
}

// The running sum is a result too, so the offset cannot wait for the end.
// Inputs: offset within 100000
void sum_is_seen(const signed char x[64], const signed char w[64], int offset, int y[64]) {
  int sum = 0;
  for (int i = 0; i < 64; i++) y[i] = sum += (x[i] + offset) * w[i];
}

// Neighbouring iterations of the inner loop share a cell, so the loops cannot change places.
// Inputs: n in 0..8, m in 0..15
void updates_overlap(const short x[8], short s[16], int n, int m) {
  for (int k = 0; k < n; k++)
    for (int c = 0; c < m; c++) s[c + 1] = s[c] * 3 + x[k];
}

// A field that straddles two bytes is neither of them.
void straddles(const unsigned char a[16], const unsigned char b[16], signed char y[16], short z[16]) {
  for (int i = 0; i < 16; i++) y[i] = (a[i] | b[i] << 8) >> 4, z[i] = ((signed char)a[i] | b[i] << 16) >> 16;
}

// The phase that the last call left may be anywhere, even past the period or so low that it never comes round.
// Inputs: phase within 120
int any_phase(const short x[100], short y[100], int phase, int sum) {
  int kept = 0;
  for (int n = 0; n < 100; n++) {
    sum = (sum & 4095) + x[n];
    if (++phase >= 3) y[kept++] = sum, sum = phase = 0;
  }
  return kept * 1000 + phase + sum;
}

// It counts down, and the loop may end before the first period does.
// Inputs: n in 0..100, left in 1..4
int phase_counts_down(const short x[100], short y[100], int n, int left) {
  int last = -1;
  for (int i = 0; i < n; i++)
    if (--left == 0) y[i] = x[i], left = 4, last = i;
  return last * 8 + left;
}

// Each row adds its own sample to the gains.
void gains_follow_the_row(const short x[12], const short gain[16], short y[192]) {
  for (int r = 0; r < 12; r++)
    for (int c = 0; c < 16; c++) {
      short g = gain[c] + x[r], power = (short)((short)((short)(g * g) * g) * g) * g;
      y[16 * r + c] = power * x[r];
    }
}

// The second pass runs more often than the first.
// Inputs: n in 0..3
void second_pass_repeats(short x[64], int n) {
  for (int run = 0; run < n; run++) {
    for (int i = 0; i < 32; i++) { short a = x[i], b = x[i + 32]; x[i] = a + b, x[i + 32] = a - b; }
    int again = 0;
    do
      for (int i = 0; i < 64; i += 2) { short a = x[i], b = x[i + 1]; x[i] = a + b, x[i + 1] = a - b; }
    while (++again < n);
  }
}

// Within a loop, the first pass may be skipped.
// Inputs: n in 0..3
void first_pass_is_skipped(short x[64], int n) {
  for (int run = 0; run < n; run++) {
    if (run & 1) for (int i = 0; i < 32; i++) { short a = x[i], b = x[i + 32]; x[i] = a + b, x[i + 32] = a - b; }
    for (int i = 0; i < 64; i += 2) { short a = x[i], b = x[i + 1]; x[i] = a + b, x[i + 1] = a - b; }
  }
}

// Within a loop, the second pass may be skipped.
// Inputs: n in 0..3
void second_pass_is_skipped(short x[64], int n) {
  for (int run = 0; run < n; run++) {
    for (int i = 0; i < 32; i++) { short a = x[i], b = x[i + 32]; x[i] = a + b, x[i + 32] = a - b; }
    if (run & 1) for (int i = 0; i < 64; i += 2) { short a = x[i], b = x[i + 1]; x[i] = a + b, x[i + 1] = a - b; }
  }
}

// The loop may end between its two passes.
// Inputs: n in 0..3
void ends_between_the_passes(short x[64], int n) {
  for (int run = 0;; run++) {
    for (int i = 0; i < 32; i++) { short a = x[i], b = x[i + 32]; x[i] = a + b, x[i + 32] = a - b; }
    if (run >= n) return;
    for (int i = 0; i < 64; i += 2) { short a = x[i], b = x[i + 1]; x[i] = a + b, x[i + 1] = a - b; }
  }
}

// The words pass through a byte as they move.
void shuffle_through_a_byte(const short x[32], short y[32]) {
  for (int i = 0, j = 0; i < 32; i++, j = (5 * j + 1) & 31) y[j] = i & 1 ? x[i] : (signed char)x[i];
}

// The words move to an array of bytes, and from there on.
void shuffle_by_way_of_bytes(const short x[32], short y[32], signed char t[1]) {
  for (int i = 0, j = 0; i < 32; i++, j = (5 * j + 1) & 31) t[0] = x[i], y[j] = t[0];
}

// The shuffle writes one array whole, and only half of another.
void shuffle_with_a_half(const short x[32], short y[32], short z[32]) {
  for (int i = 0, j = 0; i < 32; i++, j = (5 * j + 1) & 31) y[j] = x[i], z[j >> 1] = x[i];
}

// The shuffle starts at a place that the call gives.
// Inputs: first in 0..31
void shuffle_from_the_call(const short x[32], short y[32], int first) {
  for (int i = 0, j = first; i < 32; i++, j = (5 * j + 1) & 31) y[j] = x[i];
}

// The period is cut short by the data, in a branch that stores.
void phase_under_a_branch(const short x[64], short y[64]) {
  int phase = 0;
  for (int n = 0; n < 64; n++) {
    if (!(x[n] & 1)) phase = phase == 2 ? 0 : phase + 1, montium_write(0, n);
    y[n] = phase == 1 ? x[n] : 0;
  }
}

// Each row gets new gains from a lane.
void gains_from_a_lane(const short x[8], const short gain[4], short y[32]) {
  for (int r = 0; r < 8; r++)
    for (int c = 0; c < 4; c++) {
      short g = gain[c] + montium_read(0), power = (short)((short)((short)(g * g) * g) * g) * g;
      y[4 * r + c] = power * x[r];
    }
}

// The counter of the last iteration is read after a loop whose phase comes from the call.
// Inputs: phase in 0..3
int last_index_after_phases(const short x[100], short y[100], int phase) {
  int last = 0;
  for (unsigned short i = 0; i < 100; i++) {
    phase = phase >= 3 ? 0 : phase + 1;
    y[i] = phase == 0 ? x[i] : 0;
    last = i;
  }
  return last;
}

// Within an endless loop, a jump may skip the second pass.
void pass_skipped_by_continue(short x[64]) {
  do {
    montium_write(0, x[3]);
    for (int i = 0; i < 32; i++) { short a = x[i], b = x[i + 32]; x[i] = a + b, x[i + 32] = a - b; }
    montium_write(0, x[5]);
    if (montium_read(0) & 1) continue;
    for (int i = 0; i < 64; i += 2) { short a = x[i], b = x[i + 1]; x[i] = a + b, x[i + 1] = a - b; }
  } while (1);
}
