// The second loop reads a cell that the first writes only in a later iteration.
void reads_ahead(const short x[65], short y[65], short z[64]) {
  short a = 0, b = 0;
  for (int i = 0; i < 64; i++) y[i] = a = x[i] - (a >> 1);
  for (int i = 0; i < 64; i++) z[i] = b = y[i + 1] - (b >> 1);
}

// The second loop overwrites a cell that the first has yet to read.
void writes_ahead(short x[65], short y[64]) {
  short a = 0, b = 0;
  for (int i = 0; i < 64; i++) y[i] = a = x[i] - (a >> 1);
  for (int i = 0; i < 64; i++) x[i + 1] = b = y[i] - (b >> 1);
}

// A filter that runs forwards and then backwards.
void forwards_and_backwards(const short x[64], short y[64], short z[64]) {
  short a = 0, b = 0;
  for (int i = 0; i < 64; i++) y[i] = a = x[i] - (a >> 1);
  for (int i = 0; i < 64; i++) z[i] = b = y[63 - i] - (b >> 1);
}

// The distance between the two loops' cells is known only at the call.
// Inputs: lag in 0..3
void reads_at_a_lag(const short x[64], short y[67], short z[64], int lag) {
  short a = 0, b = 0;
  for (int i = 0; i < 64; i++) y[i] = a = x[i] - (a >> 1);
  for (int i = 0; i < 64; i++) z[i] = b = y[i + lag] - (b >> 1);
}

// The counts differ.
void other_count(const short x[64], short y[64], short z[64]) {
  short a = 0, b = 0;
  for (int i = 0; i < 64; i++) y[i] = a = x[i] - (a >> 1);
  for (int i = 0; i < 63; i++) z[i] = b = y[i] - (b >> 1);
}

// All words of the first loop leave on the lane before any of the second.
void one_lane_in_turn(const short x[64]) {
  short a = 0, b = 1;
  for (int i = 0; i < 64; i++) montium_write(0, a = x[i] - (a >> 1));
  for (int i = 0; i < 64; i++) montium_write(0, b = x[i] + (b >> 2));
}

// The second loop starts from where the first ended.
void starts_from_the_result(const short x[64], short y[64], short z[64]) {
  short a = 0;
  for (int i = 0; i < 64; i++) y[i] = a = x[i] - (a >> 1);
  for (int i = 0; i < 64; i++) z[i] = a = y[i] - (a >> 2);
}

// The second loop uses the first one's last value in every iteration.
void uses_the_result(const short x[64], short y[64], short z[64]) {
  short a = 0, b = 0;
  for (int i = 0; i < 64; i++) y[i] = a = x[i] - (a >> 1);
  for (int i = 0; i < 64; i++) z[i] = b = (y[i] ^ a) - (b >> 1);
}

// A value between the loops is computed from the first one's result.
int result_between(const short x[64], short y[64], short z[64]) {
  short a = 0, b = 0;
  for (int i = 0; i < 64; i++) y[i] = a = x[i] - (a >> 1);
  int scaled = a * 5 + 1;
  for (int i = 0; i < 64; i++) z[i] = b = y[i] - (b >> 1);
  return scaled;
}

// A store between the loops changes what the first wrote and the second reads.
void store_between(const short x[64], short y[64], short z[64]) {
  short a = 0, b = 0;
  for (int i = 0; i < 64; i++) y[i] = a = x[i] - (a >> 1);
  y[9] = 77;
  for (int i = 0; i < 64; i++) z[i] = b = y[i] - (b >> 1);
}

// A load between the loops sees a store that had to wait for the first loop.
// Inputs: p in 0..1, q in 0..1
void load_after_store_between(const short x[64], short y[64], short z[64], short t[2], int p, int q) {
  short a = 0;
  for (int i = 0; i < 64; i++) y[i] = a = x[i] - (a >> 1);
  t[p] = a;
  short b = t[q];
  for (int i = 0; i < 64; i++) z[i] = b = y[i] - (b >> 1);
}

// Sections in turn, of which each reads its input one sample ahead.
void sections_that_look_ahead(short y[65], const short k[3]) {
  for (int s = 0; s < 3; s++) {
    short state = 0;
    for (int i = 0; i < 64; i++) y[i] = state = y[i + 1] + (k[s] * state >> 15);
  }
}

// Both loops use one cell, which the data chooses anew in each iteration.
void same_subscript_from_the_data(const short x[64], short t[4], short z[64]) {
  short a = 0, b = 0;
  for (int i = 0; i < 64; i++) t[i * i & 3] = a = x[i] - (a >> 1);
  for (int i = 0; i < 64; i++) z[i] = b = t[i * i & 3] - (b >> 1);
}

// Both loops go round a ring twice.
void twice_round_a_ring(const short x[64], short t[32], short z[64]) {
  short a = 0, b = 0;
  for (int i = 0; i < 64; i++) t[i & 31] = a = x[i] - (a >> 1);
  for (int i = 0; i < 64; i++) z[i] = b = t[i & 31] - (b >> 1);
}

// The second loop reads the cell that the first has written again and again.
// Inputs: p in 0..1
void one_cell_for_all(const short x[64], short t[2], short z[64], int p) {
  short a = 0, b = 0;
  for (int i = 0; i < 64; i++) t[p] = a = x[i] - (a >> 1) + t[i & 1];
  for (int i = 0; i < 64; i++) z[i] = b = t[p] - (b >> 1);
}

// The arm of the first test can also be reached when the test fails.
void arm_reached_from_behind(int mode) {
  int is_odd = (mode & 1) != 0;
  if (is_odd) {
  again:
    montium_write(0, 1);
  }
  if (is_odd) montium_write(0, 2);
  else if (montium_read(0) & 1) goto again;
}

// The second test is repeated, without the first.
void second_test_in_a_loop(int mode) {
  int is_odd = (mode & 1) != 0;
  if (is_odd) montium_write(0, 1);
  do
    if (is_odd) montium_write(0, 2);
  while (montium_read(0) & 3);
}

// Two tests follow each other, and both are worked out beforehand.
void two_tests_in_a_row(int mode) {
  _Bool first = mode & 1, second = mode & 2;
  if (first) montium_write(0, 1);
  if (second) montium_write(0, 2);
}

// A word is sent between two tests of one flag, also when they fail.
void word_between_two_tests(int mode) {
  if (mode & 1) montium_write(0, 1);
  montium_write(0, 7);
  if (mode & 1) montium_write(0, 2);
}
