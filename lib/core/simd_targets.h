// SPDX-License-Identifier: GPL-3.0-or-later
// The instruction sets that the solver is compiled for. Must precede Highway's headers.
#pragma once

// Highway's HWY_NEON_WITHOUT_AES, which its first releases do not name.
#define DRIP_NEON_WITHOUT_AES (HWY_NEON << 1)

// Scalable vectors cannot be members of a class, and the other targets, of which each
// release of Highway brings more, add little but build time.
#define HWY_DISABLED_TARGETS                                                             \
    (~(HWY_AVX3 | HWY_AVX2 | HWY_SSE4 | HWY_NEON | DRIP_NEON_WITHOUT_AES | HWY_EMU128 |  \
       HWY_SCALAR))
