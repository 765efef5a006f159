#include "cpu/kernels/target.h"

#define SATBOX_QUOTE(name) #name
#define SATBOX_NAME_OF(target) SATBOX_QUOTE(target)

namespace satbox::cpu::SATBOX_TARGET {

extern constinit const Kernels kKernels{
    SATBOX_NAME_OF(SATBOX_TARGET), blur, threshold, localStats, guided, table, gray, survey, detect};

}  // namespace satbox::cpu::SATBOX_TARGET
