/* A kernel whose interface has one of everything. */
#include <stdbool.h>

#include "state.h"

enum { PAIRS = 3 };
const int width = 2;
typedef signed char tiny;
struct unused { int nothing; };
struct pair { tiny a; unsigned flags : 3; int level : 7; long long sum; };
struct __attribute__((packed)) packet { unsigned char tag; int32_t value; };
struct result { int16_t calls; bool odd; };

int16_t gain = 3, offsets[] = {10, -20, 30};

struct result mixed(struct pair pairs[PAIRS], state_t *state, struct packet *packet, const float x[2], double y[width],
                    unsigned char step) {
  static int16_t calls = 5;
  for (int i = 0; i < PAIRS; i++) {
    pairs[i].sum += pairs[i].a + pairs[i].level;
    pairs[i].a = -pairs[i].a;
    pairs[i].flags ^= 5;
    state->history[i] += offsets[i] + gain;
  }
  state->total -= step;
  packet->value += packet->tag;
  y[0] = x[0] - x[1];
  y[1] = -y[1];
  gain++;
  calls++;
  return (struct result){calls, calls & 1};
}
