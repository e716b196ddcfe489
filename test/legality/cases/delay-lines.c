// The index wraps to 1, and not to 0.
void ring_that_skips_a_cell(const short x[100], short d[8], short y[100]) {
  int p = 0;
  for (int i = 0; i < 100; i++) {
    y[i] = d[p], d[p] = x[i];
    p = p == 7 ? 1 : p + 1;
  }
}

// The ring's length is no power of two.
void ring_of_six(const short t[6], short y[100], const short x[100]) {
  int p = x[0] & 3;
  for (int i = 0; i < 100; i++) {
    y[i] = t[p];
    p = p >= 5 ? 0 : p + 1;
  }
}

// The index starts outside the ring, and only the mask brings it in.
// Inputs: p in 0..15
void starts_outside_the_mask(const short t[16], short y[100], int p) {
  for (int i = 0; i < 100; i++) y[i] = t[p], p = p + 1 & 7;
}

// The masked index does not move by a constant.
void masked_index_that_jumps(const short t[8], const short x[100], short y[100]) {
  int p = x[0] & 7;
  for (int i = 0; i < 100; i++) y[i] = t[p], p = p + x[i] & 7;
}

// The line is stored to twice in each iteration.
void line_with_two_stores(const short x[100], short d[6], short y[100]) {
  for (int i = 0; i < 100; i++) {
    d[i % 6] = x[i];
    y[i] = d[(i + 4) % 6] + d[(i + 1) % 6];
    d[(i + 5) % 6] = x[i] >> 1;
  }
}

// Some iterations leave the line as it is.
void line_with_a_skipped_store(const short x[100], short d[6], short y[100]) {
  for (int i = 0; i < 100; i++) {
    if (x[i] & 1) montium_write(0, d[i % 6] = x[i]);
    y[i] = d[(i + 4) % 6];
  }
}

// The store moves by two cells.
void line_in_steps_of_two(const short x[100], short d[7], short y[100]) {
  for (int i = 0; i < 100; i++) {
    d[2 * i % 7] = x[i];
    y[i] = d[(2 * i + 3) % 7];
  }
}

// The tap goes round faster than the store.
void tap_at_another_speed(const short x[100], short d[7], short y[100]) {
  for (int i = 0; i < 100; i++) {
    d[i % 7] = x[i];
    y[i] = d[3 * i % 7];
  }
}

// The tap's delay comes from the call.
// Inputs: delay in 0..20
void tap_from_the_call(const short x[100], short d[7], short y[100], int delay) {
  for (int i = 0; i < 100; i++) {
    d[i % 7] = x[i];
    y[i] = d[(i + delay) % 7];
  }
}

// The cell is read just before it is overwritten, and again just after.
void oldest_and_newest(const short x[100], short d[7], short y[100]) {
  for (int i = 0; i < 100; i++) {
    short oldest = d[i % 7];
    d[i % 7] = x[i];
    y[i] = oldest - d[(i + 7) % 7];
  }
}

// The taps go round the line more than once.
// Inputs: h within 100
void taps_longer_than_the_line(const short x[40], const short h[120], short d[7], short y[40]) {
  for (int i = 0; i < 40; i++) {
    d[i % 7] = x[i];
    int sum = 0;
    for (int k = 0; k < 120; k++) sum += h[k] * d[(i + k) % 7];
    y[i] = sum >> 8;
  }
}

// The index may start past the line's end, and is only brought back before the first store.
// Inputs: p in 0..12
int starts_outside_the_line(const short x[100], short d[6], short y[100], int p) {
  for (int i = 0; i < 100; i++) {
    if (++p >= 6) p = 0;
    d[p] = x[i];
    y[i] = d[p < 2 ? p + 4 : p - 2];
  }
  return p;
}

// The ring is shorter than its array.
void ring_in_a_longer_array(const short x[100], short d[7], short y[100]) {
  for (int i = 0; i < 100; i++) {
    d[i % 6] = x[i];
    y[i] = d[(i + 4) % 6] + d[6];
  }
}

// The loop may leave between reading the line and storing to it.
// Inputs: x within 40
void line_left_by_a_break(const short x[100], short d[6], short y[100]) {
  for (int i = 0; i < 100; i++) {
    y[i] = d[(i + 4) % 6];
    if (x[i] == 7) break;
    d[i % 6] = x[i];
  }
}

// Going upwards, the shift copies one sample into all cells.
void shift_in_the_wrong_order(const short x[40], short d[16], short y[40]) {
  for (int n = 0; n < 40; n++) {
    for (int k = 1; k < 16; k++) d[k] = d[k - 1];
    d[0] = x[n];
    y[n] = d[3] + d[15];
  }
}

