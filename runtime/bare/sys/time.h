/* The host has no operating system. A program may include this, as long as it calls nothing from it. */
#include <sys/types.h>
