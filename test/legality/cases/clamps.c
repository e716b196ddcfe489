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
