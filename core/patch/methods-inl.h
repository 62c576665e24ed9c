// Every method, as a list of types. method.h says what one must provide.

#if defined(DRAPE_PATCH_METHODS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef DRAPE_PATCH_METHODS_INL_H_
#undef DRAPE_PATCH_METHODS_INL_H_
#else
#define DRAPE_PATCH_METHODS_INL_H_
#endif

#include "core/patch/baselines-inl.h"
#include "core/patch/clough_tocher-inl.h"
#include "core/patch/hybrid_cubic-inl.h"
#include "core/patch/hybrid_quintic-inl.h"
#include "core/patch/powell_sabin-inl.h"
#include "core/patch/powell_sabin_12-inl.h"
#include "core/patch/projected-inl.h"
#include "core/patch/zhan-inl.h"

HWY_BEFORE_NAMESPACE();
namespace drape::core::HWY_NAMESPACE {

template <class... Each>
struct MethodList {};

// Stored models name their method, so the order may change.
using Methods = MethodList<HybridCubic,               //
                           HybridQuintic,             //
                           CloughTocher,              //
                           PowellSabin,               //
                           PowellSabin12,             //
                           Projected<PowellSabin12>,  //
                           Zhan,                      //
                           Projected<Zhan>,           //
                           Linear,                    //
                           Nearest>;

}  // namespace drape::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
