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

// The remainder's count is worked out in its own test.
// Inputs: groups in 0..16, rest in 0..8
int count_in_the_test(const short x[40], int groups, int rest) {
  const short *p = x;
  int sum = 0;
  for (int i = 0; i < groups; i++) sum += *p++, sum += *p++;
  for (int i = 0; i < rest - 1; i++) sum += *p++;
  return sum;
}

// The remainder's unsigned test wraps at the start, so that loop cannot run unless a group has.
// Inputs: n in 0..40
void remainder_test_wraps(const short x[40], short y[40], unsigned n) {
  unsigned i = 0;
  for (; i + 1 < n; i += 2) y[i] = x[i] * 3, y[i + 1] = x[i + 1] * 3;
  for (; i - 1 < n - 1; i++) y[i] = x[i] * 3;
}

// The groups may be left early.
// Inputs: n in 0..40, x within 3
void groups_with_a_break(const short x[40], short y[40], int n) {
  int i = 0;
  for (; i + 1 < n; i += 2) {
    if (x[i] == 1) goto end;
    y[i] = x[i] * 3, y[i + 1] = x[i + 1] * 3;
  }
  for (; i < n; i++) y[i] = x[i] * 3;
end:;
}

// Between the loops, a sample changes that the groups have read.
// Inputs: n in 0..40
void store_between_the_loops(short x[40], short y[40], int n) {
  int i = 0;
  for (; i + 1 < n; i += 2) y[i] = x[i] * 3, y[i + 1] = x[i + 1] * 3;
  x[0] = 7;
  for (; i < n; i++) y[i] = x[i] * 3;
}

// The groups end at a bound that moves with the sum.
// Inputs: n in 0..20, x within 3
int groups_to_a_moving_bound(const short x[40], int n) {
  const short *p = x;
  int sum = 0;
  for (int i = 0; i < n - (sum & 1); i++) sum += *p++, sum += *p++;
  for (int rest = n & 1; rest > 0; rest--) sum += *p++;
  return sum;
}

// The groups' counter is a byte that wraps on its way to its bound.
// Inputs: n in 0..8
int groups_counted_in_a_byte(const short x[600], int n) {
  const short *p = x;
  int sum = 0;
  for (signed char left = n - 9; left != 0; left--) sum += *p++, sum += *p++;
  for (int rest = n & 1; rest > 0; rest--) sum += *p++;
  return sum;
}

// The groups run to a multiple of four, but start at 1.
// Inputs: n in 0..36
void groups_start_late(const short x[40], short y[40], int n) {
  int i = 1, end = n & ~3;
  for (; i < end; i += 4) y[i] = x[i], y[i + 1] = x[i + 1], y[i + 2] = x[i + 2], y[i + 3] = x[i + 3];
  for (; i < n; i++) y[i] = x[i];
}

// The rounded bound counts too, or something is added to it.
// Inputs: n in 0..30, more in 0..4
void groups_pass_the_rounded_bound(const short x[40], short y[40], short z[40], int n, int more) {
  int i = 0, end = n & ~1;
  for (; i <= end; i += 2) y[i] = x[i], y[i + 1] = x[i + 1];
  for (; i < n; i++) y[i] = x[i];
  for (i = 0; i < end + more; i += 2) z[i] = x[i], z[i + 1] = x[i + 1];
  for (; i < n; i++) z[i] = x[i];
}

// The bounds are rounded, but not to the size of a group.
// Inputs: n in 0..18
void rounded_to_another_size(const short x[40], short y[40], short z[40], short u[40], short v[40], int n) {
  int i = 0, even = n & ~1, half = n / 2, by_mask = n & -3;
  for (; i < even; i += 4) y[i] = x[i], y[i + 1] = x[i + 1], y[i + 2] = x[i + 2], y[i + 3] = x[i + 3];
  for (; i < n; i++) y[i] = x[i];
  for (i = 0; i < half * 4; i += 2) z[i] = x[i], z[i + 1] = x[i + 1];
  for (; i < n; i++) z[i] = x[i];
  for (i = 0; i < half * 3; i += 3) u[i] = x[i], u[i + 1] = x[i + 1], u[i + 2] = x[i + 2];
  for (; i < n; i++) u[i] = x[i];
  for (i = 0; i < by_mask; i += 3) v[i] = x[i], v[i + 1] = x[i + 1], v[i + 2] = x[i + 2];
  for (; i < n; i++) v[i] = x[i];
}

