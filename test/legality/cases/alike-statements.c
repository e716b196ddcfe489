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

// The operands come from arrays of different widths.
void operands_of_other_types(const unsigned short w[40], const unsigned x[40], unsigned y[40]) {
  GROUPS {
    unsigned a = w[i] ^ 1u, b = x[i + 1] ^ 1u, c = x[i + 2] ^ 1u;
    y[i] = HEAVY(a) >> 1 ^ 1u, y[i + 1] = HEAVY(b) >> 1 ^ 1u, y[i + 2] = HEAVY(c) >> 1 ^ 1u;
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

// The rows of a transform have 64 bits.
void rows_of_64_bits(const unsigned x[40], unsigned long long y[40]) {
  GROUPS {
    unsigned long long a = x[i], b = x[i + 1], c = x[i + 2], d = x[i + 3];
    unsigned long long p = (a + c) * 4433, q = p - c * 15137, r = p + a * 6270, s = (b + d) * 8191, t = (b - d) * 9633;
    y[i + 3] = (s - r) >> 11, y[i] = (s + r) >> 11, y[i + 1] = (t + q) >> 11, y[i + 2] = (t - q) >> 11;
  }
}

// The operands have different widths, and take the same work.
void operands_of_other_widths(const unsigned x[40], unsigned y[40]) {
  GROUPS {
    unsigned a = (unsigned short)(x[i] >> 1) | 1u, b = x[i + 1] >> 1 | 1u, c = x[i + 2] >> 1 | 1u;
    y[i] = HEAVY(a) * 3u >> 1 ^ 1u, y[i + 1] = HEAVY(b) * 3u >> 1 ^ 1u, y[i + 2] = HEAVY(c) * 3u >> 1 ^ 1u;
  }
}

// Deep inside the statements, the operands are cut to different widths.
void operands_cut_differently(const unsigned x[40], unsigned y[40]) {
  GROUPS {
    unsigned a = (unsigned char)x[i] | 1, b = (unsigned short)x[i + 1] | 1, c = (unsigned short)x[i + 2] | 1;
    y[i] = (HEAVY(a) + 1u) >> 1, y[i + 1] = (HEAVY(b) + 1u) >> 1, y[i + 2] = (HEAVY(c) + 1u) >> 1;
  }
}
