/* A receiver for frequency-shift keying. The host makes the signal, which then streams from tile to tile:
   host -> filter -> mixer -> spectrum. The strongest bin of each spectrum is a symbol of two bits.
     montium soc filter.c mixer.c spectrum.c --host receiver.c
     montium soc filter.c mixer.c spectrum.c --host receiver.c --chip annabelle.json */
#include <stdio.h>

#include "filter_host.h"
#include "mixer_host.h"
#include "spectrum_host.h"

enum { FILTER, MIXER, SPECTRUM, SYMBOLS = 8, FIRST_BIN = 2 };

static const int message[SYMBOLS] = {2, 0, 3, 1, 1, 2, 0, 3};
static const int sine[64] = {
  0, 1176, 2341, 3483, 4592, 5657, 6667, 7613,
  8485, 9276, 9978, 10583, 11087, 11483, 11769, 11942,
  12000, 11942, 11769, 11483, 11087, 10583, 9978, 9276,
  8485, 7613, 6667, 5657, 4592, 3483, 2341, 1176,
  0, -1176, -2341, -3483, -4592, -5657, -6667, -7613,
  -8485, -9276, -9978, -10583, -11087, -11483, -11769, -11942,
  -12000, -11942, -11769, -11483, -11087, -10583, -9978, -9276,
  -8485, -7613, -6667, -5657, -4592, -3483, -2341, -1176};

/* Symbol s is a tone of 14 + s periods in 64 samples, under a hum as strong. The mixer takes 12 periods off. */
static int16_t sample(int n) {
  int periods = n < 64 * SYMBOLS ? 14 + message[n / 64] : 0;
  return (int16_t)(sine[n * periods % 64] + sine[n % 64]);
}

int main(void) {
  int sent = 0, errors = 0;
  montium_link(FILTER, 1, MIXER, 1);
  montium_link(MIXER, 1, SPECTRUM, 1);
  montium_link(MIXER, 2, SPECTRUM, 2);
  filter_start(FILTER);
  mixer_start(MIXER);

  printf("received:");
  for (int symbol = 0; symbol < SYMBOLS; symbol++) {
    spectrum_start(SPECTRUM);
    while (montium_running(SPECTRUM)) {
      if (montium_try_send(FILTER, 1, sample(sent))) sent++;
      else montium_idle();
    }
    int received = spectrum_wait(SPECTRUM) - FIRST_BIN;
    printf(" %d", received);
    errors += received != message[symbol];
  }
  printf("\n%d of %d symbols are wrong\n", errors, SYMBOLS);
  return errors;
}
