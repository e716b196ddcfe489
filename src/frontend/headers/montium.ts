// The text of include/montium.h, which a test keeps equal to this.
export const MONTIUM_H: string = String.raw`/* Saturating and Q15 arithmetic, and the tile's streaming lanes.
   Any C99 compiler builds this file and gives the same bits as the tile. */
#ifndef MONTIUM_H
#define MONTIUM_H

#include <stdint.h>

/* The Q15 integer nearest to a real constant. 1.0 saturates. */
#define MONTIUM_Q15(x) \
  ((int16_t)((x) * 32768.0 >= 32767 ? 32767 : (x) <= -1 ? -32768 : (x) * 32768.0 + ((x) < 0 ? -0.5 : 0.5)))

static inline int16_t montium_sat16(int32_t x) {
  x = x < INT16_MIN ? INT16_MIN : x;
  return (int16_t)(x > INT16_MAX ? INT16_MAX : x);
}

static inline int32_t montium_sat32(int64_t x) {
  x = x < INT32_MIN ? INT32_MIN : x;
  return (int32_t)(x > INT32_MAX ? INT32_MAX : x);
}

static inline int16_t montium_add_sat(int16_t a, int16_t b) { return montium_sat16((int32_t)a + b); }
static inline int16_t montium_sub_sat(int16_t a, int16_t b) { return montium_sat16((int32_t)a - b); }
static inline int16_t montium_neg_sat(int16_t a) { return montium_sub_sat(0, a); }

static inline int16_t montium_abs_sat(int16_t a) {
  int16_t negated = montium_neg_sat(a);
  return a > negated ? a : negated;
}

/* a * b in Q15, rounded to nearest. -1 * -1 saturates. */
static inline int16_t montium_mul_q15(int16_t a, int16_t b) {
  return montium_sat16(((int32_t)a * b + 0x4000) >> 15);
}

/* sum + a * b in Q15. The product is rounded and saturated first. */
static inline int16_t montium_mac_q15(int16_t sum, int16_t a, int16_t b) {
  return montium_add_sat(sum, montium_mul_q15(a, b));
}

/* Lanes 0 to 3 carry 16-bit words in, and lanes 0 to 3 out. A lane's number must be a constant.
   A kernel that reads in an endless loop ends when an input lane runs dry. */
#ifdef __MONTIUM__

int16_t montium_read(int lane);
void montium_write(int lane, int16_t word);
float montium_read_float(int lane);
void montium_write_float(int lane, float value);

#else

/* Off the tile a lane is text, one number a line: the file that the environment variable MONTIUM_IN0 or
   MONTIUM_OUT0 (and so on) names, or else standard input or output. To connect the lanes to anything else,
   define MONTIUM_LANE_GET(lane), which gives a double, and MONTIUM_LANE_PUT(lane, value) first. */
#ifndef MONTIUM_LANE_GET
#include <stdio.h>
#include <stdlib.h>

static inline FILE *montium_lane_file(int lane, int is_output) {
  static FILE *files[2][4];
  FILE **file = &files[is_output][lane & 3];
  if (!*file) {
    char variable[16];
    const char *path;
    sprintf(variable, "MONTIUM_%s%d", is_output ? "OUT" : "IN", lane & 3);
    path = getenv(variable);
    *file = path ? fopen(path, is_output ? "w" : "r") : is_output ? stdout : stdin;
    if (!*file) {
      perror(path);
      exit(EXIT_FAILURE);
    }
  }
  return *file;
}

static inline double montium_lane_get(int lane) {
  double value;
  if (fscanf(montium_lane_file(lane, 0), "%lf", &value) != 1) exit(EXIT_SUCCESS);
  return value;
}

#define MONTIUM_LANE_GET(lane) montium_lane_get(lane)
#define MONTIUM_LANE_PUT(lane, value) fprintf(montium_lane_file(lane, 1), "%.9g\n", value)
#endif

static inline int16_t montium_read(int lane) { return (int16_t)MONTIUM_LANE_GET(lane); }
static inline void montium_write(int lane, int16_t word) { MONTIUM_LANE_PUT(lane, (double)word); }
static inline float montium_read_float(int lane) { return (float)MONTIUM_LANE_GET(lane); }
static inline void montium_write_float(int lane, float value) { MONTIUM_LANE_PUT(lane, (double)value); }

#endif
#endif
`;
