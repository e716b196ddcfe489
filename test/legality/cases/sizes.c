// The sizes may be negative, zero or huge, where the nest does little or nothing.
// Inputs: rows in -3..6, columns in -2..5
void unusual_sizes(const short x[40], short y[8], int rows, int columns) {
  int r = 0;
  do {
    int c = 0;
    short sum = 0;
    do sum += x[c + 5 * r];
    while (++c < columns);
    y[r] = sum + columns;
  } while (++r < rows);
}

// With a pitch of 0, the rows may be more than a word counts.
// Inputs: rows in 16380..16390, pitch in 0..0
int rows_past_the_check(const short x[8], unsigned rows, int pitch) {
  int sum = 0;
  for (unsigned r = 0; r < rows; r++) sum += x[r * pitch] ^ r;
  return sum;
}

// A byte wraps on its way to the bound.
// Inputs: first in 250..255, last in 0..5
int narrow_counter_wraps(const short x[256], unsigned char first, unsigned char last) {
  int sum = 0;
  for (unsigned char i = first; i != last; i++) sum += x[i];
  return sum;
}

// The rows of y overlap by one cell, so they must be written in order.
// Inputs: rows in 5..8, columns in 2..6
void rows_overlap(const short x[48], short y[48], int rows, int columns) {
  for (int r = 0; r < rows; r++)
    for (int c = 0; c <= columns - 1; c++) y[r * (columns - 1) + c] = y[r * (columns - 1) + c] * 3 + x[r * columns + c];
}

// The second cell lies in the next group, and not in the other half of this one.
// Inputs: groups in 5..9
void groups_overlap(short x[48], int groups) {
  for (int g = 0; g < groups; g++)
    for (int k = 0; k < 3; k++) x[3 * g + k + 2] = x[3 * g + k + 4] * 5 + x[3 * g + k];
}

// Both counters have the same stride.
// Inputs: rows in 5..8, columns in 2..6
void same_stride(const short x[8], short y[96], int rows, int columns) {
  for (int r = 0; r < rows; r++)
    for (int c = 0; c < columns; c++) y[r * columns + c * columns] = y[r * columns + c * columns] * 3 + x[c];
}

// With an even count of taps, the last pair reads the cell that the next sample fills.
// Inputs: taps in 2..8, n in 5..12
void rounded_count_reaches(const short x[12], short s[24], short y[12], int taps, int n) {
  for (int i = 0; i < n; i++) {
    s[i + taps - 1] = x[i];
    short sum = 0;
    for (int k = 0; k < taps >> 1; k++) sum += s[i + 2 * k + 2];
    y[i] = sum;
  }
}

// The sum starts from the least so far, so it cannot run ahead of that.
// Inputs: words in 5..8, dim in 1..6
short sum_needs_the_recurrence(const short book[48], int words, int dim) {
  short least = 9;
  for (int w = 0; w < words; w++) {
    short sum = least;
    for (int k = 0; k < dim; k++) sum += book[w * dim + k];
    least = sum < least ? sum >> 1 : least + 1;
  }
  return least;
}

// The call asks for more stages than the array has room for, and the last ones still count.
// Inputs: stages in 0..9
short stages_past_the_array(short x[8], int stages) {
  short done = 0;
  for (int s = 0; s < stages; s++) {
    for (int k = 0; k < 8 >> s; k++) x[k] = x[k] * 3 + s;
    done += s;
  }
  return done;
}

// The cell is read after a store that may hit it, and before another.
// Inputs: k in 0..15
void watched_between_stores(short x[16], short y[8], int k, unsigned char n) {
  for (int i = 0; i <= (n & 7); i++) {
    x[i] += 3;
    y[i] = x[k];
    x[15 - i] = y[i] + i;
  }
}

// An iteration outside the guard still counts, and still stores.
// Inputs: first in 0..40
int guard_skips_only_a_part(const short x[200], short y[200], short first) {
  int sum = 0;
  for (int i = 0; i < 200; i++) {
    sum += i >= first ? x[i] : 0;
    y[i] = sum;
  }
  return sum;
}

// No iteration passes both guards.
// Inputs: first in 0..220, end in -5..210
int guards_leave_nothing(const short x[200], short first, short end) {
  int sum = 7;
  for (int i = 0; i < 200; i++)
    if (i >= first && i < end) sum += x[i];
  return sum;
}

// Each statement reads what the one before has stored.
void copies_in_a_chain(unsigned x[12]) {
#define F(v) ((v) * (v) * (v) * 5 * (v) * ((v) + 1) * ((v) ^ 9) * ((v) >> 3) * (v))
  for (int i = 0; i < 12; i += 4) x[i + 1] = F(x[i]), x[i + 2] = F(x[i + 1]), x[i + 3] = F(x[i + 2]);
}

// The statements' array is read between them.
void read_between_copies(const unsigned x[40], unsigned y[48], unsigned z[40], unsigned char at) {
#define G(v) ((v) * (v) * (v) * 5 * (v) * ((v) + 1) * ((v) ^ 9) * ((v) >> 3) * (v))
  for (int i = 0; i < 40; i += 2) {
    y[i] = G(x[i]);
    z[i] = y[i + (at & 1)];
    y[i + 1] = G(x[i + 1]);
  }
}

// The outputs of a butterfly, with sums that overflow on the way.
void rows_of_a_transform(const unsigned x[160], unsigned y[160]) {
  for (int i = 0; i < 160; i += 4) {
    unsigned a = x[i], b = x[i + 1], c = x[i + 2], d = x[i + 3];
    unsigned p = (a + c) * 4433, q = p - c * 15137, r = p + a * 6270, s = (b + d) * 8191, t = (b - d) * 9633;
    y[i + 3] = (s - r + 1024) >> 11, y[i] = (s + r + 1024) >> 11;
    y[i + 1] = (t + q + 1024) >> 11, y[i + 2] = (t - q + 1024) >> 11;
  }
}

// The half that is taken out is signed, and the mask keeps only a part of the other.
int packed_halves(const short x[8], const signed char b[8]) {
  int sum = 0;
  for (int i = 0; i < 8; i += 2) {
    int both = (int)((unsigned)x[i + 1] << 16 | (x[i] & 0x7fff));
    unsigned bytes = (unsigned)b[i] << 24 | (b[i + 1] & 0x1ff);
    sum += (both >> 16) + ((int)((unsigned)both << 16) >> 16) + (bytes >> 24) + (signed char)(bytes >> 8);
  }
  return sum;
}

// The size has 64 bits, and is negative although its low ones look ordinary.
// Inputs: rows in -4294967293..6
// Calls: 20
int size_of_64_bits(const short x[8], long long rows, int pitch) {
  int sum = 0, r = 0;
  do sum += x[r * (pitch & 1)] ^ r;
  while (++r < rows);
  return sum;
}
