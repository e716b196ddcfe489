// So much work on one operand that statements which do it are rolled into a loop.
#define HEAVY(v) ((v) * (v) * (v) * 5u * (v) * ((v) + 1u) * ((v) ^ 9u) * ((v) >> 3) * (v))
#define GROUPS for (int i = 1; i < 37; i += 4)

// The operands are loaded from the cells that the statements overwrite.
void operands_from_the_results(unsigned x[40]) {
  GROUPS {
    unsigned a = x[i + 2], b = x[i + 1], c = x[i];
    x[i] = HEAVY(a), x[i + 1] = HEAVY(b), x[i + 2] = HEAVY(c);
  }
}

// The operands come from a lane, in another order than the cells have.
void operands_from_a_lane(unsigned y[40]) {
  GROUPS {
    unsigned a = montium_read(0), b = montium_read(0), c = montium_read(0);
    y[i] = HEAVY(c), y[i + 1] = HEAVY(b), y[i + 2] = HEAVY(a);
  }
}

// The operands come from two arrays, and the results lie at uneven distances.
void operands_of_two_arrays(const unsigned w[40], const unsigned x[40], unsigned y[40]) {
  GROUPS y[i] = HEAVY(w[i]), y[i + 1] = HEAVY(x[i + 1]), y[i + 3] = HEAVY(x[i + 2]);
}

// The results' array is read between the statements.
void results_read_in_between(const unsigned x[40], unsigned y[44], unsigned z[40], unsigned char at) {
  GROUPS y[i] = HEAVY(x[i]), z[i] = y[i + (at & 1)], y[i + 1] = HEAVY(x[i + 1]), y[i + 2] = HEAVY(x[i + 2]);
}

// The call decides where one of the results goes.
void result_at_a_place_of_the_call(const unsigned x[40], unsigned y[44], unsigned char at) {
  GROUPS y[i] = HEAVY(x[i]), y[i + 1] = HEAVY(x[i + 1]), y[i + (at & 3)] = HEAVY(x[i + 2]);
}

// The statements differ in operands of different types, which no one array holds.
// Calls: 2
// Passes: rollCopies
void operands_of_two_types(const unsigned x[20], unsigned y[60], unsigned char p, unsigned q, unsigned r) {
  for (int i = 0; i < 20; i++) {
    unsigned a = x[i] ^ p, b = x[i] ^ q, c = x[i] ^ r;
    a *= a * a + 1, b *= b * b + 1, c *= c * c + 1;
    y[3 * i] = ((a * a ^ a >> 9) * a ^ a >> 11) * a;
    y[3 * i + 1] = ((b * b ^ b >> 9) * b ^ b >> 11) * b;
    y[3 * i + 2] = ((c * c ^ c >> 9) * c ^ c >> 11) * c;
  }
}