// The last cell does not take part in the shift.
void shift_of_a_part(const short x[40], short d[16], short y[40]) {
  for (int n = 0; n < 40; n++) {
    for (int k = 14; k > 0; k--) d[k] = d[k - 1];
    d[0] = x[n];
    y[n] = d[3] + d[15];
  }
}

// The line moves by two cells, but only one is filled again.
void shift_by_two(const short x[40], short d[16], short y[40]) {
  for (int n = 0; n < 40; n++) {
    for (int k = 15; k > 1; k--) d[k] = d[k - 2];
    d[0] = x[n];
    y[n] = d[3] + d[14];
  }
}

// A cell in the middle is changed, and its old word is read after that from the cell that it has moved to.
void shift_with_a_changed_cell(const short x[40], short d[16], short y[40]) {
  for (int n = 0; n < 40; n++) {
    for (int k = 15; k > 7; k--) d[k] = d[k - 1];
    d[7] = x[n] >> 1;
    y[n] = d[6];
    for (int k = 6; k > 0; k--) d[k] = d[k - 1];
    d[0] = x[n];
  }
}

// One load sees cells that have been moved and cells that have not.
// Inputs: h within 100
void read_while_half_shifted(const short x[40], const short h[16], short d[16], short y[40]) {
  for (int n = 0; n < 40; n++) {
    for (int k = 15; k > 7; k--) d[k] = d[k - 1];
    int sum = 0;
    for (int k = 0; k < 16; k++) sum += h[k] * d[k];
    for (int k = 7; k > 0; k--) d[k] = d[k - 1];
    d[0] = x[n];
    y[n] = sum >> 8;
  }
}

// The line only moves for some samples.
void shift_under_a_test(const short x[40], short d[16], short y[40]) {
  for (int n = 0; n < 40; n++) {
    if (x[n] & 1) {
      for (int k = 15; k > 0; k--) d[k] = d[k - 1];
      d[0] = x[n];
    }
    y[n] = d[3] + d[15];
  }
}

// The line is rotated: its oldest word comes back in.
void rotation(const short x[40], short d[16], short y[40]) {
  for (int n = 0; n < 40; n++) {
    short oldest = d[15];
    for (int k = 15; k > 0; k--) d[k] = d[k - 1];
    d[0] = oldest;
    y[n] = d[3] + x[n];
  }
}

// The loop may leave between the shift and the new sample.
// Inputs: x within 20
void shift_left_by_a_break(const short x[40], short d[16], short y[40]) {
  for (int n = 0; n < 40; n++) {
    for (int k = 15; k > 0; k--) d[k] = d[k - 1];
    d[0] = x[n];
    if (x[n] == 7) break;
    montium_write(0, y[n] = d[3] + d[15]);
  }
}

// The index may be negative, and then does not wrap as a mask would.
void ring_with_a_negative_index(const short x[64], short y[64]) {
  for (int i = 0; i < 64; i++) {
    int p = (x[i] & 15) - 8;
    y[i] = p == 7 ? 0 : p + 1;
  }
}

// On a ring of five, a step looks just like a mask, but for the cells that the mask would clear.
void step_that_is_nearly_a_mask(const unsigned char x[64], short y[64]) {
  for (int i = 0; i < 64; i++) {
    int p = x[i] % 5;
    y[i] = p < 4 ? 0 : 4;
  }
}

// The index may start past the line's end, and then its first step is not one of the ring.
// Inputs: p in 0..12
void first_step_off_the_ring(const short x[100], short d[6], short y[100], int p) {
  for (int i = 0; i < 100; i++) {
    d[p % 6] = x[i];
    y[i] = d[(p + 4) % 6];
    p = p >= 5 ? 0 : p + 1;
  }
}

// One half of the line moves by one cell, and the other by two.
void halves_that_move_differently(const short x[40], short d[28], short y[40]) {
  for (int n = 0; n < 40; n++) {
    for (int k = 27; k > 15; k--) d[k] = d[k - 2];
    d[15] = n, d[14] = x[n] >> 1;
    for (int k = 13; k > 0; k--) d[k] = d[k - 1];
    d[0] = x[n];
    y[n] = d[3] + d[27];
  }
}

// The inner loop stores to the line several times for each sample.
// Inputs: times in 0..3
void line_stored_in_an_inner_loop(const short x[100], short d[6], short y[100], int times) {
  for (int i = 0; i < 100; i++) {
    int k = 0;
    do d[i % 6] = x[i] + k + d[(i + 6) % 6];
    while (++k < times);
    y[i] = d[(i + 4) % 6];
  }
}

