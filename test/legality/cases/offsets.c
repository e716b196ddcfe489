// The product is also compared, so it must keep its offset.
// Inputs: offset within 100000, other within 100000
int product_is_used_twice(const signed char x[64], const signed char w[64], int offset, int other) {
  int sum = 0, most = 0;
  for (int i = 0; i < 64; i++) {
    int product = (x[i] + offset) * w[i];
    sum += product, most = product > most ? product : most;
  }
  sum ^= most;
  return sum;
}

// One product is added and the other is taken away.
// Inputs: offset within 100000, other within 100000
int product_is_taken_away(const signed char x[64], const signed char w[64], int offset, int other) {
  int sum = 0;
  for (int i = 0; i < 64; i++) sum = sum + (x[i] + offset) * w[i] - (w[i] + offset) * x[i];
  return sum;
}

// The products have different offsets.
// Inputs: offset within 100000, other within 100000
int two_offsets(const signed char x[64], const signed char w[64], int offset, int other) {
  int sum = 0;
  for (int i = 0; i < 64; i++) sum += (x[i] + offset) * w[i] + (w[i] + other) * x[i];
  return sum;
}

// The offset changes in the loop.
// Inputs: offset within 100000, other within 100000
int offset_moves(const signed char x[64], const signed char w[64], int offset, int other) {
  int sum = 0;
  for (int i = 0; i < 64; i++) sum += (x[i] + (offset ^ i)) * w[i];
  return sum;
}

// The sum decays, so an early offset counts less.
// Inputs: offset within 100000, other within 100000
int sum_decays(const signed char x[64], const signed char w[64], int offset, int other) {
  int sum = 0;
  for (int i = 0; i < 64; i++) sum = (sum >> 1) + (x[i] + offset) * w[i];
  return sum;
}

// Each product wraps in 32 bits before it is added to 64.
// Inputs: offset within 100000, other within 100000
long long product_wraps(const signed char x[64], const signed char w[64], int offset, int other) {
  long long sum = 0;
  for (int i = 0; i < 64; i++) sum += (x[i] + (unsigned)offset) * w[i];
  return sum;
}

// The sum with the offset is cut to a word.
// Inputs: offset within 100000, other within 100000
int operand_is_cut(const signed char x[64], const signed char w[64], int offset, int other) {
  int sum = 0;
  for (int i = 0; i < 64; i++) sum += (short)(x[i] + offset) * w[i];
  return sum;
}

// The factors are so large that their sum would leave 32 bits.
// Inputs: offset within 100000, other within 100000
long long wide_factor(const signed char x[64], const signed char w[64], int offset, int other) {
  long long sum = 0;
  for (int i = 0; i < 64; i++) sum += (x[i] + (long long)offset) * ((w[i] & 127) << 24);
  return sum;
}

// The factors are words, but so many that their sum would leave 32 bits.
// Inputs: offset within 100000
long long many_factors(const unsigned short x[4], int offset) {
  long long sum = 0;
  for (int i = 0; i < 40000; i++) sum += (x[i & 3] + (long long)offset) * (unsigned short)(x[i & 1] | 0xf000);
  return sum;
}

// The sum with the offset wraps in 32 bits before a product of 64.
// Inputs: offset in 0..9
long long operand_wraps(const signed char x[64], const signed char w[64], unsigned offset) {
  long long sum = 0;
  for (int i = 0; i < 64; i++) sum += (long long)(x[i] + offset) * w[i];
  return sum;
}

// The sum before each term is stored.
// Inputs: offset within 100000
void sum_is_handed_on(const signed char x[64], const signed char w[64], int offset, int y[64]) {
  int sum = 0, before = 9;
  for (int i = 0; i < 64; i++) y[i] = before, before = sum += (x[i] + offset) * w[i];
}

// The offset wraps in 32 bits before the product has 64.
// Inputs: offset in 4294967000..4294967295
unsigned long long offset_wraps_first(const unsigned short x[64], const unsigned char w[64], unsigned offset) {
  unsigned long long sum = 0;
  for (int i = 0; i < 64; i++) sum += (unsigned long long)(x[i] + offset) * w[i];
  return sum;
}

// The product is only added under a branch.
// Inputs: offset within 100000
int product_under_a_branch(const signed char x[64], const signed char w[64], int offset) {
  int sum = 0;
  for (int i = 0; i < 64; i++) {
    if (x[i] & 1) montium_write(0, i);
    sum += (x[63 - i] + offset) * w[i];
  }
  return sum;
}
