// The second half of the body stores what the first half reads in the next iteration.
void backward_dependence(const short x[100], short t[106], short y[100]) {
  for (int i = 0; i < 100; i++) {
    y[i] = (t[i] * 20000 >> 15) * (t[i] >> 3) >> 9;
    t[i + 6] = (x[i] * 7000 >> 15) * (x[i] >> 2) >> 9;
  }
}

// The second half reads what the first half has stored, in this iteration or an earlier one.
// Inputs: lag in 0..2
void forward_dependence(const short x[100], short t[102], short y[100], int lag) {
  for (int i = 0; i < 100; i++) {
    t[i + lag] = (x[i] * 7000 >> 15) * (x[i] >> 2) >> 9;
    y[i] = (t[i] * 20000 >> 15) * (t[i] >> 3) >> 9;
  }
}

// A sample is read, overwritten, and then used again.
void load_that_cannot_be_repeated(short x[100], short y[100]) {
  for (int i = 0; i < 100; i++) {
    short v = x[i];
    x[i] = (v * 7000 >> 15) * (v >> 2) >> 9;
    y[i] = (short)((v * 20000 >> 15) * (v >> 3) >> 9) * v >> 7;
  }
}

// The words of the two halves alternate on a lane.
void halves_share_a_lane(const short x[100]) {
  for (int i = 0; i < 100; i++) {
    montium_write(0, (x[i] * 7000 >> 15) * (x[i] >> 2) >> 9);
    montium_write(0, (x[i] * 20000 >> 15) * (x[i] >> 3) >> 9);
  }
}

// A scratch array hands a word on to the next iteration.
void scratch_that_carries(const short x[60], short y[60]) {
  short t[4] = {1, 2, 3, 4};
  for (int i = 0; i < 60; i++) {
    t[x[i] & 3] = (x[i] * 7000 >> 15) * (x[i] >> 2) >> 9;
    y[i] = (t[i & 3] * 20000 >> 15) * (x[i] >> 3) >> 9;
  }
}

// The scratch array is updated, and not filled anew, in each iteration.
void scratch_that_accumulates(const short x[24][12], short y[24][12]) {
  static short t[12];
  for (int i = 0; i < 24; i++) {
    for (int k = 0; k < 12; k++) t[k] += (x[i][k] * 7000 >> 15) * (x[i][k] >> 2) >> 9;
    for (int k = 0; k < 12; k++) y[i][k] = (t[11 - k] * 20000 >> 15) * (x[i][k] >> 3) >> 9;
  }
}

// The same with a local array that has initial values.
void local_scratch_that_accumulates(const short x[24][12], short y[24][12]) {
  short t[12] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};
  for (int i = 0; i < 24; i++) {
    for (int k = 0; k < 12; k++) t[k] += (x[i][k] * 7000 >> 15) * (x[i][k] >> 2) >> 9;
    for (int k = 0; k < 12; k++) y[i][k] = (t[11 - k] * 20000 >> 15) * (x[i][k] >> 3) >> 9;
  }
}

// The scratch array is the caller's, who sees what the last iteration left in it.
void scratch_of_the_caller(const short x[24][12], short y[24][12], short t[12]) {
  for (int i = 0; i < 24; i++) {
    for (int k = 0; k < 12; k++) t[k] = (x[i][k] * 7000 >> 15) * (x[i][k] >> 2) >> 9;
    for (int k = 0; k < 12; k++) y[i][k] = (t[11 - k] * 20000 >> 15) * (x[i][k] >> 3) >> 9;
  }
}

// The scratch array is read after the loop.
// Inputs: p in 0..11
short scratch_read_afterwards(const short x[24][12], short y[24][12], int p) {
  short t[12];
  for (int i = 0; i < 24; i++) {
    for (int k = 0; k < 12; k++) t[k] = (x[i][k] * 7000 >> 15) * (x[i][k] >> 2) >> 9;
    for (int k = 0; k < 12; k++) y[i][k] = (t[11 - k] * 20000 >> 15) * (x[i][k] >> 3) >> 9;
  }
  return t[p];
}

// A store in front of a break must not be made for the iterations after it.
int store_before_a_break(const short x[100], short y[100], short z[100]) {
  int i;
  for (i = 0; i < 100; i++) {
    y[i] = (x[i] * 7000 >> 15) * (x[i] >> 2) >> 9;
    short v = (x[i] * 20000 >> 15) * (x[i] >> 3) >> 9;
    if ((v & 31) == 5) break;
    z[i] = v;
  }
  return i;
}

