/* An older name for part of <stdlib.h>. */
#include <stdlib.h>
