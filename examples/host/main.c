/* Calls one kernel on a tile, and the same C on the host.
     montium soc smooth.c --host main.c */
#include <stdio.h>

#include "smooth_host.h"

#define smooth smooth_on_host
#include "smooth.c"
#undef smooth

static int16_t x[543], taps[32], from_tile[512], from_host[512];

int main(void) {
  for (int n = 0; n < 543; n++) x[n] = (int16_t)(n * 997 % 16384 - 8192);
  for (int k = 0; k < 32; k++) taps[k] = (int16_t)(120 * (k < 16 ? k + 1 : 32 - k));

  uint32_t start = montium_cycles();
  smooth(x, taps, from_tile);
  uint32_t between = montium_cycles();
  smooth_on_host(x, taps, from_host);
  uint32_t end = montium_cycles();

  int differences = 0;
  for (int n = 0; n < 512; n++) differences += from_tile[n] != from_host[n];
  printf("%d of 512 outputs differ\n", differences);
  printf("offloaded: %d cycles, on the host: %d cycles\n", (int)(between - start), (int)(end - between));
  return differences;
}
