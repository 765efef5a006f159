//   cases NAME VARIANT
#include <cstdlib>
#include <cstring>

#include "case.h"

int main(int count, char** arguments) {
  for (const Case* candidate = Case::first; candidate && count == 3; candidate = candidate->next) {
    if (std::strcmp(candidate->name, arguments[1]) != 0) continue;
    candidate->run(std::atoi(arguments[2]));
    return 0;
  }
  return 2;
}
