/* Uses the runtime's printf and all of RV32IM; any C library must print the same. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

volatile int seven = 7;
volatile double third = 1.0 / 3;

int main(void) {
  char text[16];
  int16_t halves[4];
  memset(text, 0, sizeof text);
  memcpy(text, "ridecore", 9);
  memmove(text + 2, text, strlen(text));
  for (int i = 0; i < 4; i++) halves[i] = -30000 * i / seven;
  printf("[%s] [%12s] [%-6.3s] %c%%\n", text, text, text, text[3]);
  printf("%d %i %u %5d|%-5d|%05d %+d\n", halves[3], INT32_MIN, 4000000000u, 42, 42, -42, -100 % seven + 9);
  printf("%x %08X %lld %llu\n", 0xbeefu, 0xabcu, -1234567890123456789ll / seven, 18446744073709551615ull);
  printf("%f %.2f %8.3f %.0f %.0f %.15f %f\n", third, 0.999, -third * 1000, 2.5, 3.5, third / 1024, 1e15 * seven);
  printf("%d\n", printf("%f %f ", 0.0, 1 / (third - third)));
  puts("done");
  return 0;
}
