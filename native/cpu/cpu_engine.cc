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

  std::string description() const override { return kernels_.name; }

  Outcome run(const Job& job, const std::string&, const Workspace& workspace) override {
    const Context context{kernels_, workspace};
    return {kernels_.name, visitCounting(job, [&](const auto& each) { return cpu::run(each, context); })};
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

std::unique_ptr<Engine> createEngine(const EngineSettings& settings) {
  for (const cpu::Kernels* kernels : cpu::supportedKernels()) {
    if (kernels->name == settings.target) return std::make_unique<cpu::CpuEngine>(*kernels);
  }
  throw Failure("invalid-job", "This processor cannot run " + settings.target + ".");
}

}  // namespace satbox
