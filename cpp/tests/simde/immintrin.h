// Stands in for the compiler's header, so that the AVX-512 kernels run on any x86 processor.
#pragma once

#define SIMDE_NO_NATIVE
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

// SIMDe 0.7 lacks what follows, or gives it the wrong arguments.
using __mmask8 = simde__mmask8;
using __mmask16 = simde__mmask16;

#ifndef _mm512_maskz_sqrt_pd
#define _mm512_maskz_sqrt_pd(mask, v) _mm512_maskz_mov_pd(mask, _mm512_sqrt_pd(v))
#endif
#ifndef _mm512_maskz_cvtps_pd
#define _mm512_maskz_cvtps_pd(mask, v) \
  _mm512_maskz_mov_pd(mask, __builtin_convertvector(v, __m512d))
#endif
#ifndef _mm512_mask3_fmadd_pd
#define _mm512_mask3_fmadd_pd(a, b, c, mask) _mm512_mask_mov_pd(c, mask, _mm512_fmadd_pd(a, b, c))
#endif
#undef _mm512_madd_epi16
#define _mm512_madd_epi16(a, b) simde_mm512_madd_epi16(a, b)
