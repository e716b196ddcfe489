/* gcc's own <stdint.h> expects a C library behind it, and there is none. */
#ifdef __clang__
#include_next <stdint.h>
#else
#include <stdint-gcc.h>
#endif
