// It looks like a clamp, but the upper bound is not what it was compared with.
void off_by_one(const short x[16], short y[16]) {
  for (int i = 0; i < 16; i++) y[i] = x[i] > 100 ? 102 : x[i] < -100 ? -100 : x[i];
}

// The test is on the value before it wraps, and the result after.
void wraps_between(const short x[16], short y[16]) {
  for (int i = 0; i < 16; i++) {
    int sum = x[i] + 20000;
    y[i] = sum < 0 ? 0 : (short)sum > 30000 ? 30000 : (short)sum;
  }
}

// The bounds cross, so the order of the tests matters.
void crossed(const short x[16], short y[16]) {
  for (int i = 0; i < 16; i++) y[i] = x[i] < 50 ? 50 : x[i] > -50 ? -50 : x[i];
}

// An unsigned comparison sends negative values to the upper bound.
void unsigned_test(const short x[16], short y[16]) {
  for (int i = 0; i < 16; i++) y[i] = (unsigned)x[i] > 255 ? 255 : x[i];
}

// Far from zero the byte wraps, and so passes the test again and again.
void test_of_a_byte(const short x[16], short y[16]) {
  for (int i = 0; i < 16; i++) y[i] = (signed char)x[i] > 100 ? 100 : x[i] > 100 ? 100 : x[i];
}

// The mask is not all ones, so the sign does not clear the value.
void mask_with_a_gap(const short x[16], short y[16]) {
  for (int i = 0; i < 16; i++) y[i] = x[i] < 0 ? 0 : x[i] & 0x7ffe;
}

// The test's byte wraps again and again, so it holds for many values outside the clamp.
void test_wraps_often(const short x[16], short y[16]) {
  for (int i = 0; i < 16; i++) y[i] = x[i] < 0 ? 0 : (unsigned char)x[i] > 200 ? 200 : x[i];
}

// Past its first wrap, the byte makes the upper arm look like a constant.
int arm_that_wraps_again(short v) {
  return v > 127 ? (signed char)v - v + 383 : v;
}