// The rounded bound is doubled, or the counter is.
// Inputs: n in 0..18
void rounded_bound_scaled(const short x[40], short y[40], short z[40], int n) {
  int i = 0, even = n & ~1;
  for (; i < 2 * even; i += 2) y[i] = x[i], y[i + 1] = x[i + 1];
  for (; i < n; i++) y[i] = x[i];
  for (i = 0; 2 * i < even; i += 2) z[i] = x[i], z[i + 1] = x[i + 1];
  for (; i < n; i++) z[i] = x[i];
}

// None of these loops runs as often as its bound says: it includes the bound, steps by two, starts at 1, or adds to its counter.
// Inputs: n in 0..8
int groups_counted_otherwise(const short x[80], int n) {
  const short *p = x;
  int sum = 0;
  for (int i = 0; i <= n; i++) sum += *p++, sum += *p++;
  for (int rest = n & 1; rest > 0; rest--) sum += *p++;
  sum *= 2;
  for (int i = 0; i < n; i += 2) sum += *p++, sum += *p++;
  for (int rest = n & 1; rest > 0; rest--) sum += *p++;
  sum *= 2;
  for (int i = 1; i < n; i++) sum += *p++, sum += *p++;
  for (int rest = n & 1; rest > 0; rest--) sum += *p++;
  sum *= 2;
  for (int i = 0; n > i + 2; i++) sum += *p++, sum += *p++;
  for (int rest = n & 1; rest > 0; rest--) sum += *p++;
  return sum;
}

// The test points away from the bound, so the groups never run.
// Inputs: n in 0..8
int test_the_other_way(const short x[40], int n) {
  const short *p = x;
  int sum = 0;
  for (int i = 0; i > n; i++) sum += *p++, sum += *p++;
  for (int rest = n & 1; rest > 0; rest--) sum += *p++;
  return sum;
}

// The counts are the low byte and the low word of larger numbers.
// Inputs: n in 0..8
int counts_that_are_cut(const short x[60], int n) {
  const short *p = x;
  int sum = 0;
  unsigned char byte = (n & 15) - 256;
  unsigned short word = n + 65536;
  for (int i = 0; i < byte; i++) sum += *p++, sum += *p++;
  for (int rest = n & 1; rest > 0; rest--) sum += *p++;
  sum *= 2;
  for (int i = 0; i < word; i++) sum += *p++, sum += *p++;
  for (int rest = n & 1; rest > 0; rest--) sum += *p++;
  return sum;
}

// The remainder is that of another number, or by another divisor.
// Inputs: n in 0..16, m in 0..9
int remainder_of_another_count(const short x[40], int n, int m) {
  const short *p = x;
  int sum = 0;
  for (int groups = n >> 1; groups > 0; groups--) sum += *p++, sum += *p++;
  for (int rest = m & 1; rest > 0; rest--) sum += *p++;
  sum *= 2;
  for (int groups = n >> 1; groups > 0; groups--) sum += *p++, sum += *p++;
  for (int rest = n & 3; rest > 0; rest--) sum += *p++;
  return sum;
}

// The remainder keeps the sum in fewer bits.
// Inputs: n in 0..40
int sum_is_narrowed(const short x[40], int n) {
  int i = 0, sum = 0;
  for (; i + 1 < n; i += 2) sum += x[i], sum += x[i + 1];
  short low = sum;
  for (; i < n; i++) low += x[i];
  return low;
}

// The groups move on by three, and only the pointer by two.
// Inputs: n in 0..40
int counter_runs_ahead(const short x[40], int n) {
  const short *p = x;
  int i = 0, sum = 0;
  for (; i + 2 < n; i += 3) sum += *p++, sum += *p++;
  for (; i < n; i++) sum += *p++;
  return sum;
}

// No array bounds the groups, whose count is huge as an unsigned word.
// Inputs: n in -3..0
unsigned groups_without_an_array(unsigned seed, short n) {
  unsigned short groups = n;
  for (int i = 0; i < groups; i++) seed += 3, seed += 3;
  for (int rest = n & 1; rest > 0; rest--) seed += 3;
  return seed;
}

// The groups wrap their sum to a word before they widen it.
// Inputs: n in 0..40
int group_wraps_in_a_word(const short x[40], int n) {
  int i = 0, sum = 0;
  for (; i + 1 < n; i += 2) sum += (short)(x[i] + x[i + 1]);
  for (; i < n; i++) sum += x[i];
  return sum;
}

// The groups read their samples as unsigned.
// Inputs: n in 0..40
int group_reads_unsigned(const short x[40], int n) {
  int i = 0, sum = 0;
  for (; i + 1 < n; i += 2) sum += (unsigned short)x[i], sum += (unsigned short)x[i + 1];
  for (; i < n; i++) sum += x[i];
  return sum;
}

