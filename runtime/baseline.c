/* Runs a kernel on the host alone, for the speed-up that `montium soc` reports. The generated caller takes the inputs
   from here. Its outputs are dropped, since only the cycles inside the kernel count. */
#include <stddef.h>

extern const long long montium_integers[];
extern const double montium_reals[];
void montium_call(void);

static const long long *next_integer = montium_integers;
static const double *next_real = montium_reals;
static char *heap = (char *)(12 << 20);

long long montium_check_integer(void) { return *next_integer++; }
double montium_check_real(void) { return *next_real++; }
void montium_check_print_integer(int variable, long long value) { (void)variable, (void)value; }
void montium_check_print_real(int variable, double value) { (void)variable, (void)value; }

void montium_check_print_pointer(int variable, char *pointer, int size, char **targets, int *lengths) {
  (void)variable, (void)pointer, (void)size, (void)targets, (void)lengths;
}

/* This is the first call, so every pointer is set. */
void montium_check_point(char **pointer, int size, char **targets) {
  char *target = targets[next_integer[1]];
  *pointer = target ? target + (int)next_integer[2] * size : NULL;
  next_integer += 3;
}

void *montium_check_allocate(unsigned count, unsigned size) {
  void *block = heap;
  heap += (count * size + 15) & ~15u;
  return block;
}

int main(void) {
  montium_call();
  return 0;
}
