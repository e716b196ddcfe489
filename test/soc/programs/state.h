#pragma once
#include <stdint.h>

typedef struct {
  int16_t *history;
  long total;
} state_t;