// One test guards both stores of a group.
// Inputs: n in 0..40
void one_guard_for_a_group(const short x[40], short y[40], int n) {
  int i = 0;
  for (; i + 1 < n; i += 2)
    if (x[i] > 0) y[i] = 1, y[i + 1] = 1;
  for (; i < n; i++)
    if (x[i] > 0) y[i] = 1;
}

// The remainder's counter is read afterwards.
// Inputs: n in 0..36
int remainder_is_counted(const short x[40], int n) {
  const short *p = x;
  int sum = 0, done = 0, rest = n & 1;
  for (int groups = n / 2; groups > 0; groups--) sum += *p++, sum += *p++;
  for (; done < rest; done++) sum += *p++;
  return sum * 8 + done;
}

// The count is the low word of a negative number.
// Inputs: n in 0..8
int count_from_a_low_word(const short x[60], int n) {
  const short *p = x;
  int sum = 0;
  unsigned short groups = n - 65536;
  for (int i = 0; i < groups; i++) sum += *p++, sum += *p++;
  for (int rest = n & 1; rest > 0; rest--) sum += *p++;
  return sum;
}

// The remainder's bound has bits above the groups' 32.
// Inputs: n in 0..40
void bounds_of_64_bits(const short x[40], short y[40], int n) {
  long long i = 0;
  for (; i + 1 < n; i += 2) y[i] = x[i], y[i + 1] = x[i + 1];
  for (; i < n - 0x100000000; i++) y[i] = x[i];
}

// The counter of one word starts below zero, and the remainder's test sees it as unsigned.
// Inputs: n in 0..30
void word_counter_wraps_in_the_test(const short x[40], short y[40], short n) {
  short i = -4;
  for (; i + 1 < n; i += 2) y[i + 4] = x[i + 4], y[i + 5] = x[i + 5];
  for (; (unsigned)i < (unsigned)n; i++) y[i + 4] = x[i + 4];
}

// The same with an int.
// Inputs: n in 0..30
void counter_wraps_in_the_test(const short x[40], short y[40], int n) {
  int i = -4;
  for (; i + 1 < n; i += 2) y[i + 4] = x[i + 4], y[i + 5] = x[i + 5];
  for (; (unsigned)i < (unsigned)n; i++) y[i + 4] = x[i + 4];
}

// Each test sends a word, so two loops send one more than one loop would.
// Inputs: n in 0..20
void tests_with_an_effect(const short x[40], short y[40], int n) {
  int i = 0;
  while (montium_write(0, 1), i + 1 < n) y[i] = x[i], montium_write(0, 1), y[i + 1] = x[i + 1], i += 2;
  while (montium_write(0, 1), i < n) y[i] = x[i], i++;
}

// An odd negative count has no groups, but its mask leaves a remainder.
// Inputs: n in -1..0
int odd_negative_count(const short x[40], int n) {
  const short *p = x;
  int sum = 0;
  for (int groups = n >> 1; groups > 0; groups--) sum += *p++, sum += *p++;
  for (int rest = n & 1; rest > 0; rest--) sum += *p++;
  return sum;
}

// The groups run until their counter meets its bound, which lies behind it.
// Inputs: n in 0..0
void groups_until_equal(const short x[40], short y[40], int n) {
  int i = 30;
  for (; i - 1 != n + 1; i -= 2) y[i] = x[i], y[i - 1] = x[i - 1];
  for (; i > n + 1; i--) y[i] = x[i];
}

// The groups' test subtracts from the counter.
// Inputs: n in 0..16
int test_subtracts_from_the_counter(const short x[40], int n) {
  const short *p = x;
  int sum = 0;
  for (int i = 0; i - 2 != n; i++) sum += *p++, sum += *p++;
  for (int rest = n & 1; rest > 0; rest--) sum += *p++;
  return sum;
}

// The groups compare as signed, and the remainder as unsigned.
// Inputs: n in 0..20, back in 0..6
int groups_compare_as_signed(const short x[32], unsigned n, unsigned back) {
  int sum = 0;
  unsigned i = -back;
  for (; (int)i + 1 < (int)n; i += 2) sum += x[(int)i + 8], sum += x[(int)i + 9];
  for (; i < n; i++) sum += x[(int)i + 8];
  return sum;
}

// The remainder halves each cell several times, and the groups only once.
// Inputs: n in 0..15
void remainder_with_an_inner_loop(short x[16], int n) {
  int i = 0;
  for (; i + 1 < n; i += 2) x[i] >>= 1, x[i + 1] >>= 1;
  for (; i < n; i++)
    while (x[i] > 8) x[i] >>= 1;
}

