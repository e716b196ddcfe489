// A stage combines the cells of `a` that lie `half` apart. LOCAL_TRANSFORM leaves a transform of `x` in a local array.
#define BUTTERFLY(i, j) { short p = a[i], q = a[j]; a[i] = p + q, a[j] = p - q; }
#define GROUPS(half) for (int g = 0; g < 64 / half; g++)
#define GROUP(half) for (int k = 0; k < half; k++) BUTTERFLY(2 * half * g + k, 2 * half * g + k + half)
#define STAGE(half) GROUPS(half) GROUP(half)
#define STAGES STAGE(2) STAGE(4) STAGE(8) STAGE(32) STAGE(16)
#define LOCAL_TRANSFORM short a[128]; for (int i = 0; i < 128; i++) a[i] = x[i]; STAGES
#define EIGHT(n) n, -n, 3 * n, 5 * n, 7, 9 * n, 11, n * n

// The same with pairs that lie close together.
// Calls: 2
void near_pairs_at_places_of_the_data(const short x[128], short y[64]) {
  LOCAL_TRANSFORM
  for (int i = 0; i < 64; i++) y[i] = a[x[i] & 63] - a[(x[i] & 63) + 4];
}

// The result is read downwards, across the ends of its rows.
// Calls: 1
void read_downwards(const short x[128], short y[64]) {
  LOCAL_TRANSFORM
  for (int i = 0; i < 60; i++) y[i] = a[64 - i] - a[96 - i];
}

// Pairs of the caller's cells are changed before the transform, and the others come as they are.
// Calls: 1
void partly_written_input(short a[128]) {
  for (int g = 0; g < 16; g++) a[8 * g] = g, a[8 * g + 4] = -g;
  STAGES STAGE(4)
}

// Each stage counts its groups as it goes.
// Calls: 1
void stages_that_count_their_groups(short a[128], short seen[32]) {
  STAGE(4)
  GROUPS(8) { seen[g]++; GROUP(8) }
  GROUPS(16) { seen[g]++; GROUP(16) }
  STAGE(32) STAGE(4) STAGE(2)
}

// A stage reports some of its words on a lane.
// Calls: 1
void stage_with_a_branch(short a[128], int flags) {
  for (int i = 0; i < 64; i++) {
    BUTTERFLY(2 * i, 2 * i + 1)
    if (flags >> (i & 15) & 1) montium_write(0, i);
  }
  STAGE(64)
}

// One pass leads into an endless loop, and the other runs without it.
// Calls: 4
void passes_on_two_branches(short a[128], int mode) {
  if (mode & 1) {
    STAGE(64)
    for (;;) montium_write(0, a[montium_read(0) & 127]);
  }
  if (mode & 2) {
    STAGE(1)
    for (;;) montium_write(0, a[montium_read(0) & 127]);
  }
}

// A jump back repeats the second pass, in a cycle with two ways in.
// Inputs: n in 1..3
// Calls: 4
void second_pass_repeats_by_goto(short a[128], int n, int mode) {
  if (mode == 77) return;
  STAGE(64)
  if (mode & 1) goto pass;
again:
  montium_write(0, n);
pass:
  STAGE(1)
  if (--n > 0) goto again;
}

// The first cell of each pair lies before its group, and the very first before the array.
// Calls: 1
void read_from_before_the_start(const short x[128], short y[32]) {
  LOCAL_TRANSFORM STAGE(2)
  for (int g = 0; g < 32; g++) y[g] = (g > 0 ? a[4 * g - 2] : 0) - a[4 * g + 2];
}

// The same with wider groups, after only two stages.
// Calls: 1
void wide_groups_from_before_the_start(const short x[128], short y[32]) {
  short a[128];
  for (int i = 0; i < 128; i++) a[i] = x[i];
  STAGE(64) STAGE(1)
  for (int g = 0; g < 32; g++) y[g] = (g > 5 ? a[4 * g - 2] : 0) - a[4 * g];
}

// The caller gets the last stage's array, which the kernel also reads in near pairs.
// Calls: 1
void result_read_in_pairs(short a[128], short y[32]) {
  STAGE(64) STAGE(1)
  for (int g = 0; g < 32; g++) y[g] = a[4 * g] ^ a[4 * g + 2];
}