// The data decides how the store's subscript is spelled, so its first value cannot be worked out before the loop.
void ring_index_chosen_by_the_data(const short x[100], short d[6], short y[100]) {
  for (int i = 0; i < 100; i++) {
    d[(x[i] & 1 ? i + 6 : i) % 6] = x[i];
    y[i] = d[(i + 4) % 6];
  }
}

// The store goes to a place that a search has found.
void ring_index_after_a_search(const short x[100], short d[6], short y[100]) {
  for (int i = 0; i < 100; i++) {
    int k = 0;
    while (k < 3 && x[i] >> k & 1) montium_write(0, k++);
    d[(i + k) % 6] = x[i];
    y[i] = d[(i + 5) % 6];
  }
}

// The index may start off the ring, and is a subscript by itself only under a test.
// Inputs: p in 0..12
void start_checked_by_a_select(const short x[100], short d[6], short y[100], int p) {
  for (int i = 0; i < 100; i++) {
    y[i] = p < 6 ? d[p] : 0;
    d[p % 6] = x[i];
    p = p >= 5 ? 0 : p + 1;
  }
}

// The same under a branch.
// Inputs: p in 0..12
void start_checked_by_a_branch(const short x[100], short d[6], int p) {
  for (int i = 0; i < 100; i++) {
    if (p < 6) montium_write(0, d[p]);
    d[p % 6] = x[i];
    p = p >= 5 ? 0 : p + 1;
  }
}

// The index starts at a constant off the ring.
void constant_start_off_the_ring(const short x[100], short d[6], short y[100]) {
  for (int i = 0, p = 9; i < 100; i++) {
    d[p % 6] = x[i];
    y[i] = d[(p + 4) % 6];
    p = p >= 5 ? 0 : p + 1;
  }
}

// The line shares its struct with a byte, which the index never reaches.
// Inputs: p in 0..1
struct byte_and_ring { signed char c; short d[6]; };
void ring_beside_a_byte(struct byte_and_ring *s, const short x[5], short y[5], int p) {
  for (int i = 0; i < 5; i++) {
    int sum = 0;
    for (int k = 0; k < 30; k++) sum += s->d[(p + i) % 7] ^ k;
    s->d[(p + i) % 7] = x[i];
    y[i] = sum;
  }
}

// The sum under the remainder wraps at 2^32, which is no multiple of the line's length.
// Inputs: back in 1..60
void ring_index_that_wraps(const short x[100], short d[6], short y[100], unsigned back) {
  for (int i = 0; i < 100; i++) {
    d[(i - back) % 6] = x[i];
    y[i] = d[(i - back + 4) % 6];
  }
}

// The tap goes round a shorter ring.
void tap_on_a_shorter_ring(const short x[100], short d[6], short y[100]) {
  for (int i = 0; i < 100; i++) d[i % 6] = x[i], y[i] = d[i % 5];
}

// The tap is one step round the ring only while the counter lies on it.
void tap_that_stops(const short x[100], short d[6], short y[100]) {
  for (int i = 0; i < 100; i++) d[i % 6] = x[i], y[i] = d[i < 5 ? i + 1 : 0];
}

// The only way out lies before the last sample's store.
void line_left_in_the_middle(const short x[100], short d[6]) {
  for (int i = 0;; i++) {
    if (x[i] & 1) montium_write(0, d[(i + 4) % 6]);
    if (i == 99) break;
    d[i % 6] = x[i];
  }
}

// The shifted line shares its struct with a byte.
struct byte_and_line { signed char c; short d[16]; };
void shift_beside_a_byte(struct byte_and_line *s, const short x[40], short y[40]) {
  for (int n = 0; n < 40; n++) {
    for (int k = 15; k > 0; k--) s->d[k] = s->d[k - 1];
    s->d[0] = x[n], s->c = n;
    y[n] = s->d[3] + s->d[15];
  }
}

// The top three bits of a sample step like the index of a ring of four, unless they are negative.
void ring_step_of_a_signed_field(const short x[64], short y[64]) {
  for (int i = 0; i < 64; i++) {
    int p = x[i] >> 13;
    y[i] = p == 3 ? 0 : p + 1;
  }
}

// How far back the line is read is the counter of the loop around.
void lag_from_the_outer_loop(const short x[60], short d[6], short y[5][60]) {
  for (int lag = 0; lag < 5; lag++)
    for (int i = 0; i < 60; i++) {
      d[i % 6] = x[i];
      y[lag][i] = d[(i + 6 - lag) % 6];
    }
}