// The second loop leaves where a remainder would stay.
// Inputs: pairs in 0..7
int remainder_leaves_on_its_test(const short x[16], int pairs) {
  int sum = 0, i = 0, n = 2 * pairs + 1;
  for (; i + 1 < n; i += 2) sum += x[i], sum += x[i + 1];
  for (;; i++) {
    if (i < n) break;
    sum += x[i];
  }
  return sum;
}

// Each test counts itself, also the one that ends the groups.
// Inputs: n in 0..15
void tests_that_count(short y[16], int n) {
  int i = 0;
  for (; y[i]++, i + 1 < n; i += 2) y[i + 1]++;
  for (; y[i]++, i < n; i++) continue;
}

// An endless loop follows the groups.
// Inputs: n in 0..15
void groups_before_an_endless_loop(const short x[16], int n) {
  int sum = 0;
  for (int i = 0; i + 1 < n; i += 2) sum += x[i], sum += x[i + 1];
  for (;;) montium_write(0, montium_read(0) ^ sum);
}

// The groups reach their end by wrapping, from where the remainder would not run at all.
// Inputs: pairs in 0..4
int groups_wrap_until_equal(const short x[16], unsigned pairs) {
  int sum = 0;
  unsigned i = -4, n = 2 * pairs | pairs >> 8;
  for (; i != n; i += 2) sum += x[i + 4], sum += x[i + 5];
  for (; i <= n; i++) sum += x[i + 4];
  return sum;
}

// Both loops count down until they wrap, and the last group goes one further.
// Inputs: first in 0..9, n in 10..20
int groups_end_by_wrapping(const short x[16], unsigned first, unsigned n) {
  int sum = 0;
  unsigned i = first;
  for (; i < n; i -= 2) sum += x[i + 1], sum += x[i];
  for (; i < n; i--) sum += x[i + 1];
  return sum;
}

// A negative count becomes a long one in its word, and no array ends the groups before that.
// Calls: 1
unsigned short negative_count_without_an_array(const unsigned short t[8], unsigned char below) {
  int n = -1 - below;
  unsigned short state = 1;
  for (unsigned short groups = n >> 1; groups > 0; groups--) state += t[state & 7], state += t[state & 7];
  for (unsigned short rest = n & 1; rest > 0; rest--) state += t[state & 7];
  return state;
}

// The groups' test wraps and passes, where no array is walked.
// Inputs: n in 2..9
int masked_groups_from_the_top(const short x[8], unsigned n) {
  int sum = 0;
  unsigned i = -1;
  for (; i + 1 < n; i += 2) sum += x[i & 7], sum += x[i + 1 & 7];
  for (; i < n; i++) sum += x[i & 7];
  return sum;
}

// Some groups go round by a way of their own, which skips two cells.
// Inputs: n in 0..16
void groups_that_may_skip(const short x[24], short y[24], int n) {
  int i = 0;
  while (i + 1 < n) {
    y[i] = x[i], y[i + 1] = x[i + 1];
    if (x[i] & 1) i += 2;
    else i += 4;
  }
  for (; i < n; i++) y[i] = x[i];
}

// The groups move away from their rounded bound, and only end once their counter has wrapped.
// Inputs: size in 2..9
// Calls: 1
void groups_away_from_the_bound(short y[8], int size) {
  int n = size & 15, bound = n & ~1;
  short i = 0;
  for (; -i < bound; i += 2) y[i & 7] += 1, y[i + 1 & 7] += 1;
  for (; i < n; i++) y[i & 7] += 1;
}

// The groups count and sum in words, and the rest goes on in ints.
// Inputs: n in 0..16
int rest_in_wider_types(const short x[16], short y[16], int n) {
  short i = 0, narrow = 0;
  for (; i + 1 < n; i += 2) narrow += x[i], narrow += x[i + 1];
  int wide = narrow;
  for (int j = i; j < n; j++) wide += x[j];
  for (i = 0; i + 1 < n; i += 2) y[i] = x[i], y[i + 1] = x[i + 1];
  for (int j = i; j < n; j++) y[j] = x[j];
  return wide;
}

// The loop for the rest has a second way in, past the groups.
// Inputs: n in 0..16
void rest_with_a_second_way_in(const short x[24], short y[24], int n) {
  int i = 0, rest = n & 1;
  if (x[0] & 1) {
    for (int groups = n >> 1; groups > 0; groups--, i += 2) y[i] = x[i], y[i + 1] = x[i + 1];
  } else
    y[23] = 7;
  for (; rest > 0; rest--, i++) y[i] = x[i];
}
