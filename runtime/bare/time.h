/* `clock` counts the chip's cycles, as if it ran at 100 MHz. There is no calendar. */
#pragma once
#include <stddef.h>

typedef long long time_t;
typedef long clock_t;
#define CLOCKS_PER_SEC 100000000

clock_t clock(void);
