/* An older name for part of <string.h>. */
#include <string.h>