// What passes from one half to the other needs all of its 32 bits.
void wide_value_between_halves(const short x[100], int y[100]) {
  int sum = 0;
  for (int i = 0; i < 100; i++) {
    sum = (sum >> 1) + (x[i] * (x[i] >> 2) ^ x[i] * 77);
    y[i] = (sum >> 9) * 31 + (sum >> 20) * (sum & 1023);
  }
}

// Only the data ends the loop, by a test that some iterations skip.
int ended_by_the_data(short x[100], short y[100]) {
  int i = 0;
  x[99] = 1;
  for (;; i++) {
    y[i] = (short)((x[i] * 7000 >> 15) * (x[i] >> 2) >> 9) * x[i] >> 4;
    if (x[i] & 1) {
      y[i] ^= 5;
      if ((x[i] & 30) == 0) break;
    }
  }
  return i;
}

// The loop can be entered in its middle.
void entered_in_the_middle(const short x[40], short y[40], short z[40], int mode) {
  for (int r = 0; r < 40; r++) {
    int k = 0, v = x[r];
    if (mode & 1) goto middle;
    do {
      v = (v * 7000 >> 15) * (v >> 2) >> 9 & 1023;
    middle:
      v = v * 3 & 1023;
    } while (++k < (x[r] & 3));
    y[r] = v;
    z[r] = (x[r] * 20000 >> 15) * (x[r] >> 3) >> 9;
  }
}

// The scratch array is read after the loop by a loop of its own.
void scratch_copied_afterwards(const short x[24][24], short y[24][24], short last[24]) {
  short t[24];
  for (int i = 0; i < 24; i++) {
    for (int k = 0; k < 24; k++) t[k] = (x[i][k] * 7000 >> 15) * (x[i][k] >> 2) >> 9;
    for (int k = 0; k < 24; k++) y[i][k] = (t[23 - k] * 20000 >> 15) * (x[i][k] >> 3) >> 9;
  }
  for (int k = 0; k < 24; k++) last[k] = t[k];
}

// Each iteration writes one cell of a local array and reads an earlier iteration's.
void local_history(const short x[60], short y[60]) {
  short t[60];
  t[0] = 0;
  for (int i = 0; i < 59; i++) {
    t[i + 1] = (x[i] * 7000 >> 15) * (x[i] >> 2) >> 9;
    y[i] = (t[i + 1 >> 1] * 20000 >> 15) * (x[i] >> 3) >> 9;
  }
}

// Each iteration writes its own cell of the local array, and reads the first.
void first_cell_of_a_history(const short x[32], short y[32]) {
  short t[32];
  for (int i = 0; i < 32; i++) {
    t[i] = (x[i] * x[i] >> 3) * 5 ^ x[i];
    y[i] = ((t[0] * i >> 6) * x[i] >> 4) + 7;
  }
}

// The first statement needs the third, which needs the second, each from six iterations before.
void dependences_that_cross(const short x[40], short a[46], short c[46], short z[40]) {
  for (int i = 0; i < 40; i++) {
    z[i] = (c[i] * 3 >> 1) * i >> 2;
    a[i + 6] = (x[i] * 5 >> 3) * x[i] >> 9;
    c[i + 6] = (a[i] * 7 >> 1) * i >> 3;
  }
}

// Only the data ends the loop, by a way out whose value not every iteration computes.
// Inputs: x within 50
int exit_with_a_value_of_its_own(const short x[40], short y[41]) {
  for (int i = 0;; i++) {
    y[i] = ((x[i % 40] * 5 >> 1) * i >> 3) * i;
    if (y[i] & 1) {
      short v = y[i / 2] += 3;
      if (v % 7 == 0) return v;
    }
    if (i * i > 1400) return 0;
  }
}

// The only way out lies under a test, and hands on a value that other iterations do not have.
int only_exit_under_a_test(const short x[30], short y[30], short z[30]) {
  for (int i = 0;; i++) {
    z[i] = x[i] * x[i] >> 4;
    if (x[i] & 1 | i > 20) {
      int seen = y[i] += 3;
      if (seen & 1 | i > 20) return seen;
    }
  }
}

// The first part would run past the break, and so read beyond its array.
// Passes: distribute
void part_that_reads_past_the_break(const unsigned char x[8], unsigned y[16]) {
  for (int i = 0; i < 16; i++) {
    unsigned t = x[i];
    t = (t * t + 1) * (t * t * t + 2) * (t + 3);
    t = (t * t + 1) * (t * t * t + 2) * (t + 3);
    if (i == 7) break;
    y[i] = t;
  }
}
