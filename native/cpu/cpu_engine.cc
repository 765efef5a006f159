#include "cpu/operations.h"
#include "host/engine.h"

namespace satbox {
namespace cpu {

namespace baseline {
extern const Kernels kKernels;
}
namespace avx2 {
extern const Kernels kKernels;
}
namespace avx512 {
extern const Kernels kKernels;
}

namespace {

// The features asked for here are the ones that scripts/build/cpu-addon.js compiles each target with.
std::vector<const Kernels*> supportedKernels() {
  std::vector<const Kernels*> supported;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
      supported.push_back(&avx512::kKernels);
    }
    supported.push_back(&avx2::kKernels);
  }
#endif
  supported.push_back(&baseline::kKernels);
  return supported;
}

class CpuEngine : public Engine {
 public:
  explicit CpuEngine(const Kernels& kernels) : kernels_(kernels) {}

  Outcome run(const Job& job, const Workspace& workspace) override {
    const Context context{kernels_, workspace};
    Outcome outcome{kernels_.name};
    std::visit(
        [&](const auto& each) {
          if constexpr (std::is_void_v<decltype(cpu::run(each, context))>) {
            cpu::run(each, context);
          } else {
            outcome.count = cpu::run(each, context);
          }
        },
        job);
    return outcome;
  }

 private:
  const Kernels& kernels_;
};

}  // namespace
}  // namespace cpu

std::vector<std::string> engineTargets() {
  std::vector<std::string> names;
  for (const cpu::Kernels* kernels : cpu::supportedKernels()) names.emplace_back(kernels->name);
  return names;
}

std::unique_ptr<Engine> createEngine(const std::string& target) {
  for (const cpu::Kernels* kernels : cpu::supportedKernels()) {
    if (kernels->name == target) return std::make_unique<cpu::CpuEngine>(*kernels);
  }
  throw Failure("invalid-job", "This processor cannot run " + target + ".");
}

}  // namespace satbox
