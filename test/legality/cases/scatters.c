// SCATTER runs a step for each pair of a sample and a weight.
#define SCATTER(step) for (int i = 0; i < 40; i++) for (int k = 0; k < 30; k++) { step; }

// The terms are added to a word that was loaded before the nest, so only the last one counts.
// Calls: 2
void added_to_an_earlier_word(const short a[40], const short b[30], short y[70], unsigned char p) {
  short base = y[p & 63];
  SCATTER(y[i + k] = base + (a[i] ^ b[k]))
}

// Each product also leaves on a lane.
// Calls: 1
void scattered_and_sent(const short a[40], const short b[30], short y[70]) {
  SCATTER(y[i + k] += a[i] ^ b[k]; montium_write(0, b[k]))
}

// The terms depend on a value that runs through the nest.
// Calls: 1
void scattered_with_a_running_value(const short a[40], const short b[30], short y[70]) {
  short last = 0;
  SCATTER(y[i + k] += last = (last >> 1) + (a[i] ^ b[k]))
}

// The cell moves by two with each sample.
// Calls: 1
void scattered_in_steps_of_two(const short a[40], const short b[30], short y[110]) {
  for (int i = 0; i < 40; i++)
    for (int k = 0; k < 11; k++) y[2 * i + k] += a[i] ^ b[k];
}

// The data moves the cell.
// Calls: 1
void scattered_with_a_jitter(const short a[40], const short b[30], short y[71]) {
  for (int i = 0; i < 40; i++)
    for (int k = 0; k < 11; k++) y[i + k + (a[i] & 1)] += a[i] ^ b[k];
}

// The term is added to the cell's neighbour.
// Calls: 1
void scattered_from_the_neighbour(const short a[40], const short b[30], short y[71]) {
  SCATTER(y[i + k] = y[i + k + 1] + (a[i] ^ b[k]))
}

// The term reads another cell of the results.
// Calls: 1
void scattered_term_reads_the_results(const short a[40], short y[71]) {
  SCATTER(short old = y[i + k]; y[i + k] = old + (a[i] ^ y[k]))
}

// The rows get longer.
// Calls: 1
void scattered_triangle(const short a[40], const short b[40], short y[80]) {
  for (int i = 0; i < 40; i++)
    for (int k = 0; k <= i; k++) y[i + k] += a[i] ^ b[k];
}

// The last term is returned.
// Calls: 1
short last_scattered_term(const short a[40], const short b[30], short y[70]) {
  short term;
  SCATTER(y[i + k] += term = a[i] ^ b[k])
  return term;
}

// The sum of a wide cell passes through a word.
// Calls: 1
void scattered_through_a_word(const short a[40], const short b[30], int y[70]) {
  SCATTER(y[i + k] = (short)y[i + k] + (a[i] ^ b[k]))
}

// Each row's factor is a cell that the rows before it have added to.
// Calls: 1
void scattered_factor_from_the_results(const short b[30], short y[70]) {
  for (int i = 0; i < 40; i++) {
    short factor = y[i + 5];
    for (int k = 0; k < 30; k++) y[i + k] += factor ^ b[k];
  }
}

// The data moves each term back by up to three cells. In the corners of a skewed nest, it would not.
// Inputs: back in 3..3, a in 0..100, b in 0..100
// Passes: reshapeNests (open)
void scattered_back_by_the_data(const short a[20], const short b[4], const short back[20], short y[23]) {
  for (int i = 0; i < 20; i++)
    for (int k = 0; k < 4; k++) y[i + k + 3 - back[i]] += a[i] * b[k];
}
