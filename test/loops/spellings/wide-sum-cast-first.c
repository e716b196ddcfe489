/* The factors are widened before they are multiplied. */
#include <stdint.h>

int32_t dot(const int16_t a[256], const int16_t b[256]) {
  long long sum = 0;
  for (int i = 0; i < 256; i++) sum += (long long)a[i] * b[i];
  if (sum > INT32_MAX) return INT32_MAX;
  if (sum < INT32_MIN) return INT32_MIN;
  return sum;
}
