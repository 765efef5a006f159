// What the binding needs from an engine. Each addon links exactly one implementation.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/jobs.h"
#include "host/workspace.h"

namespace satbox {

struct Outcome {
  std::string algorithm;
  uint64_t count = 0;
};

class Engine {
 public:
  virtual ~Engine() = default;

  // Called on the pool's threads, for several jobs at once. Throws Failure or std::bad_alloc.
  virtual Outcome run(const Job& job, const Workspace& workspace) = 0;
};

// What this machine can run, best first.
std::vector<std::string> engineTargets();

// `target` is one of engineTargets().
std::unique_ptr<Engine> createEngine(const std::string& target);

}  // namespace satbox
