/* Add, compare and select, written with branches. */
#include <stdint.h>

void trellis(int16_t cost[32], const int16_t branch[24][16], uint8_t choice[24][32]) {
  for (int t = 0; t < 24; t++) {
    int16_t next[32];
    for (int s = 0; s < 32; s++) {
      int16_t m = s & 1 ? -branch[t][s >> 1] : branch[t][s >> 1];
      int16_t stay = cost[s >> 1] + m, cross = cost[(s >> 1) + 16] - m;
      if (stay <= cross) next[s] = stay, choice[t][s] = 0;
      else next[s] = cross, choice[t][s] = 1;
    }
    for (int s = 0; s < 32; s++) cost[s] = next[s];
  }
}
