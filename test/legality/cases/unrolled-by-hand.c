// The unrolled body reads both samples before it stores, and the remainder reads what was just stored.
// Inputs: n in 0..40
void loads_come_first(short a[42], int n) {
  int i = 0;
  for (; i + 1 < n; i += 2) {
    short p = a[i], q = a[i + 1];
    a[i + 1] = p + 1, a[i + 2] = q + 1;
  }
  for (; i < n; i++) a[i + 1] = a[i] + 1;
}

// The remainder has another bound, which may lie before the end of the groups.
// Inputs: n in 0..40
void remainder_with_a_lower_bound(const short x[40], short y[40], int n) {
  int i = 0;
  for (; i + 1 < n; i += 2) y[i] = x[i] * 3, y[i + 1] = x[i + 1] * 3;
  for (; i < n - 1; i++) y[i] = x[i] * 3;
}

// The last group may go past the count.
// Inputs: n in 0..39
void groups_that_overshoot(const short x[40], short y[40], int n) {
  int i = 0;
  for (; i < n; i += 2) y[i] = x[i] * 3, y[i + 1] = x[i + 1] * 3;
  for (; i < n; i++) y[i] = x[i] * 3;
}

// Where the groups ended is read afterwards.
// Inputs: n in 0..40
int end_of_the_groups(const short x[40], short y[40], int n) {
  int i = 0;
  for (; i + 1 < n; i += 2) y[i] = x[i] * 3, y[i + 1] = x[i + 1] * 3;
  int end = i;
  for (; i < n; i++) y[i] = x[i] * 3;
  return end;
}

// The words of a group leave on the lane in the other order.
// Inputs: n in 0..40
void group_in_another_order(const short x[40], int n) {
  int i = 0;
  for (; i + 1 < n; i += 2) montium_write(0, x[i + 1]), montium_write(0, x[i]);
  for (; i < n; i++) montium_write(0, x[i]);
}

// A group is scaled once, and not term by term.
// Inputs: n in 0..40
int group_rounded_once(const short x[40], int n) {
  int i = 0, sum = 0;
  for (; i + 1 < n; i += 2) sum += (x[i] + x[i + 1]) >> 1;
  for (; i < n; i++) sum += x[i] >> 1;
  return sum;
}

// A negative count has no groups, but its mask leaves a remainder.
// Inputs: n in -3..40
int remainder_of_a_negative_count(const short x[40], int n) {
  const short *p = x;
  int sum = 0;
  for (int groups = n >> 1; groups > 0; groups--) sum += *p++, sum += *p++;
  for (int rest = n & 1; rest > 0; rest--) sum += *p++;
  return sum;
}

// The remainder is taken by another number than the groups' size, and its counter is read afterwards.
// Inputs: n in 0..36
int remainder_by_another_number(const short x[40], int n) {
  const short *p = x;
  int sum = 0, done = 0;
  for (int groups = n / 2; groups > 0; groups--) sum += *p++, sum += *p++;
  for (; done < n % 4; done++) sum += *p++;
  return sum * 8 + done;
}

// The second copy of the body is not what the remainder's next iteration does.
// Inputs: n in 0..24
void unlike_copies(const short x[24], short y[24], int n) {
  int i = 0;
  for (; i + 1 < n; i += 2) y[i] = x[i] + 1, y[i + 1] = x[i + 1] + 2;
  for (; i < n; i++) y[i] = x[i] + 1;
}

// Each step of the remainder's sum is rounded, and only every second one of the unrolled sum.
// Inputs: n in 0..24
short rounds_less_often(const short x[24], int n) {
  int i = 0, sum = 0;
  for (; i + 1 < n; i += 2) sum = (sum + x[i] + x[i + 1]) >> 1;
  for (; i < n; i++) sum = (sum + x[i]) >> 1;
  return sum;
}

// Where the first loop stopped is a result.
// Inputs: n in 0..24
int stop_is_seen(const short x[24], short y[24], int n) {
  int i = 0;
  for (; i + 1 < n; i += 2) y[i] = x[i], y[i + 1] = x[i + 1];
  int stop = i;
  for (; i < n; i++) y[i] = x[i];
  return stop;
}
