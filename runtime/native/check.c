/* The main program of `montium run --check gcc`. For each call, standard input holds the number of a generated
   caller, the words of the four input lanes, and then the values that the caller asks for. */
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

enum { LANES = 4 };

extern void (*montium_check_callers[])(void);

static struct { double *words; long long count, next; } lanes[LANES];
static jmp_buf ran_dry;

long long montium_check_integer(void) {
  long long value;
  if (scanf("%lld", &value) != 1) exit(EXIT_FAILURE);
  return value;
}

double montium_check_real(void) {
  double value;
  if (scanf("%lf", &value) != 1) exit(EXIT_FAILURE);
  return value;
}

void montium_check_print_integer(int variable, long long value) { printf("v%d %lld\n", variable, value); }
void montium_check_print_real(int variable, double value) { printf("v%d %.17g\n", variable, value); }
void montium_check_write(int lane, double value) { printf("l%d %.17g\n", lane, value); }
void *montium_check_allocate(unsigned count, unsigned size) { return calloc(count, size); }

/* Sets a pointer to an element of one of its targets, if the input says so. A target that is null gives null. */
void montium_check_point(char **pointer, int size, char **targets) {
  if (!montium_check_integer()) return;
  char *target = targets[montium_check_integer()];
  long long element = montium_check_integer();
  *pointer = target ? target + element * size : NULL;
}

/* A pointer just past one target may also be at the start of another, which counts first. */
void montium_check_print_pointer(int variable, char *pointer, int size, char **targets, int *lengths) {
  for (int past = 0; pointer && past < 2; past++)
    for (int i = 0; lengths[i] >= 0; i++)
      if (targets[i] && pointer >= targets[i] && pointer < targets[i] + lengths[i] * size + past) {
        printf("p%d %d %d\n", variable, i, (int)(pointer - targets[i]) / size);
        return;
      }
  printf("p%d %s\n", variable, pointer ? "unknown" : "null");
}

double montium_check_read(int lane) {
  if (lanes[lane].next == lanes[lane].count) longjmp(ran_dry, 1);
  return lanes[lane].words[lanes[lane].next++];
}

int main(void) {
  int caller;
  while (scanf("%d", &caller) == 1) {
    for (int lane = 0; lane < LANES; lane++) {
      lanes[lane].next = 0;
      lanes[lane].count = montium_check_integer();
      lanes[lane].words = calloc(lanes[lane].count, sizeof(double));
      for (long long i = 0; i < lanes[lane].count; i++) lanes[lane].words[i] = montium_check_real();
    }
    if (!setjmp(ran_dry)) montium_check_callers[caller]();
    puts("end");
  }
  return EXIT_SUCCESS;
}
