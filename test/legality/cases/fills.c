// USE reads each cell of `t` and writes it back, which reads only what `t` was filled with if nothing else is wrong.
#define FILL(value) for (int c = 0; c < 60; c++) t[c] = value;
#define USE for (int c = 0; c < n; c++) t[c] += x[c];

// Every other cell gets another constant.
// Inputs: n in 0..60
void filled_with_two_constants(short t[60], const short x[60], int n) {
  for (int c = 0; c < 60; c += 2) t[c] = 3, t[c + 1] = 4;
  USE
}

// The array is filled only in some calls.
// Inputs: n in 0..60
void filled_in_some_calls(short t[60], const short x[60], int n, int mode) {
  if (mode & 1) FILL(3)
  USE
}

// Statements fill all cells but one.
// Inputs: n in 0..4
void statements_miss_a_cell(short t[4], const short x[4], int n) {
  t[0] = t[1] = t[3] = 3;
  USE
}

// One of the statements that fill it runs only in some calls.
// Inputs: n in 0..4
void one_statement_under_a_test(short t[4], const short x[4], int n, int mode) {
  t[0] = t[1] = t[3] = 3;
  if (mode & 1) montium_write(0, t[2] = 3);
  USE
}

// The loop that fills it stops short.
// Inputs: n in 0..61
void loop_misses_a_cell(short t[61], const short x[61], int n) {
  FILL(3) USE
}

// Each iteration reads the cell that one a few before it has written.
// Inputs: n in 0..54
void reads_what_it_wrote_before(short t[60], const short x[60], int n) {
  FILL(3)
  for (int c = 0; c < n; c++) t[c + 6] = t[c] + x[c];
}

// A store under a branch comes before the load.
// Inputs: n in 0..60
void written_under_a_branch_first(short t[60], const short x[60], short y[60], int n) {
  FILL(3)
  for (int c = 0; c < n; c++) {
    if (x[c] & 1) montium_write(0, t[c] = x[c]);
    y[c] = t[c];
  }
}

// A store in the same iteration may come first, as the two subscripts meet only in the first one.
// Inputs: n in 0..20
void written_in_the_same_iteration(short t[60], const short x[60], short y[60], int n) {
  FILL(3)
  for (int c = 0; c < n; c++) t[c] = x[c], y[c] = t[2 * c];
}

// A jump runs the loop again without the fill, in a cycle with two ways in.
// Inputs: n in 0..60, times in 1..3
void used_again_by_goto(short t[60], const short x[60], int n, int times, int mode) {
  FILL(3)
  if (mode & 1) goto use;
again:
  montium_write(0, times);
use:
  USE
  if (--times > 0) goto again;
}

// The loop between a store and a load writes the same array.
// Inputs: p in 0..59
int loop_between_store_and_load(short t[60], int p) {
  t[p] = 77;
  FILL(c)
  return t[p];
}

// The loop between a store and a load is only one of two ways there.
// Inputs: p in 0..59
int load_with_two_ways_there(short t[60], short y[60], int p, int mode) {
  if (mode & 1) {
    t[p] = 77;
    for (int c = 0; c < 60; c++) y[c] = c;
  }
  return t[p];
}

// The loop between a store and a load has a second way in.
// Inputs: p in 0..59
int loop_with_two_ways_in(short t[60], short y[60], int p, int mode) {
  if (mode & 1) t[p] = 77, montium_write(0, 1);
  for (int c = 0; c < 60; c++) y[c] = c;
  return t[p];
}
