/* Prints the same whether it calls the stub or, with NATIVE, the kernel itself. */
#include <stdio.h>
#ifdef NATIVE
#include "mixed.c"
#else
#include "mixed_host.h"
#endif

int main(void) {
  struct pair pairs[PAIRS] = {{-7, 1, -60, 1ll << 40}, {100, 7, 63, -1}, {0, 2, 0, 65535}};
  int16_t history[3] = {1, 2, 3};
  state_t state = {history, 100000};
  struct packet packet = {200, 65500};
  float x[2] = {0.25f, -0.5f};
  double y[2] = {0, -0.125};
  for (int call = 0; call < 3; call++) {
    offsets[call] = 1000;
    struct result result = mixed(pairs, &state, &packet, x, y, 250);
    for (int i = 0; i < PAIRS; i++) printf("%d %d %d %lld %d, ", pairs[i].a, pairs[i].flags, pairs[i].level, pairs[i].sum, history[i]);
    printf("%ld %d %f %f %d %d %d\n", state.total, (int)packet.value, y[0], y[1], gain, result.calls, result.odd);
  }
  return 0;
}
