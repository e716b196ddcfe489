/* A small printf. Apart from %f it needs no division and no byte access, so it runs on the real RIDECORE. */
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>

#define REPLACEABLE __attribute__((weak))
#define MOST_DECIMALS 18

/* One conversion. Its characters are collected from last to first. */
struct field {
  int width, precision, left, zeros, sign, length;
  int reversed[48];
};

static int character_at(const char *text) {
  uintptr_t address = (uintptr_t)text;
  return *(const volatile uint32_t *)(address & ~3u) >> (address & 3) * 8 & 0xff;
}

REPLACEABLE int putchar(int character) {
  __asm__ volatile("sw %0, 0(zero)" : : "r"(character));
  return character & 0xff;
}

REPLACEABLE int puts(const char *text) {
  while (character_at(text)) putchar(character_at(text++));
  return putchar('\n');
}

static int repeat(int character, int times) {
  for (int i = 0; i < times; i++) putchar(character);
  return times > 0 ? times : 0;
}

/* Long division in 16-bit steps, each a multiplication by the reciprocal. Returns the remainder. */
static int divide_by_ten(uint64_t *value) {
  uint32_t rest = 0;
  for (int step = 0; step < 4; step++) {
    uint32_t part = rest << 16 | (uint32_t)(*value >> 48), quotient = (uint64_t)part * 0xcccccccdu >> 35;
    rest = part - quotient * 10;
    *value = *value << 16 | quotient;
  }
  return rest;
}

static void add_decimal(struct field *field, uint64_t value, int digits) {
  while (digits-- > 0 || value) field->reversed[field->length++] = '0' + divide_by_ten(&value);
}

static void add_hex(struct field *field, uint64_t value, int ten) {
  do field->reversed[field->length++] = (value & 15) + ((value & 15) < 10 ? '0' : ten - 10);
  while (value >>= 4);
}

/* Takes the double apart by its bits, so that programs without floats link no floating-point library. */
static void add_real(struct field *field, uint64_t bits) {
  int exponent = (bits >> 52 & 0x7ff) - 1023, decimals = field->precision < 0 ? 6 : field->precision;
  uint64_t mantissa = bits << 11 | 1ull << 63, whole = 0, fraction = 0, digits = 0, limit = 1;
  if (bits >> 63) field->sign = '-';
  if (exponent > 63) {
    const char *name = exponent < 1024 ? "gib" : bits << 12 ? "nan" : "fni";
    while (field->length < 3) field->reversed[field->length++] = character_at(name++);
    return;
  }
  /* Shifts the value into 64 whole bits and 60 fraction bits, which leaves room to multiply by ten. */
  for (; exponent >= 0; exponent--, mantissa <<= 1) whole = whole << 1 | mantissa >> 63;
  for (fraction = mantissa >> 4; exponent < -1 && fraction; exponent++) fraction >>= 1;
  if (decimals > MOST_DECIMALS) decimals = MOST_DECIMALS;
  for (int i = 0; i < decimals; i++, limit *= 10, fraction &= (1ull << 60) - 1) {
    fraction *= 10;
    digits = digits * 10 + (fraction >> 60);
  }
  int odd = (decimals ? digits : whole) & 1;
  if (fraction + odd > 1ull << 59 && ++digits == limit) digits = 0, whole++;
  add_decimal(field, digits, decimals);
  if (decimals) field->reversed[field->length++] = '.';
  add_decimal(field, whole, 1);
}

/* Prints `text`, or without one the collected characters. Returns how many characters that took. */
static int print_field(struct field *field, const char *text) {
  if (text)
    while (field->length != field->precision && character_at(text + field->length)) field->length++;
  int count = field->length + (field->sign != 0), padding = field->width - count;
  if (!field->left && !field->zeros) count += repeat(' ', padding);
  if (field->sign) putchar(field->sign);
  if (!field->left && field->zeros) count += repeat('0', padding);
  for (int i = 0; i < field->length; i++) putchar(text ? character_at(text + i) : field->reversed[field->length - 1 - i]);
  return field->left ? count + repeat(' ', padding) : count;
}

static int read_number(const char **format, va_list *arguments) {
  int number = 0;
  if (character_at(*format) == '*') return ++*format, va_arg(*arguments, int);
  for (int digit; (digit = character_at(*format) - '0') >= 0 && digit <= 9; ++*format) number = number * 10 + digit;
  return number;
}

/* Prints the conversion that follows a percent sign, and moves `format` past it. */
static int convert(const char **format, va_list *arguments) {
  struct field field;
  int next, longs = 0, plus = 0;
  field.left = field.zeros = field.sign = field.length = 0;
  for (; (next = character_at(*format)) == '-' || next == '0' || next == '+'; ++*format)
    field.left |= next == '-', field.zeros |= next == '0', plus |= next == '+';
  field.width = read_number(format, arguments);
  field.precision = character_at(*format) == '.' ? (++*format, read_number(format, arguments)) : -1;
  for (; (next = character_at(*format)) == 'l' || next == 'h' || next == 'z'; ++*format) longs += next == 'l';
  if (!next) return 0;
  ++*format;
  if (next == 's') return print_field(&field, va_arg(*arguments, const char *));
  if (plus && (next == 'd' || next == 'i' || next == 'f')) field.sign = '+';
  int digits = field.precision < 0 ? 1 : field.precision > 40 ? 40 : field.precision;
  if (next == 'd' || next == 'i') {
    int64_t value = longs > 1 ? va_arg(*arguments, int64_t) : va_arg(*arguments, int);
    if (value < 0) field.sign = '-';
    add_decimal(&field, value < 0 ? -(uint64_t)value : (uint64_t)value, digits);
  } else if (next == 'u' || next == 'x' || next == 'X' || next == 'p') {
    uint64_t value = longs > 1 ? va_arg(*arguments, uint64_t) : va_arg(*arguments, unsigned);
    if (next == 'u') add_decimal(&field, value, digits);
    else add_hex(&field, value, next == 'X' ? 'A' : 'a');
  } else if (next == 'f' || next == 'g' || next == 'e') add_real(&field, va_arg(*arguments, uint64_t));
  else field.reversed[field.length++] = next == 'c' ? va_arg(*arguments, int) : next;
  return print_field(&field, 0);
}

REPLACEABLE int printf(const char *format, ...) {
  va_list arguments;
  int count = 0;
  va_start(arguments, format);
  for (int character; (character = character_at(format++));)
    count += character == '%' ? convert(&format, &arguments) : repeat(character, 1);
  va_end(arguments);
  return count;
}
