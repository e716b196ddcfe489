// What follows the break writes to a lane, which cannot be taken back.
// Inputs: x in 0..5
void lane_behind_a_break(const short x[40]) {
  for (int i = 0; i < 40; i++) {
    if (x[i] == 0) break;
    montium_write(0, x[i]);
  }
}

// The store behind the break must not happen in the last iteration.
// Inputs: x in 0..5
// Passes: mergeExits
void store_behind_a_break(const short x[40], short y[40]) {
  for (int i = 0; i < 40; i++) {
    if (x[i] == 0) break;
    y[i] = x[i];
  }
}

// Only the break keeps the store from passing the end of its array.
void break_at_the_end_of_the_array(const short x[40], short y[20]) {
  for (int i = 0; i < 40; i++) {
    if (i + (x[i] & 1) >= 20) break;
    y[i] = x[i];
  }
}

// The same at its start.
void break_at_the_start_of_the_array(const short x[40], short y[20]) {
  for (int i = 0; i < 40; i++) {
    if (i + (x[i] & 1) >= 20) break;
    y[19 - i] = x[i];
  }
}

// The same for a load.
// Passes: mergeExits
int load_past_the_break(const short x[40], const short w[20]) {
  int sum = 0;
  for (int i = 0; i < 40; i++) {
    if (i + (x[i] & 1) >= 20) break;
    sum += w[i];
  }
  return sum;
}

// The bin is a byte, but only as long as the break keeps its load within the array.
// Passes: mergeExits
void bin_read_past_the_break(const short x[40], const unsigned char bins[20], short counts[256]) {
  for (int i = 0; i < 40; i++) {
    if (i + (x[i] & 1) >= 20) break;
    counts[bins[i]]++;
  }
}

// The first test does not leave the loop, but only skips the second.
// Inputs: x in 0..9
// Passes: mergeExits
void test_that_skips_a_break(const short x[40], short y[40]) {
  for (int i = 0; i < 40; i++) {
    if (x[i] & 1) goto store;
    if (x[i] == 0) break;
  store:
    y[i] = 7;
  }
}
