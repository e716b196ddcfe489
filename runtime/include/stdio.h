/* Output to the host's console. */
#pragma once
#include <stddef.h>

int putchar(int character);
int puts(const char *text);

/* Knows %d %i %u %x %X %p %c %s %f and %%, the flags - 0 and +, a width, a precision for %f, and the sizes h, l, ll, z. */
int printf(const char *format, ...) __attribute__((format(printf, 1, 2)));
