/* A program written from docs/programs.md alone. As an objective it is the sum of (x_i - a*i)^2.
   As a solver it is gradient descent with a fixed step. An argument makes it misbehave. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static struct { char kind[4]; uint32_t count, length; float seconds; } head;
static double in[1000];
static char text[1000];

static void receive(void) {
  if (fread(&head, sizeof head, 1, stdin) != 1) exit(0);
  if (fread(in, 8, head.count, stdin) != head.count || fread(text, 1, head.length, stdin) != head.length) exit(1);
  text[head.length] = 0;
}

static int is(const char *kind) { return memcmp(head.kind, kind, 4) == 0; }

static void send(const char *kind, const double *numbers, uint32_t count, const char *words) {
  uint32_t sizes[3] = {count, (uint32_t)strlen(words), 0};
  fwrite(kind, 1, 4, stdout);
  fwrite(sizes, 4, 3, stdout);
  fwrite(numbers, 8, count, stdout);
  fputs(words, stdout);
  fflush(stdout);
}

static void descend(double step, const char *fault) {
  int n = (int)in[0];
  double x[100];
  memcpy(x, in + 3, 8 * n);
  if (!strcmp(fault, "prints")) puts("iteration 0");
  if (!strcmp(fault, "fails")) return send("FAIL", x, 0, "The licence has run out.");
  for (;;) {
    send("GRAD", x, n - !strcmp(fault, "short"), "");
    receive();
    if (is("STOP") && strcmp(fault, "deaf")) break;
    for (int i = 0; i < n; i++) x[i] -= step * in[i];
    send("ITER", x, n, "");
    receive();
    if (is("STOP") && strcmp(fault, "deaf")) break;
  }
  send("DONE", x, n, "");
  if (!strcmp(fault, "once")) exit(0);
}

int main(int argc, char **argv) {
  double a = 0, start[] = {0, 0, -INFINITY, -INFINITY, INFINITY, 5};
  for (;;) {
    receive();
    if (is("LOAD")) {
      a = in[0];
      if (strstr(text, "\"objective\"")) send("INFO", start, 6, "{\"gradient\": true, \"names\": [\"u\", \"v\"]}");
      else send("INFO", start, 0, "");
    } else if (is("SOLV")) {
      descend(a, argc > 1 ? argv[1] : "");
    } else {
      double u = in[0] - a, v = in[1] - 2 * a, out[] = {u * u + v * v, 2 * u, 2 * v};
      send("OKAY", out + is("GRAD"), is("FUNC") ? 1 : is("GRAD") ? 2 : 3, "");
    }
  }
}
