#include "client/cli/command.h"

namespace drape::cli {

void DeclareQueryFlags(Flags& flags, v1::QueryOptions* options) {
  flags
      .Add("--field", "NAME", "A field to give; repeat for more (default: all)",
           [options](const std::string& name) {
             options->add_fields(name);
             return absl::OkStatus();
           })
      .repeats = true;
  flags.Choice("--extrapolate", {"nearest", "linear"},
               "Outside the data, give the boundary's value, or continue its slope",
               [options](const std::string& choice) {
                 options->set_extrapolation(choice == "nearest" ? v1::EXTRAPOLATION_NEAREST
                                                                : v1::EXTRAPOLATION_LINEAR);
               });
  flags.Number("--max-gap", "D",
               "Give nan farther than D from every sample (on the sphere: degrees, or the unit of "
               "the fit's --radius)",
               [options](double gap) { options->set_max_gap(gap); });
  flags.Number("--max-distance", "D", "On a mesh, how far from it a point may lie",
               [options](double distance) { options->set_max_distance(distance); });
}

}  // namespace drape::cli
