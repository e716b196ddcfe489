/* A function is called for each section. */
#include <stdint.h>

typedef struct { int16_t b0, b1, b2, a1, a2, x1, x2, y1, y2; } Section;

static void section(Section *s, const int16_t *in, int16_t *out) {
  for (int n = 0; n < 128; n++) {
    int16_t x = in[n], y = (s->b0 * x + s->b1 * s->x1 + s->b2 * s->x2 - s->a1 * s->y1 - s->a2 * s->y2) >> 15;
    s->x2 = s->x1, s->x1 = x, s->y2 = s->y1, s->y1 = y;
    out[n] = y;
  }
}

void cascade(Section s[2], const int16_t x[128], int16_t y[128]) {
  section(&s[0], x, y);
  section(&s[1], y, y);
}
