/* Output to the host's console. */
#pragma once
#include <stddef.h>

int putchar(int character);
int puts(const char *text);

/* Knows %d %i %u %x %X %p %c %s %f and %%, the flags - 0 and +, a width, a precision for %f, and the sizes h, l, ll, z. */
int printf(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Both streams are the console. */
typedef struct __file FILE;
#define stdout ((FILE *)1)
#define stderr ((FILE *)2)
#define EOF (-1)
#define fprintf(stream, ...) ((void)sizeof(stream), printf(__VA_ARGS__))
#define fputs(text, stream) ((void)sizeof(stream), printf("%s", text))
#define fflush(stream) ((void)sizeof(stream))
